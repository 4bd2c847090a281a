"""Checks the whole store: file, chains, signatures, mirror, views and attachments."""

from collections.abc import Callable, Iterator
from functools import cache
from hashlib import sha256
from itertools import islice

import sqlalchemy as sa
from sqlalchemy import Connection

from app.domain import times
from app.domain.catalogue import read_record
from app.domain.erasure import subject_of
from app.domain.errors import StoreDamaged
from app.domain.language import N_, _, ngettext
from app.domain.log import NO_PREVIOUS, Event, Header
from app.domain.posts import LogOpened
from app.domain.progress import Progress
from app.store import _entries, _erasure, _events, _origins, _rotation, _state, _views
from app.store._schema import VIEWS, entries, events, logs
from app.store._sqlite import copy_out, scratch_folder, transaction_on
from app.store._store import Store

_MAX_LISTED = 50
_RESTARTS = {
    "rolled-back": N_(
        "Il {time} la postazione {seat} ha trovato l'archivio tornato indietro, e ha ripreso "
        "gli eventi mancanti dalla seconda copia del registro."
    ),
    "key-lost": N_(
        "Il {time} la postazione {seat} non ha trovato la sua chiave di firma, e ha continuato "
        "con una nuova."
    ),
}


class Findings:
    def __init__(self) -> None:
        self.events = 0
        self.record: list[str] = []
        """What is wrong with the database."""
        self.attachments: list[str] = []
        self.warnings: list[str] = []


def inspect(store: Store, progress: Progress) -> Findings:
    """Works on a copy, so the logbook can be written meanwhile."""
    found = Findings()
    try:
        with scratch_folder() as scratch:
            # Measured first: the mirror may lag behind the copy, but must not be ahead of it.
            mirrored, backed_up = store.mirror.size(), _backed_up(store)
            with store.database.reading() as live:
                copy_out(live, scratch / store.folder.database.name)
            with transaction_on(scratch / store.folder.database.name) as copy:
                _inspect_copy(store, copy, mirrored, found, progress)
        if backed_up > found.events and not found.record:
            message = _(
                "Una copia di sicurezza in {path} ha più eventi dell'archivio: ripristinala."
            )
            found.record.append(message.format(path=store.folder.backups))
    except StoreDamaged as damage:
        found.record.append(str(damage))
    found.warnings += erasure_warnings(store)
    return found


def erasure_warnings(store: Store) -> list[str]:
    """Where in the data folder erased details may be left."""
    warnings = []
    if store.folder.erasing.exists():
        warnings.append(
            _(
                "Una cancellazione di dati personali non è ancora completa sul disco. Campale la "
                "riprende alla prossima registrazione."
            )
        )
    if store.folder.set_aside_note.exists():
        message = _(
            "I file messi da parte in {path} possono contenere dati personali cancellati. "
            "Elimina la cartella quando non servono più."
        )
        warnings.append(message.format(path=store.folder.set_aside))
    return warnings


def set_aside_warnings(connection: Connection) -> list[str]:
    count = _events.count_set_aside(connection)
    message = ngettext(
        "Un evento ha un orologio logico assurdo: è conservato, ma non ha alcun effetto.",
        "{n} eventi hanno un orologio logico assurdo: sono conservati, ma non hanno alcun effetto.",
        count,
    )
    return [message] if count else []


def fork_warnings(connection: Connection) -> list[str]:
    message = _(
        "Il registro {log} si è diviso in due rami, come accade usando due copie della stessa "
        "cartella. Sono conservati entrambi: nessuna voce è persa."
    )
    return [message.format(log=_short(log)) for log in _events.forked_logs(connection)]


def _backed_up(store: Store) -> int:
    """How many events this seat had at its fullest automatic backup."""
    seat = _state.remembered_seat(store.folder)
    backups = _rotation.backups_in(store.folder.backups, seat.id) if seat else []
    return backups[0].events if backups else 0


