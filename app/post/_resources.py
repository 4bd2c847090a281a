"""Asking for resources: the request is a line of the diario, and may go on as a dispatch."""

from collections import Counter

from msgspec.structs import replace

from app.domain._refusals import check_count
from app.domain.board import Done
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.modules import find_module
from app.domain.registers import Kept
from app.domain.scenarios import (
    MAX_WANTED,
    ResourceRequest,
    ResourceRequestSet,
    Wanted,
    request_text,
)
from app.domain.text import clean_name, clean_text
from app.post._board import MOMENT, Boards
from app.post._dispatches import Dispatches
from app.post._registers import adding, editing, item_of

# Together they keep a request within one dispatch.
_MOST_KINDS = 60
_LONGEST_NAME = 60
_LONGEST_NOTES = 2_000


class Resources:
    def __init__(self, boards: Boards, dispatches: Dispatches) -> None:
        self._boards, self._dispatches = boards, dispatches

    def request(self, request: ResourceRequest) -> Done[Kept[ResourceRequest]]:
        """What has a count of 0 is left out."""
        request = _cleaned(request)
        with self._boards._desk() as desk:
            for last in list(desk.board.kept(ResourceRequestSet).values())[-1:]:
                same = replace(last.value, sent_to=()) == request
                if same and abs(desk.now - last.time) <= MOMENT:
                    return Done(last, (_("La stessa richiesta è appena stata registrata."),))
            record = adding(desk, ResourceRequestSet, request)
            desk.write(request_text(request), record)
        return desk.done(desk.after.kept(ResourceRequestSet)[record.item])

    def send(self, id: str, to: str) -> Done[Kept[ResourceRequest]]:
        """`to` is the id of another post's emergency."""
        with self._boards._desk() as desk:
            old = item_of(desk, ResourceRequestSet, id).value
            sent = self._dispatches._send(desk.writer, to, request_text(old))
            names = tuple(dict.fromkeys((*old.sent_to, sent.value.sent.recipient)))
            new = replace(old, sent_to=names)
            _new, record = editing(desk, ResourceRequestSet, id, new, None, lambda same: same)
            desk.keep(*filter(None, [record]))
        return Done(desk.after.kept(ResourceRequestSet)[id], sent.warnings, sent.line)


def _cleaned(request: ResourceRequest) -> ResourceRequest:
    counts = Counter[str]()
    for each in request.wanted:
        module = find_module(each.what)
        what = clean_text(each.what, _("Risorsa"), required=True, limit=_LONGEST_NAME)
        what = module.code if module else clean_name(what, "")
        counts[what] += each.count
        check_count(each.count, what, MAX_WANTED)
        check_count(counts[what], what, MAX_WANTED)
    wanted = tuple(Wanted(what, count) for what, count in counts.items() if count)
    if not 0 < len(wanted) <= _MOST_KINDS:
        message = _("Una richiesta elenca da 1 a {limit} tipi di risorsa.")
        raise Refused(message.format(limit=_MOST_KINDS))
    notes = clean_text(request.notes, _("Note"), limit=_LONGEST_NOTES)
    return ResourceRequest(request.scenario, request.wave, wanted, notes)
