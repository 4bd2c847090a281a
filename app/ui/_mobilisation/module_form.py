"""The form in which a module is added to the readiness board, or changed."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from app.domain.board import Done
from app.domain.comandi import COMANDI, find_comando
from app.domain.language import _
from app.domain.modules import find_module
from app.domain.readiness import (
    CONDITIONS,
    Level,
    ModuleCard,
    ReadinessBoard,
    ReadyModule,
    type_in_name,
)
from app.ui._desk import Desk
from app.ui._editor import Editor, Input, Panels, Values, Work
from app.ui._kit.controls import Check, Choice, Field
from app.ui._mobilisation.province_field import ProvinceField
from app.ui._mobilisation.readiness_wording import TYPE_NAMES, level_name


def add(panels: Panels, desk: Desk, ready: ReadinessBoard, values: Values) -> None:
    editor = panels.editor("new-module", _("Aggiungi"), partial(_fields, new=True), wire=_wire)
    given = dict.fromkeys(CONDITIONS, "yes") | dict(values)
    _begin(editor, ready, "", _("Nuovo modulo"), given, desk.post.readiness.add)


def edit(panels: Panels, desk: Desk, ready: ReadinessBoard, module: ReadyModule) -> None:
    card = module.card
    editor = panels.editor("module", _("Salva"), partial(_fields, new=False), wire=_wire)
    shown = {key: "yes" * getattr(card, key) for key in CONDITIONS} | {
        "name": card.name,
        "type": card.type,
        "comando": COMANDI[card.comando].name,
        "level": card.level.value,
        "people": str(card.people or ""),
        "crew": card.crew,
        "notes": card.notes,
    }
    save = partial(desk.post.readiness.set, seen=_card(shown, card.people))
    _begin(editor, ready, module.id, module.name, shown, save)


def _begin(
    editor: Editor,
    ready: ReadinessBoard,
    subject: str,
    title: str,
    given: Values,
    save: Callable[[ModuleCard], Done[ReadyModule]],
) -> None:
    def plan(values: Values) -> Work:
        return partial(save, _card({**given, **values}, editor.count("people")))

    editor.line("crew").offer(sorted({each.card.crew for each in ready.modules.values()} - {""}))
    editor.begin(subject, title, given, plan)


def _card(values: Values, people: int | None) -> ModuleCard:
    said = (values["name"], values["type"], values["comando"], Level(values["level"]), people)
    ticks = (bool(values[key]) for key in CONDITIONS)
    card = ModuleCard(*said, values["crew"], values["notes"])
    return replace(card, **dict(zip(CONDITIONS, ticks, strict=True)))


def _fields(*, new: bool) -> dict[str, Input]:
    """What changes from shift to shift comes first, once the module is there."""
    names = {code: each.name for code, each in COMANDI.items()}
    comando = ProvinceField(_("Comando"), _("La provincia"), names)
    kind = Field(_("Tipo"), _("Dalla sigla"))
    kind.offer(list(TYPE_NAMES))
    level = Choice(_("Prontezza"), [(level_name(each), each.value) for each in Level])
    identity = {"name": Field(_("Sigla"), "MO.SOCC-PIE-01"), "comando": comando}
    return {
        **(identity if new else {}),
        "level": level,
        **{key: Check(_(label)) for key, label in CONDITIONS.items()},
        "crew": Field(_("Equipaggio"), _("Solo se è in comune con altri moduli")),
        "people": Field(_("Unità"), _("Quelle previste per il tipo")),
        **({} if new else {"comando": comando}),
        "type": kind,
        "notes": Field(_("Note")),
    }


def _wire(editor: Editor) -> None:
    def explain(_key: str) -> None:
        values = editor.values
        short = values["level"] == Level.IMMEDIATE and not all(values[key] for key in CONDITIONS)
        held_back = _("Senza tutte e sette le condizioni vale come potenziamento.")
        editor.warning.say(held_back * short, "amber")
        if "name" in values:
            kind = find_module(values["type"]) or type_in_name(values["name"])
            editor.remarks["name"].say(kind.name if kind else "")
        if comando := find_comando(values["comando"]):
            hint = _("Se è in comune con altri moduli: {code}-1").format(code=comando.code)
            editor.line("crew").setPlaceholderText(hint)

    editor.edited.connect(explain)
