"""Signals and raw bytes in words, for the set-up page and the command line."""

from app.domain._area_wording import coordinates
from app.domain.coordinates import Form
from app.domain.language import _
from app.domain.signals import TONE_PROTOCOLS, Delivery, Kind, Protocol, Signal

_CONTROLS = {2: "<STX>", 3: "<ETX>", 10: "<LF>", 13: "<CR>", 26: "<SUB>"}


def protocol_name(protocol: Protocol) -> str:
    if protocol in TONE_PROTOCOLS:
        return _("Cinque toni {standard}").format(standard=protocol.upper())
    names = {Protocol.KENWOOD: "Kenwood", Protocol.NMEA: "GPS (NMEA)"}
    return names.get(protocol, protocol.upper())


def describe(signal: Signal, form: Form = Form.DECIMAL) -> str:
    """What it says, without who says it."""
    parts = [_("EMERGENZA")] if signal.emergency else []
    if signal.status is not None:
        parts.append(_("stato {status}").format(status=signal.status))
    if signal.point:
        parts.append(coordinates(signal.point, form))
    elif signal.kind not in (Kind.STATUS, Kind.TEXT):
        parts.append(_kind_name(signal))
    if signal.text:
        parts.append(f"«{signal.text}»" if signal.kind is Kind.TEXT else signal.text)
    elif signal.digits:
        parts.append(_("toni {digits}").format(digits=signal.digits))
    return " · ".join(parts)


def raw(data: bytes, protocol: Protocol) -> str:
    if protocol is Protocol.MOTOTRBO or protocol in TONE_PROTOCOLS:
        return data.hex(" ").upper()
    return "".join(
        chr(each) if 32 <= each < 127 else _CONTROLS.get(each, f"<{each:02X}>") for each in data
    )


def _kind_name(signal: Signal) -> str:
    if signal.delivery:
        return {
            Delivery.QUEUED: _("messaggio in invio"),
            Delivery.SENT: _("messaggio inviato"),
            Delivery.DELIVERED: _("messaggio consegnato"),
            Delivery.FAILED: _("messaggio non arrivato"),
        }[signal.delivery]
    return {
        Kind.POSITION: _("posizione senza segnale GPS"),
        Kind.CALL: _("chiamata"),
        Kind.CALL_END: _("fine della chiamata"),
        Kind.REGISTRATION: _("presenza in rete"),
    }.get(signal.kind, _("non riconosciuto"))
