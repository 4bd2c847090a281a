"""Redraws the README's picture from the exercise: `python -m benchmarks.screenshot FILE`."""

import sys
import tempfile
from pathlib import Path

from app.domain import times
from app.post.exercise import prepare_exercise
from benchmarks import desk, logbooks

if __name__ == "__main__":
    moment = times.parse_time("2026-03-12T14:37:08", 0)
    with tempfile.TemporaryDirectory() as scratch:
        folder = prepare_exercise(Path(scratch), clock=lambda: moment)
        with logbooks.open_post(folder, lambda: moment) as post:
            post.care.back_up_automatically()
            window, screen = desk.sit(post)
            screen.bar.fields.source.setText("SAF-LAZ-01")
            screen.bar.text.insertPlainText("Chiedono un'autoscala per il lato nord della torre")
            desk.pause(600)
            window.grab().save(sys.argv[1])
            window.close()