def is_sound(connection: Connection) -> bool:
    """Whether SQLite finds its own file in order."""
    return bool(connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar() == "ok")


def _inspect_copy(
    store: Store, copy: Connection, mirrored: int, found: Findings, progress: Progress
) -> None:
    if not is_sound(copy):
        found.record.append(_("Il file dell'archivio è danneggiato."))
        return
    found.events = copy.scalar(sa.select(sa.func.count()).select_from(events)) or 0
    done = 0

    def step(count: int) -> None:
        nonlocal done
        done += count
        progress(done, 2 * found.events)

    chain = _chain_problems(copy, found.warnings, step)
    found.record += islice(chain, _MAX_LISTED)
    if more := sum(1 for _problem in chain):
        found.record.append(ngettext("C'è un altro problema.", "Altri {n} problemi.", more))

    found.warnings += fork_warnings(copy) + set_aside_warnings(copy)
    if waiting := _erasure.count_held_back(copy):
        found.warnings.append(
            ngettext(
                "Un evento è arrivato senza contenuto e attende la cancellazione che lo spieghi.",
                "{n} eventi sono arrivati senza contenuto e attendono la cancellazione che li "
                "spieghi.",
                waiting,
            )
        )

    # An event whose log has lost its row can no longer be read, and counts as missing.
    rows = copy.execute(sa.select(events.c.id, events.c.signature.is_not(None)).join(logs))
    signed = {row[0]: row[1] for row in rows}
    expected = _events.ids(copy) | {log.head for log in _state.load(copy).logs.values()}
    stripped = set()
    for event in store.mirror.read(mirrored):
        if event.is_whole() or event.is_blank():
            expected.add(event.id)
            if event.signature and not signed.get(event.id, True):
                stripped.add(event.id)
    if stripped:
        found.record.append(
            ngettext(
                "A un evento è stata tolta la firma.",
                "A {n} eventi è stata tolta la firma.",
                len(stripped),
            )
        )
    if missing := len(expected - signed.keys()):
        found.record.append(
            ngettext(
                "Dall'archivio manca un evento che questa postazione aveva registrato.",
                "Dall'archivio mancano {n} eventi che questa postazione aveva registrato.",
                missing,
            )
        )
    found.record += _view_problems(copy, step)
    found.attachments += _attachment_problems(store, copy, found.warnings)[:_MAX_LISTED]
    if unread := copy.scalar(sa.select(sa.func.count()).where(entries.c.day.is_(None))):
        found.warnings.append(
            ngettext(
                "Un evento è conservato ma questa versione non sa leggerlo.",
                "{n} eventi sono conservati ma questa versione non sa leggerli.",
                unread,
            )
        )


def _chain_problems(
    copy: Connection, warnings: list[str], step: Callable[[int], None]
) -> Iterator[str]:
    # Newest first, so that a signed event is met before those it vouches for.
    rows = copy.execute(_events.ROWS.order_by(events.c.log, events.c.seq.desc()))
    awaited: dict[tuple[bytes, int, str], bool] = {}
    erasable = _events.erasable(copy)
    blanks = {each.id: each for each in _erasure.held_back(copy)}

    def expect_previous(header: Header, trusted: bool) -> None:
        while blank := blanks.get(header.previous.hex()):
            header, trusted = Header.decode(blank.header), trusted or blank.is_signed()
        before = (header.log, header.seq - 1, header.previous.hex())
        if header.seq > 1 or header.previous != NO_PREVIOUS:
            awaited[before] = trusted or awaited.get(before, False)

    for each in blanks.values():
        expect_previous(Header.decode(each.header), each.is_signed())
    for batch in _events.batches(rows):
        for row in batch:
            event = _events.event_of(row)
            place = {"seq": row.seq, "log": _short(row.log)}
            named = (event.log.scope, row.id) in erasable
            if fault := _body_fault(event, row.id, named=named):
                awaited.pop((row.log, row.seq, row.id), None)
                yield fault.format(**place)
                continue
            header = Header.decode(event.header)
            subject = subject_of(header.type, event)
            if named and subject is not None:
                message = _("L'evento {seq} del registro {log} ha ancora dati cancellati.")
                yield message.format(**place)
            vouched = awaited.pop((header.log, header.seq, row.id), False)
            filed = (row.log, row.seq, row.clock, row.subject)
            if (header.log, header.seq, header.clock, subject) != filed:
                yield _("L'evento {seq} del registro {log} è fuori posto.").format(**place)
            trusted = vouched if event.signature is None else event.is_signed()
            if not trusted:
                message = _("La firma dell'evento {seq} del registro {log} non è valida.")
                yield message.format(**place)
            if (header.seq, header.previous) != (1, NO_PREVIOUS):
                expect_previous(header, trusted)
            elif note := _restart_note(header, event.body):
                warnings.append(note)
        step(len(batch))
    for log, seq, _id in awaited:
        message = _("Manca l'evento {seq} del registro {log}: la catena è interrotta.")
        yield message.format(seq=seq, log=_short(log))


