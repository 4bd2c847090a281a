"""Opening the window, and the exercise with or without it."""

import click

from app.cli._parsing import Command, option
from app.cli._session import Session
from app.domain.language import N_, _


def open_window(session: Session, *, exercise: bool) -> int:
    from app.cli._display import require_window

    require_window()
    folder = session.post.folder.root
    # The window has a post and an error log of its own.
    session.close()
    from app.ui import run

    status = run(folder, exercise=exercise)
    session.answer({"status": status}, "")
    return status


@click.command(cls=Command, help=N_("Apre un'esercitazione inventata, separata dai dati reali."))
@option("--headless", is_flag=True, help=N_("Senza finestra: ne stampa il diario in un PDF."))
@click.pass_obj
def demo(session: Session, headless: bool) -> int:
    if not headless:
        return open_window(session, exercise=True)
    from app.post import Post
    from app.post.exercise import prepare_exercise
    from app.reports import jobs

    clock = session.post.now
    folder = prepare_exercise(session.post.folder.root, clock=clock, progress=session.progress)
    with Post(folder, clock=clock, use_keyring=False) as post:
        printout = jobs.make(post, jobs.Order(jobs.What.ALL, images=True), session.progress)
        pdf = jobs.keep(post, printout)
    message = _("L'esercitazione è in {folder}\nIl suo diario, in PDF:\n{pdf}")
    session.answer({"pdf": str(pdf), "folder": str(folder)}, message.format(folder=folder, pdf=pdf))
    return 0
