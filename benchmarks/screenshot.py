"""Redraws the README's pictures from the exercise: `python -m benchmarks.screenshot FOLDER`."""

import sys
import tempfile
from pathlib import Path

from app._bundled import RESOURCES
from app.domain import times
from app.domain.procedure_file import read_procedure
from app.post.exercise import prepare_exercise
from app.ui._keys import Key
from benchmarks import desk, logbooks


def save(window: desk.Window, name: str) -> None:
    desk.pause(1500)
    for key in list(window.notices.shown):
        window.notices.remove(key)
    desk.pause(800)
    window.grab().save(str(Path(sys.argv[1], f"{name}.png")))


if __name__ == "__main__":
    moment = times.parse_time("2026-03-12T14:37:08", 0)
    with tempfile.TemporaryDirectory() as scratch:
        folder = prepare_exercise(Path(scratch), clock=lambda: moment)
        with logbooks.open_post(folder, lambda: moment) as post:
            post.care.back_up_automatically()
            window, screen = desk.sit(post)
            screen.bar.fields.source.setText("SAF-LAZ-01")
            screen.bar.text.insertPlainText("Chiedono un'autoscala per il lato nord della torre")
            save(window, "window")
            for key, name in ((Key.MAP, "map"), (Key.SITUATION, "situation")):
                window.workplace.go(key)
                save(window, name)
            text = (RESOURCES / "procedures" / "allarme-rosso.txt").read_text("utf-8")
            began = moment - 3 * times.MINUTE
            run = post.runs.start(read_procedure(text), drill=True, time=began).value
            for task in run.open_tasks():
                if task.due is not None and task.due < moment:
                    post.runs.do(run.id, task.phase, task.step, time=task.due)
            desk.pause(800)
            window.workplace.go(Key.PROCEDURES, lambda screen: screen.show_run(run.id))
            save(window, "procedure")
            window.close()
