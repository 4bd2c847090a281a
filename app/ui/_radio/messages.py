"""What the radios have sent, the calls that wait, and the texts that went out."""

from functools import partial

from app.domain import times
from app.domain._calls import Call
from app.domain.board import Board, Done
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.radio import Outgoing, RadioHeard, owner_of
from app.domain.radio_codes import Sense
from app.domain.text import fold
from app.radio.states import State
from app.ui._board import naming
from app.ui._board.screen import BoardScreen, View
from app.ui._editor import Input, Values, Work
from app.ui._kit.controls import Choice, Field
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs
from app.ui._notices import Action
from app.ui._radio import teaching, wording
from app.ui._screen import Shell

Message = Call | RadioHeard | Outgoing
_ALL = "*"


class MessagesPage(BoardScreen):
    def __init__(self, shell: Shell) -> None:
        self._known: tuple[object, object, dict[str, Message]] = (None, None, {})
        nothing = _("Ancora nessun messaggio. Le radio si collegano nella pagina «Collegamenti».")
        views = {
            "all": View(_("Tutti"), partial(self._keys, (Call, RadioHeard, Outgoing)), nothing),
            "calls": View(
                _("In coda"), partial(self._keys, (Call,)), _("Nessuna chiamata in coda.")
            ),
            "unknown": View(
                _("Da riconoscere"), self._unknown, _("Ogni radio e ogni codice è noto.")
            ),
            "sent": View(
                _("Inviati"), partial(self._keys, (Outgoing,)), _("Nessun testo inviato.")
            ),
        }
        super().__init__(shell, _("Messaggi"), _("Testo"), views)
        self.others.hide()
        shell.calls.changed.connect(self.refresh)

    def enter(self) -> None:
        """Whoever comes here while a call waits has come for it."""
        super().enter()
        chosen = self._messages(self.desk.board).get(self.selected)
        if self.panels.is_home and self.shell.calls.waiting and not isinstance(chosen, Call):
            self.select(next(iter(self.list.keys), ""))

    def new(self, squad: str = "", text: str = "") -> None:
        def fields() -> dict[str, Input]:
            return {"to": Choice(_("Destinatario")), "text": Field(_("Testo"))}

        def plan(values: Values) -> Work:
            if not values["to"]:
                raise Refused(_("Scegli a chi inviarlo."))
            send, to = self.desk.radio.running().send_text, values["to"]
            return lambda: Done(send(None if to == _ALL else to, values["text"]))

        editor = self.panels.editor("radio-text", _("Invia"), fields)
        squads = [each for each in self.desk.board.squads.values() if each.card.radios]
        names = sorted((s.name, s.id) for s in squads if not s.away or s.id == squad)
        choice = editor.fields["to"]
        assert isinstance(choice, Choice)
        choice.offer([(_("Scegli…"), ""), *names, (_("Tutte le squadre in campo"), _ALL)])
        editor.begin(squad, _("Testo via radio"), {"to": squad, "text": text}, plan)
        editor.warning.say(self._obstacle(has_radios=bool(names)), "amber")
        if squad:
            editor.line("text").setFocus()

    def edit(self) -> None:
        message = self._messages(self.desk.board)[self.selected]
        if isinstance(message, Outgoing):
            return
        if not owner_of(self.desk.board.squads, message.radio) and message.radio:
            teaching.give_squad(self.panels, message.radio)
        elif heard := _heard(message):
            teaching.give_meaning(self.panels, heard)

    def matching(self, board: Board, words: str) -> list[str]:
        wanted = fold(words).split()
        texts = ((key, fold(self.described(board, key))) for key in self._messages(board))
        return [key for key, text in texts if all(word in text for word in wanted)]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        match self._messages(board).get(key):
            case Call() as call:
                detail = wording.said(call.heard) if call.heard else _("chiama")
                title, time = wording.caller(call.squad, call.radio), naming.when(call.since, now)
                # Not blue, which marks the chosen row.
                return Item(key, title, detail, _("In coda"), "violet", time, "violet")
            case RadioHeard() as heard:
                title = wording.caller(owner_of(board.squads, heard.radio), heard.radio)
                badge = (_("Da riconoscere"), "amber") if _is_unknown(board, heard) else ("", "")
                if heard.meaning == Sense.EMERGENCY:
                    badge = (_("Emergenza"), "red")
                return Item(key, title, wording.said(heard), *badge, naming.when(heard.time, now))
            case Outgoing(sent) as text:
                title, time = _("A {name}").format(name=sent.to), naming.when(sent.time, now)
                return Item(key, title, sent.text, *wording.outcome(text, now), time)
        return None

    def described(self, board: Board, key: str) -> str:
        match self._messages(board)[key]:
            case Outgoing() as text:
                return _told_of_text(board, text, self.desk.post.now())
            case RadioHeard() as heard:
                return _told_of_heard(board, heard)
            case Call() as call:
                waits = ngettext(
                    "Ha chiamato alle {time}.", "Ha chiamato {n} volte dalle {time}.", call.count
                )
                more = (
                    _told_of_heard(board, call.heard)
                    if call.heard
                    else wording.caller(None, call.radio)
                )
                return f"{waits.format(time=times.clock_label(call.since))}\n\n{more}"

    def summarised(self, board: Board) -> str:
        count = len(self.shell.calls.waiting)
        return ngettext("{n} chiamata in coda", "{n} chiamate in coda", count) if count else ""

    def actions_for(self, key: str) -> list[Action]:
        board, calls = self.desk.board, self.shell.calls
        message = self._messages(board)[key]
        if isinstance(message, Outgoing):
            owners = {squad.id for r in message.missed if (squad := owner_of(board.squads, r))}
            again = partial(self.new, owners.pop() if len(owners) == 1 else "", message.sent.text)
            return [Action(_("Invia di nuovo"), again)]
        actions, heard = [], _heard(message)
        if isinstance(message, Call):
            actions.append(Action(_("Rispondi"), partial(calls.answer, message.who)))
            actions.append(Action(_("Togli dalla coda"), partial(calls.dismiss, message.who)))
        if squad := owner_of(board.squads, message.radio):
            actions.append(Action(_("Testo via radio"), partial(self.new, squad.id)))
        if message.radio:
            give = partial(teaching.give_squad, self.panels, message.radio)
            label = _("Riassegna la radio") if squad else _("Assegna la radio a una squadra")
            actions.append(Action(label, give))
        if heard and (heard.status is not None or heard.text):
            give = partial(teaching.give_meaning, self.panels, heard)
            label = _("Cambia il significato") if heard.meaning else _("Dai un significato")
            actions.append(Action(label, give))
        return actions

    def other_actions(self) -> list[Action]:
        return []

    def _obstacle(self, *, has_radios: bool) -> str:
        """Why no text can go out, said before one is typed."""
        if all(each.state is State.OFF for each in self.desk.radio.states):
            return _("Nessuna radio è collegata a questo PC: vedi «Collegamenti».")
        return "" if has_radios else _("Nessuna squadra ha una radio: scrivila nella sua scheda.")

    def _messages(self, board: Board) -> dict[str, Message]:
        """The queue first, and then the newest first."""
        waiting = self.shell.calls.waiting
        if self._known[0] is not board.radio or self._known[1] is not waiting:
            heard = (each for of_radio in board.radio.heard.values() for each in of_radio)
            queued = {each.heard.line for each in waiting if each.heard}
            timed: list[tuple[int, str, Message]]
            timed = [(each.time, each.line, each) for each in heard if each.line not in queued]
            timed += [(each.sent.time, id, each) for id, each in board.radio.texts.items()]
            timed.sort(key=lambda each: each[:2], reverse=True)
            found: dict[str, Message] = {f"call {each.who}": each for each in waiting}
            self._known = (board.radio, waiting, found | {key: each for _t, key, each in timed})
        return self._known[2]

    def _keys(self, kinds: tuple[type, ...], board: Board, _now: int) -> list[str]:
        return [key for key, each in self._messages(board).items() if isinstance(each, kinds)]

    def _unknown(self, board: Board, _now: int) -> list[str]:
        messages = self._messages(board).items()
        return [key for key, e in messages if (heard := _heard(e)) and _is_unknown(board, heard)]


