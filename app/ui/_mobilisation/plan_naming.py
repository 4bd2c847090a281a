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
from app.ui._mobilisation.readiness_wording import TYPE_NAMES

_AT_ONCE = 60


def introduction() -> str:
    return _(
        "Il piano sceglie i moduli in prontezza immediata che arrivano prima. Nulla parte finché "
        "non lo validi.\n\nLivello 1: nessuna vittima\nLivello 2: da 1 a 10\n"
        "Livello 3: da 11 a 100\nLivello 4: più di 100\n\nCampale non stima le vittime."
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
        TYPE_NAMES.get(module.type, ""),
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


def described(plan: Plan, underway: str = "") -> str:
    """What needs weighing comes first."""
    needs, found = needs_of(plan.level), Counter(each.type for each in plan.modules)
    counts = [
        joined(
            _("{type}: {found} su {needed}").format(type=kind, found=found[kind], needed=needed),
            TYPE_NAMES.get(kind, ""),
        )
        for kind, needed in {**needs, **{k: 0 for k in found if k not in needs}}.items()
    ]
    quake, regional = plan.draft.quake, [each.name for each in plan.regional]
    warnings = [underway] * bool(underway) + wording.findings(plan)
    sections = {
        _("Evento INGV"): [wording.quake_title(quake)] if quake else [],
        _("Avvertenze"): warnings or [_("Nessuna.")],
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
