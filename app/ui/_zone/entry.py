"""The form with which people go in."""

from functools import partial

from app.domain._shortening import first_few
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.text import fold
from app.domain.zone_party import known_names, party
from app.domain.zone_watch import zone_names
from app.ui._desk import Desk
from app.ui._editor import Editor, Panels, Values, Work, time_field
from app.ui._kit.controls import Field

_SUGGESTED = 8
_NAMED = 5


def begin_entry(desk: Desk, panels: Panels, who: str = "") -> None:
    editor = panels.editor("zone-entry", _("Registra l'ingresso"), _fields, wire=_wire)
    zones, latest = zone_names(desk.board, desk.post.now()), desk.board.gate.latest
    editor.line("zone").offer(zones)
    values = {
        "who": who,
        "zone": zones[0] if latest or len(zones) == 1 else "",
        "minutes": str(latest.minutes) if latest else "",
    }
    editor.begin(who, _("Ingresso"), values, partial(_plan, editor))


def _fields() -> dict[str, Field]:
    return {
        "who": Field(_("Chi"), _("Una squadra, o nomi con la virgola")),
        "minutes": Field(_("Tempo massimo, in minuti")),
        "zone": Field(_("Zona"), _("Una zona della mappa, una nave…")),
        "task": Field(_("Compito")),
        "count": Field(_("Quanti della squadra"), _("Tutti")),
        "time": time_field(),
    }


def _wire(editor: Editor) -> None:
    editor.line("who").textEdited.connect(partial(_suggest, editor))
    editor.edited.connect(lambda key: _explain(editor) if key in ("who", "count") else None)


def _suggest(editor: Editor, typed: str) -> None:
    """Completes the name after the last comma."""
    before, comma, last = typed.rpartition(",")
    words = fold(last).split()
    names = known_names(editor.desk.board) if words else []
    found = [each for each in names if all(word in fold(each) for word in words)]
    editor.line("who").suggest([f"{before}{comma} {e}".strip() for e in found[:_SUGGESTED]])


def _explain(editor: Editor) -> None:
    """Says who will be counted, before it is recorded."""
    board, values, remark = editor.desk.board, editor.values, editor.remarks["who"]
    count = values["count"].strip()
    try:
        how_many = int(count) if count.isdecimal() and len(count) < 9 else None
        found = party(board, values["who"], how_many) if values["who"].strip() else []
    except Refused as refusal:
        remark.say(str(refusal), "amber")
        return
    inside = {each.id for each in board.gate.inside}
    new = [each.name for each in found if each.id not in inside]
    said = ngettext("Entra una persona: {names}", "Entrano {n} persone: {names}", len(new))
    names = first_few(new, _NAMED)
    said = said.format(names=names) if new else ""
    if twice := len(found) - len(new):
        said += "\n" + ngettext("Una è già dentro.", "{n} sono già dentro.", twice)
    remark.say(said.strip(), "amber" if twice else "")


def _plan(editor: Editor, values: Values) -> Work:
    for key in ("who", "minutes", "zone"):
        if not values[key].strip():
            editor.line(key).setFocus()
            message = _("{label}: il campo non può restare vuoto.")
            raise Refused(message.format(label=editor.line(key).accessibleName()))
    return partial(
        editor.desk.post.zone.enter,
        values["who"],
        values["zone"],
        editor.count("minutes"),
        task=values["task"],
        how_many=editor.count("count"),
        time=editor.time(),
    )
