"""Which positions are worth recording. Every record travels by satellite and is kept for good."""

from app.domain import times
from app.domain.board import Board
from app.domain.coordinates import Point, distance
from app.domain.radio import VAN, Fix, owner_of

_MOST_RADIOS = 5000
_MOVING = times.MINUTE
_STANDING = 10 * times.MINUTE
_FAR_ENOUGH = 50
_BETWEEN_LOOKS = times.SECOND
_DECIMALS = 6


class Positions:
    """A radio's first is recorded at once; later ones together, at most once a minute."""

    def __init__(self) -> None:
        self.live: dict[str, Fix] = {}
        self.pending: dict[str, Fix] = {}
        self._looked = self._batched = 0

    def take(self, fix: Fix) -> None:
        if fix.radio not in self.live and len(self.live) >= _MOST_RADIOS:
            oldest = min(self.live.values(), key=lambda each: each.time).radio
            del self.live[oldest]
            self.pending.pop(oldest, None)
        point = Point(round(fix.point.lat, _DECIMALS), round(fix.point.lon, _DECIMALS))
        self.live[fix.radio] = Fix(fix.radio, fix.time, point, fix.accuracy)
        self.pending[fix.radio] = self.live[fix.radio]

    def is_time(self, now: int, everything: bool) -> bool:
        return bool(self.pending) and (everything or abs(now - self._looked) >= _BETWEEN_LOOKS)

    def due(self, board: Board, now: int, everything: bool) -> list[Fix]:
        """Unless `everything` is asked, only the van's and those of squads' radios."""
        self._looked = now
        known, found = board.radio.fixes, []
        in_season = abs(now - self._batched) >= _MOVING
        for radio, fix in list(self.pending.items()):
            ours = radio == VAN or owner_of(board.squads, radio) or radio in board.radio.heard
            if not ours and not everything:
                if abs(now - fix.time) >= _STANDING:
                    del self.pending[radio]
            elif everything or radio not in known:
                found.append(fix)
            elif in_season and _has_changed(known[radio], fix):
                found.append(fix)
                self._batched = now
        return found

    def recorded(self, fixes: list[Fix]) -> None:
        for fix in fixes:
            if self.pending.get(fix.radio) is fix:
                del self.pending[fix.radio]


def _has_changed(old: Fix, new: Fix) -> bool:
    """Another seat that hears the same radios may just have recorded it."""
    return abs(new.time - old.time) >= _STANDING or distance(old.point, new.point) >= _FAR_ENOUGH
