"""What a procedure prints: a run's record, its papers, and the blank checklist."""

from collections.abc import Sequence

from app.domain import times
from app.domain._run_steps import earlier_drills
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.procedures import Procedure
from app.domain.progress import Progress, unwatched
from app.domain.runs import Run
from app.domain.sheets import Heading
from app.domain.text import fold
from app.post import Post
from app.reports._marks import Page
from app.reports._meter import Meter
from app.reports._naming import pdf_name
from app.reports._run_forms import checklist_pages, paper_pages
from app.reports._run_record import record_pages
from app.reports._writer import write_pages
from app.reports.jobs import Printout

__all__ = ["checklist", "papers", "record"]

_DRILLS_COMPARED = 4


def record(post: Post, run: str, progress: Progress = unwatched) -> Printout:
    found, heading, now = _run(post, run), post.sheets.heading(), post.now()
    drills = post.runs.drills(found.procedure.title) if found.drill or heading.exercise else []
    pages = record_pages(heading, found, earlier_drills(found, drills, _DRILLS_COMPARED), now)
    return _printout(heading, found, "resoconto", now, pages, progress)


def papers(
    post: Post, run: str, titles: Sequence[str] = (), progress: Progress = unwatched
) -> Printout:
    """Those with these titles, or all of them."""
    found, heading, now = _run(post, run), post.sheets.heading(), post.now()
    known = {fold(each.title): each for each in found.procedure.papers}
    if not known:
        raise Refused(_("«{title}» non ha stampe oltre al resoconto.").format(title=found.title))
    if any(fold(each) not in known for each in titles):
        names = "; ".join(each.title for each in known.values())
        raise Refused(_("{label}: scegli tra {names}.").format(label=_("Stampa"), names=names))
    chosen = [known[fold(each)] for each in titles] or list(known.values())
    pages = [page for each in chosen for page in paper_pages(heading, found, each, now)]
    what = chosen[0].title[:30] if len(chosen) == 1 else "stampe"
    return _printout(heading, found, what, now, pages, progress)


def checklist(post: Post, procedure: Procedure, progress: Progress = unwatched) -> Printout:
    """It needs no emergency: it is printed beforehand, for the binder."""
    heading = post.sheets.heading() if post.status().emergency else None
    content = write_pages(procedure.title, checklist_pages(heading, procedure), Meter(progress))
    return Printout(pdf_name(None, procedure.title[:60], "lista di controllo"), content)


def _run(post: Post, id: str) -> Run:
    if (run := post.board.read().runs.get(id)) is None:
        raise Refused(_("In questa emergenza non c'è quella procedura."))
    return run


def _printout(
    heading: Heading, run: Run, what: str, now: int, pages: list[Page], progress: Progress
) -> Printout:
    stamp = f"{times.local(now):%Y-%m-%d %H%M}"
    name = pdf_name(heading, "PROVA" * run.drill, run.procedure.title[:24], what, stamp)
    return Printout(name, write_pages(f"{run.title}: {what}", pages, Meter(progress)))
