from app.ui._screen import Screen


class SituationScreen(Screen):
    def enter(self) -> None:
        self.setFocus()
