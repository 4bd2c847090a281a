"""The form of one radio link. It shows only the fields of the chosen protocol and way."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from msgspec.structs import replace
from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent

from app.domain.board import Done
from app.domain.errors import CampaleError, Refused
from app.domain.language import _
from app.domain.signals import TONE_PROTOCOLS, Protocol
from app.radio._address import LAST_PORT, Address, Way, parse_address, ways_of, whole_number
from app.radio._wording import protocol_name
from app.radio.settings import LinkSettings
from app.ui._desk import Desk
from app.ui._editor import Editor, Input, Values, Work
from app.ui._kit.controls import Check, Choice, Field
from app.ui._kit.prose import joined
from app.ui._worker import T

if TYPE_CHECKING:
    from app.radio._serial import Port
    from app.radio.service import Service

_SPEEDS = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
_TYPED = "*"
_ANY = "0.0.0.0"
_MOTOTRBO = ("network", "port_offset")
_LOOK_MS = 2000


class LinkForm(Editor):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, "radio-link", _("Salva"), _fields())
        self._ports: list[Port] = []
        self._old: LinkSettings | None = None
        self._old_port = ""
        self._look = QTimer(self, interval=_LOOK_MS)
        self._look.timeout.connect(self._list_ports)
        self.edited.connect(self._arrange)

    def ask(self, old: LinkSettings | None, place: str = "") -> None:
        """`place` is the port on which its adapter is now."""
        values = _values_of(old) if old else {"speed": "9600", "layout": "IIIII"}
        if "port" in values:
            values["port"] = place or values["port"]
        self._old, self._old_port = old, values.get("port", "")
        self._choice("way").offer(_ways(tuple(Way)))
        speeds = sorted({*_SPEEDS, int(values["speed"])})
        self._choice("speed").offer((f"{each} bit/s", str(each)) for each in speeds)
        self._offer_ports(self._ports)
        title = old.name if old else _("Nuovo collegamento")
        self.begin(old.name if old else "", title, values, self._planned)

    def submit(self, work: Callable[[], T], done: Callable[[T], object]) -> None:
        """Not on the logbook's thread: a radio takes a moment to let go."""

        def succeed(result: T) -> None:
            self._busy = False
            done(result)

        def fail(error: CampaleError) -> None:
            self._busy = False
            self.refuse(error)

        self._busy = True
        self.desk.radio.order(lambda _service: work(), succeed, fail)

    def showEvent(self, event: QShowEvent) -> None:
        self._list_ports()
        self._look.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._look.stop()

    def _choice(self, key: str) -> Choice:
        choice = self.fields[key]
        assert isinstance(choice, Choice)
        return choice

    def _list_ports(self) -> None:
        def look(_service: "Service") -> "list[Port]":
            from app.radio._serial import serial_ports

            return serial_ports()

        if not self.desk.radio.worker.pending or not self._look.isActive():
            self.desk.radio.order(look, self._offer_ports)

    def _offer_ports(self, ports: "list[Port]") -> None:
        self._ports = ports
        names = {each.device: joined(each.device, each.description) for each in ports}
        if self._old_port:
            names.setdefault(self._old_port, self._old_port)
        options = [(name, device) for device, name in names.items()]
        self._choice("port").offer([(_("Scegli…"), ""), *options, (_("Un'altra…"), _TYPED)])

    def _arrange(self, _key: str) -> None:
        protocol = Protocol(self.values["protocol"])
        self._choice("way").offer(_ways(ways_of(protocol)))
        self.line("name").setPlaceholderText(protocol_name(protocol))
        usual = _example("192.168.10.2") if protocol is Protocol.MOTOTRBO else _("Qualsiasi")
        self.line("local").setPlaceholderText(usual)
        layout = self.values["layout"].upper()
        digits = _("Cifre dell'identificativo: {id}. Dello stato: {status}.")
        self.remarks["layout"].say(digits.format(id=layout.count("I"), status=layout.count("S")))
        wanted = _wanted(self.values)
        for key, field in self.fields.items():
            shown = field if isinstance(field, Check) else field.parentWidget()
            assert shown
            shown.setVisible(key in wanted)

    def _planned(self, values: Values) -> Work:
        protocol, wanted = Protocol(values["protocol"]), _wanted(values)
        name = values["name"].strip() or protocol_name(protocol)
        link = LinkSettings(name, protocol, self._url(values), not self._old or self._old.enabled)
        if "speed" in wanted:
            link = replace(link, speed=int(values["speed"]), flow_control=bool(values["flow"]))
        if "port" in wanted:
            known = {self._old_port: self._old.adapter} if self._old else {}
            known |= {each.device: each.adapter for each in self._ports}
            link = replace(link, adapter=known.get(link.url, ""))
        if "layout" in wanted:
            typed = values["tones"].replace(",", " ").replace(";", " ").split()
            tones = tuple(whole_number(each, _("Frequenze"), 1, 9999) for each in typed)
            layout = values["layout"].strip().upper() or link.layout
            link = replace(link, layout=layout, tone_ms=self.count("tone_ms") or 0, tones=tones)
        return partial(_save, self.desk.radio.running, self._old, link)

    def _url(self, values: Values) -> str:
        way, local = Way(values["way"]), values["local"].strip()
        if way is Way.SERIAL:
            return self._needed("device" if values["port"] == _TYPED else "port")
        if values["protocol"] == Protocol.MOTOTRBO:
            options = (f"{key}={self.count(key)}" for key in _MOTOTRBO if values[key].strip())
            return f"udp://{self._needed('local')}?{'&'.join(options)}".removesuffix("?")
        host, label = self._needed("gateway"), self.fields["number"].accessibleName()
        port = whole_number(self._needed("number"), label, 1, LAST_PORT)
        if way in (Way.SOCKET, Way.RFC2217):
            return f"{way}://{Address(way, host.strip('[]'), port).place}"
        usual = "127.0.0.1" if host == "localhost" or host.startswith("127.") else _ANY
        return f"{way}://{local or usual}:{port}?gateway={host}"

    def _needed(self, key: str) -> str:
        if value := self.values[key].strip():
            return value
        self.fields[key].setFocus()
        label = self.fields[key].accessibleName()
        raise Refused(_("{label}: il campo non può restare vuoto.").format(label=label))


