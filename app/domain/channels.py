"""The service's radio channels, as this post has corrected them, and an emergency's radio plan."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar

from msgspec import Struct

from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.records import Fact, Part, RandomId, Record
from app.domain.regions import FORMER_PROVINCE_CODES, REGIONS
from app.domain.text import clean_name, clean_text, fold

_MAX_NUMBER = 20
_MAX_NOTES = 1000
_NAMED_IN_A_REFUSAL = 6
_NATIONAL = N_("Tutta Italia")
_REGION_OF = {code: region for region, each in REGIONS.items() for code in each.provinces}


class Channel(Part, frozen=True):
    name: str = ""
    zone: str = ""
    """A province's two letters or a region's three. Empty is the whole country."""
    vhf: str = ""
    puma: str = ""
    notes: str = ""


CHANNEL_LABELS = {
    "name": N_("Nome"),
    "vhf": N_("Canale VHF"),
    "puma": N_("Canale PUMA"),
    "zone": N_("Provincia o regione"),
    "notes": N_("Note"),
}


class ChannelSet(Record, frozen=True):
    """In the post's scope. With `revert`, the `fields` follow the shipped table again."""

    TYPE: ClassVar[str] = "radio.channel"

    channel: RandomId
    value: Channel = Channel()
    fields: tuple[str, ...] = ()
    revert: bool = False
    removed: bool | None = None

    def facts(self, event: str) -> Iterator[Fact]:
        for field in Channel.__struct_fields__:
            if field in self.fields:
                value = False if self.revert else getattr(self.value, field)
                yield Fact("radio-channel", self.channel, field, value)
        if self.removed is not None:
            yield Fact("radio-channel", self.channel, "removed", self.removed)


class PlanSet(Record, frozen=True):
    """In an emergency's scope. It outweighs what the CODEM would put in the plan."""

    TYPE: ClassVar[str] = "radio.plan"

    channel: RandomId
    planned: bool
    use: str = ""

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("radio-plan", self.channel, "planned", self.planned)
        yield Fact("radio-plan", self.channel, "use", self.use)


KINDS: tuple[type[Record], ...] = (ChannelSet, PlanSet)


class ListedChannel(Struct, frozen=True):
    id: str
    channel: Channel
    original: Channel | None = None
    """As the shipped table has it. None if the post added it."""
    unconfirmed: bool = False
    """Its numbers rest on one damaged copy of the source, and the post has not changed them."""
    removed: bool = False
    planned: bool = False
    use: str = ""

    @property
    def edited(self) -> bool:
        return self.original not in (None, self.channel)


def zone_name(zone: str) -> str:
    """In Italian; pass it through `_` to show it."""
    if zone in _REGION_OF:
        return f"{REGIONS[_REGION_OF[zone]].provinces[zone]} ({zone})"
    return REGIONS[zone].name if zone in REGIONS else zone or _NATIONAL


def zone_names() -> list[str]:
    return [zone_name(zone) for zone in (*REGIONS, *_REGION_OF)]


def parse_zone(typed: str) -> str:
    """A province or a region, by name or by code."""
    text = fold(typed)
    if text in ("", "italia", "nazionale", fold(_NATIONAL), fold(_(_NATIONAL))):
        return ""
    text = fold(FORMER_PROVINCE_CODES.get(text.upper(), text))
    for zone in (*REGIONS, *_REGION_OF):
        name = fold(zone_name(zone))
        if _words(text) in ([zone.lower()], _words(name), _words(name.partition(" (")[0])):
            return zone
    message = _("«{zone}» non è una provincia né una regione. Esempi: RI, Rieti, Lazio.")
    raise Refused(message.format(zone=typed.strip()[:40]))


def region_of(zone: str) -> str:
    return _REGION_OF.get(zone, zone)


def numbers(channel: Channel) -> str:
    both = (("VHF", channel.vhf), ("PUMA", channel.puma))
    return " · ".join(f"{radio} {number}" for radio, number in both if number)


def channel_title(channel: Channel) -> str:
    """Tells the twenty regional channels apart."""
    region = REGIONS.get(channel.zone)
    return f"{channel.name} ({region.name})" if region else channel.name


def clean_channel(channel: Channel) -> Channel:
    name = clean_name(channel.name, _("Nome"), required=True)
    vhf, puma = (
        " ".join(clean_text(text, label, limit=_MAX_NUMBER).split())
        for text, label in ((channel.vhf, _("Canale VHF")), (channel.puma, _("Canale PUMA")))
    )
    if not (vhf or puma):
        raise Refused(_("Scrivi il numero del canale VHF, quello del canale PUMA o entrambi."))
    notes = clean_text(channel.notes, _("Note"), limit=_MAX_NOTES)
    return Channel(name, parse_zone(channel.zone), vhf, puma, notes)


def needed_in(zone: str, channels: Iterable[ListedChannel]) -> list[ListedChannel]:
    """A province's own, the regional channel, the national ones, then the region's others.

    A region also needs those of all its provinces.
    """
    here = [each for each in channels if not each.removed]

    def of(*zones: str) -> list[ListedChannel]:
        return [each for each in here if each.channel.zone in zones]

    regional = of(region_of(zone)) if zone else []
    if zone in REGIONS:
        return [*regional[:1], *of(""), *of(*REGIONS[zone].provinces), *regional[1:]]
    return [*(of(zone) if zone else []), *regional[:1], *of(""), *regional[1:]]


def search_channels(channels: Iterable[ListedChannel], typed: str) -> list[ListedChannel]:
    """By whole words, so that «Roma» is not in Romagna; failing that, by their beginnings."""

    def begins(word: str, own: list[str]) -> bool:
        return word in own if word.isdigit() else any(one.startswith(word) for one in own)

    wanted, described = _words(typed), [(each, _words_of(each)) for each in channels]
    whole = [each for each, own in described if set(wanted) <= set(own)]
    return whole or [each for each, own in described if all(begins(w, own) for w in wanted)]


def find_channel(channels: Sequence[ListedChannel], typed: str) -> ListedChannel:
    """By id, name or search. Of several with that very name, the one in the plan."""
    words = _words(typed)
    named = [
        each
        for each in channels
        if typed == each.id
        or words in (_words(each.channel.name), _words(channel_title(each.channel)))
    ]
    found = [each for each in named if each.planned] or named
    found = found or (search_channels(channels, typed) if words else [])
    found = [each for each in found if not each.removed] or found
    if len(found) == 1:
        return found[0]
    if not found:
        raise Refused(_("Nessun canale corrisponde a «{name}».").format(name=typed.strip()[:40]))
    names = [channel_title(each.channel) for each in found[:_NAMED_IN_A_REFUSAL]]
    more = ["…"] * (len(found) > len(names))
    message = _(
        "«{name}» può essere più di un canale: {names}. Aggiungi la provincia o la regione."
    )
    raise Refused(message.format(name=typed.strip()[:40], names=", ".join(names + more)))


def _words_of(listed: ListedChannel) -> list[str]:
    channel = listed.channel
    places = map(zone_name, (channel.zone, region_of(channel.zone)))
    return _words(" ".join((channel.name, numbers(channel), channel.notes, listed.use, *places)))


def _words(text: str) -> list[str]:
    """`S.C.A.` is one word, `VHF68` is two, and `068` is `68`."""
    found = re.findall(r"[0-9]+|[^\W0-9]+", fold(text).replace(".", ""))
    return [word.lstrip("0") or "0" for word in found]
