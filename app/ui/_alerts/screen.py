from app.ui._screen import Screen


class AlertsScreen(Screen):
    def enter(self) -> None:
        self.setFocus()
