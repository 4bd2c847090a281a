"""What each trial found, the worst first."""

from collections.abc import Sequence

from PySide6.QtWidgets import QFrame

from app.domain.checkup import VERDICTS, Check, Verdict
from app.domain.language import _
from app.ui._kit.controls import Label, Paragraph
from app.ui._kit.layouts import box, column, row

_INKS = {
    Verdict.FAILED: "red",
    Verdict.WARNING: "amber",
    Verdict.PASSED: "green",
    Verdict.SKIPPED: "grey",
}


class Results(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self._column = column(gap=4)
        self._rows: list[QFrame] = []
        self.setLayout(self._column)

    def show_checks(self, checks: Sequence[Check]) -> None:
        for old in self._rows:
            old.hide()
            old.deleteLater()
        worst_first = sorted(checks, key=lambda each: list(_INKS).index(each.verdict))
        self._rows = [_row(each) for each in worst_first]
        for each in self._rows:
            self._column.addWidget(each)


def _row(check: Check) -> QFrame:
    verdict = Label(_(VERDICTS[check.verdict]), "heading")
    verdict.setProperty("ink", _INKS[check.verdict])
    stands_out = check.verdict in (Verdict.FAILED, Verdict.WARNING)
    layout = column(
        row((Paragraph(check.title, "heading"), 1), verdict),
        Paragraph(f"{check.detail} {check.advice}".strip(), "" if stands_out else "muted"),
        gap=0,
    )
    layout.setContentsMargins(10, 4, 10, 4)
    frame = box(layout)
    if stands_out:
        frame.setProperty("tone", _INKS[check.verdict])
    return frame
