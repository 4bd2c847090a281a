"""Squads, interventions and people as rows of a list, and as text to read."""

from collections.abc import Sequence
from itertools import groupby

from app.domain import times
from app.domain._area_wording import coordinates, zone_names
from app.domain.board import Board, Step
from app.domain.coordinates import Form, format_point
from app.domain.forces import relief
from app.domain.geometry import red_zones_at
from app.domain.interventions import (
    FIELD_LABELS,
    PRIORITY_NAMES,
    STATE_NAMES,
    Intervention,
    Priority,
    State,
)
from app.domain.language import _, ngettext
from app.domain.overview import is_unheard
from app.domain.people import DETAIL_LABELS, PERSON_STATE_NAMES, Person, PersonState
from app.domain.radio import Fix
from app.domain.squads import CARD_LABELS, PRESENCE_NAMES, STATUS_NAMES, Presence, Squad, Status
from app.domain.watch import Level, Watch, watch
from app.domain.worklists import is_due_a_call, people_of
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs

ALERTS = {Level.CALM: "", Level.AMBER: "amber", Level.RED: "red"}
_STATUS_TONES = {Status.AVAILABLE: "green", Status.EN_ROUTE: "blue", Status.RETURNING: "violet"}
_STATE_TONES = {
    State.WAITING: "amber",
    State.ASSIGNED: "blue",
    State.ON_SCENE: "teal",
    State.SUSPENDED: "violet",
    State.CONCLUDED: "green",
}
_PERSON_TONES = {PersonState.MISSING: "red", PersonState.DEAD: "grey"}


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def when(instant: int, now: int) -> str:
    if abs(now - instant) > 300 * times.DAY:  # It would pass for a day of this year.
        return times.full_label(instant)
    day = times.day_of(instant)
    clock = times.clock_label(instant)
    return clock if day == times.day_of(now) else f"{day:%d/%m} {clock}"


