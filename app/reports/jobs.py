"""What the operator can print or have checked, from the logbook to the finished file."""

from collections.abc import Callable, Sequence
from datetime import date
from enum import StrEnum
from functools import partial
from pathlib import Path

from msgspec import Struct

from app._files import explained, free_name, save_document, write_file
from app.domain import forms, times
from app.domain.board import Step
from app.domain.errors import Refused, StorageFailed
from app.domain.functions import STANDARD
from app.domain.language import _
from app.domain.log import fingerprint
from app.domain.progress import Progress, unwatched
from app.domain.sheets import Heading, Sheet
from app.domain.worklists import find_intervention
from app.post import Post
from app.reports import _diario as diario
from app.reports import checking
from app.reports._forces import forces_pages
from app.reports._intervention_card import card_pages
from app.reports._interventions import interventions_pages
from app.reports._meter import Meter
from app.reports._naming import pdf_name
from app.reports._papers import activities_pages, agenda_pages, contacts_pages
from app.reports._people import people_pages
from app.reports._radio_plan import radio_plan_pages
from app.reports._writer import write_pages
from app.reports._zone import zone_pages


class What(StrEnum):
    SHEET = "sheet"
    DAY = "day"
    ALL = "all"
    CHRONOLOGY = "chronology"
    BLANK = "blank"
    FORCES = "forces"
    INTERVENTIONS = "interventions"
    OPEN_INTERVENTIONS = "open-interventions"
    INTERVENTION = "intervention"
    PEOPLE = "people"
    AGENDA = "agenda"
    ACTIVITIES = "activities"
    CONTACTS = "contacts"
    RADIO_PLAN = "radio-plan"
    ZONE = "zone"


_OF_THE_BOARD = {
    What.FORCES: "forze in campo",
    What.INTERVENTIONS: "interventi",
    What.OPEN_INTERVENTIONS: "interventi aperti",
    What.INTERVENTION: "intervento",
    What.PEOPLE: "persone",
    What.AGENDA: "agenda",
    What.ACTIVITIES: "attività",
    What.CONTACTS: "rubrica",
    What.RADIO_PLAN: "piano radio",
    What.ZONE: "zona rossa",
}
_IMPERSONAL = (What.FORCES, What.RADIO_PLAN, What.AGENDA, What.ACTIVITIES, What.ZONE)


class Order(Struct, frozen=True):
    """With no `sheet`, `What.SHEET` is the open one, or another post's latest.

    `day` also narrows a chronology, and chooses the red zone's entries and exits.
    """

    what: What = What.SHEET
    sheet: Sheet | None = None
    day: date | None = None
    images: bool = False
    intervention: str = ""
    """For `What.INTERVENTION`: its id or field number."""
    personal: bool = False
    """Also print the details of callers, of the people listed and of private contacts."""
    emergency: str = ""
    """The id of another post's, to print that and not the current one."""


class Printout(Struct, frozen=True):
    name: str
    """A file name that says what it is."""
    content: bytes


class CheckedSeal(Struct, frozen=True):
    found: checking.SealFound
    known_device: bool

    def describe(self) -> str:
        seal = self.found
        message = (
            _("Foglio {sheet} del {day}, {post}: sigillo {seal}, di un dispositivo noto.")
            if self.known_device
            else _(
                "Foglio {sheet} del {day}, {post}: sigillo {seal}, "
                "di un dispositivo che questo PC non conosce ({device})."
            )
        )
        return message.format(
            sheet=seal.label,
            day=times.day_label(seal.day),
            post=seal.post,
            seal=fingerprint(seal.seal),
            device=fingerprint(seal.device),
        )


class CheckedPdf(Struct, frozen=True):
    """`ok` speaks of the pages alone: each seal says whether its device is known here."""

    ok: bool
    problems: tuple[str, ...]
    seals: tuple[CheckedSeal, ...]
    remarks: tuple[str, ...]


def make(post: Post, order: Order, progress: Progress = unwatched) -> Printout:
    if order.what is What.BLANK:
        return _blank(post)
    book = post.sheets.of(order.emergency)
    heading = book.heading()
    whose = heading.post[:40] if order.emergency else ""
    if order.what in _OF_THE_BOARD:
        return _of_the_board(post, heading, whose, order, Meter(progress))
    images = post.diario.attachment_bytes if order.images else None
    if order.what is What.CHRONOLOGY:
        entries = book.chronology(order.day)
        content = diario.chronology_pdf(heading, entries, images=images, progress=progress)
        day = order.day.isoformat() if order.day else ""
        return Printout(pdf_name(heading, whose, "cronologia", day), content)
    sheets = _sheets_for(post, order)
    printable = book.printable(sheets, lambda done, total: progress(0, total))
    content = diario.sheets_pdf(printable, images=images, progress=progress)
    part = {
        What.SHEET: f"foglio {sheets[0].label}",
        What.DAY: sheets[0].day.isoformat(),
        What.ALL: "completo",
    }
    return Printout(pdf_name(heading, whose, part[order.what]), content)


