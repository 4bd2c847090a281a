"""Brings interventions from a file onto the board, recognising repeats by their content."""

from collections import defaultdict
from collections.abc import Sequence
from hashlib import sha256

import msgspec

from app.domain import _board_wording as say
from app.domain import times
from app.domain._intervention_fold import field_number
from app.domain._merging import given
from app.domain.interventions import (
    Caller,
    CallerSet,
    ImportedIntervention,
    InterventionRecord,
    InterventionTaken,
    Outcome,
    Request,
    State,
)
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.domain.records import Record
from app.post._board import Desk
from app.post._board_input import at_line, clean_caller, clean_outcome, clean_request
from app.post._importing import Imported
from app.store._events import batches


def import_interventions(
    desk: Desk, rows: Sequence[ImportedIntervention], progress: Progress
) -> Imported:
    here = desk.board.interventions
    numbers = {
        (n, e.time // times.MINUTE): e.request
        for e in here.values()
        for n in (e.number, *e.other_numbers)
    }
    # Spreadsheets drop the seconds when they save.
    held = {
        (each.time - each.time % unit, each.request, each.outcome, each.caller)
        for each in here.values()
        for unit in (times.SECOND, times.MINUTE)
    }
    tag = desk.book.seat.tag
    first = serial = desk.fold.next_serial(InterventionRecord, tag)
    variants: defaultdict[bytes, list[tuple[Caller, str]]] = defaultdict(list)
    records: list[Record] = []
    filled = 0
    for done, row in enumerate(rows):
        progress(done, 2 * len(rows))
        warnings: list[str] = []
        with at_line(row.line):
            request = clean_request(row.request, desk.board.types, warnings)
            outcome, caller = clean_outcome(row.outcome), clean_caller(row.caller)
            time = desk.when(row.time)
        state = State(row.state or (State.CONCLUDED if given(outcome) else State.WAITING))
        content = _content(row.time, request, state, outcome)
        if (caller, row.number) in variants[content]:
            continue
        variants[content].append((caller, row.number))
        # The id follows from the content, so two seats that import one file agree on it. The
        # caller stays out: a telephone number could be guessed back from a hash.
        id = sha256(b"%d " % len(variants[content]) + content).hexdigest()[:32]
        is_ours = row.number in here or _alike(
            request, numbers.get((row.number, time // times.MINUTE))
        )
        if id in here or is_ours or (time, request, outcome, caller) in held:
            continue
        given_outcome = outcome if given(outcome) else None
        records.append(
            InterventionTaken(id, time, desk.by, tag, serial, request, state, given_outcome)
        )
        if fields := given(caller):
            records.append(CallerSet(desk.fold.subject_for(id), caller, fields))
        serial += 1
        filled += bool(request.comune and not row.request.comune.strip())
        message = _("Riga {line}: {warning}")
        desk.warnings += [message.format(line=row.line, warning=each) for each in warnings]

    count = serial - first
    if count:
        start, end = field_number(tag, first), field_number(tag, serial - 1)
        what = say.counted(count, "intervento registrato", "interventi registrati")
        desk.write(f"{what} da un file: {start if count == 1 else f'da {start} a {end}'}.")
    written = 0
    for batch in batches(records):
        written += len(desk.book.append(*batch))
        progress(len(rows) + len(rows) * written // len(records), 2 * len(rows))
    if filled:
        desk.warnings.append(
            ngettext(
                "Un comune mancante è stato ricavato dalle coordinate.",
                "{n} comuni mancanti sono stati ricavati dalle coordinate.",
                filled,
            )
        )
    return Imported(count, len(rows) - count, tuple(desk.warnings))


def _alike(row: Request, ours: Request | None) -> bool:
    """Ours may have been edited since the export, but another post has a P1-0001 too."""
    telling = ("address", "description", "point", "so115")
    return ours is not None and (
        row.place == ours.place != ""
        or any(getattr(row, name) and getattr(row, name) == getattr(ours, name) for name in telling)
    )


def _content(time: int | None, request: Request, state: State, outcome: Outcome) -> bytes:
    return msgspec.json.encode((time, request, state, outcome))
