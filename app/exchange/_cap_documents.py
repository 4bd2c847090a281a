"""What holds CAP messages: an XML document, an Atom or RSS feed, or a zip of those."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from msgspec import Struct

from app.domain.alerts import Arrival
from app.domain.errors import Refused
from app.domain.geometry import vertex_count
from app.domain.language import _
from app.domain.progress import Progress, unwatched
from app.exchange import _archives, _xml
from app.exchange._cap_reading import children, is_alert, read_alert, text
from app.exchange._grid import excerpt
from app.exchange._refusals import too_large

MAX_SIZE = 32 * 2**20
MAX_MESSAGES = 10_000
MAX_VERTICES = 1_000_000
_INSIDE = (".xml", ".cap", ".atom", ".rss")
_FEEDS = ("feed", "rss", "rdf")
_RELATIONS = ("edit-media", "enclosure", "alternate")


class Link(NamedTuple):
    """An entry whose message is elsewhere. `version` changes when the entry does."""

    url: str
    version: str


class Contents(Struct):
    arrivals: list[Arrival] = []
    problems: list[str] = []
    """One for each message that could not be read."""
    links: list[Link] = []
    next_page: str = ""
    vertices: int = 0

    def add(self, arrival: Arrival) -> None:
        self.arrivals.append(arrival)
        self.vertices += sum(vertex_count(each.shape) for each in arrival.areas)

    def refuse_if_too_much(self) -> None:
        """A circle takes a few bytes to write, and many vertices to draw."""
        _refuse_if_many(len(self.arrivals))
        if self.vertices > MAX_VERTICES:
            message = _("Le aree dei messaggi hanno in tutto più di {limit} vertici.")
            raise Refused(message.format(limit=MAX_VERTICES))


def read_contents(content: bytes, origin: str, progress: Progress = unwatched) -> Contents:
    """Nothing is fetched. One bad message among several does not cost the others."""
    if len(content) > MAX_SIZE:
        raise too_large(MAX_SIZE)
    found = Contents()
    if not _archives.is_zip(content):
        _read(_xml.parse(content), origin, found, progress)
        return found
    for name, member in _members(content):
        progress(0, 1)
        try:
            root = _xml.parse(member)
            # A bulletin's archive also holds the XML that describes its shapefiles.
            if _xml.local_name(root).lower() in _FEEDS or _alerts_in(root):
                _read(root, origin, found, unwatched)
        except Refused as refusal:
            found.problems.append(f"{excerpt(name)}: {refusal}")
        found.refuse_if_too_much()
    if not (found.arrivals or found.problems or found.links):
        raise Refused(_("L'archivio non contiene messaggi CAP."))
    return found


def _read(root: Element, origin: str, found: Contents, progress: Progress) -> None:
    if _xml.local_name(root).lower() in _FEEDS:
        _read_feed(root, origin, found, progress)
        return
    alerts = [root] if is_alert(root) else _alerts_in(root)
    if not alerts:
        message = _("Il contenuto è XML, ma non CAP, Atom né RSS: comincia con «{tag}».")
        raise Refused(message.format(tag=excerpt(_xml.local_name(root))))
    _refuse_if_many(len(alerts))
    if len(alerts) == 1:
        found.add(read_alert(alerts[0], origin))
        return
    for number, alert in enumerate(alerts, 1):
        progress(number, len(alerts))
        _take(alert, number, origin, found)


def _take(alert: Element, number: int, origin: str, found: Contents) -> None:
    try:
        found.add(read_alert(alert, origin))
    except Refused as refusal:
        found.problems.append(_in_entry(number, str(refusal)))
    found.refuse_if_too_much()


def _alerts_in(parent: Element) -> list[Element]:
    """At any depth: an envelope such as EDXL-DE may be around them."""
    return [each for each in parent.iter() if is_alert(each) and len(each)]


def _read_feed(root: Element, origin: str, found: Contents, progress: Progress) -> None:
    holders = [root, *children(root, "channel")]
    entries = [e for each in holders for name in ("entry", "item") for e in children(each, name)]
    _refuse_if_many(len(entries))
    for link in (each for holder in holders for each in children(holder, "link")):
        if link.get("rel", "").strip().lower() == "next":
            found.next_page = link.get("href", "").strip()
    for number, entry in enumerate(entries, 1):
        progress(number, len(entries))
        try:
            alerts = _alerts_in(entry) or list(_escaped(entry))
        except Refused as refusal:
            found.problems.append(_in_entry(number, str(refusal)))
            continue
        for alert in alerts:
            _take(alert, number, origin, found)
        if not alerts and (url := _link(entry)):
            names = ("id", "guid", "updated", "published", "pubDate", "title")
            found.links.append(Link(url, " ".join(text(entry, each) for each in names)))
        elif not alerts:
            nothing = _("Non contiene un messaggio CAP, né il suo indirizzo.")
            found.problems.append(_in_entry(number, nothing))


def _escaped(entry: Element) -> Iterator[Element]:
    """Some feeds carry the message as text."""
    for each in (*children(entry, "content"), *children(entry, "description")):
        said = (each.text or "").strip()
        if said.startswith("<") and "urn:oasis:names:tc:emergency:cap" in said:
            yield from _alerts_in(_xml.parse(said.encode()))


def _link(entry: Element) -> str:
    """One that says it is CAP comes first, and one that says it is a web page never does."""
    ranked = []
    for each in entry:
        name, type = _xml.local_name(each).lower(), each.get("type", "").lower()
        url = each.get("href") or each.get("url") or each.get("src")
        url = (url or (each.text if name == "link" else "") or "").strip()
        relation = each.get("rel", "alternate").strip().lower() if name == "link" else "enclosure"
        if name in ("link", "enclosure", "content") and url:
            if "cap" in type or "common-alerting" in type:
                ranked.append((-1, url))
            elif relation in _RELATIONS and (not type or ("xml" in type and "html" not in type)):
                ranked.append((_RELATIONS.index(relation), url))
    return min(ranked, key=lambda each: each[0], default=(0, ""))[1]


def _in_entry(number: int, cause: str) -> str:
    return _("Voce {number}: {cause}").format(number=number, cause=cause)


def _members(content: bytes) -> Iterator[tuple[str, bytes]]:
    with _archives.opened(content) as archive:
        chosen = _archives.ending(archive.infolist(), *_INSIDE)
        _refuse_if_many(len(chosen))
        if any(_archives.has_password(e) or _archives.is_oddly_packed(e) for e in chosen):
            raise Refused(
                _(
                    "L'archivio ha una password o una compressione insolita. "
                    "Estrai i file e importa quelli."
                )
            )
        yield from _archives.unpacked(archive, chosen, MAX_SIZE)


def _refuse_if_many(count: int) -> None:
    if count > MAX_MESSAGES:
        message = _("Ci sono più di {limit} messaggi CAP in una volta sola. Dividili in più file.")
        raise Refused(message.format(limit=MAX_MESSAGES))
