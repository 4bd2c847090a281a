"""Corrects or withdraws the line of a squad's status, so that the board follows."""

from functools import partial

from app.domain.language import _
from app.domain.squad_commands import parse_eta
from app.domain.squads import MESSAGES, Message, Squad, message_name
from app.ui._board.naming import capital
from app.ui._editor import Input, Panels, Values, Work
from app.ui._kit.controls import Choice, Field


def correct(panels: Panels, squad: Squad, message: Message) -> None:
    def fields() -> dict[str, Input]:
        names = [(capital(_(message_name(what))), key) for key, what in MESSAGES.items()]
        return {
            "what": Choice(_("Stato o messaggio"), names),
            "time": Field(_("Orario"), _("invariato")),
            "squad": Field(_("Squadra")),
            "eta": Field(_("Arrivo previsto"), _("invariato")),
            "note": Field(_("Che cosa riferisce")),
            "reason": Field(_("Motivo"), _("Per esempio: dato sbagliato")),
        }

    def plan(values: Values) -> Work:
        time, eta = editor.time(), values["eta"].strip()
        return partial(
            editor.desk.post.squads.correct,
            message.line,
            values["reason"],
            what=MESSAGES[values["what"]],
            time=time,
            eta=parse_eta(eta, time or message.time) if eta else None,
            note=values["note"],
            squad=None if values["squad"] == squad.name else values["squad"],
        )

    editor = panels.editor("message", _("Registra la rettifica"), fields)
    editor.line("squad").offer([each.name for each in editor.desk.board.squads.values()])
    values = {"what": message.what.value, "squad": squad.name, "note": message.note}
    editor.begin(message.line, _title(squad, message), values, plan)


def withdraw(panels: Panels, squad: Squad, message: Message) -> None:
    note = _("La voce resta nel diario, barrata; la squadra torna allo stato di prima.")
    editor = panels.editor(
        "withdrawal", _("Annulla la voce"), lambda: {"reason": Field(_("Motivo"))}, note
    )
    withdraw = editor.desk.post.squads.withdraw
    title = _title(squad, message)
    editor.begin(message.line, title, {}, lambda v: partial(withdraw, message.line, v["reason"]))


def _title(squad: Squad, message: Message) -> str:
    return f"{squad.name}: {_(message_name(message.what))}"
