"""What an exchange with the server or with another seat has carried."""

from msgspec import Struct


class Outcome(Struct):
    sent: int = 0
    received: int = 0
    bytes: int = 0
    files_sent: int = 0
    files_received: int = 0
    settled: bool = True
    """False if the other side kept changing, so that there may be more already."""
