"""The side panels that the papers share with the diario: an activity, and a time to come."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from app.domain import agenda, times
from app.domain.board import Done
from app.domain.entries import Line
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.papers import ACTIVITY_LABELS, STAGE_NAMES, Activity, ActivitySet, Stage
from app.domain.registers import Kept
from app.domain.text import MAX_NAME
from app.ui._board.naming import capital
from app.ui._desk import Desk
from app.ui._editor import Editor, Input, Panels, Values, Work
from app.ui._kit.controls import Area, Choice, Field
from app.ui._kit.prose import start_of
from app.ui._papers import naming


def explain_time(editor: Editor, key: str, *, whole_day: bool = False) -> None:
    """Says under the field what its text will be taken for, so that nobody has to guess."""

    def explain(changed: str) -> None:
        if changed != key:
            return
        now, remark = editor.desk.post.now(), editor.remarks[key]
        try:
            time = agenda.parse_coming(editor.values[key], now, whole_day=whole_day)
        except Refused:  # Half typed. Confirming gives the cause.
            remark.say("")
        else:
            said = f"{naming.in_full(time)} · {naming.distance(time, now)}"
            remark.say(said, "amber" if time < now else "green")

    editor.edited.connect(explain)


def typed_time(editor: Editor, key: str, old: int | None, *, whole_day: bool = False) -> int | None:
    """`old` itself if its text was left alone: the text has no seconds."""
    text = editor.values[key].strip()
    if old is not None and text == times.full_label(old):
        return old
    try:
        now = editor.desk.post.now()
        return agenda.parse_coming(text, now, whole_day=whole_day) if text else None
    except Refused:
        editor.fields[key].setFocus()
        raise


def new_activity(desk: Desk, panels: Panels, line: Line | None = None) -> None:
    """With `line`, the activity starts from that entry, and stays linked to it."""
    start = Activity()
    if line:
        start = Activity(start_of(line.entry.text, MAX_NAME), entry=line.id)
    name = _("Attività dalla voce") if line else _("Nuova attività")
    _ask(desk, panels, start.entry or "", name, start, desk.post.activities.add)


def edit_activity(desk: Desk, panels: Panels, old: Kept[Activity]) -> None:
    change = partial(desk.post.activities.edit, old.id, seen=old.value)
    _ask(desk, panels, old.id, _("Modifica l'attività"), old.value, change)


def _fields() -> dict[str, Input]:
    labels = {key: _(label) for key, label in ACTIVITY_LABELS.items()}
    stages = [(capital(_(name)), each.value) for each, name in STAGE_NAMES.items()]
    return {
        "title": Field(labels["title"]),
        "owner": Field(labels["owner"], _("Persona, funzione o squadra")),
        "deadline": Field(labels["deadline"], _("1830, domani, tra 2 ore")),
        "stage": Choice(_("Stato"), stages),
        "notes": Area(labels["notes"]),
    }


def _ask(
    desk: Desk,
    panels: Panels,
    subject: str,
    name: str,
    old: Activity,
    save: Callable[[Activity], Done[Kept[Activity]]],
) -> None:
    def plan(values: Values) -> Work:
        texts = {key: values[key] for key in ("title", "owner", "notes")}
        deadline = typed_time(editor, "deadline", old.deadline, whole_day=True)
        return partial(save, replace(old, deadline=deadline, stage=Stage(values["stage"]), **texts))

    wire = partial(explain_time, key="deadline", whole_day=True)
    editor = panels.editor("activity", _("Salva"), _fields, wire=wire)
    editor.line("owner").offer(_owners(desk))
    values = {key: getattr(old, key) for key in ("title", "owner", "stage", "notes")}
    values["deadline"] = "" if old.deadline is None else times.full_label(old.deadline)
    editor.begin(subject, name, values, plan)
    editor.line("title").setCursorPosition(0)


def _owners(desk: Desk) -> list[str]:
    names = (
        *(each.value.owner for each in desk.board.kept(ActivitySet).values()),
        *(name for each in desk.emergency.functions for name in (each.name, each.lead)),
        *desk.state.operators,
        *(each.name for each in desk.board.squads.values()),
    )
    return list(dict.fromkeys(filter(None, names)))
