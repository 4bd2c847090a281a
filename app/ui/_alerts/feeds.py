"""The feeds that this laptop polls."""

from functools import partial

from PySide6.QtCore import Signal

from app.domain import times
from app.domain.board import Board, Done
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.exchange import _cap_feeds as known
from app.exchange._cap_feeds import Feed
from app.ui._alerts.watcher import AlertWatcher
from app.ui._board import naming
from app.ui._board.screen import BoardScreen, View
from app.ui._desk import Desk
from app.ui._editor import Editor, Values, Work
from app.ui._forms import Form
from app.ui._kit.controls import Check, Elided, Field, Pin
from app.ui._kit.items import Item
from app.ui._kit.layouts import STRETCH, captioned, column, scrolling, title_row
from app.ui._kit.prose import paragraphs
from app.ui._notices import Action
from app.ui._screen import Shell


class _FeedForm(Form):
    """Not an `Editor`, whose drafts would put the password on disk."""

    closed = Signal()
    saved = Signal(object)

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Salva il feed"), "card")
        self._replacing = ""
        self.title = Elided("", "heading")
        self.url = Field(_("Indirizzo del feed"), "https://…")
        self.name = Field(_("Nome"), _("Facoltativo"))
        self.user = Field(_("Utente"), _("Solo se il feed lo chiede"))
        self.password = Pin(_("Password"))
        self.minutes = Field(_("Ogni quanti minuti"))
        fields = (self.url, self.name, self.user, self.password, self.minutes)
        form = scrolling(column(*map(captioned, fields), STRETCH))
        heading = title_row(self.title, self.closed.emit)
        self.lay_out(heading, (form, 1), self.error, self.button, margin=10)
        self.confirm_on_enter(*fields)
        self.setFocusProxy(self.url)

    def begin(self, old: Feed | None) -> None:
        given = old or Feed("", "", "")
        self.title.setText(given.name or _("Nuovo feed"))
        self.error.say("")
        if old or self._replacing or not self.url.text():  # A new one half typed stays.
            self.url.setText(given.url)
            self.name.setText(given.name)
            self.user.setText(given.user)
            self.minutes.setText(str(given.minutes))
            self.password.clear()
        self.password.setPlaceholderText(_("Vuota, resta quella di prima") if given.user else "")
        self._replacing = given.id

    def confirm(self) -> None:
        minutes = self.minutes.text().strip()
        if not (minutes.isascii() and minutes.isdigit() and len(minutes) < 9):
            self.minutes.setFocus()
            message = _("L'intervallo va da 1 a {limit} minuti.")
            raise Refused(message.format(limit=known.MAX_MINUTES))
        work = partial(
            known.add_feed,
            self.desk.post,
            self.url.text(),
            name=self.name.text(),
            user=self.user.text(),
            password=self.password.text(),
            minutes=int(minutes),
            replacing=self._replacing,
        )
        self.submit(work, self._saved)

    def _saved(self, feed: Feed) -> None:
        self.url.clear()
        self.password.clear()
        self.saved.emit(feed)


class Feeds(BoardScreen):
    def __init__(self, shell: Shell, watcher: AlertWatcher) -> None:
        self._watcher, self._wanted = watcher, ""
        empty = _("Nessun feed. Aggiungi l'indirizzo Atom o RSS che ti ha dato l'altra sala.")
        views = {"all": View(_("Tutti"), lambda _board, _now: list(watcher.feeds), empty)}
        super().__init__(shell, _("Feed"), _("Nuovo feed"), views)
        self.search.hide()
        self.view.hide()
        self.form = _FeedForm(self.desk)
        self.form.closed.connect(self.panels.shut)
        self.form.saved.connect(self._added)
        watcher.looked.connect(self._looked)

    def enter(self) -> None:
        self._watcher.look()
        super().enter()

    def new(self) -> None:
        self.form.begin(None)
        self.panels.open(self.form)

    def edit(self) -> None:
        self.form.begin(self._watcher.feeds[self.selected])
        self.panels.open(self.form)

    def matching(self, board: Board, words: str) -> list[str]:
        return list(self._watcher.feeds)

    def item(self, board: Board, key: str, now: int) -> Item | None:
        feed = self._watcher.feeds.get(key)
        if feed is None:
            return None
        if self._watcher.is_polling(key):
            badge, tone = _("In lettura"), "blue"
        elif feed.trouble:
            badge, tone = _("Da controllare"), "amber"
        elif feed.offline or feed.heard is None:
            badge, tone = _("Senza rete") if feed.offline else _("Non ancora letto"), "grey"
        else:
            badge, tone = _("Aggiornato"), "green"
        heard = "" if feed.heard is None else naming.when(feed.heard, now)
        return Item(key, feed.name, feed.url, badge, tone, heard)

    def described(self, board: Board, key: str) -> str:
        feed = self._watcher.feeds[key]
        rows = [
            (_("Indirizzo"), feed.url),
            (_("Utente"), feed.user),
            (_("Lettura"), ngettext("ogni minuto", "ogni {n} minuti", feed.minutes)),
            (_("Ultima risposta"), feed.heard and times.full_label(feed.heard)),
            (_("Prossima lettura"), feed.next_round and times.full_label(feed.next_round)),
        ]
        return paragraphs(known.standing(feed), dict(rows), "\n".join(feed.warnings))

    def summarised(self, board: Board) -> str:
        return _("Li legge questo PC, finché la finestra è aperta e c'è rete.")

    def actions_for(self, key: str) -> list[Action]:
        return [
            Action(_("Leggi ora"), partial(self._watcher.poll, key)),
            Action(_("Modifica"), self.edit),
            Action(_("Togli il feed"), self._remove),
        ]

    def other_actions(self) -> list[Action]:
        return [Action(_("Leggi ora tutti i feed"), self._poll_all)]

    def _poll_all(self) -> None:
        for each in self._watcher.feeds:
            self._watcher.poll(each)

    def _added(self, feed: Feed) -> None:
        self._wanted = feed.id
        if self.panels.current is self.form:
            (self.panels.shut if self.isVisible() else self.panels.go_home)()
        self._watcher.look()

    def _looked(self) -> None:
        self.refresh()
        if self._wanted in self._watcher.feeds:
            self.select(self._wanted)
            self._wanted = ""
        elif not self.selected and self.list.keys:
            self.select(self.list.keys[0])

    def _remove(self) -> None:
        def work() -> Done[None]:
            known.remove_feed(self.desk.post, feed)
            return Done(None)

        def wire(made: Editor) -> None:
            made.saved.connect(lambda _done: self._watcher.look())

        def plan(values: Values) -> Work:
            if not values["sure"]:
                raise Refused(_("Conferma prima la cancellazione."))
            return work

        feed = self._watcher.feeds[self.selected]
        note = _("I messaggi già ricevuti restano. Indirizzo e password vengono dimenticati.")
        editor = self.panels.editor(
            "cap-feed-removal",
            _("Togli il feed"),
            lambda: {"sure": Check(_("Non serve più"))},
            note,
            wire,
        )
        editor.begin(feed.id, feed.name, {}, plan)
