from app.ui._screen import Screen


class MapScreen(Screen):
    def enter(self) -> None:
        self.setFocus()
