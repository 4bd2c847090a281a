from app.ui._screen import Screen


class RadioScreen(Screen):
    def enter(self) -> None:
        self.setFocus()
