"""What the entry bar makes of squads: `/socc2 sul posto`, and a source that counts as contact."""

from msgspec.structs import replace

from app.domain import times
from app.domain.board import Board
from app.domain.entries import NewEntry
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.squad_commands import Command, completions, parse_command
from app.domain.squad_names import matching_squads, squad_named
from app.domain.squads import MESSAGES, Squad, message_name

_OFFERED = 6


def is_command(text: str) -> bool:
    return text.startswith("/")


def command_of(board: Board, entry: NewEntry, now: int) -> Command:
    if entry.attachments or entry.notes or entry.addressee or entry.decided_by or entry.follow_up:
        raise Refused(_("Un comando con «/» non porta altri campi: mettili in una voce normale."))
    return _parsed(board, entry.text, entry.time, now)


def _parsed(board: Board, text: str, time: int | None, now: int) -> Command:
    """`time` is the bar's. An estimated arrival counts from it, unless the text has its own."""
    command = parse_command(board, text, now)
    if command.time is None and time is not None:
        return replace(parse_command(board, text, time), time=time)
    return command


def speaker(board: Board, source: str) -> Squad | None:
    """A shortening needs its number: «COC» is the comune's centre, whatever squads there are."""
    if not source.strip():
        return None
    found = matching_squads(board, source) if any(map(str.isdigit, source)) else []
    return found[0] if len(found) == 1 else squad_named(board, source)


def completed(board: Board, text: str) -> str:
    return next(iter(completions(board, text)), text) if is_command(text) else text


def explained(board: Board, text: str, time: int | None, now: int) -> tuple[str, str]:
    """What Enter would record, or how the line may go on; and the ink to say it in."""
    try:
        command = _parsed(board, text, time, now)
    except Refused as refusal:
        if not (lines := completions(board, text)):
            return str(refusal), ""
        words = [_(message_name(what)) for what in MESSAGES.values()]
        options = [
            next((s for s in words if line.endswith(s)), line.strip("/ "))
            for line in lines[:_OFFERED]
        ]
        return _("Tab completa: {options}").format(options=" · ".join(options))[:150], ""
    said = f"{board.squads[command.squad].name}: {_(message_name(command.what))}"
    if command.time is not None:
        said += ", " + times.label_on(times.day_of(now), command.time)
    if command.eta is not None:
        said += ", " + _("arrivo {time}").format(
            time=times.label_on(times.day_of(now), command.eta)
        )
    return said, "blue"
