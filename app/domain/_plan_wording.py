"""What is said of a plan. `say` is `_` for the screen, and `str` for paper and the diario."""

from collections.abc import Callable, Iterable

from app.domain import times
from app.domain.channels import zone_name
from app.domain.language import N_, _, ngettext
from app.domain.mobilisation import Action, Plan, Planned, Quake
from app.domain.planner import DISTANT_HOURS, Proposal
from app.domain.travel import duration

_Say = Callable[[str], str]
_NAMED = 12
_SHORTFALL = N_("Carenza di {type}: {found} su {needed}.")
_EXCESS = N_("{region}: {people} unità su {on_duty} in servizio, oltre il {percent}%.")
_DISTANT = N_("Molto distanti, oltre {hours} ore: {names}.")
_MORE = N_("{names} e altri {count}")
_CHANGES = {
    Action.REMOVE: N_("tolto {name}"),
    Action.SWAP: N_("sostituito {name}"),
    Action.ADD: N_("aggiunto {name}"),
}
ESTIMATE = N_("I tempi con ≈ sono una stima dalla distanza, non da una tabella di percorrenza.")
FIRST_LEVEL = N_("Al livello 1 non c'è un dispositivo prestabilito: si invia secondo necessità.")


def findings(plan: Plan, say: _Say = _) -> list[str]:
    """What the officer should weigh. None of it stops the plan."""
    found = [
        say(_SHORTFALL).format(type=each.type, found=each.found, needed=each.needed)
        for each in plan.shortfalls
    ]
    found += [
        say(_EXCESS).format(
            region=zone_name(e.region), people=e.people, on_duty=e.on_duty, percent=e.percent
        )
        for e in plan.excesses
    ]
    if plan.distant:
        found.append(say(_DISTANT).format(hours=DISTANT_HOURS, names=some(plan.distant, say)))
    return found


def underway(proposal: Proposal) -> str:
    """A plan is always a whole wave: whoever validates a second one must know of the first."""
    said = ngettext(
        "In questa provincia è già stato inviato un modulo: il piano si aggiunge a quello.",
        "In questa provincia sono già stati inviati {n} moduli: il piano si aggiunge a quelli.",
        proposal.underway,
    )
    return said if proposal.underway else ""


def changes(plan: Plan, say: _Say = _) -> str:
    return ", ".join(say(_CHANGES[e.action]).format(name=e.module) for e in plan.draft.changes)


def difference(old: Plan, new: Plan) -> str:
    """Empty if they send the same modules, alike in people and times."""
    before, after = ({each.name: each for each in plan.modules} for plan in (old, new))
    parts = (
        (_("Escono: {names}."), [name for name in before if name not in after]),
        (_("Entrano: {names}."), [name for name in after if name not in before]),
        (_("Cambiano: {names}."), [n for n, each in after.items() if before.get(n, each) != each]),
    )
    return " ".join(text.format(names=some(names)) for text, names in parts if names)


def some(names: Iterable[str], say: _Say = _) -> str:
    listed = list(names)
    first, more = ", ".join(listed[:_NAMED]), len(listed) - _NAMED
    return say(_MORE).format(names=first, count=more) if more > 1 else ", ".join(listed)


def time_to_arrive(module: Planned) -> str:
    return "≈ " * module.estimated + duration(module.minutes)


def quake_title(quake: Quake) -> str:
    size = "" if quake.magnitude is None else f"{quake.scale or 'M'} {quake.magnitude:.1f}"
    return " · ".join(filter(None, (size, quake.place, times.full_label(quake.time))))
