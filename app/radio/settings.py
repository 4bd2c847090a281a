"""How this laptop reaches its radios. Another seat has other ports, so none of it syncs."""

from msgspec import Struct

from app.domain.signals import Protocol


class LinkSettings(Struct, frozen=True, omit_defaults=True):
    name: str
    protocol: Protocol
    url: str
    """A serial port, `socket://HOST:PORT`, `rfc2217://HOST:PORT`, `udp://…` or `rtp://…`."""
    enabled: bool = True
    speed: int = 9600
    flow_control: bool = False
    adapter: str = ""
    """What tells a USB adapter from others, so that it is found again as another port."""
    layout: str = "IIIII"
    """Of a selective call, a letter for each digit: `I` the id, `S` the status, `X` ignored."""
    tone_ms: int = 0
    """0 is the standard's own."""
    tones: tuple[int, ...] = ()
    """In Hz, for 0 to 9, group and repeat. Empty is the standard's own."""
