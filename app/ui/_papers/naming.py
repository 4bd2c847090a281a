"""Meetings, activities and contacts as rows of a list, and as text to read."""

from app.domain import agenda, times
from app.domain.entries import Line
from app.domain.language import _
from app.domain.papers import STAGE_NAMES, Activity, Contact, Meeting, Stage
from app.domain.registers import Kept
from app.ui import _wording
from app.ui._board.naming import capital, span, when
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, labelled, paragraphs, section

_FITS_THE_HEADING = 24
_HOURS_FROM = 100
_STAGE_TONES = {Stage.PLANNED: "grey", Stage.RUNNING: "blue", Stage.DONE: "green"}


def moment(instant: int, now: int) -> str:
    """`oggi 18:00`, `domani 08:00` or `14/03 09:30`."""
    ahead = (times.day_of(instant) - times.day_of(now)).days
    word = {-1: _("ieri"), 0: _("oggi"), 1: _("domani")}.get(ahead)
    return f"{word} {times.clock_label(instant)}" if word else when(instant, now)


def in_full(instant: int) -> str:
    return f"{_wording.long_day(times.day_of(instant))}, {times.clock_label(instant)}"


def distance(instant: int, now: int) -> str:
    if instant < now:
        return _("{span} fa").format(span=_span((now - instant) // times.MINUTE))
    return _("tra {span}").format(span=_span(-((now - instant) // times.MINUTE)))


def _span(minutes: int) -> str:
    """To the minute within a day: at 12:05, a meeting at 17:00 is not «in 4 h»."""
    hours, rest = divmod(minutes, 60)
    if rest and _HOURS_FROM <= minutes < 24 * 60:
        return f"{_('{hours} h').format(hours=hours)} {span(rest)}"
    return span(minutes)


def meeting_item(kept: Kept[Meeting], now: int) -> Item:
    meeting = kept.value
    time = agenda.due(meeting, now)
    detail = joined(capital(moment(time, now)), meeting.place, _("ogni giorno") * meeting.daily)
    item = Item(kept.id, meeting.title, detail, _("In programma"), "blue", distance(time, now))
    if meeting.held:
        return item._replace(badge=_("Svolta"), tone="green", aside="")
    if time <= now:
        return item._replace(badge=_("Da registrare"), tone="amber", alert="amber")
    return item._replace(alert="amber" * (time - meeting.remind * times.MINUTE <= now))


def meeting_text(meeting: Meeting, now: int) -> str:
    minutes = _("{minutes} min prima").format(minutes=meeting.remind)
    facts = {
        _("Luogo"): meeting.place,
        _("Si ripete"): _("ogni giorno") * meeting.daily,
        _("Promemoria"): "" if meeting.held else minutes if meeting.remind else _("all'inizio"),
    }
    return paragraphs(
        f"{in_full(agenda.due(meeting, now))}\n{labelled(facts)}".strip(),
        section(_("Convocati"), meeting.called),
        section(_("Argomenti"), meeting.topics),
    )


def activity_item(kept: Kept[Activity], now: int) -> Item:
    activity, deadline = kept.value, kept.value.deadline
    owner = activity.owner or _("Senza responsabile")
    by = "" if deadline is None else _("entro {time}").format(time=moment(deadline, now))
    badge = capital(_(STAGE_NAMES[activity.stage]))
    item = Item(kept.id, activity.title, owner, badge, _STAGE_TONES[activity.stage], by)
    if deadline is not None and agenda.is_late(activity, now):
        late = _("in ritardo di {span}").format(span=span(-((deadline - now) // times.MINUTE)))
        return item._replace(aside=late, alert="red")
    return item


def activity_text(activity: Activity, now: int) -> str:
    state = joined(_(STAGE_NAMES[activity.stage]), _("IN RITARDO") * agenda.is_late(activity, now))
    facts = {
        _("Stato"): state,
        _("Responsabile"): activity.owner,
        _("Scadenza"): "" if activity.deadline is None else in_full(activity.deadline),
    }
    title = activity.title if len(activity.title) > _FITS_THE_HEADING else ""
    return paragraphs(title, labelled(facts), section(_("Note"), activity.notes))


def contact_item(kept: Kept[Contact]) -> Item:
    contact = kept.value
    reach = contact.phones[0].number if contact.phones else contact.email
    about = (each for each in (contact.role, contact.body) if each != contact.title)
    badge = _("Riservato") * contact.private
    return Item(kept.id, contact.title, joined(reach, *about), badge, "violet")


def contact_text(contact: Contact) -> str:
    facts = {_("Incarico"): contact.role, _("Ente"): contact.body, _("Email"): contact.email}
    return paragraphs(
        "\n".join(map(str, contact.phones)),
        labelled(facts),
        section(_("Note"), contact.notes),
        _("Riservato: non va sulla stampa da affiggere.") * contact.private,
    )


def line_text(line: Line, now: int) -> str:
    state = _("(annullata)") if line.struck_out else _("(rettificata)") * bool(line.entry.amends)
    return f"{when(line.entry.time, now)}  {line.entry.text} {state}".rstrip()
