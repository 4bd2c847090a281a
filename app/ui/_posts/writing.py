"""The forms in which a message is written, or an intervention handed to another post."""

from collections.abc import Callable
from functools import partial

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.neighbours import Reach
from app.domain.worklists import find_intervention
from app.ui._editor import Editor, Input, Panels, Values, Work
from app.ui._kit.controls import Area, Choice, Field
from app.ui._kit.prose import joined
from app.ui._posts.survey import Survey


def message(panels: Panels, survey: Survey, to: str) -> None:
    def fields() -> dict[str, Input]:
        return {"to": Choice(_("A chi")), "text": Area(_("Messaggio"))}

    def plan(values: Values) -> Work:
        return partial(editor.desk.post.dispatches.send, _recipient(editor), values["text"])

    note = _("Parte al primo collegamento, e resta nei due diari: non scrivere nomi di cittadini.")
    editor = panels.editor("message", _("Invia"), fields, note)
    _begin(editor, survey, _("Nuovo messaggio"), {"to": to}, plan)
    editor.fields["text" if editor.values["to"] else "to"].setFocus()


def hand(panels: Panels, survey: Survey, to: str, number: str = "") -> None:
    def fields() -> dict[str, Input]:
        return {
            "to": Choice(_("A chi")),
            "number": Field(_("Intervento"), _("Il numero, come P1-0042")),
            "text": Field(_("Messaggio"), _("Facoltativo")),
        }

    def plan(values: Values) -> Work:
        hand = editor.desk.post.dispatches.hand
        return partial(hand, _recipient(editor), values["number"], values["text"])

    note = _("Qui diventa trasferito. L'altro posto lo prende in carico, o lo rifiuta.")
    editor = panels.editor("hand", _("Affida"), fields, note, _wire)
    waiting = (each for each in editor.desk.board.interventions.values() if each.open)
    editor.line("number").offer([each.number for each in waiting])
    _begin(editor, survey, _("Affida un intervento"), {"to": to, "number": number}, plan)
    empty = (key for key in ("to", "number") if not editor.values[key])
    editor.fields[next(empty, "text")].setFocus()


def _begin(
    editor: Editor, survey: Survey, title: str, values: Values, plan: Callable[[Values], Work]
) -> None:
    options = [(_("Scegli il posto…"), "")]
    for reach in (Reach.LINKED, Reach.UNLINKED):
        posts = [each.emergency for each in survey.within(reach) if not each.emergency.closed]
        names = [each.post_name for each in posts]
        for each in posts:
            unclear = reach is Reach.UNLINKED or names.count(each.post_name) > 1
            label = joined(each.post_name, (each.codem or each.name) * unclear)
            options.append((label, each.scopes[0]))
    choice = editor.fields["to"]
    assert isinstance(choice, Choice)
    choice.offer(options)
    editor.begin(".".join(values.values()), title, values, plan)


def _recipient(editor: Editor) -> str:
    if not editor.values["to"]:
        editor.fields["to"].setFocus()
        raise Refused(_("Scegli il posto di comando a cui inviare."))
    return editor.values["to"]


def _wire(editor: Editor) -> None:
    def explain(key: str) -> None:
        if key == "number":
            try:
                request = find_intervention(editor.desk.board, editor.values[key]).request
                said = joined(request.place, request.description)
            except Refused:
                said = ""
            editor.remarks[key].say(said[:120])

    editor.edited.connect(explain)