def _save(
    running: Callable[[], "Service"], old: LinkSettings | None, new: LinkSettings
) -> Done[str]:
    service = running()
    links = service.settings()
    names = [each.name for each in links]
    at = names.index(old.name) if old and old.name in names else len(links)
    links[at : at + 1] = [new]
    service.configure(links)
    return Done(service.settings()[at].name)


def _example(value: str) -> str:
    """Bare, it would pass for a default, as the other fields' hints are."""
    return _("Per esempio: {value}").format(value=value)


def _fields() -> dict[str, Input]:
    standard = _("Come da standard")
    return {
        "protocol": Choice(_("Protocollo"), [(protocol_name(each), each) for each in Protocol]),
        "way": Choice(_("Collegata con")),
        "port": Choice(_("Porta seriale")),
        "device": Field(_("Nome della porta"), _example("COM3")),
        "gateway": Field(_("Indirizzo del gateway"), _example("192.168.1.20")),
        "number": Field(_("Porta di rete")),
        "speed": Choice(_("Velocità")),
        "flow": Check(_("Controllo di flusso RTS/CTS")),
        "layout": Field(_("Cifre: I identificativo, S stato"), "IIIII"),
        "name": Field(_("Nome")),
        "local": Field(_("Indirizzo di questo PC")),
        "network": Field(_("Rete CAI"), "12"),
        "port_offset": Field(_("Scarto delle porte"), "0"),
        "tone_ms": Field(_("Durata di un tono, in ms"), standard),
        "tones": Field(_("Frequenze"), standard),
    }


def _ways(ways: tuple[Way, ...]) -> list[tuple[str, str]]:
    names = {
        Way.SERIAL: _("Cavo seriale o USB"),
        Way.SOCKET: _("Gateway in rete, TCP"),
        Way.RFC2217: _("Gateway in rete, RFC 2217"),
        Way.UDP: _("Rete, UDP"),
        Way.RTP: _("Audio RTP"),
    }
    return [(names[each], each) for each in ways]


def _wanted(values: Values) -> set[str]:
    protocol, always = values["protocol"], {"protocol", "name"}
    if protocol == Protocol.MOTOTRBO:
        return {*always, "local", *_MOTOTRBO}
    if protocol in TONE_PROTOCOLS:
        return {*always, "gateway", "number", "local", "layout", "tone_ms", "tones"}
    return {*always, "way"} | {
        Way.SERIAL: {"port", "speed", "flow", *(["device"] if values["port"] == _TYPED else [])},
        Way.SOCKET: {"gateway", "number"},
        Way.RFC2217: {"gateway", "number", "speed", "flow"},
        Way.UDP: {"gateway", "number", "local"},
    }[Way(values["way"])]


def _values_of(link: LinkSettings) -> dict[str, str]:
    address = parse_address(link.url, link.protocol)
    values = {
        "protocol": link.protocol.value,
        "way": address.way.value,
        "name": link.name,
        "number": str(address.port or ""),
        "speed": str(link.speed),
        "flow": "yes" if link.flow_control else "",
        "layout": link.layout,
        "tone_ms": str(link.tone_ms or ""),
        "tones": " ".join(map(str, link.tones)),
    }
    if address.way is Way.SERIAL:
        return {**values, "port": address.host}
    if address.way in (Way.SOCKET, Way.RFC2217):
        return {**values, "gateway": address.host}
    if address.network:
        numbers = {"network": str(address.network), "port_offset": str(address.port_offset or "")}
        return {**values, "local": address.host, **numbers}
    own = "127.0.0.1" if address.host == _ANY else address.host
    return {**values, "local": address.host, "gateway": address.gateway or own}
