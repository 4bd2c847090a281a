"""The radio channels that this post uses, and the current emergency's radio plan."""

import csv
import secrets
from contextlib import suppress
from functools import cache
from hashlib import sha256

from msgspec.structs import replace

from app._bundled import RESOURCES
from app.domain import _board_wording as say
from app.domain._merging import differing, given, only
from app.domain.board import Done
from app.domain.channels import (
    CHANNEL_LABELS,
    Channel,
    ChannelSet,
    ListedChannel,
    PlanSet,
    channel_title,
    clean_channel,
    find_channel,
    needed_in,
    numbers,
    parse_zone,
    zone_name,
)
from app.domain.codem import parse_codem
from app.domain.emergencies import Emergency
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.regions import REGIONS
from app.domain.text import clean_name, fold
from app.post._board_input import edited
from app.post._logbook import OwnLogbook, find_emergency, note_if_open
from app.store import _facts
from app.store._store import Reader, Store, Writer


class Channels:
    """A verb's `name` is a channel's id, its name, or words that find it alone."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def all(self, *, removed: bool = False, emergency: str = "") -> list[ListedChannel]:
        """Those in the plan come first, and among them those that have a use."""
        if not self._store.exists():
            return list(_shipped().values())
        with self._store.reading() as reader:
            return [
                each for each in listed_channels(reader, emergency) if removed or not each.removed
            ]

    def needed_in(self, zone: str) -> list[ListedChannel]:
        """For whoever goes to a province or a region, given by name or code."""
        return needed_in(parse_zone(zone), self.all())

    def add(self, channel: Channel, use: str = "") -> Done[ListedChannel]:
        """With a `use` it also enters the plan."""
        channel, id = clean_channel(channel), secrets.token_hex(16)
        with self._store.writing() as writer:
            _refuse_twin(listed_channels(writer), id, channel)
            text = f"Nuovo canale radio: {_named(channel)}"
            line = _write(writer, text, ChannelSet(id, channel, given(channel)))
            if use.strip():
                line = _plan(writer, _one(writer, id), True, use)
            return Done(_one(writer, id), line=line)

    def edit(
        self, name: str, channel: Channel, *, seen: Channel | None = None, use: str | None = None
    ) -> Done[ListedChannel]:
        """Only what differs from `seen`, by default the present channel, is recorded."""
        with self._store.writing() as writer:
            old, line = _present(writer, name), ""
            new, fields = edited(old.channel, channel, seen, clean_channel)
            if fields:
                _refuse_twin(listed_channels(writer), old.id, new)
                text = _changes("Modifica del canale radio", old.channel, new)
                line = _write(writer, text, ChannelSet(old.id, only(new, fields), fields))
            if use is not None and use.strip() != old.use:
                line = _plan(writer, _one(writer, old.id), True, use) or line
            return Done(_one(writer, old.id), line=line)

    def remove(self, name: str) -> Done[ListedChannel]:
        with self._store.writing() as writer:
            old, line = _one(writer, name), ""
            if not old.removed:
                text = f"Tolto dall'elenco il canale radio {_named(old.channel)}"
                line = _write(writer, text, ChannelSet(old.id, removed=True))
            return Done(_one(writer, old.id), line=line)

    def restore(self, name: str) -> Done[ListedChannel]:
        """A removed channel comes back as it was. Any other gets the shipped table's values."""
        with self._store.writing() as writer:
            old, line = _one(writer, name), ""
            if old.removed:
                _refuse_twin(listed_channels(writer), old.id, old.channel)
                text = f"Di nuovo in elenco il canale radio {_named(old.channel)}"
                line = _write(writer, text, ChannelSet(old.id, removed=False))
            elif old.original and old.edited:
                _refuse_twin(listed_channels(writer), old.id, old.original)
                text = _changes("Valori originali per il canale radio", old.channel, old.original)
                record = ChannelSet(old.id, fields=Channel.__struct_fields__, revert=True)
                line = _write(writer, text, record)
            return Done(_one(writer, old.id), line=line)

    def plan(self, name: str, use: str = "") -> Done[ListedChannel]:
        with self._store.writing() as writer:
            old = _present(writer, name)
            line = _plan(writer, old, True, use)
            return Done(_one(writer, old.id), line=line)

    def unplan(self, name: str) -> Done[ListedChannel]:
        with self._store.writing() as writer:
            old = _present(writer, name)
            line = _plan(writer, old, False, "")
            return Done(_one(writer, old.id), line=line)


