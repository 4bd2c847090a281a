"""Running and planned activities. Each change leaves its line in the diario."""

from msgspec.structs import replace

from app.domain import _board_wording as say
from app.domain import agenda, times
from app.domain.board import Done, Step
from app.domain.entries import Line
from app.domain.language import _
from app.domain.papers import STAGE_NAMES, Activity, ActivitySet, Stage
from app.domain.registers import Kept
from app.domain.text import clean_name
from app.post._board import MOMENT, Boards, Desk, check_instant
from app.post._board_input import clean_note
from app.post._diario import Diario
from app.post._registers import adding, editing, item_of, removing


class Activities:
    def __init__(self, boards: Boards, diario: Diario) -> None:
        self._boards, self._diario = boards, diario

    def add(self, activity: Activity) -> Done[Kept[Activity]]:
        """`activity.entry` may be the start of an entry's id."""
        origin = None if activity.entry is None else self._diario.line(activity.entry)
        with self._boards._desk() as desk:
            activity = _clean(replace(activity, entry=origin.id if origin else None))
            for twin in desk.board.kept(ActivitySet).values():
                if twin.value == activity and abs(desk.now - twin.time) <= MOMENT:
                    return Done(twin)
            _warn_if_late(desk, activity)
            record = adding(desk, ActivitySet, activity)
            text = say.sentences(
                _named(activity),
                *_told(activity, record.fields, without=("title", "stage")),
                f"Dalla voce del {times.full_label(origin.entry.time)}" if origin else "",
            )
            desk.write(text, record)
        return desk.done(desk.after.kept(ActivitySet)[record.item])

    def edit(
        self, id: str, activity: Activity, *, seen: Activity | None = None
    ) -> Done[Kept[Activity]]:
        """Only what differs from `seen`, by default the present one, is recorded."""
        with self._boards._desk() as desk:
            _change(desk, id, activity, seen)
        return desk.done(desk.after.kept(ActivitySet)[id])

    def move(self, id: str, stage: Stage) -> Done[Kept[Activity]]:
        with self._boards._desk() as desk:
            _change(desk, id, replace(item_of(desk, ActivitySet, id).value, stage=stage), None)
        return desk.done(desk.after.kept(ActivitySet)[id])

    def cancel(self, id: str, reason: str = "") -> Done[Kept[Activity]]:
        with self._boards._desk() as desk:
            title = item_of(desk, ActivitySet, id).value.title
            why = say.labelled("Motivo", clean_note(reason, _("Motivo")))
            text = say.sentences(f"Attività annullata: {title}", why)
            desk.write(text, removing(desk, ActivitySet, id))
        return desk.done(desk.after.removed(ActivitySet)[id])

    def origin(self, id: str) -> Line | None:
        """The entry from which it started, or that entry's latest correction."""
        found = self._boards.read().kept(ActivitySet).get(id)
        entry = found.value.entry if found else None
        return next(iter(self._diario.latest([entry] if entry else [])), None)

    def history(self, id: str) -> list[Step]:
        """Oldest first."""
        records = [each.record for each in self._boards._records(ActivitySet, id)]
        steps: list[Step] = []
        for each in records:
            if isinstance(each, ActivitySet):
                said = _told(each.value, each.fields, without=() if steps else ("title",))
                text = say.sentences("" if steps else "Inserita", *said)
                steps.append(Step(each.time, each.by, text))
        return [each for each in steps if each.text]


def _change(desk: Desk, id: str, activity: Activity, seen: Activity | None) -> None:
    old = item_of(desk, ActivitySet, id).value
    typed = replace(activity, entry=(seen or old).entry)
    new, record = editing(desk, ActivitySet, id, typed, seen, _clean)
    if record is None:
        return
    if "deadline" in record.fields:
        _warn_if_late(desk, new)
    first = _named(replace(old, stage=new.stage))
    if "stage" not in record.fields:
        first = f"Modifica dell'attività: {old.title}"
    desk.write(say.sentences(first, *_told(new, record.fields, without=("stage",))), record)


def _clean(activity: Activity) -> Activity:
    check_instant(activity.deadline)
    return replace(
        activity,
        title=clean_name(activity.title, _("Che cosa fare"), required=True),
        owner=clean_name(activity.owner, _("Responsabile")),
        stage=Stage(activity.stage),
        notes=clean_note(activity.notes),
    )


def _warn_if_late(desk: Desk, activity: Activity) -> None:
    if activity.deadline is not None and agenda.is_late(activity, desk.now):
        message = _("L'orario {time} è già passato.")
        desk.warnings.append(message.format(time=times.full_label(activity.deadline)))


def _named(activity: Activity) -> str:
    return f"Attività {STAGE_NAMES[activity.stage]}: {activity.title}"


def _told(activity: Activity, fields: tuple[str, ...], *, without: tuple[str, ...]) -> list[str]:
    deadline = "nessuna" if activity.deadline is None else times.full_label(activity.deadline)
    said = {
        "title": f"Che cosa fare: {activity.title}",
        "stage": say.capital(STAGE_NAMES[activity.stage]),
        "owner": f"Responsabile: {activity.owner or 'non indicato'}",
        "deadline": f"Scadenza: {deadline}",
        "notes": f"Note: {activity.notes or 'nessuna'}",
    }
    return [text for name, text in said.items() if name in fields and name not in without]
