"""What the `radio` commands share: their options, and signals as JSON."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import click

from app.cli import _values
from app.cli._parsing import option
from app.domain.language import N_, _
from app.domain.signals import Kind, Protocol, Signal

_SERVICES = {"mototrbo-lrrp": 4001, "mototrbo-ars": 4005, "mototrbo-tms": 4007}


class Spoken(NamedTuple):
    protocol: Protocol
    port: int = 0
    """Of the MOTOTRBO service, if one was named."""


def spoken(typed: str) -> Spoken:
    name = typed.strip().lower()
    if name in _SERVICES:
        return Spoken(Protocol.MOTOTRBO, _SERVICES[name])
    if name not in tuple(Protocol):
        choices = ", ".join((*Protocol, *_SERVICES))
        raise click.BadParameter(_("scegli tra {choices}.").format(choices=choices))
    return Spoken(Protocol(name))


def _frequencies(typed: str) -> tuple[int, ...]:
    return tuple(_values.count(each) for each in re.split(r"[\s,;]+", typed) if each)


protocol_option = option(
    "--protocol",
    "chosen",
    required=True,
    type=spoken,
    metavar="P",
    help=N_("tetra, mototrbo, kenwood, nmea, zvei1, zvei2, ccir o eea."),
)
layout_option = option(
    "--layout",
    metavar="LETTERS",
    help=N_("Le cifre dei toni: I identificativo, S stato, X ignorata. Di norma IIIII."),
)
_tone_ms = option("--tone-ms", type=_values.count, metavar="N", help=N_("La durata di un tono."))
_tones = option(
    "--tones",
    type=_frequencies,
    metavar="HZ",
    help=N_("Le 12 frequenze, se non sono quelle dello standard."),
)
_speed = option("--speed", type=_values.count, metavar="N", help=N_("In bit/s. Di norma 9600."))
_flow = option("--flow-control", is_flag=True, help=N_("Usa RTS/CTS."))


def tone_options(command: Callable[..., Any]) -> Callable[..., Any]:
    return layout_option(_tone_ms(_tones(command)))


def link_options(command: Callable[..., Any]) -> Callable[..., Any]:
    return _speed(_flow(tone_options(command)))


def signal_json(signal: Signal) -> dict[str, object]:
    point = signal.point
    return {
        "kind": signal.kind.value,
        "from": signal.sender or None,
        "status": signal.status,
        "text": signal.text if signal.text or signal.kind is Kind.TEXT else None,
        "digits": signal.digits or None,
        "lat": point.lat if point else None,
        "lon": point.lon if point else None,
        "emergency": signal.emergency,
        "delivery": signal.delivery,
    }


def signal_cells(signal: Signal) -> tuple[str, str]:
    from app.radio._wording import describe

    return signal.sender or "-", " ".join(describe(signal).split())