@cache
def _shipped() -> dict[str, ListedChannel]:
    """Edits find their row by its region and name, so neither may change in the file."""
    codes = {region.name: code for code, region in REGIONS.items()} | {"": ""}
    found = {}
    with (RESOURCES / "radio" / "channels.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            region = codes[row["region"]]
            id = sha256(f"{region} {row['name']}".encode()).hexdigest()[:32]
            channel = Channel(row["name"], row["province"] or region, row["vhf"], row["puma"])
            found[id] = ListedChannel(id, channel, channel, row["found_in"] != "both")
    return found


def _table(reader: Reader, post: str) -> list[ListedChannel]:
    edits = _facts.latest(_facts.history_of_post(reader.connection, "radio-channel", post))
    table = dict(_shipped())
    for id, fields in edits.items():
        old = table.get(id) or ListedChannel(id, Channel())
        new = replace(old.channel, **{k: v for k, v in fields.items() if isinstance(v, str)})
        unconfirmed = old.unconfirmed and numbers(new) == numbers(old.channel)
        table[id] = ListedChannel(id, new, old.original, unconfirmed, fields.get("removed", False))
    # An edit may arrive from another seat before the record that adds its channel.
    return [each for each in table.values() if each.channel.name]


def listed_channels(reader: Reader, scope: str = "") -> list[ListedChannel]:
    emergency = find_emergency(reader, scope or reader.state.emergency)
    seat = reader.state.seat
    if emergency is None:
        return _table(reader, seat.post if seat else "")
    table = _table(reader, emergency.post)
    chosen = _facts.latest(_facts.history(reader.connection, "radio-plan", emergency.scopes))
    local = {each.id: n for n, each in enumerate(needed_in(_zone(emergency), table))}

    def placed(each: ListedChannel) -> ListedChannel:
        choice = chosen.get(each.id, {"planned": each.id in local})
        return each if each.removed else replace(each, **choice)

    def rank(each: ListedChannel) -> tuple[bool, bool, int]:
        return not each.planned, not each.use, local.get(each.id, len(local))

    return sorted(map(placed, table), key=rank)


def _zone(emergency: Emergency) -> str:
    """The narrowest that its codes name. They may well hold letters that we do not know."""
    for code in filter(None, (emergency.codem, emergency.under)):
        try:
            codem = parse_codem(code)
        except Refused:
            continue
        for letters in filter(None, (codem.province, codem.region)):
            with suppress(Refused):
                return parse_zone(letters)
    return ""


def _one(reader: Reader, name: str) -> ListedChannel:
    return find_channel(listed_channels(reader), name)


def _present(reader: Reader, name: str) -> ListedChannel:
    found = _one(reader, name)
    if found.removed:
        message = _("Il canale {name} è stato tolto dall'elenco: prima ripristinalo.")
        raise Refused(message.format(name=channel_title(found.channel)))
    return found


def _refuse_twin(listed: list[ListedChannel], id: str, channel: Channel) -> None:
    for each in listed:
        is_same = (fold(each.channel.name), each.channel.zone) == (fold(channel.name), channel.zone)
        if is_same and each.id != id and not each.removed:
            message = _("C'è già un canale «{name}» per {zone}: modifica quello o cambia il nome.")
            raise Refused(message.format(name=channel.name, zone=_(zone_name(channel.zone))))


def _write(writer: Writer, text: str, record: ChannelSet) -> str:
    writer.append(writer.seat.post, record)
    return note_if_open(writer, say.sentences(text))


def _plan(writer: Writer, old: ListedChannel, planned: bool, use: str) -> str:
    book, use = OwnLogbook(writer), clean_name(use, _("Impiego"))
    if (planned, use) == (old.planned, old.use):
        return ""
    book.append(PlanSet(old.id, planned, use))
    words = "Nel piano radio" if planned else "Non più nel piano radio"
    return book.note(say.sentences(f"{words}: {_named(old.channel)}", say.labelled("Impiego", use)))


def _named(channel: Channel) -> str:
    return f"{channel_title(channel)}, {numbers(channel)}"


def _changes(words: str, old: Channel, new: Channel) -> str:
    def value(channel: Channel, field: str) -> str:
        return zone_name(channel.zone) if field == "zone" else getattr(channel, field) or "–"

    changes = (
        f"{CHANNEL_LABELS[field]}: da {value(old, field)} a {value(new, field)}"
        for field in differing(old, new)
    )
    return say.sentences(f"{words} {channel_title(old)}", *changes)
