"""From one CAP 1.1 or 1.2 `alert` element to what a logbook keeps of it."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from enum import StrEnum
from typing import TypeVar
from xml.etree.ElementTree import Element

from msgspec.structs import replace

from app.domain import times
from app.domain._shortening import clipped
from app.domain.alerts import Arrival, Message, Purpose, Status
from app.domain.areas import Area, AreaKind
from app.domain.errors import Refused
from app.domain.interventions import Caller, Priority, Request
from app.domain.language import _
from app.domain.squads import MAX_COUNT
from app.domain.text import MAX_NAME, clean_text, fold
from app.exchange._cap_shapes import Figure, figures, point_of, shape_of
from app.exchange._grid import excerpt
from app.exchange._xml import local_name
from app.post import places

_E = TypeVar("_E", bound=StrEnum)

NAMESPACE = "urn:oasis:names:tc:emergency:cap:1.2"
MAX_TEXT = 10_000
MAX_NAMED = 500
MAX_AREAS = 500
MAX_FIGURES = 5_000
_OUTLINES = ("circle", "polygon")
_LONGEST_KEY = 1_000
_NAMESPACES = (NAMESPACE, "urn:oasis:names:tc:emergency:cap:1.1", "")
_PROFILE = "cap-it-vf"
_PROFILE_PARAMETERS = ("codeint", "codecall", "incidentprogress")
_PRIORITIES = {"immediate": Priority.URGENT, "future": Priority.DEFERRABLE}
_PROGRESS = {"call": "chiamata ricevuta", "dispatched": "mezzi inviati", "closed": "chiuso"}
_VEHICLE = re.compile(r'(?:"[^"]*"|[^\s"])+')
_FIELD = re.compile(r'(?:^|,)(?:"([^"]*)"|([^,]*))')
_PHONE = re.compile(r"\+?[\d ./()-]{5,}")


def is_alert(element: Element) -> bool:
    return local_name(element).lower() == "alert"


def children(parent: Element, name: str) -> list[Element]:
    return [each for each in parent if local_name(each).lower() == name.lower()]


def texts(parent: Element, name: str) -> list[str]:
    """On one line each, and without the empty ones, which some senders write."""
    found = (" ".join("".join(each.itertext()).split()) for each in children(parent, name))
    return [clean_text(each, "", limit=len(each)) for each in found if each]


def text(parent: Element, name: str) -> str:
    return next(iter(texts(parent, name)), "")


def read_alert(alert: Element, origin: str) -> Arrival:
    namespace = alert.tag[1:].partition("}")[0] if "}" in alert.tag else ""
    if namespace.strip().lower() not in _NAMESPACES:
        cause = _("Il messaggio non è in CAP 1.1 né 1.2, ma in «{namespace}».")
        raise Refused(cause.format(namespace=excerpt(namespace[-40:])))
    warnings: list[str] = []
    infos = _in_one_language(children(alert, "info"))
    head = Message(
        sender=_required(alert, "sender"),
        identifier=_required(alert, "identifier"),
        sent=_instant("sent", _required(alert, "sent"), warnings),
        status=_choice(alert, "status", Status),
        purpose=_choice(alert, "msgType", Purpose),
        sender_name=_name(next(iter(_of_all(infos, "senderName")), "")),
        origin=_name(origin),
    )
    head = replace(
        head,
        references=_named(alert, "references", head.sender),
        incidents=_named(alert, "incidents", head.sender),
    )
    profiled = any(each.lower().startswith(_PROFILE) for each in texts(alert, "code"))
    italian = profiled or any(_language(each) == "it" for each in infos)
    outlines = (each for each in alert.iter() if local_name(each).lower() in _OUTLINES)
    if sum(1 for _each in outlines) > MAX_FIGURES:
        cause = _("Il messaggio CAP ha più di {limit} tra poligoni e cerchi.")
        raise Refused(cause.format(limit=MAX_FIGURES))
    zones = [
        (info, area, figures(_outlines(area), warnings, italian=italian))
        for info in infos
        for area in children(info, "area")
    ]
    drawn = [figure for _info, _area, found in zones for figure in found]
    public = text(alert, "scope").lower() == "public"
    if infos and (profiled or _is_incident(infos[0], drawn, public)):
        message, caller = _incident(head, alert, infos[0], drawn, warnings)
        return Arrival(message, caller, (), _about(head, warnings))
    if infos and public:
        # Bulletins that name one event stand side by side: only `references` replaces one.
        head = replace(head, incidents=())
    message = _bulletin(head, alert, infos, warnings)
    areas = [] if head.purpose is Purpose.CANCEL else _areas(message, zones, warnings)
    return Arrival(message, Caller(), tuple(areas), _about(head, warnings))


def _about(message: Message, warnings: Sequence[str]) -> tuple[str, ...]:
    said, id = _("Messaggio {id}: {warning}"), clipped(message.identifier, 60)
    return tuple(said.format(id=id, warning=each) for each in dict.fromkeys(warnings))


def _required(alert: Element, name: str) -> str:
    found = texts(alert, name)
    if not found:
        raise Refused(_("Nel messaggio CAP manca «{name}», che è obbligatorio.").format(name=name))
    if len(set(found)) > 1 or len(found[0]) > _LONGEST_KEY:
        message = _("Nel messaggio CAP «{name}» è ripetuto, o supera i {limit} caratteri.")
        raise Refused(message.format(name=name, limit=_LONGEST_KEY))
    return found[0]


def _choice(alert: Element, name: str, kind: type[_E]) -> _E:
    said = _required(alert, name)
    try:
        return kind(said.lower())
    except ValueError:
        message = _("Nel messaggio CAP «{name}» vale «{value}», e deve essere uno tra {choices}.")
        choices = ", ".join(each.capitalize() for each in kind)
        raise Refused(message.format(name=name, value=excerpt(said), choices=choices)) from None


def _instant(name: str, said: str, warnings: list[str]) -> int:
    try:
        if re.match(r"\d{4}-\d\d-\d\d[T ]\d\d", said, re.IGNORECASE):
            moment = datetime.fromisoformat(said.upper())
            if moment.tzinfo:
                return times.to_instant(moment)
            warnings.append(_("«{name}» non ha il fuso: vale l'ora italiana.").format(name=name))
            return times.from_local(moment.date(), moment.time())
    except (ValueError, OverflowError):
        pass
    message = _("«{name}» vale «{value}», che non è un orario come 2026-03-12T14:30:00+01:00.")
    raise Refused(message.format(name=name, value=excerpt(said)))


def _optional_instant(name: str, said: str, warnings: list[str]) -> int | None:
    try:
        return _instant(name, said, warnings) if _is_given(said) else None
    except Refused as refusal:
        warnings.append(str(refusal))
        return None


def _is_given(said: str) -> bool:
    return said.lower() not in ("", "null")


def _named(alert: Element, name: str, sender: str) -> tuple[str, ...]:
    """Triples lose their time, and a bare name is taken for one of the sender's own."""
    words = re.sub(r" ?, ?", ",", " ".join(texts(alert, name)))
    words = re.sub(r"(,\d{4}-\d\d-\d\dT[\d:.+Z-]+)[,;]", r"\1 ", words)
    keys = []
    for word in re.findall(r'"[^"]*"|\S+', words):
        parts = word.strip('",')[: 2 * _LONGEST_KEY + 40].split(",")
        if len(parts) > 2:
            keys.append(",".join(parts[:-1]))
        elif parts != [""]:
            keys.append(",".join(parts if len(parts) == 2 else [sender, *parts]))
    if len(keys) > MAX_NAMED:
        message = _("Nel messaggio CAP «{name}» elenca più di {limit} voci.")
        raise Refused(message.format(name=name, limit=MAX_NAMED))
    return tuple(dict.fromkeys(keys))


