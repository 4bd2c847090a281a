from app.ui._screen import Screen


class PapersScreen(Screen):
    def enter(self) -> None:
        self.setFocus()
