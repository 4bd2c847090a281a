"""The radio channels, with the emergency's own first."""

from collections.abc import Callable
from functools import partial

from app.domain.board import Board, Done
from app.domain.channels import (
    CHANNEL_LABELS,
    Channel,
    ListedChannel,
    channel_title,
    numbers,
    region_of,
    search_channels,
    zone_name,
    zone_names,
)
from app.domain.language import _, ngettext
from app.ui._board.screen import BoardScreen, View
from app.ui._editor import Editor, Input, Values, Work
from app.ui._kit.controls import Area, Field
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs
from app.ui._notices import Action
from app.ui._screen import Shell


def _use_field() -> Field:
    return Field(_("Impiego in questa emergenza"), _("Per esempio: Settore A"))


def _fields() -> dict[str, Input]:
    zone = Field(_(CHANNEL_LABELS["zone"]), _(zone_name("")))
    zone.offer(zone_names())
    return {
        **{key: Field(_(CHANNEL_LABELS[key])) for key in ("name", "vhf", "puma")},
        "use": _use_field(),
        "zone": zone,
        "notes": Area(_(CHANNEL_LABELS["notes"])),
    }


def _channel(values: Values) -> Channel:
    return Channel(**{key: values[key] for key in CHANNEL_LABELS})


def _place(channel: Channel) -> str:
    zones = dict.fromkeys((channel.zone, region_of(channel.zone)))
    return ", ".join(_(zone_name(zone)) for zone in zones)


class ChannelsPage(BoardScreen):
    def __init__(self, shell: Shell) -> None:
        self._channels: dict[str, ListedChannel] = {}
        views = {
            "all": self._view(_("Tutti"), lambda each: not each.removed),
            "plan": self._view(_("Piano radio"), lambda each: each.planned),
            "changed": self._view(
                _("Cambiati"),
                lambda each: each.removed or each.channel != each.original,
                _("Qui trovi i canali aggiunti, modificati o tolti da questo posto."),
            ),
        }
        super().__init__(shell, _("Canali"), _("Canale"), views)
        self.desk.changed.connect(self._read)
        self.panels.saved.connect(lambda done: self._read(done.value.id))

    def enter(self) -> None:
        self._read()
        super().enter()

    def new(self) -> None:
        def plan(values: Values) -> Work:
            return partial(self.desk.post.channels.add, _channel(values), values["use"])

        self._editor().begin("", _("Nuovo canale"), {}, plan)

    def edit(self) -> None:
        def plan(values: Values) -> Work:
            use = None if values["use"] == old.use else values["use"]
            edit = self.desk.post.channels.edit
            return partial(edit, old.id, _channel(values), seen=_channel(shown), use=use)

        old = self._channels[self.selected]
        shown = {key: getattr(old.channel, key) for key in CHANNEL_LABELS}
        shown |= {"use": old.use, "zone": old.channel.zone and zone_name(old.channel.zone)}
        self._editor().begin(old.id, channel_title(old.channel), shown, plan)

    def print(self) -> None:
        self.print_order(_("Piano radio"), "RADIO_PLAN")

    def matching(self, board: Board, words: str) -> list[str]:
        return [each.id for each in search_channels(self._channels.values(), words)]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        if (listed := self._channels.get(key)) is None:
            return None
        channel = listed.channel
        return Item(
            key,
            channel.name,
            joined(listed.use, _place(channel)),
            numbers(channel),
            "blue" if listed.planned else "grey",
            _("tolto") if listed.removed else _("nel piano") if listed.planned else "",
        )

    def described(self, board: Board, key: str) -> str:
        listed = self._channels[key]
        channel = listed.channel
        if listed.removed:
            state = _("Tolto dall'elenco.")
        elif listed.use:
            state = _("Nel piano radio. Impiego: {use}").format(use=listed.use)
        else:
            state = _("Nel piano radio.") if listed.planned else _("Non è nel piano radio.")
        if listed.original is None:
            origin = _("Aggiunto da questo posto.")
        elif listed.edited:
            was = joined(listed.original.name, numbers(listed.original))
            origin = _("Modificato da questo posto. In origine: {was}.").format(was=was)
        else:
            origin = _("Dalla tabella della Circolare 1/2020: può essere cambiato da allora.")
        doubt = _("Da verificare: compare in una sola copia della tabella dei canali.")
        parts = (f"{numbers(channel)}\n{_place(channel)}", state, channel.notes, origin)
        return paragraphs(*parts, doubt * listed.unconfirmed)

    def summarised(self, board: Board) -> str:
        listed = [each for each in self._channels.values() if not each.removed]
        return joined(
            ngettext("{n} canale", "{n} canali", len(listed)),
            _("{count} nel piano radio").format(count=sum(each.planned for each in listed)),
        )

    def actions_for(self, key: str) -> list[Action]:
        def doing(label: str, verb: Callable[[str], Done[ListedChannel]]) -> Action:
            return Action(label, partial(self.run, partial(verb, key)))

        listed, verbs = self._channels[key], self.desk.post.channels
        if listed.removed:
            return [doing(_("Rimetti in elenco"), verbs.restore)]
        return [
            Action(_("Impiego…") if listed.planned else _("Metti nel piano…"), self._ask_use),
            *[doing(_("Togli dal piano"), verbs.unplan)] * listed.planned,
            Action(_("Modifica"), self.edit),
            *[doing(_("Valori originali"), verbs.restore)] * listed.edited,
            doing(_("Togli dall'elenco"), verbs.remove),
            Action(_("Stampa il piano radio"), self.print),
        ]

    def other_actions(self) -> list[Action]:
        return [Action(_("Stampa il piano radio"), self.print)]

    def _view(self, name: str, shows: Callable[[ListedChannel], bool], empty: str = "") -> View:
        return View(name, lambda *_when: [k for k, v in self._channels.items() if shows(v)], empty)

    def _editor(self) -> Editor:
        note = _("Il canale resta anche per le prossime emergenze; l'impiego vale per questa.")
        return self.panels.editor("channel", _("Salva"), _fields, note)

    def _ask_use(self) -> None:
        listed = self._channels[self.selected]
        self.ask(
            "channel-use",
            _("Salva"),
            lambda: {"use": _use_field()},
            lambda values: partial(self.desk.post.channels.plan, listed.id, values["use"]),
            values={"use": listed.use},
        )

    def _read(self, chosen: str = "") -> None:
        def show(channels: list[ListedChannel]) -> None:
            self._channels = {each.id: each for each in channels}
            self.refresh()
            if chosen or not self.selected:
                self.select(chosen or next(iter(self.list.keys), ""))

        if self.isVisible():
            read = partial(self.desk.post.channels.all, removed=True)
            self.desk.reader.submit(read, show, self.desk.report)
