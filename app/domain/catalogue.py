"""The kinds of record that this version can read."""

import msgspec

from app.domain import (
    alerts,
    areas,
    board,
    channels,
    dispatches,
    interventions,
    papers,
    people,
    radio,
    readiness,
    runs,
    situation,
    squads,
)
from app.domain.emergencies import EmergencyOpened, EmergencySet
from app.domain.entries import Entry, FollowUpSet
from app.domain.erasure import Erased
from app.domain.functions import FunctionSet
from app.domain.posts import LogOpened, OperatorSet, PinChanged
from app.domain.radio_codes import CodeSet
from app.domain.records import Record
from app.domain.registers import ItemSet
from app.domain.sheets import Form, SheetCut, SheetRegistered
from app.domain.trust import ChannelOpened, PostMerged, Vouched

_MORE = (*alerts.KINDS, *channels.KINDS, *situation.KINDS)
_KINDS: tuple[type[Record], ...] = (
    *(kind for kind in _MORE if not issubclass(kind, ItemSet)),
    ChannelOpened,
    CodeSet,
    EmergencyOpened,
    EmergencySet,
    Entry,
    FollowUpSet,
    Form,
    FunctionSet,
    LogOpened,
    OperatorSet,
    PinChanged,
    PostMerged,
    SheetCut,
    SheetRegistered,
    Vouched,
    *readiness.KINDS,
    runs.DrillTimed,
    dispatches.DispatchSent,
    dispatches.DispatchDelivered,
    dispatches.DispatchRead,
    dispatches.DispatchAccepted,
    dispatches.DispatchDeclined,
)
BOARD_KINDS: tuple[type[Record], ...] = (
    squads.SquadCheckedIn,
    squads.SquadEdited,
    squads.PresenceSet,
    squads.SquadReported,
    squads.ReportWithdrawn,
    squads.AlarmAcknowledged,
    interventions.InterventionTaken,
    interventions.InterventionEdited,
    interventions.OutcomeSet,
    interventions.StateSet,
    interventions.SquadAssigned,
    interventions.SquadReleased,
    interventions.CalledBack,
    interventions.ReportFiled,
    interventions.CallerSet,
    people.PersonAdded,
    people.PersonEdited,
    people.DetailsSet,
    board.IntervalSet,
    board.PhaseSet,
    board.TypeSet,
    board.RollCallSet,
    radio.RadioHeard,
    radio.EmergencyAcknowledged,
    radio.FixesTaken,
    radio.TextSent,
    radio.DeliverySet,
    *runs.RUN_KINDS,
    areas.AreaSet,
    papers.MeetingSet,
    papers.ActivitySet,
    papers.ContactSet,
    *(kind for kind in _MORE if issubclass(kind, ItemSet)),
    Erased,
)
_DECODERS = {kind.TYPE: msgspec.json.Decoder(kind) for kind in (*_KINDS, *BOARD_KINDS)}


def read_record(type: str, body: bytes) -> Record | None:
    """None for an unknown type, an unknown field or a body that makes no sense."""
    try:
        return _DECODERS[type].decode(body)
    except (KeyError, msgspec.DecodeError, UnicodeError, RecursionError):
        return None
