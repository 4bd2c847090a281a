"""How a module's readiness, and that of many together, reads on the screen."""

from app.domain import times
from app.domain.comandi import COMANDI, DIREZIONI
from app.domain.holdings import Tally
from app.domain.language import _, ngettext
from app.domain.modules import MODULES
from app.domain.readiness import (
    CONDITIONS,
    LEVEL_LABELS,
    LEVEL_TIMES,
    STALE_AFTER,
    Level,
    ReadyModule,
    Told,
    clash_text,
)
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs

TYPE_NAMES = {each.code: each.name for each in MODULES}
_TONES = {
    Level.IMMEDIATE: "green",
    Level.REINFORCEMENT: "blue",
    Level.SUPPLEMENTARY: "amber",
    Level.CONSOLIDATION: "grey",
    Level.UNAVAILABLE: "red",
}


def level_name(level: Level) -> str:
    name = _(LEVEL_LABELS[level])
    return f"{name}, {_(LEVEL_TIMES[level])}" if level in LEVEL_TIMES else name


def state(module: ReadyModule) -> str:
    if module.sent:
        return _("Inviato due volte") if module.clash else _("Inviato")
    return _("Senza equipaggio") if module.crew_away_with else _(LEVEL_LABELS[module.effective])


def is_stale(time: int | None, now: int) -> bool:
    return time is not None and now - time >= STALE_AFTER


def module_item(module: ReadyModule, now: int) -> Item:
    people = ngettext("{n} unità", "{n} unità", module.people)
    return Item(
        module.id,
        module.name,
        joined(COMANDI[module.comando].name, people, TYPE_NAMES[module.type]),
        state(module),
        "red" if module.clash else "violet" if module.sent else _TONES[module.effective],
        times.age_label(now - module.told.time),
        "amber" * is_stale(module.told.time, now),
    )


def module_text(module: ReadyModule, crew_mates: list[str], now: int) -> str:
    card, sent = module.card, module.sent
    if module.clash:
        advice = _("Senti l'altro posto, poi registra che cosa è partito davvero, e per dove.")
        why = f"{clash_text(module.clash)} {advice}"
    elif sent:
        why = _("Inviato il {time}: {place}.").format(
            time=times.full_label(sent.time), place=joined(sent.to, sent.codem)
        )
    elif module.crew_away_with:
        why = _(
            "L'equipaggio è partito con {modules}. Torna pronto al rientro, o quando gli dai "
            "un altro equipaggio."
        ).format(modules=", ".join(module.crew_away_with))
    elif module.effective is not module.level:
        why = _("Vale come potenziamento finché non ci sono tutte e sette le condizioni.")
    else:
        why = ""
    facts = {
        _("Prontezza dichiarata") if why else _("Prontezza"): level_name(module.level),
        _("Tipo"): f"{module.type}, {TYPE_NAMES[module.type]}",
        _("Comando"): f"{COMANDI[module.comando].name}, {DIREZIONI[module.region]}",
        _("Unità"): str(module.people),
        _("Equipaggio"): card.crew,
        _("Stesso equipaggio di"): ", ".join(crew_mates),
        _("Note"): card.notes,
    }
    ticks = (
        f"✓  {_(label)}" if getattr(card, key) else f"✗  {_(label)}: {_('manca')}"
        for key, label in CONDITIONS.items()
    )
    conditions = "\n".join((_("Condizioni per partire entro 30 minuti:"), *ticks))
    told = paragraphs({_("Ultimo aggiornamento"): told_text(module.told, now)})
    return paragraphs(why, facts, conditions, told)


def told_text(told: Told, now: int) -> str:
    return joined(f"{times.full_label(told.time)} ({times.age_label(now - told.time)})", told.who)


def ready_count(count: int) -> str:
    return ngettext("{n} pronto", "{n} pronti", count)


def tally_line(total: Tally) -> str:
    if not total.modules:
        return _("nessun modulo")
    sent = ngettext("{n} inviato", "{n} inviati", total.sent) if total.sent else ""
    return joined(
        ngettext("{n} modulo", "{n} moduli", total.modules), ready_count(total.ready), sent
    )
