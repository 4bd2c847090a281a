"""The kinds of record that this version can read."""

import msgspec

from app.domain.emergencies import EmergencyOpened, EmergencySet
from app.domain.entries import Entry, FollowUpSet
from app.domain.functions import FunctionSet
from app.domain.posts import LogOpened, OperatorSet, PinChanged
from app.domain.records import Record
from app.domain.sheets import Form, SheetCut, SheetRegistered

_KINDS: tuple[type[Record], ...] = (
    EmergencyOpened,
    EmergencySet,
    Entry,
    FollowUpSet,
    Form,
    FunctionSet,
    LogOpened,
    OperatorSet,
    PinChanged,
    SheetCut,
    SheetRegistered,
)
_DECODERS = {kind.TYPE: msgspec.json.Decoder(kind) for kind in _KINDS}


def read_record(type: str, body: bytes) -> Record | None:
    """None for an unknown type, an unknown field or a body that makes no sense."""
    try:
        return _DECODERS[type].decode(body)
    except (KeyError, msgspec.DecodeError, UnicodeError, RecursionError):
        return None