def _language(info: Element) -> str:
    return text(info, "language").lower()[:2] or "en"


def _in_one_language(infos: list[Element]) -> list[Element]:
    """The others are translations. Blocks in one language each say something else."""
    languages = [_language(each) for each in infos]
    chosen = next((each for each in ("it", "en", *languages) if each in languages), "")
    return [each for each, said in zip(infos, languages, strict=True) if said == chosen]


def _of_all(parents: Sequence[Element], name: str) -> list[str]:
    return list(dict.fromkeys(said for each in parents for said in texts(each, name)))


def _name(said: str) -> str:
    return clipped(" ".join(clean_text(said, "", limit=len(said)).split()), MAX_NAME)


def _prose(parent: Element, name: str) -> str:
    """Paragraphs stay. Single line breaks are the sender's margin, or the file's indentation."""
    said = "\n\n".join("".join(each.itertext()) for each in children(parent, name))
    lines = "\n".join(each.strip() for each in clean_text(said, "", limit=len(said)).split("\n"))
    return "\n".join(filter(None, (" ".join(each.split()) for each in lines.split("\n\n"))))


def _long(parts: Sequence[str], warnings: list[str]) -> str:
    said = "\n".join(dict.fromkeys(filter(None, parts)))
    if len(said) > MAX_TEXT:
        warnings.append(_("un testo è stato tagliato a {limit} caratteri.").format(limit=MAX_TEXT))
    return clipped(said, MAX_TEXT)