def _heard(message: Message) -> RadioHeard | None:
    if isinstance(message, Call):
        return message.heard
    return message if isinstance(message, RadioHeard) else None


def _is_unknown(board: Board, heard: RadioHeard) -> bool:
    return not owner_of(board.squads, heard.radio) or (
        heard.status is not None and not heard.meaning
    )


def _told_of_heard(board: Board, heard: RadioHeard) -> str:
    squad = owner_of(board.squads, heard.radio)
    return paragraphs(
        {
            _("Messaggio"): wording.said(heard),
            _("Codice"): "" if heard.status is None else str(heard.status),
            _("Radio"): joined(heard.radio, heard.protocol.upper()),
            _("Squadra"): squad.name if squad else _("nessuna"),
            _("Ricevuto"): times.full_label(heard.time),
            _("Postazione"): heard.seat,
        }
    )


def _told_of_text(board: Board, text: Outgoing, now: int) -> str:
    lines = []
    for radio in text.sent.radios:
        squad, news = owner_of(board.squads, radio), text.states.get(radio)
        who = f"{squad.name} ({radio})" if squad else wording.caller(None, radio)
        state = wording.delivery(text, radio, now)[0]
        lines.append(f"{who}: {joined(state, news.cause if news else '')}")
    written = joined(times.full_label(text.sent.time), text.sent.by)
    return "\n\n".join((text.sent.text, written, "\n".join(lines)))
