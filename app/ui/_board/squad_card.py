"""The check-in form, and a squad's card as its text."""

import re
from functools import partial

from msgspec.structs import replace

from app.domain.language import _
from app.domain.modules import MODULES, find_module, module_in_name
from app.domain.squad_commands import parse_eta
from app.domain.squad_names import squad_named
from app.domain.squads import BODIES, CARD_LABELS, Card, Member, Squad, Vehicle
from app.ui._editor import Editor, Input, Panels, Values, Work, time_field
from app.ui._kit.controls import Area, Check, Field

_SEPARATOR = re.compile(r"\s*[,;\t]\s*")
_PLATE = re.compile(r"(.*?)[\s,;]*((?:VF|CRI)\s?\w+|[A-Z]{2}\s?\d{3}\s?[A-Z]{2})", re.IGNORECASE)


def check_in(panels: Panels) -> None:
    editor = panels.editor("check-in", _("Registra la squadra"), _arrival_fields, wire=_wire)

    def plan(values: Values) -> Work:
        now, expected = editor.desk.post.now(), bool(values["expected"] or values["eta"].strip())
        eta = parse_eta(values["eta"], now) if values["eta"].strip() else None
        work = partial(editor.desk.post.squads.check_in, _card(editor, Card()), expected=expected)
        return partial(work, eta=eta, time=editor.time())

    editor.begin("", _("Nuova squadra"), _values(Card()), plan)


def edit(panels: Panels, squad: Squad) -> None:
    editor = panels.editor("squad", _("Salva la scheda"), _card_fields, wire=_wire)

    def plan(_values: Values) -> Work:
        card = _card(editor, squad.card)
        return partial(editor.desk.post.squads.edit, squad.id, card, seen=squad.card)

    editor.begin(squad.id, squad.name, _values(squad.card), plan)


def _card_fields() -> dict[str, Input]:
    hints = {
        "name": _("Basta il nome, come SOCC-TOS-02"),
        "members": _("Uno per riga: nome, qualifica, abilitazioni"),
        "vehicles": _("Uno per riga: tipo, targa"),
        "radios": _("Identificativi, separati da virgole"),
    }
    return {
        key: (Area if key in ("members", "vehicles", "notes") else Field)(
            _(label), hints.get(key, "")
        )
        for key, label in CARD_LABELS.items()
    }


def _arrival_fields() -> dict[str, Input]:
    name, *rest = _card_fields().items()
    expected: dict[str, Input] = {"expected": Check(_("Deve ancora arrivare"))}
    timing = {"eta": Field(_("Arrivo previsto"), _("15 o 14:30")), "time": time_field()}
    return dict([name, *expected.items(), *rest, *timing.items()])


def _wire(editor: Editor) -> None:
    editor.line("module").offer([f"{each.code} · {each.name}" for each in MODULES])
    editor.line("body").offer(BODIES)
    editor.edited.connect(partial(_explain, editor))


def _explain(editor: Editor, key: str) -> None:
    values, board = editor.values, editor.desk.board
    if key == "name":
        twin = squad_named(board, values["name"]) if values["name"].strip() else None
        known = _("È già registrata come {name}.").format(name=twin.name) if twin else ""
        editor.remarks["name"].say(known if twin and twin.id != editor.subject else "", "amber")
        for field in ("comando", "base_camp", "codem"):
            used = {getattr(each.card, field) for each in board.squads.values()}
            editor.line(field).offer(sorted(used - {""}))
    if key in ("name", "module"):
        code = _code(values["module"])
        module = find_module(code) if code else module_in_name(values["name"])
        usual = _("{code}, {name}: di solito {crew} unità.")
        said = usual.format(code=module.code, name=module.name, crew=module.crew) if module else ""
        editor.remarks["module"].say(said)
        editor.line("headcount").setPlaceholderText(str(module.crew) if module else "")


def _code(typed: str) -> str:
    return typed.partition(" · ")[0].strip()


def _values(card: Card) -> dict[str, str]:
    return {key: str(getattr(card, key)) for key in CARD_LABELS} | {
        "headcount": "" if card.headcount is None else str(card.headcount),
        "members": "\n".join(f"{m.name}, {m.rank}, {m.skills}".rstrip(", ") for m in card.members),
        "vehicles": "\n".join(f"{v.kind}, {v.plate}".rstrip(", ") for v in card.vehicles),
        "radios": ", ".join(card.radios),
    }


def _card(editor: Editor, old: Card) -> Card:
    """Lists that were not touched are kept, not read back from their text."""
    values, before = editor.values, _values(old)
    read = {
        "module": _code(values["module"]),
        "headcount": editor.count("headcount"),
        "members": tuple(Member(*_SEPARATOR.split(line, 2)) for line in _lines(values["members"])),
        "vehicles": tuple(map(_vehicle, _lines(values["vehicles"]))),
        "radios": tuple(filter(None, _SEPARATOR.split(values["radios"].strip()))),
    }
    changed = {key: read.get(key, values[key]) for key in CARD_LABELS if values[key] != before[key]}
    return replace(old, **changed)


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def _vehicle(line: str) -> Vehicle:
    if not _SEPARATOR.search(line) and (found := _PLATE.fullmatch(line)):
        return Vehicle(found[1], found[2])
    return Vehicle(*_SEPARATOR.split(line, 1))
