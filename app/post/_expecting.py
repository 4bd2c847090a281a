"""Puts an order's modules on a logbook's board as expected squads."""

from itertools import count

from app.domain import times
from app.domain._board_fold import BoardFold
from app.domain.board import Board
from app.domain.comandi import COMANDI
from app.domain.mobilisation import Coming
from app.domain.records import Record
from app.domain.squad_names import squad_id, squad_key
from app.domain.squads import Card, Presence, PresenceSet, SquadCheckedIn
from app.domain.text import clean_name
from app.post._logbook import OwnLogbook
from app.store import _board

_LATEST = times.LAST_INSTANT - 2 * times.DAY


def expect(book: OwnLogbook, coming: Coming) -> None:
    """On delivery, which has no board to hand: the emergency may not be the current one."""
    fold = BoardFold(book.emergency.codem)
    for logged in _board.records_after(book.connection, book.scopes, 0):
        fold.add(logged)
    if records := expecting(fold.board(), coming, book.operator, book.now):
        book.append(*records)


def expecting(board: Board, coming: Coming, by: str, now: int) -> list[Record]:
    """A squad's id comes from its name, so seats that each do this while apart make one squad.

    The records bear the order's time: whatever the post has learnt since outweighs them.
    Another program may have written `coming`, and nothing in it may stop a sync.
    """
    known = {squad_key(each.name): each for each in board.squads.values()}
    time, records = min(coming.time, now), list[Record]()
    for module in coming.modules:
        name, eta = clean_name(module.name, ""), min(module.arrival(coming.time), _LATEST)
        if squad := known.get(squad_key(name)):
            if not squad.present:
                records.append(PresenceSet(squad.id, time, by, Presence.EXPECTED, eta=eta))
        elif squad_key(name):
            comando = COMANDI.get(module.comando)
            card = Card(
                name,
                clean_name(module.type, ""),
                comando=comando.name if comando else "",
                headcount=module.people,
                codem=clean_name(coming.codem, ""),
                notes="L'ora di arrivo è una stima dalla distanza." * module.estimated,
            )
            id = next(id for n in count() if (id := squad_id(name, n)) not in board.squads)
            records.append(SquadCheckedIn(id, time, by, card, True, eta))
    return records
