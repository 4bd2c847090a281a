"""The kinds of record that this version can read."""

import msgspec

from app.domain import (
    alerts,
    areas,
    board,
    channels,
    dispatches,
    interventions,
    mobilisation,
    papers,
    people,
    radio,
    readiness,
    red_zone,
    runs,
    scenarios,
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
from app.domain.sheets import Form, SheetCut, SheetRegistered
from app.domain.trust import ChannelOpened, PostMerged, Vouched

_KINDS: tuple[type[Record], ...] = (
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
    *mobilisation.KINDS,
    *channels.KINDS,
    *situation.KINDS,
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
    *red_zone.ZONE_KINDS,
    areas.AreaSet,
    papers.MeetingSet,
    papers.ActivitySet,
    papers.ContactSet,
    scenarios.ResourceRequestSet,
    *alerts.KINDS,
    Erased,
)
KINDS = (*_KINDS, *BOARD_KINDS)
_DECODERS = {kind.TYPE: msgspec.json.Decoder(kind) for kind in KINDS}


def read_record(type: str, body: bytes) -> Record | None:
    """None for an unknown type, an unknown field or a body that makes no sense."""
    try:
        return _DECODERS[type].decode(body)
    except (KeyError, msgspec.DecodeError, UnicodeError, RecursionError):
        return None
