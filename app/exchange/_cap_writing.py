"""An intervention as a CAP 1.2 message, modelled on what is known of CAP-IT-VF:0.1."""

import io
import re
import uuid
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from hashlib import sha256
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from app._files import safe_name
from app.domain import _board_wording as say
from app.domain import times
from app.domain._merging import given
from app.domain.alerts import ADDRESSING, Addressing, AddressingSet, Issue, IssueSet, derived_id
from app.domain.board import Board
from app.domain.emergencies import Emergency
from app.domain.interventions import Intervention, Priority, State
from app.domain.squads import Vehicle
from app.domain.text import clean_text, fold
from app.exchange._cap_reading import NAMESPACE

PROFILE = "CAP-IT-VF:0.1"
_ATOM = "http://www.w3.org/2005/Atom"
_ANYONE_WHO_NEEDS_IT = "sale-operative-del-soccorso"
_URGENCIES = {
    Priority.URGENT: "Immediate",
    Priority.ORDINARY: "Expected",
    Priority.DEFERRABLE: "Future",
}
_CATEGORIES = (("incendio", "Fire"), ("sostanze pericolose", "CBRNE"))


class Written(NamedTuple):
    issue: Issue
    alert: Element
    is_new: bool
    title: str


def addressing_of(board: Board, emergency: Emergency) -> Addressing:
    """Until a sender is set, it is an address under `.invalid`, which can be nobody else's."""
    kept = board.kept(AddressingSet).get(ADDRESSING)
    chosen = kept.value if kept else Addressing()
    name = "-".join(re.findall("[a-z0-9]+", fold(emergency.post_name)))[:60] or "posto"
    return Addressing(chosen.sender or f"{name}@campale.invalid", chosen.recipients)


def issues_by_intervention(board: Board) -> dict[str, list[Issue]]:
    """Oldest first."""
    found = defaultdict(list)
    issues = (each.value for each in board.kept(IssueSet).values())
    for each in sorted(issues, key=lambda each: (each.sent, each.key)):
        found[each.intervention].append(each)
    return dict(found)


