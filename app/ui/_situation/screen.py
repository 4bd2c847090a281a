"""The situation report: read it, add to it, issue it, and take it to paper or a spreadsheet."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QStackedLayout

from app._files import safe_name
from app.domain import _situation_tables as words
from app.domain import times
from app.domain.board import Done
from app.domain.errors import CampaleError
from app.domain.language import _
from app.domain.progress import Progress
from app.domain.situation import Issue, SituationReport, Wanted, written
from app.post import Post
from app.sync import _links as links
from app.ui._job import Job
from app.ui._keys import Key
from app.ui._kit import picker
from app.ui._kit.controls import Button, Choice, Elided, Paragraph, Remark
from app.ui._kit.layouts import STRETCH, Side, box, column, row, scrolling
from app.ui._kit.prose import joined
from app.ui._screen import Screen, Shell
from app.ui._situation.form import ReportForm
from app.ui._situation.pages import EventsPage, FiguresPage, MapPage

if TYPE_CHECKING:
    from app.reports.jobs import Printout
    from app.ui._situation.wall import Wall

_Page = FiguresPage | EventsPage | MapPage


class SituationScreen(Screen):
    """A draft holds still while it is read, and what is issued is the draft on show."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.report: SituationReport | None = None
        self.issue: Issue | None = None
        self.wall: Wall | None = None
        self._issues: dict[str, Issue] = {}
        self._asked: object = None
        self._job: Job | None = None
        self._when_ready: Callable[[], object] | None = None
        self._issuing = False
        self.figures, self.events = FiguresPage(), EventsPage()
        self.pages: dict[str, _Page] = {"figures": self.figures, "events": self.events}
        self._page = "figures"
        names = {"figures": _("Cifre"), "events": _("Eventi"), "map": _("Mappa")}
        self.tabs = {key: Button(name, partial(self.show_page, key)) for key, name in names.items()}
        for tab in self.tabs.values():
            tab.setCheckable(True)
            tab.setToolTip(Key.PAGE.label)
        self.title, self.period = Elided("", "title"), Elided("", "muted")
        self.which, self.form = Choice(_("Rapporto")), ReportForm(self.desk)
        self.status, self._about = Remark(), Paragraph()
        self._past = box(column(self._about, Button(_("Nuovo rapporto"), self.new, icon="plus")))
        self.renew = Button(_("Aggiorna"), self._load, icon="refresh", bare=True)
        self.news = Button(_("Ci sono novità: aggiorna"), self._renew, icon="refresh")
        self.issue_button = Button(_("Emetti il rapporto"), self.publish, "main")
        self.issue_button.setToolTip(Key.CONFIRM.label)
        self._stack = QStackedLayout()
        self._arrange()
        self._list([])
        self.which.currentIndexChanged.connect(self._load)
        self.form.changed.connect(self._load_if_other)
        self.events.dropped.connect(lambda id: self.form.leave_out(self.form.without | {id}))
        self.events.restored.connect(lambda: self.form.leave_out(frozenset()))
        self.desk.lines_added.connect(self._note_news)
        self.desk.changed.connect(self._note_news)
        Key.PAGE.bind(self, self._next_page)
        Key.LIST.bind(self, self._focus_page)
        Key.NEW.bind(self, self.new)
        Key.CONFIRM.bind(self, self.publish)
        Key.SAVE.bind(self, self.export)

    def enter(self) -> None:
        if self.which.key:
            self.which.choose("")
        else:
            self._load()
        self.show_page(self._page)
        self.which.setFocus()

    def new(self) -> None:
        self.which.choose("")
        self.form.remarks.setFocus()

    def show_page(self, key: str) -> None:
        if key not in self.pages:
            self.pages[key] = MapPage(self.desk)
            self._stack.addWidget(self.pages[key])
        self._page = key
        self._stack.setCurrentWidget(self.pages[key])
        for each, tab in self.tabs.items():
            tab.setChecked(each == key)
        if self.report:
            self.pages[key].show_report(self.report)

    def publish(self) -> None:
        def done(issued: Done[Issue]) -> None:
            self._issuing = False
            self.form.clear()
            self._list([*self._issues.values(), issued.value])
            self.which.choose(issued.value.id)
            self.which.setFocus()
            self.desk.warn_of(issued)
            self.desk.notices.done(
                _("Emesso il rapporto n. {label}.").format(label=issued.value.label)
            )

        def failed(error: CampaleError) -> None:
            self._issuing = False
            self.desk.report(error)

        if not (self.which.key or self._issuing) and (report := self._ready(self.publish)):
            self._issuing = True
            self.desk.write(partial(self.desk.post.situation.issue, report), done, failed)

    def print(self) -> None:
        if report := self._ready(self.print):
            self.shell.print_other(_("Rapporto di situazione"), partial(_pdf, report, self.issue))

    def export(self) -> None:
        if report := self._ready(self.export):
            name = f"{words.file_stem(report, self.issue)}.xlsx"
            save = partial(self._export, report, self.issue)
            picker.save_file(self, _("Salva il foglio di calcolo"), safe_name(name), save)

    def toggle_wall(self) -> None:
        from app.ui._situation.wall import Wall

        if self.wall and self.wall.isVisible():
            self.wall.close()
            return
        self.wall = self.wall or Wall(self.desk, self.window())
        if not self.wall.put_up():
            said = _(
                "Nessun secondo monitor: un doppio clic lo porta a schermo intero, F11 lo chiude."
            )
            self.desk.notices.done(said)

    def _arrange(self) -> None:
        top = row((column(self.title, self.period, gap=0), 1), *self.tabs.values(), gap=4)
        paper = Button(_("Stampa"), self.print, icon="printer")
        sheet = Button(_("Esporta XLSX"), self.export)
        wall = Button(
            f"{_('Schermo a parete')}  {Key.WALL.label}", self.toggle_wall, icon="monitor"
        )
        paper.setToolTip(Key.PRINT.label)
        sheet.setToolTip(Key.SAVE.label)
        panel = column(
            row((self.which, 1), self.renew),
            (scrolling(column((self.form, 100), self._past, STRETCH)), 1),
            self.status,
            self.news,
            self.issue_button,
            row((paper, 1), (sheet, 1)),
            margin=12,
        )
        side = Side(column((box(panel, "card"), 1), wall))
        self.lay_out(row((column(top, (self._stack, 1)), 1), side, gap=12))
        for page in self.pages.values():
            self._stack.addWidget(page)

    def _next_page(self) -> None:
        keys = list(self.tabs)
        self.show_page(keys[(keys.index(self._page) + 1) % len(keys)])
        self._focus_page()

    def _focus_page(self) -> None:
        page = self.pages[self._page]
        (page.map if isinstance(page, MapPage) else page.paper).setFocus()

    def _list(self, issues: list[Issue]) -> None:
        self._issues = {each.id: each for each in issues}
        named = _("N. {label} · {time}")
        past = (
            (named.format(label=each.label, time=f"{times.local(each.end):%d/%m %H:%M}"), id)
            for id, each in reversed(self._issues.items())
        )
        self.which.offer([(_("Nuovo rapporto"), ""), *past])

    def _note_news(self) -> None:
        if not self.isVisible():
            return
        self.desk.reader.submit(self.desk.post.situation.issued, self._list, self.desk.report)
        if self.report and not (self.which.key or self._job or self._issuing):
            self.news.show()

    def _renew(self) -> None:
        self.renew.setFocus()  # Or it would pass to «Emetti il rapporto».
        self._load()

    def _load_if_other(self) -> None:
        if not self.which.key and self.form.choices != self._asked:
            self._load()

    def _load(self) -> None:
        if self._job:
            self._job.supersede()
        issue = self._issues.get(self.which.key)
        self._job, self._when_ready, self.report = None, None, None
        self._asked = self.form.choices
        self.status.say("")
        self.news.hide()
        for each in (self.form, self.issue_button, self.renew):
            each.setVisible(issue is None)
        self._past.setVisible(issue is not None)
        self.events.allow(dropping=issue is None, restoring=bool(self.form.without))
        try:
            work = partial(_fetch, self.desk.post, issue or self.form.wanted())
        except CampaleError as error:
            return self._failed(error)
        title = _("Preparazione del rapporto")
        self._job = self.desk.job(title, work, partial(self._show, issue), self._failed)
        return None

    def _show(self, issue: Issue | None, found: tuple[SituationReport, list[Issue]]) -> None:
        report, issues = found
        self._job, self.report, self.issue = None, report, issue
        self._list(issues)
        self.title.setText(words.title(issue, _))
        reach = _("Posti compresi: {count}").format(count=len(report.posts)) * report.all_posts
        self.period.setText(joined(words.period(report, _), reach))
        self.pages[self._page].show_report(report)
        if issue:
            said = _("Emesso il {time} da {name}. Resta com'era, anche dopo una rettifica.")
            self._about.setText(said.format(time=times.full_label(issue.time), name=report.by))
        action, self._when_ready = self._when_ready, None
        if action:
            action()

    def _failed(self, error: CampaleError) -> None:
        self._job = self._when_ready = None
        self.status.say(str(error), "red")

    def _ready(self, again: Callable[[], object]) -> SituationReport | None:
        """The report with the writer's texts. If it is still on its way, `again` runs later."""
        self._load_if_other()
        if self._job:
            self._when_ready = again
        if self.report is None or self.issue:
            return self.report
        try:
            return written(self.report, *self.form.texts())
        except CampaleError as error:
            self._failed(error)
            return None

    def _export(self, report: SituationReport, issue: Issue | None, path: Path) -> None:
        def work(_progress: Progress) -> Path:
            from app.exchange.situation import export_situation

            return export_situation(self.desk.post, report, issue, path)

        def done(saved: Path) -> None:
            self.desk.notices.done(_("Il foglio di calcolo è in {path}").format(path=saved))

        self.desk.job(_("Salvataggio"), work, done)


def _fetch(
    post: Post, which: Issue | Wanted, progress: Progress
) -> tuple[SituationReport, list[Issue]]:
    if isinstance(which, Issue):
        return post.situation.read(which), post.situation.issued()
    linking = links.load(post).standing.linking
    return post.situation.draw_up(which, linking, progress), post.situation.issued()


def _pdf(report: SituationReport, issue: Issue | None, progress: Progress) -> "Printout":
    from app.reports.situation_report import make

    return make(report, issue, progress)
