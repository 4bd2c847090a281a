"""The other posts, all their squads and interventions, and what was sent and received."""

from collections.abc import Callable, Sequence
from functools import partial

from app.domain.board import Board, Done, Step
from app.domain.dispatches import Dispatch
from app.domain.interventions import Intervention
from app.domain.language import _, ngettext
from app.domain.neighbours import Neighbour, Reach
from app.ui._board import naming, request
from app.ui._board.screen import BoardScreen, View
from app.ui._keys import Key
from app.ui._kit.controls import Field
from app.ui._kit.items import Item
from app.ui._kit.prose import joined
from app.ui._notices import Action
from app.ui._posts import wording, writing
from app.ui._posts.search import Search
from app.ui._posts.survey import (
    DISPATCH,
    INTERVENTION,
    POST,
    SQUAD,
    Survey,
    Surveyor,
    key_of,
    parts_of,
)
from app.ui._screen import Shell

_Show = Callable[[Neighbour], object]


class Overview(BoardScreen):
    """Its rows come from the survey: the board that `BoardScreen` passes is this post's own."""

    def __init__(self, shell: Shell, surveyor: Surveyor, read: _Show, print: _Show) -> None:
        self._surveyor, self._read, self._print = surveyor, read, print
        self._request_for, self._search = "", Search()
        self._asked: tuple[str, Survey | None] = ("", None)
        self._hits: tuple[str, list[str]] = ("", [])
        super().__init__(shell, _("Posti"), _("Messaggio"), self._all_views())
        surveyor.changed.connect(self._surveyed)
        self.panels.saved.connect(self._go_on)
        Key.ANSWER.bind(self, self._answer)
        Key.HAND.bind(self, self.hand)
        self._surveyed()

    @property
    def survey(self) -> Survey:
        return self._surveyor.survey

    def new(self) -> None:
        if self._may_send():
            writing.message(self.panels, self.survey, self._addressee())

    def hand(self, number: str = "", to: str | None = None) -> None:
        if self._may_send():
            to = self._addressee() if to is None else to
            writing.hand(self.panels, self.survey, to, number)

    def edit(self) -> None:
        self.desk.notices.remark(_("Ciò che è di un altro posto si legge, ma non si modifica."))

    def print(self) -> None:
        if post := self._post_of(self.selected):
            self._print(post)
        else:
            super().print()

    def show_dispatch(self, dispatch: Dispatch) -> None:
        def show() -> None:
            self.show_view("inbox" if dispatch.incoming else "outbox")
            self.select(DISPATCH + dispatch.id)

        self._surveyor.look(show)

    def matching(self, board: Board, words: str) -> list[str]:
        """Thousands of rows are searched on the reader's thread. `_found` shows the result."""
        survey, (asked, of) = self.survey, self._asked
        if words != asked or survey is not of:
            self._asked = (words, survey)
            work = partial(self._search.keys, survey, words)
            self.desk.reader.submit(work, partial(self._found, words), self.desk.report)
        return list(self._hits[1] if self._hits[0] == words else self.list.keys)

    def item(self, board: Board, key: str, now: int) -> Item | None:
        if dispatch := self.survey.dispatches.get(key):
            return wording.dispatch_item(key, dispatch, self._board_of(dispatch), now)
        kind, scope, id = parts_of(key)
        post = self.survey.posts.get(scope)
        if post and kind == POST:
            return wording.post_item(key, post, now)
        if post and kind == SQUAD and id in post.board.squads:
            return wording.squad_item(key, post, id, now)
        if post and kind == INTERVENTION and id in post.board.interventions:
            return wording.intervention_item(key, post, id, now)
        return None

    def described(self, board: Board, key: str) -> str:
        now, post = self.desk.post.now(), self._post_of(key)
        if dispatch := self.survey.dispatches.get(key):
            text = wording.dispatch_text(dispatch, self._board_of(dispatch))
            return f"{text}\n\n{wording.within(post, '', now)}" if post else text
        assert post is not None
        kind, _scope, id = parts_of(key)
        if kind == POST:
            return wording.post_text(post, now)
        if kind == SQUAD:
            return wording.within(post, naming.squad_text(post.board, post.board.squads[id]), now)
        text = naming.intervention_text(post.board, post.board.interventions[id], now)
        return wording.within(post, text, now)

    def history(self, key: str) -> list[Step]:
        kind, scope, id = parts_of(key)
        return self.desk.post.neighbours.history(scope, id) if kind in (SQUAD, INTERVENTION) else []

    def summarised(self, board: Board) -> str:
        linked, now = self.survey.within(Reach.LINKED), self.desk.post.now()
        if not linked:
            return "" if self.survey.complete else _("Lettura in corso…")
        stale = sum(each.is_stale(now) for each in linked)
        return joined(
            ngettext("{n} posto", "{n} posti", len(linked)),
            ngettext("{n} non aggiornato", "{n} non aggiornati", stale) if stale else "",
            wording.counts(self.survey.total),
        )

    def actions_for(self, key: str) -> list[Action]:
        dispatch, post = self.survey.dispatches.get(key), self._post_of(key)
        actions = self._answers(dispatch) if dispatch else []
        if post is None:
            return actions
        actions.append(Action(_("Leggi il diario"), partial(self._read, post)))
        if self._addressee():
            actions.append(Action(_("Scrivi al posto"), self.new))
        if key[0] == POST:
            if self._addressee():
                actions.append(Action(_("Affida un intervento"), self.hand))
                actions.append(Action(_("Affida una nuova richiesta"), self._new_request))
            actions.append(Action(_("Stampa il diario"), self.print))
            actions.append(self._printing(post, _("Stampa le forze"), "FORCES"))
            actions.append(self._printing(post, _("Stampa gli interventi"), "INTERVENTIONS"))
        elif key[0] == INTERVENTION:
            id = parts_of(key)[2]
            actions.append(self._printing(post, _("Stampa la scheda"), "INTERVENTION", id))
        return actions

    def other_actions(self) -> list[Action]:
        return [
            Action(_("Affida un intervento"), self.hand),
            Action(_("Affida una nuova richiesta"), self._new_request),
            Action(_("CODEM superiore…"), partial(self.shell.go, Key.EMERGENCY, None)),
        ]

    def _all_views(self) -> dict[str, View]:
        def view(name: str, keys: Callable[[], Sequence[str]], empty: str = "") -> View:
            return View(name, lambda _board, _now: keys(), empty)

        def posts(reach: Reach) -> list[str]:
            return [key_of(POST, each) for each in self.survey.within(reach)]

        def mail(incoming: bool) -> list[str]:
            return [k for k, each in self.survey.dispatches.items() if each.incoming == incoming]

        none = _(
            "Nessun altro posto, per ora. Qui compaiono quelli con lo stesso CODEM, o collegati "
            "sotto di esso, quando i loro diari arrivano dal server o da una chiavetta."
        )
        return {
            "posts": view(_("Posti"), partial(posts, Reach.LINKED), none),
            "squads": view(_("Squadre"), lambda: self.survey.squads),
            "open": view(_("Interventi aperti"), lambda: self.survey.open_interventions),
            "all": view(_("Tutti gli interventi"), lambda: self.survey.interventions),
            "inbox": view(_("Ricevuti"), partial(mail, True), _("Non è arrivato nulla.")),
            "outbox": view(
                _("Inviati"),
                partial(mail, False),
                _("Nulla è stato inviato. Ctrl+N scrive un messaggio a un altro posto."),
            ),
            Reach.UNLINKED: view(_("Altre emergenze"), partial(posts, Reach.UNLINKED)),
            Reach.OTHER_KIND: view("", partial(posts, Reach.OTHER_KIND)),
        }

    def _surveyed(self) -> None:
        """What belongs to other emergencies is offered only if there is any."""
        other_kind = _("Emergenze reali") if self.desk.emergency.exercise else _("Esercitazioni")
        absent = {r for r in (Reach.UNLINKED, Reach.OTHER_KIND) if not self.survey.within(r)}
        views = self._views.items()
        self.view.offer((v.name or other_kind, key) for key, v in views if key not in absent)
        self.refresh()
        if not self.selected and self.list.keys:
            self.select(self.list.keys[0])

    def _found(self, words: str, keys: list[str]) -> None:
        is_new, self._hits = words != self._hits[0], (words, keys)
        if is_new and words == self.search.text().strip():
            self.select(self.selected if self.selected in keys else next(iter(keys), ""))
        else:
            self.refresh()

    def _post_of(self, key: str) -> Neighbour | None:
        if dispatch := self.survey.dispatches.get(key):
            return self.survey.posts.get(dispatch.sent.origin if dispatch.incoming else dispatch.to)
        return self.survey.posts.get(parts_of(key)[1])

    def _board_of(self, dispatch: Dispatch) -> Board:
        post = self.survey.posts.get(dispatch.to)
        return self.desk.board if dispatch.incoming else post.board if post else Board()

    def _addressee(self) -> str:
        post = self._post_of(self.selected)
        if post is None or post.reach is Reach.OTHER_KIND or post.emergency.closed:
            return ""
        return post.emergency.scopes[0]

    def _may_send(self) -> bool:
        posts = (*self.survey.within(Reach.LINKED), *self.survey.within(Reach.UNLINKED))
        if any(not each.emergency.closed for each in posts):
            return True
        self.desk.notices.remark(
            _("Si può scrivere solo a un posto in attività di cui questo PC ha ricevuto il diario.")
        )
        return False

    def _answers(self, dispatch: Dispatch) -> list[Action]:
        verbs, handed, actions = self.desk.post.dispatches, dispatch.sent.handed, []
        if dispatch.incoming and dispatch.pending:
            first = _("Prendi in carico") if handed else _("Conferma la lettura")
            actions.append(Action(f"{first}  {Key.ANSWER.label}", self._answer))
            if handed:
                actions.append(Action(_("Rifiuta"), partial(self._decline, dispatch)))
            if handed and not dispatch.read:
                read = partial(self.run, partial(verbs.read, dispatch.id))
                actions.append(Action(_("Conferma la lettura"), read))
        if handed and not dispatch.incoming and dispatch.declined:
            again = partial(self.hand, handed.number, "")
            actions.append(Action(_("Affida a un altro posto"), again))
        id = handed.intervention if handed and not dispatch.incoming else dispatch.intervention
        if id in self.desk.board.interventions:
            show = partial(self.shell.go, Key.INTERVENTIONS, lambda screen: screen.select(id))
            actions.append(Action(_("Apri l'intervento"), show))
        return actions

    def _answer(self) -> None:
        dispatch, verbs = self.survey.dispatches.get(self.selected), self.desk.post.dispatches
        if dispatch and dispatch.incoming and dispatch.pending and self.panels.is_home:
            verb = verbs.accept if dispatch.sent.handed else verbs.read
            self.list.setFocus()  # The button is about to stand for something else.
            self.desk.write(partial(verb, dispatch.id), self._answered)

    def _answered(self, done: Done[Dispatch]) -> None:
        if accepted := done.value.accepted:
            self.desk.notices.done(
                _("Preso in carico come {number}.").format(number=accepted.number)
            )
        self.desk.warn_of(done)

    def _decline(self, dispatch: Dispatch) -> None:
        decline = partial(self.desk.post.dispatches.decline, dispatch.id)
        self.ask(
            "decline",
            _("Rifiuta l'intervento"),
            lambda: {"reason": Field(_("Motivo"))},
            lambda values: partial(decline, values["reason"]),
        )

    def _new_request(self) -> None:
        """It is first taken here, so that it has a number and cannot be lost half way."""
        if self._may_send():
            self._request_for = self._addressee()
            request.take(self.panels)

    def _saved(self, done: Done[object]) -> None:
        """What a form returns is not a row of this list: `_go_on` knows where it belongs."""

    def _go_on(self, done: Done[object]) -> None:
        if isinstance(done.value, Dispatch):
            self.show_dispatch(done.value)
        elif isinstance(done.value, Intervention) and self.isVisible():
            self.hand(done.value.number, self._request_for)

    def _printing(self, post: Neighbour, label: str, what: str, intervention: str = "") -> Action:
        name, id = post.emergency.post_name, post.emergency.id
        order = partial(self.print_order, name, what, emergency=id, intervention=intervention)
        return Action(label, order)
