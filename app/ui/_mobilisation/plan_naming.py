"""How a plan and its modules read on screen."""

from collections import Counter

from app.domain import _plan_wording as wording
from app.domain.channels import zone_name
from app.domain.language import _, ngettext
from app.domain.mobilisation import Action, Plan, Planned
from app.domain.travel import duration
from app.post._mobilisation import needs_of
from app.ui._board.naming import when
from app.ui._kit.items import Item
from app.ui._kit.prose import joined

_AT_ONCE = 60


def introduction() -> str:
    return _(
        "Le vittime stimate danno il livello: 1 se nessuna, 2 fino a 10, 3 fino a 100, 4 oltre. "
        "Campale non le stima.\n\nIl piano sceglie i moduli in prontezza immediata che arrivano "
        "prima. Nulla parte finché non lo validi."
    )


def totals(plan: Plan) -> str:
    return joined(
        _("Livello {level}").format(level=plan.level),
        ngettext("{n} modulo", "{n} moduli", len(plan.modules)),
        _("{people} unità").format(people=plan.people),
    )


def module_item(plan: Plan, module: Planned, now: int) -> Item:
    added = any(e.action is Action.ADD and e.module == module.name for e in plan.draft.changes)
    late, distant = module.delay > _AT_ONCE, module.name in plan.distant
    detail = joined(
        zone_name(module.comando),
        _("{people} unità").format(people=module.people),
        _("parte entro {time}").format(time=duration(module.delay)) * late,
        _("aggiunto a mano") * added,
    )
    arrival = _("arrivo {time}").format(time=when(module.arrival(now), now))
    return Item(
        module.name,
        module.name,
        detail,
        wording.time_to_arrive(module),
        "amber" if late or distant else "blue",
        joined(_("molto distante") * distant, arrival),
    )


def described(plan: Plan) -> str:
    """What needs weighing comes first."""
    needs, found = needs_of(plan.level), Counter(each.type for each in plan.modules)
    counts = [
        _("{type}: {found} su {needed}").format(type=kind, found=found[kind], needed=needed)
        for kind, needed in {**needs, **{k: 0 for k in found if k not in needs}}.items()
    ]
    quake, regional = plan.draft.quake, [each.name for each in plan.regional]
    sections = {
        _("Evento INGV"): [wording.quake_title(quake)] if quake else [],
        _("Avvertenze"): wording.findings(plan) or [_("Nessuna.")],
        _("Modifiche al piano"): [wording.changes(plan)],
        _("Tempi"): [_(wording.ESTIMATE) * plan.estimated],
        _("Dispositivo"): [_(wording.FIRST_LEVEL) * (plan.level == 1), *counts],
        _("Altri moduli della regione colpita"): [wording.some(regional)],
    }
    return "\n\n".join(
        "\n".join([title.upper(), *filter(None, lines)])
        for title, lines in sections.items()
        if any(lines)
    )
