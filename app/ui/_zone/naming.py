"""What the window says of someone in a red zone."""

from app.domain import times
from app.domain.board import Board
from app.domain.language import _, ngettext
from app.domain.red_zone import Visit, Visitor
from app.domain.watch import Level
from app.domain.zone_watch import Timing, squad_of, timing
from app.ui._board.naming import ALERTS, span, when
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs


def length(minutes: int) -> str:
    """Never rounded to the hour: a limit is kept to the minute."""
    hours, rest = divmod(minutes, 60)
    return span(minutes) if minutes < 100 else f"{hours} h {rest:02}"


def time_left(found: Timing) -> str:
    if found.unknown:
        return _("ingresso nel futuro")
    if found.level is not Level.RED:
        return _("ancora {span}").format(span=length(found.minutes))
    if found.minutes:
        return _("scaduto da {span}").format(span=length(found.minutes))
    return _("tempo scaduto")


def alarm_text(group: list[Timing]) -> str:
    """What matters comes first, since the end may be cut off."""
    first, others = group[0], len(group) - 1
    who = first.person.name
    if others:
        who += " " + ngettext("e un'altra persona", "e altre {n} persone", others)
    said = f"{_('Zona rossa')}, {time_left(first)}: {who}"
    hushed = _("silenziato") * all(each.hushed for each in group)
    return joined(said, hushed, first.person.visit.entered.zone)


def visitor_item(board: Board, person: Visitor, now: int) -> Item:
    visit = person.visit
    zones = " / ".join(person.zones) or visit.entered.zone
    detail = joined(zones, squad_of(board, person), visit.entered.task)
    if visit.left:
        aside = _("fuori dalle {time}").format(time=when(visit.left.time, now))
        return Item(person.id, person.name, detail, _("Fuori"), "grey", aside)
    found = timing(person, now)
    alert = ALERTS[found.level]
    aside = f"{when(person.since, now)} – {when(visit.limit, now)}"
    if _doubts(person, now):
        aside, alert = joined(_("da verificare"), aside), alert or "amber"
    badge = time_left(found)
    return Item(person.id, person.name, detail, badge, ALERTS[found.level] or "blue", aside, alert)


def visitor_text(board: Board, person: Visitor, now: int) -> str:
    visit = person.visit
    facts = {
        _("Zona"): visit.entered.zone,
        _("Squadra"): squad_of(board, person),
        _("Compito"): visit.entered.task,
        _("Ingresso"): when(person.since, now),
        _("Limite"): joined(when(visit.limit, now), time_left(timing(person, now))) * person.inside,
        _("Uscita"): when(visit.left.time, now) if visit.left else "",
        _("In tutto dentro"): length(person.time_inside(now) // times.MINUTE),
    }
    stays = "\n".join([_("PERMANENZE"), *(_stay(each, now) for each in reversed(person.visits))])
    return paragraphs(*_doubts(person, now), facts, stays)


def _doubts(person: Visitor, now: int) -> list[str]:
    found = []
    if (out := person.disputed_exit) is not None:
        message = _(
            "Un'altra postazione ha registrato un'uscita alle {time}, senza sapere di questo "
            "ingresso. Conta come dentro finché non confermi l'uscita."
        )
        found.append(message.format(time=when(out, now)))
    if len(person.zones) > 1:
        message = _("Due postazioni indicano zone diverse: {zones}. Conta in ciascuna.")
        found.append(message.format(zones=", ".join(person.zones)))
    return found


def _stay(visit: Visit, now: int) -> str:
    entered = visit.entered
    end = when(visit.end(now), now) if visit.left else _("in corso")
    spent = length((visit.end(now) - entered.time) // times.MINUTE)
    extended = _("Proroga fino alle {time} ({by}): {reason}")
    return "\n    ".join(
        [
            joined(f"{when(entered.time, now)} – {end}", spent, entered.zone),
            *(
                extended.format(time=when(each.until, now), by=each.by, reason=each.reason)
                for each in visit.extensions
            ),
        ]
    )
