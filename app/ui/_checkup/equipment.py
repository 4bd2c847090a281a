"""The equipment that the operator ticks off. The ticks are drafts until the check is concluded."""

from functools import partial

from PySide6.QtWidgets import QFrame

from app.domain.checkup import CONDITIONS, EQUIPMENT, Condition, Tick
from app.domain.language import _
from app.ui._drafts import Drafts
from app.ui._kit.controls import Choice, Field, Paragraph
from app.ui._kit.layouts import column, row

_DRAFT = "checkup."


class Equipment(QFrame):
    def __init__(self, drafts: Drafts) -> None:
        super().__init__()
        self._drafts = drafts
        self._rows: dict[str, tuple[Choice, Field]] = {}
        options = [(_("Da provare"), ""), *((_(name), c.value) for c, name in CONDITIONS.items())]
        layout = column(gap=4)
        self.setLayout(layout)
        for item, name in EQUIPMENT.items():
            choice = Choice(_(name), options)
            note = Field(_("Guasto di: {item}").format(item=_(name)), _("Che cosa non va"))
            self._rows[item] = choice, note
            layout.addLayout(row((Paragraph(_(name)), 1), choice))
            layout.addWidget(note)
            choice.choose(drafts.get(_DRAFT + item))
            drafts.keep(f"{_DRAFT}{item}.note", note)
            choice.currentIndexChanged.connect(partial(self._chosen, item))
            self._chosen(item)

    def ticks(self) -> list[Tick]:
        return [
            Tick(item, Condition(choice.key), note.text() if choice.key == Condition.FAULTY else "")
            for item, (choice, note) in self._rows.items()
            if choice.key
        ]

    def go_to_missing_note(self) -> None:
        for choice, note in self._rows.values():
            if choice.key == Condition.FAULTY and not note.text().strip():
                note.setFocus()
                return

    def start_afresh(self) -> None:
        """What is not fitted this week will not be fitted the next."""
        for choice, note in self._rows.values():
            note.clear()
            if choice.key != Condition.ABSENT:
                choice.choose("")

    def _chosen(self, item: str, _index: int = 0) -> None:
        choice, note = self._rows[item]
        self._drafts.put(_DRAFT + item, choice.key)
        note.setVisible(choice.key == Condition.FAULTY)