class Writer:
    def __init__(self, board: Board, emergency: Emergency) -> None:
        self._board, self._emergency = board, emergency
        self.addressing = addressing_of(board, emergency)
        self.issues = issues_by_intervention(board)

    def digest(self, each: Intervention) -> str:
        said = tostring(self._info(each, personal=False)) + repr(self.addressing).encode()
        return sha256(said).hexdigest()[:32]

    def write(
        self, each: Intervention, now: int, tag: str, *, personal: bool, repeat: bool
    ) -> Written:
        """With `repeat`, an intervention that has not changed gives its last message again."""
        before, digest = self.issues.get(each.id, []), self.digest(each)
        personal = personal and bool(given(each.caller))
        last = before[-1] if before else None
        if last and repeat and last.digest == digest and not (personal or last.personal):
            issue = last
        else:
            issue = self._next(each, before, now, tag, digest, personal)
        title = " · ".join(filter(None, (each.number, each.request.type, each.request.place)))
        mark = "ESERCITAZIONE · " if self._emergency.exercise else ""
        return Written(issue, self._alert(each, issue), issue is not last, mark + title)

    def atom(self, written: Sequence[Written], now: int) -> bytes:
        emergency = self._emergency
        feed = Element("feed", xmlns=_ATOM)
        _add(feed, "id", _urn("feed", min(emergency.scopes)))
        mark = "ESERCITAZIONE · " if emergency.exercise else ""
        _add(feed, "title", f"{mark}{emergency.name} · {emergency.post_name}")
        _add(feed, "updated", times.iso(max((each.issue.sent for each in written), default=now)))
        _add(SubElement(feed, "author"), "name", emergency.post_name)
        for each in sorted(written, key=lambda each: each.issue.sent)[::-1]:
            entry = SubElement(feed, "entry")
            _add(entry, "id", _urn(each.issue.key, each.issue.sent))
            _add(entry, "title", each.title)
            _add(entry, "updated", times.iso(each.issue.sent))
            SubElement(entry, "content", type="application/cap+xml").append(each.alert)
        return document(feed)

    def _next(
        self,
        each: Intervention,
        before: Sequence[Issue],
        now: int,
        tag: str,
        digest: str,
        personal: bool,
    ) -> Issue:
        sender, sent = self.addressing.sender, now - now % times.SECOND
        stem = f"{times.local(each.time):%Y%m%d}.{each.id[:12]}"
        if not before:
            # The same from any seat, so that two that are apart do not announce two incidents.
            identifier, references = f"{stem}.0", ""
            incidents = _triple(sender, identifier, sent)
        else:
            identifier, incidents = f"{stem}.{len(before)}-{tag}", before[0].incidents
            sent = max(sent, before[-1].sent + times.SECOND)
            followed = {triple for old in before for triple in old.references.split()}
            triples = (_triple(old.sender, old.identifier, old.sent) for old in before)
            references = " ".join(triple for triple in triples if triple not in followed)
        return Issue(each.id, sender, identifier, sent, references, incidents, digest, personal)

    def _alert(self, each: Intervention, issue: Issue) -> Element:
        alert, recipients = Element("alert", xmlns=NAMESPACE), self.addressing.recipients
        _add(alert, "identifier", issue.identifier)
        _add(alert, "sender", issue.sender)
        _add(alert, "sent", times.iso(issue.sent))
        _add(alert, "status", "Exercise" if self._emergency.exercise else "Actual")
        _add(alert, "msgType", "Update" if issue.references else "Alert")
        _add(alert, "source", each.caller.name if issue.personal else "")
        _add(alert, "scope", "Private" if recipients else "Restricted")
        _add(alert, "restriction", "" if recipients else _ANYONE_WHO_NEEDS_IT)
        _add(alert, "addresses", " ".join(recipients))
        _add(alert, "code", PROFILE)
        exercise = f"ESERCITAZIONE: {self._emergency.name}"
        _add(alert, "note", exercise if self._emergency.exercise else "")
        _add(alert, "references", issue.references)
        _add(alert, "incidents", issue.incidents)
        alert.append(self._info(each, personal=issue.personal))
        return alert

    def _info(self, each: Intervention, *, personal: bool) -> Element:
        info, request = Element("info"), each.request
        event = request.type or "Intervento di soccorso"
        category = next((name for word, name in _CATEGORIES if word in fold(event)), "Rescue")
        _add(info, "language", "it-IT")
        _add(info, "category", category)
        _add(info, "event", event)
        _add(info, "urgency", _URGENCIES[request.priority] if each.open else "Past")
        _add(info, "severity", "Unknown")
        _add(info, "certainty", "Unknown" if each.arrived_at is None else "Observed")
        _pair(info, "eventCode", "Code_L1", event)
        _add(info, "onset", times.iso(each.time))
        _add(info, "senderName", self._emergency.post_name)
        _add(info, "headline", event)
        _add(info, "description", request.description)
        _add(info, "contact", each.caller.phone if personal else "")
        for name, value in self._parameters(each):
            _pair(info, "parameter", name, value)
        if request.place:
            area = SubElement(info, "area")
            _add(area, "areaDesc", request.place)
            if point := request.point:
                _add(area, "circle", f"{_degrees(point.lat)},{_degrees(point.lon)} 0.01")
        return info

    def _parameters(self, each: Intervention) -> Iterator[tuple[str, str]]:
        waits = each.state is State.WAITING
        yield "CODEINT", each.number
        yield "TIMECALL", times.iso(each.time)
        yield "TIMEINT", _iso(each.assigned_at)
        yield "TIMEARR", _iso(each.arrived_at)
        yield "TIMECANC", _iso(each.closed_at)
        yield "INCIDENTPROGRESS", ("CALL" if waits else "DISPATCHED") if each.open else "CLOSED"
        yield "MAJOREVENT", "Y" if each.codem else "N"
        yield "VEHICLES", " ".join(self._vehicles(each))
        # From here on the names are ours: the profile is not known to have any for these.
        yield "CODEM", each.codem
        yield "SO115", each.request.so115
        yield "STATE", each.state
        yield "INVOLVED", str(each.request.involved or "")
        yield "OUTCOME", say.outcome_summary(each.outcome)

    def _vehicles(self, each: Intervention) -> Iterator[str]:
        count = 0
        for sent in each.assignments:
            if squad := self._board.squads.get(sent.squad):
                moments = (sent.assigned, sent.arrived, sent.back, None)
                for vehicle in squad.card.vehicles or (Vehicle(kind=squad.name),):
                    count += 1
                    fields = (vehicle.plate, vehicle.kind, *map(_iso, moments), str(count))
                    yield ",".join(map(_quoted, fields))


def document(root: Element) -> bytes:
    indent(root)
    return b'<?xml version="1.0" encoding="UTF-8"?>\n%b\n' % tostring(root, "unicode").encode()


def archive(written: Sequence[Written]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as zipped:
        for each in written:
            zipped.writestr(safe_name(f"{each.issue.identifier}.xml"), document(each.alert))
    return content.getvalue()


def _add(parent: Element, name: str, value: str) -> None:
    # Another program may have written the record, with characters that XML cannot hold.
    if said := clean_text(value, name, limit=len(value)):
        SubElement(parent, name).text = said


def _pair(parent: Element, kind: str, name: str, value: str) -> None:
    if value.strip():
        pair = SubElement(parent, kind)
        _add(pair, "valueName", name)
        _add(pair, "value", value)


def _triple(sender: str, identifier: str, sent: int) -> str:
    return f"{sender},{identifier},{times.iso(sent)}"


def _urn(*parts: str | int) -> str:
    return uuid.UUID(derived_id(*parts), version=5).urn


def _iso(time: int | None) -> str:
    return "" if time is None else times.iso(time)


def _degrees(value: float) -> str:
    return f"{round(value, 6) + 0.0:.6f}".rstrip("0").rstrip(".")


def _quoted(field: str) -> str:
    """The profile is not known to have a way to write a double quote."""
    field = field.replace('"', "'")
    return f'"{field}"' if re.search(r"[\s,]", field) else field