def _pairs(parent: Element, name: str) -> dict[str, str]:
    found = children(parent, name)
    return {text(each, "valueName").lower(): text(each, "value") for each in reversed(found)}


def _outlines(area: Element) -> Iterator[tuple[str, str]]:
    return ((kind, said) for kind in _OUTLINES for said in texts(area, kind))


def _is_incident(info: Element, drawn: Sequence[Figure], public: bool) -> bool:
    if not _pairs(info, "parameter").keys().isdisjoint(_PROFILE_PARAMETERS):
        return True
    ours = not {"rescue", "fire"}.isdisjoint(map(str.lower, texts(info, "category")))
    return ours and (not public or point_of(drawn) is not None)


def _incident(
    head: Message, alert: Element, info: Element, drawn: Sequence[Figure], warnings: list[str]
) -> tuple[Message, Caller]:
    said, codes = _pairs(info, "parameter"), _pairs(info, "eventCode")
    type = _name(codes.get("code_l1") or text(info, "event"))
    headline = text(info, "headline")
    number = _name(said.get("codeint") or said.get("codecall", ""))
    place = "; ".join(_of_all(children(info, "area"), "areaDesc"))
    address, comune = _address(place)
    point, involved = point_of(drawn), said.get("involved", "")
    inside = places.comune_at(point) if point else None
    if inside and not comune:
        comune = inside.name
    elif inside and inside not in places.find(comune):
        warning = _("le coordinate cadono a {found}, non a {comune}.")
        warnings.append(warning.format(found=inside.name, comune=comune))
    if drawn and point is None:
        warnings.append(_("l'area è troppo estesa per ricavarne un punto."))
    details = [
        codes.get("code_l2", ""),
        "" if fold(headline) == fold(type) else headline,
        _prose(info, "description"),
        _prose(info, "instruction"),
        place if len(address) > MAX_NAME else "",
    ]
    counts = re.fullmatch(r"[0-9]{1,6}", involved) and int(involved) <= MAX_COUNT
    request = Request(
        type=type,
        priority=_PRIORITIES.get(text(info, "urgency").lower(), Priority.ORDINARY),
        comune=comune,
        address=_name(address),
        point=point,
        description=_long(details, warnings),
        involved=int(involved) if counts else 0,
        so115=_name(said.get("so115", "")),
        notes=f"Da CAP: {_name(head.who)}" + (f", n. {number}" if number else ""),
    )
    progress = said.get("incidentprogress", "")
    closed = _optional_instant("TIMECANC", said.get("timecanc", ""), warnings)
    message = replace(
        head,
        headline=_name(headline or type),
        place=_long([place], warnings),
        text=_long([*_course(said, warnings), _prose(alert, "note")], warnings),
        onset=_optional_instant("TIMECALL", said.get("timecall") or text(info, "onset"), warnings),
        request=request,
        number=number,
        closed=progress.lower() == "closed" or closed is not None,
    )
    return message, _caller(text(alert, "source"), text(info, "contact"))


def _caller(source: str, contact: str) -> Caller:
    if source or _PHONE.fullmatch(contact):
        return Caller(_name(source), _name(contact))
    return Caller(_name(contact))