def span(minutes: int) -> str:
    if minutes < 100:
        return _("{minutes} min").format(minutes=minutes)
    if minutes < 48 * 60:
        return _("{hours} h").format(hours=minutes // 60)
    return _("{days} giorni").format(days=minutes // (24 * 60))


def position(fix: Fix, form: Form, now: int) -> str:
    """With its age, which says how far it can be trusted."""
    minutes = max(now - fix.time, 0) // times.MINUTE
    age = _("{span} fa").format(span=span(minutes)) if minutes else _("adesso")
    error = f" ±{fix.accuracy} m" if fix.accuracy else ""
    return f"{coordinates(fix.point, form)}{error} ({age})"


def forces_line(board: Board) -> str:
    arrived = Presence.ARRIVED
    present = [each.people for each in board.squads.values() if each.presence is arrived]
    said = ngettext("{n} in campo · {people} unità", "{n} in campo · {people} unità", len(present))
    return said.format(people=sum(present))


def trouble(found: Watch, now: int) -> str:
    """Why a squad is amber or red."""
    if found.missed_eta and found.squad.eta:
        return _("in ritardo dalle {time}").format(time=when(found.squad.eta, now))
    if found.silent_minutes is None:
        return _("senza contatto")
    return _("{span} senza contatto").format(span=span(found.silent_minutes))


def squad_item(board: Board, squad: Squad, now: int) -> Item:
    found, card = watch(board, squad, now), squad.card
    task = board.interventions.get(squad.queue[0]) if squad.queue else None
    if task:
        queued = f"+{len(squad.queue) - 1}" if len(squad.queue) > 1 else ""
        detail = joined(f"{task.number} {queued}".strip(), task.request.place)
    else:
        detail = joined(squad.destination, card.comando or card.body, card.base_camp)
    # An acknowledgement stops the sound; only the squad itself can end its silence.
    alert = ALERTS[found.level] or "amber" * is_unheard(board, found)
    if alert:
        aside = trouble(found, now)
    elif squad.eta and squad.status is not Status.ON_SCENE:
        aside = _("arrivo {time}").format(time=when(squad.eta, now))
    else:
        busy = squad.status in (Status.EN_ROUTE, Status.ON_SCENE, Status.RETURNING)
        aside = span(found.silent_minutes) if busy and found.silent_minutes is not None else ""
    badge = STATUS_NAMES[squad.status] if squad.present else PRESENCE_NAMES[squad.presence]
    tone = _STATUS_TONES.get(squad.status, "grey") if squad.present else "grey"
    return Item(squad.id, squad.name, detail, capital(_(badge)), tone, aside, alert)


def state_name(each: Intervention) -> str:
    return _("Da chiudere") if each.needs_outcome else capital(_(STATE_NAMES[each.state]))


def intervention_item(board: Board, each: Intervention, now: int) -> Item:
    request = each.request
    urgent = each.open and request.priority is Priority.URGENT
    here = [board.squads[id] for id in each.squads if id in board.squads]
    queued = bool(here) and not any(squad.queue[:1] == (each.id,) for squad in here)
    call_back = is_due_a_call(each, now)
    marks = (
        _("URGENTE") * urgent,
        _("zona rossa") * bool(red_zones_at(board, request.point, now)),
        _("in coda") * queued,
        _("da richiamare") * call_back,
    )
    return Item(
        each.id,
        joined(each.number, request.place or request.description),
        joined(", ".join(squad.name for squad in here), request.type, request.description),
        _("Trasferito") if each.state is State.TRANSFERRED else state_name(each),
        _STATE_TONES.get(each.state, "grey"),
        joined(*marks, when(each.time, now)),
        "red" if urgent and each.state is State.WAITING else "amber" * call_back,
    )


def person_name(person: Person) -> str:
    return person.details.name or (_("Dati cancellati") if person.erased else _("Senza nome"))


def person_item(board: Board, person: Person, now: int) -> Item:
    details, situation = person.details, person.situation
    at = board.interventions.get(situation.intervention)
    where = details.destination or details.last_known_place
    return Item(
        person.id,
        joined(person_name(person), details.age),
        joined(person.number, _("ferita") * situation.injured, where, at.number if at else ""),
        capital(_(PERSON_STATE_NAMES[situation.state])),
        _PERSON_TONES.get(situation.state, "green"),
        when(person.updated, now),
    )


def squad_text(board: Board, squad: Squad, position: str = "") -> str:
    card, due = squad.card, relief(board, squad)
    tasks = (board.interventions[id] for id in squad.queue if id in board.interventions)
    people = (", ".join(filter(None, (m.name, m.rank, m.skills))) for m in card.members)
    relieved = _("entro il {time}, {hours} ore al giorno")
    state = {
        _("Presenza"): joined(_(PRESENCE_NAMES[squad.presence]), squad.destination),
        _("Stato"): joined(_(STATUS_NAMES[squad.status]), _moment(squad.since)) * squad.present,
        _("Arrivo previsto"): _moment(squad.eta),
        _("Ultimo contatto"): _moment(squad.last_contact),
        _("Posizione"): position,
        _("Interventi"): _below([joined(each.number, each.request.place) for each in tasks]),
        _("Avvicendamento"): relieved.format(time=_moment(due.due), hours=due.hours) if due else "",
    }
    special = {
        "name": "",
        "headcount": str(squad.people or ""),
        "members": _below(list(people)),
        "vehicles": _below([f"{each.kind} {each.plate}".strip() for each in card.vehicles]),
        "radios": ", ".join(card.radios),
    }
    listed = {_(label): special.get(k, getattr(card, k)) for k, label in CARD_LABELS.items()}
    return paragraphs(state, listed)


def intervention_text(board: Board, each: Intervention, now: int) -> str:
    request, zones = each.request, red_zones_at(board, each.request.point, now)
    caller = joined(each.caller.name, each.caller.phone) or _("dati cancellati") * each.erased
    asked = {
        _("Stato"): joined(state_name(each), each.transferred_to, each.reason),
        _("Priorità"): _(PRIORITY_NAMES[request.priority]),
        _("Tipologia"): request.type,
        _("Luogo"): joined(request.address, request.locality, request.comune),
        _("IN ZONA ROSSA"): (zone_names(zones) or _("senza nome")) if zones else "",
        _("Coordinate"): format_point(request.point) if request.point else "",
        _("Descrizione"): request.description,
        _("Persone coinvolte"): str(request.involved or ""),
        _("Richiedente"): caller,
        _("Note"): request.notes,
    }
    sent = [
        joined(
            board.squads[a.squad].name if a.squad in board.squads else "?",
            _stamp(_("uscita"), a.departed, each.time),
            _stamp(_("sul posto"), a.arrived, each.time),
            _stamp(_("ripartita"), a.left, each.time),
            _stamp(_("rientrata"), a.back, each.time),
        )
        for a in each.assignments
    ]
    people = [
        joined(person_name(p), _(PERSON_STATE_NAMES[p.situation.state]))
        for p in people_of(board, each.id)
    ]
    course = {
        _("Richiesta"): _moment(each.time),
        _("Richiamato"): _moment(each.called_back),
        _("Squadre"): _below(sent),
        _("Chiuso"): _moment(each.closed_at),
        **{
            _(FIELD_LABELS[k]): str(getattr(each.outcome, k) or "")
            for k in each.outcome.__struct_fields__
        },
        _("Persone"): _below(people),
    }
    papers = {
        _("CODEM"): each.codem,
        _("Numero SO115"): request.so115 or _("da inserire"),
        _("Rapporto"): _("fatto") if each.report_done else _("da fare"),
    }
    return paragraphs(asked, course, papers)


def person_text(board: Board, person: Person) -> str:
    situation = person.situation
    at = board.interventions.get(situation.intervention)
    known = {
        _("Situazione"): joined(
            _(PERSON_STATE_NAMES[situation.state]), _("ferita") * situation.injured
        ),
        _("Intervento"): joined(at.number, at.request.place) if at else "",
        _("Numero"): person.number,
        _("In elenco dal"): _moment(person.time),
        _("Ultime notizie"): _moment(person.updated),
    }
    details = {_(label): getattr(person.details, key) for key, label in DETAIL_LABELS.items()}
    return paragraphs(known, details)


def history_text(steps: Sequence[Step], now: int) -> str:
    """Newest first. What was recorded in one go shares a line, in its own order."""
    superseded, lines = _("(superato)"), []
    for (time, _by), together in groupby(steps, lambda step: (step.time, step.by)):
        said = (f"{step.text} {superseded * step.superseded}".rstrip() for step in together)
        lines.append(f"{when(time, now)}  {' '.join(said)}")
    return "\n".join([_("CRONOLOGIA"), *reversed(lines)]) if steps else ""


def _moment(instant: int | None) -> str:
    return "" if instant is None else times.full_label(instant)


def _stamp(name: str, instant: int | None, since: int) -> str:
    return "" if instant is None else f"{name} {when(instant, since)}"


def _below(lines: Sequence[str]) -> str:
    return "".join(f"\n  {line}" for line in lines)
