from app.ui._screen import Screen


class ChannelsPage(Screen):
    def enter(self) -> None:
        self.setFocus()
