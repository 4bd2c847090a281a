"""The head count of each zone, in figures that read from a step away."""

from collections.abc import Sequence

from PySide6.QtWidgets import QFrame

from app.domain.language import _, ngettext
from app.domain.watch import Level
from app.domain.zone_watch import HeadCount
from app.ui._board.naming import ALERTS
from app.ui._kit.controls import Elided, Label, restyle
from app.ui._kit.layouts import STRETCH, column, row

_TILES = 4


class _Tile(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.figure, self.zone = Label("", "countdown"), Elided("", "heading")
        self.state = Elided("", "muted")
        line = row(self.figure, (column(STRETCH, self.zone, self.state, STRETCH, gap=0), 1), gap=14)
        line.setContentsMargins(16, 4, 10, 4)
        self.setLayout(line)

    def show_count(self, count: HeadCount) -> None:
        states = {
            Level.CALM: ngettext("persona dentro", "persone dentro", count.people),
            Level.AMBER: _("dentro · {count} in scadenza"),
            Level.RED: _("dentro · {count} oltre il limite"),
        }
        self.figure.setText(str(count.people))
        self.zone.setText(count.zone)
        self.state.setText(states[count.level].format(count=count.levels.count(count.level)))
        restyle(self, "role", "" if count.level else "card")
        restyle(self, "tone", ALERTS[count.level])
        restyle(self.figure, "ink", ALERTS[count.level])


class Counts(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.tiles = [_Tile() for _each in range(_TILES)]
        self.setLayout(row(*((each, 1) for each in self.tiles)))

    def show_counts(self, counts: Sequence[HeadCount]) -> None:
        shown = list(counts) or [HeadCount(_("Zona rossa"), ())]
        if len(shown) > _TILES:
            rest = shown[_TILES - 1 :]
            name = ngettext("Un'altra zona", "Altre {n} zone", len(rest))
            levels = tuple(level for each in rest for level in each.levels)
            shown[_TILES - 1 :] = [HeadCount(name, levels)]
        for place, tile in enumerate(self.tiles):
            if place < len(shown):
                tile.show_count(shown[place])
            tile.setVisible(place < len(shown))
