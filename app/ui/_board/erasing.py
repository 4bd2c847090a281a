"""Asks before personal details are erased for good."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from app.domain.board import Done
from app.domain.errors import Refused
from app.domain.language import _
from app.ui._board.screen import BoardScreen
from app.ui._editor import Editor, Input, Values, Work
from app.ui._kit.controls import Check, Field
from app.ui._notices import Action
from app.ui._screen import Shell


def ask(
    screen: BoardScreen,
    title: str,
    erase: Callable[[str], Done[Any]],
    drafts: Sequence[str],
    note: str = "",
) -> None:
    """`drafts` begin the keys of unfinished forms that may hold the same details."""

    def fields() -> dict[str, Input]:
        reason = Field(_("Motivo"), _("Senza nomi: resta nel diario"))
        return {"reason": reason, "sure": Check(_("So che è per sempre"))}

    def plan(values: Values) -> Work:
        if not values["sure"]:
            editor.fields["sure"].setFocus()
            raise Refused(_("Conferma prima la cancellazione."))
        for prefix in drafts:
            screen.desk.drafts.drop(prefix)
        return partial(erase, values["reason"])

    def wire(made: Editor) -> None:
        made.saved.connect(lambda _done: _reach_the_copies(screen.shell))

    note = note or _(
        "I dati personali spariscono dall'archivio e dalle prossime copie; interventi e conteggi "
        "restano. Stampe, file esportati e testi scritti nel diario non cambiano."
    )
    editor = screen.panels.editor("erasure", _("Cancella i dati"), fields, note, wire)
    editor.begin("", title, {}, plan)
    sure = editor.fields["sure"]
    assert isinstance(sure, Check)
    sure.setChecked(False)


def _reach_the_copies(shell: Shell) -> None:
    desk = shell.desk

    def purge() -> None:
        desk.notices.remove("erasure")
        desk.job(_("Eliminazione"), lambda _progress: desk.post.care.purge_backups(), purged)

    def purged(problems: list[str]) -> None:
        if problems:
            desk.notices.warn("erasure", " ".join(problems))
        else:
            desk.notices.done(_("File eliminati."))

    shell.upkeep.back_up(at_once=True)
    if desk.post.folder.set_aside_note.exists():
        said = _("I dati possono restare nei file messi da parte da una riparazione.")
        desk.notices.warn("erasure", said, Action(_("Elimina quei file"), purge))
