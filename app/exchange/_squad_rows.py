"""A squad from a row, and a row from a squad."""

from collections.abc import Callable
from itertools import zip_longest

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.squads import (
    BODIES,
    FIRE_SERVICE,
    PRESENCE_NAMES,
    STATUS_NAMES,
    Card,
    ImportedSquad,
    Member,
    Presence,
    Squad,
    Vehicle,
)
from app.exchange import _cells
from app.exchange._headings import plain
from app.exchange._records import Row, Value

_PRESENCES = {
    Presence.EXPECTED: "atteso inarrivo prevista",
    Presence.ARRIVED: "arrivato presente present si",
    Presence.RELIEVED: "avvicendato",
    Presence.GONE_HOME: "rientrata rientrato",
    Presence.MOVED: "trasferito",
}
_BODIES = {plain(body): body for body in BODIES} | dict.fromkeys(
    ("", "cnvvf", "vigilidelfuoco"), FIRE_SERVICE
)


def read_squad(row: Row, when: _cells.Times, warnings: list[str]) -> ImportedSquad | None:
    """None for the row of totals under a table."""
    if _cells.is_total(row["name"], warnings):
        return None
    if not row["name"]:
        raise Refused(_("manca il nome della squadra. Scrivilo o togli la riga."))
    crew, people = row["crew"], _cells.count(row["people"], _("Unità"))
    # Under «Personale» some list the names and some count them.
    if _cells.identifier(crew).isdecimal():
        crew, people = "", _cells.count(crew, _("Personale")) if people is None else people
    card = Card(
        name=str(row["name"]),
        module=_cells.identifier(row["module"]),
        body=_BODIES.get(plain(row["body"]), str(row["body"])),
        comando=str(row["comando"]),
        leader=str(row["leader"]),
        headcount=people,
        members=tuple(Member(*each) for each in _cells.read_list(crew, Member.__struct_fields__)),
        vehicles=_vehicles(row),
        radios=tuple(_cells.identifier(id) for (id,) in _cells.read_list(row["radio"], ["id"])),
        phone=_cells.phone(row["phone"], warnings),
        codem=_cells.identifier(row["codem"]),
        base_camp=str(row["base_camp"]),
        notes=str(row["notes"]),
    )
    presence = _cells.choice(row["presence"], PRESENCE_NAMES, _PRESENCES, _("Presenza"))
    time = None if presence is Presence.EXPECTED else when.of(row, warnings)
    return ImportedSquad(row.line, card, presence or Presence.ARRIVED, time)


def squad_row(
    squad: Squad, stamp: Callable[[int | None], Value], *, coded: bool
) -> dict[str, Value]:
    """With `coded`, choices are the words that scripts use, and not their Italian names."""
    card = squad.card
    return {
        "name": card.name,
        "module": card.module,
        "comando": card.comando,
        "people": squad.people or card.headcount,
        "radio": _cells.write_list([each] for each in card.radios),
        "body": card.body,
        "leader": card.leader,
        "crew": _cells.write_list((each.name, each.rank, each.skills) for each in card.members),
        "vehicles": _cells.write_list((each.kind, each.plate) for each in card.vehicles),
        "phone": card.phone,
        "codem": card.codem,
        "base_camp": card.base_camp,
        "notes": card.notes,
        "presence": squad.presence.value if coded else PRESENCE_NAMES[squad.presence],
        "time": stamp(squad.stays[-1].start if squad.stays else None),
        "status": squad.status.value if coded else STATUS_NAMES[squad.status],
        "destination": squad.destination,
        "last_contact": stamp(squad.last_contact),
    }


def _vehicles(row: Row) -> tuple[Vehicle, ...]:
    listed = _cells.read_list(row["vehicles"], Vehicle.__struct_fields__)
    # A small number counts the vehicles; it is not the name of one.
    if (number := _cells.identifier(row["vehicles"])).isdecimal() and len(number) <= 2:
        listed = [["mezzo", ""]] * int(number)
    plates = [plate for (plate,) in _cells.read_list(row["plates"], ["plate"])]
    kinds = [Vehicle(*each) for each in listed]
    return tuple(
        Vehicle(each.kind if each else "", plate or (each.plate if each else ""))
        for each, plate in zip_longest(kinds, plates)
    )
