"""The two forms that say what a code means, and whose a radio is."""

from functools import partial

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.radio import RadioHeard, owner_of
from app.domain.radio_codes import MEANINGS, Code, meaning_name
from app.domain.signals import Protocol
from app.ui._board import naming
from app.ui._editor import Input, Panels, Values, Work
from app.ui._kit.controls import Choice, Field


def give_squad(panels: Panels, radio: str) -> None:
    def plan(values: Values) -> Work:
        return partial(editor.desk.post.radio.assign, radio, values["squad"])

    note = _("Lo stato che ha appena inviato passa subito alla squadra.")
    editor = panels.editor(
        "radio-owner", _("Assegna"), lambda: {"squad": Field(_("Squadra"))}, note
    )
    squads = editor.desk.board.squads
    editor.line("squad").eager = True
    editor.line("squad").offer(sorted(each.name for each in squads.values() if not each.away))
    owner = owner_of(squads, radio)
    title = _("Radio {id}").format(id=radio)
    editor.begin(radio, title, {"squad": owner.name if owner else ""}, plan)


def give_meaning(panels: Panels, heard: RadioHeard) -> None:
    code = heard.text if heard.status is None else str(heard.status)
    ask_meaning(panels, code, heard.meaning, heard.protocol)


def ask_meaning(panels: Panels, code: str, meaning: str, protocol: str) -> None:
    _ask(panels, {"code": code, "meaning": meaning, "protocol": protocol})


def edit_code(panels: Panels, old: Code | None) -> None:
    values = {"code": old.code, "meaning": old.meaning, "protocol": old.protocol} if old else {}
    _ask(panels, values)


def _ask(panels: Panels, given: Values) -> None:
    def plan(values: Values) -> Work:
        if not values["meaning"]:
            raise Refused(_("Scegli che cosa significa."))
        map_code = editor.desk.post.radio.map_code
        return partial(map_code, values["code"], values["meaning"], values["protocol"])

    editor = panels.editor("radio-code", _("Salva"), _fields)
    editor.begin(given.get("code", ""), _("Significato di un codice"), given, plan)
    if given:
        editor.fields["meaning"].setFocus()


def _fields() -> dict[str, Input]:
    meanings = [(naming.capital(_(meaning_name(each))), key) for key, each in MEANINGS.items()]
    protocols = [(each.upper(), each.value) for each in Protocol if each is not Protocol.NMEA]
    return {
        "code": Field(_("Codice"), _("Il numero di stato, o un testo fisso")),
        "meaning": Choice(_("Significato"), [(_("Scegli…"), ""), *meanings]),
        "protocol": Choice(_("Vale per"), [(_("Tutte le radio"), ""), *protocols]),
    }
