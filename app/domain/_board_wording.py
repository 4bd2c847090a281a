"""What the diario says of the board. It enters the record, so it is never translated."""

from collections.abc import Iterable, Mapping

from app.domain import times
from app.domain.interventions import (
    FIELD_LABELS,
    PRIORITY_NAMES,
    STATE_NAMES,
    Intervention,
    Outcome,
    Priority,
    Request,
    State,
)
from app.domain.people import PERSON_STATE_NAMES, PersonState, Situation
from app.domain.records import Part
from app.domain.squads import (
    CARD_LABELS,
    FIRE_SERVICE,
    Card,
    Member,
    Presence,
    Report,
    Status,
    Vehicle,
    message_name,
)

_PRESENCES = {
    Presence.EXPECTED: "attesa",
    Presence.ARRIVED: "arrivata",
    Presence.RELIEVED: "avvicendata",
    Presence.GONE_HOME: "rientrata alla propria sede",
    Presence.MOVED: "trasferita a",
}
_LABELS: Mapping[type, Mapping[str, str]] = {
    Card: CARD_LABELS,
    Request: FIELD_LABELS,
    Outcome: FIELD_LABELS,
}


def sentences(*parts: str) -> str:
    """Joins those that are not empty, and ends each with a stop."""
    return " ".join(part if part[-1] in ".!?…" else f"{part}." for part in parts if part)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def labelled(label: str, text: str) -> str:
    return f"{label}: {text}" if text else ""


def counted(count: int, one: str, many: str) -> str:
    return f"{count} {one if count == 1 else many}"


def field(part: Part, name: str) -> str:
    return f"{_LABELS[type(part)][name]}: {_value(getattr(part, name)) or 'non indicato'}"


def fields(part: Part, names: Iterable[str]) -> list[str]:
    return [field(part, name) for name in names]


def _value(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_value, value))
    if isinstance(value, Member):
        skills = f"({value.skills})" if value.skills else ""
        return " ".join(filter(None, (value.rank, value.name, skills)))
    if isinstance(value, Vehicle):
        return f"{value.kind} {value.plate}".strip()
    if isinstance(value, Priority):
        return PRIORITY_NAMES[value]
    if isinstance(value, Part):
        return ", ".join(f"{getattr(value, name):.5f}" for name in value.__struct_fields__)
    return "" if value is None else str(value)


def _arrival(time: int, eta: int | None) -> str:
    if eta is None:
        return ""
    day = (
        ""
        if times.day_of(eta) == times.day_of(time)
        else f"il {times.day_label(times.day_of(eta))} "
    )
    return f", arrivo previsto {day}alle {times.clock_label(eta)}"


def card_summary(card: Card, people: int) -> str:
    vehicles = counted(len(card.vehicles), "mezzo", "mezzi") if card.vehicles else ""
    parts = (
        card.body if card.body != FIRE_SERVICE else "",
        f"modulo {card.module}" if card.module else "",
        f"Comando di {card.comando}" if card.comando else "",
        f"caposquadra {card.leader}" if card.leader else "",
        f"{people} unità" if people else "",
        vehicles,
        f"inviata con CODEM {card.codem}" if card.codem else "",
    )
    return capital(", ".join(filter(None, parts)))


def presence(state: Presence, destination: str, time: int, eta: int | None) -> str:
    return f"{_PRESENCES[state]} {destination}".strip() + _arrival(time, eta)


def message(what: Status | Report, time: int, eta: int | None) -> str:
    return message_name(what) + _arrival(time, eta)


def named(intervention: Intervention) -> str:
    place = intervention.request.place
    return intervention.number + (f" ({place})" if place else "")


def request_summary(request: Request) -> str:
    involved = counted(request.involved, "persona coinvolta", "persone coinvolte")
    return sentences(
        ", ".join(filter(None, (request.type, request.place))),
        f"Priorità {PRIORITY_NAMES[request.priority]}",
        capital(request.description),
        involved if request.involved else "",
        labelled("Numero SO115", request.so115),
        labelled("Note", request.notes),
    )


def outcome_summary(outcome: Outcome) -> str:
    counts = (
        (outcome.rescued, "salvata", "salvate"),
        (outcome.injured, "ferita", "ferite"),
        (outcome.dead, "deceduta", "decedute"),
        (outcome.evacuated, "evacuata", "evacuate"),
    )
    people = ", ".join(counted(*each) for each in counts if each[0])
    return sentences(labelled("Esito", outcome.text), labelled("Persone", people))


def state(new: State, body: str) -> str:
    return f"trasferito ad altro ente: {body}" if body else STATE_NAMES[new]


def situation(of: Situation) -> str:
    injured = of.injured and of.state is not PersonState.DEAD
    return PERSON_STATE_NAMES[of.state] + (", ferita" if injured else "")
