"""The form in which a request is taken, or corrected."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import QTimer

from app.domain.board import Done
from app.domain.coordinates import Point, format_point, parse_point
from app.domain.errors import CampaleError, Refused
from app.domain.interventions import (
    FIELD_LABELS,
    PRIORITY_NAMES,
    Caller,
    Intervention,
    Priority,
    Request,
)
from app.domain.language import _
from app.domain.worklists import likely_duplicates
from app.post import places
from app.ui._board import naming
from app.ui._editor import Editor, Input, Panels, Values, Work, time_field
from app.ui._kit.controls import Area, Choice, Field
from app.ui._kit.prose import joined

NEW, EDIT = "request", "intervention"
_TEXTS = ("address", "comune", "locality", "description", "type", "so115", "notes")
_PAUSE_MS = 200


def take(panels: Panels) -> Editor:
    editor = panels.editor(NEW, _("Registra la richiesta"), _new_fields, wire=_wire)

    def plan(_values: Values) -> Work:
        take = editor.desk.post.interventions.take
        return partial(take, _request(editor, Request()), _caller(editor), time=editor.time())

    editor.line("type").offer(editor.desk.board.types)
    editor.begin("", _("Nuova richiesta"), _values(Request(), Caller()), plan)
    return editor


def take_at(panels: Panels, point: Point) -> None:
    """A request that was being written keeps all but its point and comune."""

    def find() -> str:
        return _unambiguous(found) if (found := places.comune_at(point)) else ""

    def show(name: str) -> None:
        if editor.values["comune"] == before:
            editor.line("comune").setText(name)

    editor = take(panels)
    before = editor.values["comune"]
    editor.line("point").setText(format_point(point))
    editor.desk.reader.submit(find, show, editor.desk.report)


def edit(panels: Panels, old: Intervention) -> None:
    editor = panels.editor(EDIT, _("Salva le modifiche"), _fields, wire=_wire)
    verbs = editor.desk.post.interventions

    def plan(_values: Values) -> Work:
        request, caller = _request(editor, old.request), _caller(editor)

        def work() -> Done[Intervention]:
            done = verbs.edit(old.id, request, seen=old.request)
            if caller != old.caller:
                return replace(
                    verbs.set_caller(old.id, caller, seen=old.caller), warnings=done.warnings
                )
            return done

        return work

    editor.line("type").offer(editor.desk.board.types)
    editor.begin(old.id, old.number, _values(old.request, old.caller), plan)


def _fields() -> dict[str, Input]:
    def line(key: str, hint: str = "") -> tuple[str, Input]:
        return key, Field(_(FIELD_LABELS[key]), hint)

    priorities = [(naming.capital(_(name)), each.value) for each, name in PRIORITY_NAMES.items()]
    return dict(
        [
            line("address", _("Basta il luogo, o la descrizione")),
            line("comune"),
            line("description"),
            ("priority", Choice(_("Priorità"), priorities)),
            ("caller", Field(_("Richiedente"), _("Il nome non entra nel diario"))),
            ("phone", Field(_("Telefono"))),
            line("type"),
            line("involved"),
            line("locality"),
            line("point", "42.6293, 13.2886"),
            line("so115"),
            ("notes", Area(_("Note"))),
        ]
    )


def _new_fields() -> dict[str, Input]:
    return {**_fields(), "time": time_field()}


def _values(request: Request, caller: Caller) -> dict[str, str]:
    return {key: getattr(request, key) for key in _TEXTS} | {
        "priority": request.priority,
        "involved": str(request.involved or ""),
        "point": format_point(request.point) if request.point else "",
        "caller": caller.name,
        "phone": caller.phone,
    }


def _request(editor: Editor, old: Request) -> Request:
    values, before = editor.values, _values(old, Caller())
    point = old.point
    if values["point"] != before["point"]:
        try:
            point = parse_point(values["point"]).point if values["point"].strip() else None
        except Refused:
            editor.fields["point"].setFocus()
            raise
    # A one-line field flattens line breaks: an untouched text must not count as changed.
    texts = {k: values[k] for k in _TEXTS if values[k].split() != before[k].split()}
    involved, priority = editor.count("involved") or 0, Priority(values["priority"])
    return replace(old, point=point, involved=involved, priority=priority, **texts)


def _caller(editor: Editor) -> Caller:
    return Caller(editor.values["caller"], editor.values["phone"])


def _wire(editor: Editor) -> None:
    pause = QTimer(editor, singleShot=True, interval=_PAUSE_MS)
    pause.timeout.connect(partial(_look_around, editor))
    editor.edited.connect(lambda _key: pause.start())
    editor.line("comune").offer(())
    editor.line("comune").eager = True
    editor.line("comune").textEdited.connect(partial(_complete, editor))


def _near(editor: Editor) -> Point | None:
    """Where this emergency is: the latest request's point, or else its comune."""
    for each in list(editor.desk.board.interventions.values())[:-20:-1]:
        known = places.find(each.request.comune)
        if point := each.request.point or (known[0].point if len(known) == 1 else None):
            return point
    codem = editor.desk.emergency.codem
    return places.centre_of_province(codem[5:7]) if codem[5:7].isalpha() else None


def _unambiguous(comune: places.Comune) -> str:
    is_alone = len(places.find(comune.name)) == 1
    return comune.name if is_alone else f"{comune.name} ({comune.province})"


def _complete(editor: Editor, typed: str) -> None:
    def find() -> list[str]:
        found = places.complete(typed, near=_near(editor)) if typed.strip() else []
        return [_unambiguous(each) for each in found]

    def show(names: list[str]) -> None:
        if editor.line("comune").text() == typed:
            editor.line("comune").suggest(names)

    editor.desk.reader.submit(find, show, editor.desk.report)


def _look_around(editor: Editor) -> None:
    """Says what the coordinates mean, and which known requests this one may repeat."""
    values, board, now = editor.values, editor.desk.board, editor.desk.post.now()

    def look() -> tuple[tuple[str, str], list[Intervention]]:
        point, said = _explained(values["point"], values["comune"])
        request = replace(Request(point=point), **{key: values[key].strip() for key in _TEXTS})
        twins = likely_duplicates(board, request, now, Caller(phone=values["phone"]))
        return said, [each for each in twins if each.id != editor.subject]

    def show(found: tuple[tuple[str, str], list[Intervention]]) -> None:
        said, twins = found
        editor.remarks["point"].say(*said)
        named = (
            f"{t.number} ({joined(t.request.place[:40], naming.state_name(t).lower())})"
            for t in twins[:2]
        )
        warning = _("Forse è già registrata: {twins}").format(twins=", ".join(named))
        editor.warning.say(warning if twins else "", "amber")

    editor.desk.reader.submit(look, show, editor.desk.report)


def _explained(typed: str, comune: str) -> tuple[Point | None, tuple[str, str]]:
    if not typed.strip():
        return None, ("", "")
    try:
        reading = parse_point(typed)
        found = places.comune_at(reading.point)
    except CampaleError as refusal:
        return None, (str(refusal), "")
    warnings = list(reading.warnings)
    if found and comune.strip() and found not in places.find(comune):
        warnings.append(_("Non è nel comune indicato."))
    where = f"{found.name} ({found.province})" if found else ""
    said = " ".join([joined(format_point(reading.point), where) + ".", *warnings])
    return reading.point, (said, "amber" if warnings else "green")