def handover_page(post: Post, outgoing: str, incoming: str, notes: str) -> Printout:
    """The briefing as it stands, for the incoming responsabile di sala to take along."""
    briefing, heading = post.sheets.briefing(), post.sheets.heading()
    content = diario.handover_pdf(
        heading,
        sheet=briefing.sheet.label,
        when=times.full_label(post.now()),
        outgoing=outgoing,
        incoming=incoming,
        sections=[
            ("Decisioni del turno", [forms.listed(line) for line in briefing.decisions]),
            ("Da seguire", [forms.listed(line) for line in briefing.follow_ups]),
        ],
        notes=notes,
        situation=(post.board.read(), post.now()),
    )
    name = pdf_name(heading, f"consegne foglio {briefing.sheet.label}")
    return Printout(name, content)


def save(post: Post, printout: Printout, path: Path) -> Path:
    """Returns where it went: beside `path`, if a viewer holds that file open."""
    post.folder.refuse_as_target(path)
    return save_document(path, printout.content)


def keep(post: Post, printout: Printout) -> Path:
    """File a copy in the data folder, replacing none: the printer may be off or absent."""
    with explained(post.folder.printouts):
        post.folder.printouts.mkdir(parents=True, exist_ok=True)
        path = free_name(post.folder.printouts / printout.name)
    write_file(path, printout.content)
    return path


def check(post: Post, path: Path, progress: Progress = unwatched) -> CheckedPdf:
    with explained(path), path.open("rb") as file:
        content = file.read(checking.MAX_PDF_SIZE + 1)
    result = checking.check_pdf(content, progress)
    seals = tuple(CheckedSeal(s, post.care.knows_device(s.device)) for s in result.seals)
    return CheckedPdf(result.ok, result.problems, seals, result.remarks)


def _blank(post: Post) -> Printout:
    try:
        emergency = post.status().emergency
    except StorageFailed:
        # Paper is needed most when the store no longer opens.
        emergency = None
    functions = [each.name for each in emergency.functions] if emergency else STANDARD
    heading = post.sheets.heading() if emergency else None
    return Printout(pdf_name(None, "modulo in bianco"), diario.blank_pdf(heading, functions))


def _of_the_board(post: Post, heading: Heading, whose: str, order: Order, meter: Meter) -> Printout:
    board, now, name = post.board.read(), post.now(), _OF_THE_BOARD[order.what]
    history_of: Callable[[str], list[Step]] = post.interventions.history
    if order.emergency:
        # The page is dated when that post last wrote, since it is no newer than that.
        other = post.neighbours.one(order.emergency)
        board, now = other.board, other.heard(now) or now
        history_of = partial(post.neighbours.history, order.emergency)
    laying_out = meter.part(0, 0.5)
    personal = order.personal and order.what not in _IMPERSONAL
    if order.what is What.FORCES:
        pages = forces_pages(heading, board, now, laying_out)
    elif order.what is What.RADIO_PLAN:
        pages = radio_plan_pages(heading, board, now, post.channels.all(emergency=order.emergency))
    elif order.what is What.PEOPLE:
        pages = people_pages(heading, board, now, laying_out, personal=personal)
    elif order.what is What.AGENDA:
        pages = agenda_pages(heading, board, now)
    elif order.what is What.ACTIVITIES:
        pages = activities_pages(heading, board, now)
    elif order.what is What.ZONE:
        pages = zone_pages(heading, board, now, order.day)
    elif order.what is What.CONTACTS:
        pages = contacts_pages(heading, board, now, laying_out, personal=personal)
    elif order.what is What.INTERVENTION:
        if not order.intervention.strip():
            raise Refused(_("Indica l'intervento da stampare, per esempio P1-0042."))
        found = find_intervention(board, order.intervention)
        history, name = history_of(found.id), f"{name} {found.number}"
        pages = card_pages(heading, board, now, found, history, personal=personal)
    else:
        closed = order.what is What.INTERVENTIONS
        pages = interventions_pages(
            heading, board, now, laying_out, closed=closed, personal=personal
        )
    content = write_pages(name[0].upper() + name[1:], pages, meter.part(0.5, 1))
    # No erasure reaches a PDF, so its name must let someone find it and delete it.
    mark = "DATI PERSONALI" if personal else ""
    stamp = f"{times.local(now):%Y-%m-%d %H%M}"
    return Printout(pdf_name(heading, whose, name, stamp, mark), content)


def _sheets_for(post: Post, order: Order) -> Sequence[Sheet]:
    book = post.sheets.of(order.emergency)
    if order.what is What.SHEET and (order.sheet or not order.emergency):
        return [order.sheet or book.open()]
    sheets = book.all()
    if order.what is What.SHEET:
        return sheets[-1:] or [book.open()]
    if order.what is What.ALL:
        return sheets or [book.open()]
    day = order.day or times.day_of(post.now())
    if found := [each for each in sheets if each.day == day]:
        return found
    raise Refused(_("Il {day} non ha fogli.").format(day=times.day_label(day)))