def _address(place: str) -> tuple[str, str]:
    """The comune is the last part, if the gazetteer knows it."""
    *rest, last = re.split(r", ?| - ", place)
    known = places.find(re.sub(r"^\d{5} ", "", last)[:MAX_NAME]) if last else []
    if len(known) != 1:
        return place, ""
    [comune] = known
    shared = len(places.find(comune.name)) > 1
    address = place.removesuffix(last).rstrip(" ,-") if rest else ""
    return address, f"{comune.name} ({comune.province})" if shared else comune.name


def _course(said: dict[str, str], warnings: list[str]) -> Iterator[str]:
    if progress := said.get("incidentprogress"):
        yield f"Stato per il mittente: {_PROGRESS.get(progress.lower(), progress)}"
    if said.get("majorevent", "").upper() == "Y":
        yield "Evento di rilievo"
    for name, label in (
        ("TIMEINT", "Preso in carico"),
        ("TIMEARR", "Arrivo"),
        ("TIMECANC", "Fine"),
    ):
        if time := _optional_instant(name, said.get(name.lower(), ""), warnings):
            yield f"{label}: {times.full_label(time)}"
    for record in _VEHICLE.findall(said.get("vehicles", "")[:MAX_TEXT]):
        fields = [
            quoted or bare for quoted, bare in _FIELD.findall(" " * (record[0] == ",") + record)
        ]
        name = " ".join(each for each in reversed(fields[:2]) if _is_given(each.strip()))
        moments = (_optional_instant("VEHICLES", each, warnings) for each in fields[2:6])
        labels = ("attivato", "arrivato", "rientrato", "dirottato")
        steps = (f"{a} {times.clock_label(b)}" for a, b in zip(labels, moments, strict=False) if b)
        yield ", ".join([f"Mezzo: {name or 'non indicato'}", *steps])


def _zone_name(area: Element) -> str:
    """An Italian bulletin gives its alert zones by code alone, which is worth showing."""
    code = _pairs(area, "geocode").get("zona di allerta")
    return " ".join(filter(None, (text(area, "areaDesc"), code and f"({code})")))


def _title(info: Element) -> str:
    return _name(text(info, "headline") or text(info, "event")).rstrip(": ")


def _bulletin(head: Message, alert: Element, infos: list[Element], warnings: list[str]) -> Message:
    def instants(*names: str) -> list[int | None]:
        said = (next(filter(None, (text(info, n) for n in names)), "") for info in infos)
        return [_optional_instant(names[0], each, warnings) for each in said]

    def zones(among: Sequence[Element]) -> str:
        found = (_zone_name(area) for info in among for area in children(info, "area"))
        return "; ".join(dict.fromkeys(filter(None, found)))

    parts = []
    for info in infos:
        # With several blocks, each level of alert must stay beside its own zones.
        named = f"{_title(info)}: {zones([info])}".strip(": ") if len(infos) > 1 else ""
        parts += [named, _prose(info, "description"), _prose(info, "instruction")]
    ends = instants("expires")
    return replace(
        head,
        headline=_name("; ".join(dict.fromkeys(filter(None, map(_title, infos))))),
        place=_long([zones(infos)], warnings),
        text=_long([*parts, _prose(alert, "note")], warnings),
        onset=min(filter(None, instants("onset", "effective")), default=None),
        expires=max(filter(None, ends), default=None) if None not in ends else None,
    )


def _areas(
    message: Message, zones: Sequence[tuple[Element, Element, list[Figure]]], warnings: list[str]
) -> list[Area]:
    drawn = [each for each in zones if each[2]]
    if len(drawn) < len(zones):
        warnings.append(_("le zone senza coordinate non compaiono in mappa."))
    if len(drawn) > MAX_AREAS:
        warnings.append(_("in mappa vanno solo le prime {limit} zone.").format(limit=MAX_AREAS))
    mark = "ESERCITAZIONE: " if message.status is Status.EXERCISE else ""
    return [
        Area(
            _name(mark + " · ".join(filter(None, (_title(info), _zone_name(area))))),
            AreaKind.BULLETIN,
            shape_of(found),
            f"Bollettino CAP di {_name(message.who)} del {times.full_label(message.sent)}.",
            _name(f"CAP: {message.who}"),
            until=_optional_instant("expires", text(info, "expires"), warnings),
        )
        for info, area, found in drawn[:MAX_AREAS]
    ]