def _body_fault(event: Event, id: str, *, named: bool) -> str | None:
    if event.id == id and (event.is_whole() or (named and event.is_blank())):
        return None
    if event.id == id and not event.body:
        return _(
            "L'evento {seq} del registro {log} è stato alterato: manca il contenuto, e nessuna "
            "cancellazione firmata lo consente."
        )
    return _("L'evento {seq} del registro {log} è stato alterato.")


def _restart_note(header: Header, body: bytes) -> str | None:
    """A log that took over from another for a cause that whoever audits should know."""
    opened = read_record(header.type, body)
    if not isinstance(opened, LogOpened) or opened.cause not in _RESTARTS:
        return None
    when = times.full_label(_views.wall_time(header))
    return _(_RESTARTS[opened.cause]).format(time=when, seat=opened.tag)


def _short(log: object) -> str:
    return _events.as_bytes(log).hex()[:8]


def _view_problems(copy: Connection, step: Callable[[int], None]) -> Iterator[str]:
    copy.exec_driver_sql("INSERT INTO entry_search(entry_search) VALUES ('integrity-check')")
    stored = _view_digests(copy)
    _views.rebuild(copy, step)
    for name, digest in _view_digests(copy).items():
        if digest != stored[name]:
            yield _("La tabella «{name}» non corrisponde al registro.").format(name=name)


def _view_digests(connection: Connection) -> dict[str, int]:
    digests = {}
    for view in VIEWS:
        # Untyped columns: an altered value must be compared, not converted.
        query = f"SELECT {', '.join(view.c.keys())} FROM {view.name}"
        rows = (repr(tuple(row)).encode() for row in connection.exec_driver_sql(query))
        digests[view.name] = sum(int.from_bytes(sha256(row).digest()) for row in rows)
    return digests


def _attachment_problems(store: Store, copy: Connection, warnings: list[str]) -> list[str]:
    """A file that another seat attached may simply not have arrived yet."""
    seat = _state.load(copy).seat
    here = {
        log
        for log, opened in _origins.openings(copy).items()
        if seat and opened and opened.seat == seat.id
    }
    problems: dict[str, str] = {}
    intact, awaited = cache(store.attachments.is_intact), set()
    for each in list(_entries.with_attachments(copy)):
        for file in (a for a in each.entry.attachments if not intact(a.sha256)):
            event = _events.by_id(copy, [each.id]).get(each.id)
            if event and event.log not in here and not store.attachments.path(file.sha256).exists():
                awaited.add(file.sha256)
            else:
                message = _("L'allegato «{name}» della voce del {time} manca o è alterato.")
                time = times.full_label(each.entry.time)
                problems.setdefault(file.sha256, message.format(name=file.name, time=time))
    if awaited:
        warnings.append(
            ngettext(
                "Un allegato di un'altra postazione non è ancora arrivato.",
                "{n} allegati di altre postazioni non sono ancora arrivati.",
                len(awaited),
            )
        )
    return list(problems.values())
