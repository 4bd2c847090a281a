"""Reads `/socc2 sul posto` as typed in the entry bar."""

import re
from collections.abc import Iterator
from functools import cache

from msgspec import Struct

from app.domain import times
from app.domain.board import Board
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.squad_names import find_squad, matching_squads, squad_key
from app.domain.squads import MESSAGES, STATUS_NAMES, Report, Status, message_name
from app.domain.text import fold

_COMPLETIONS = 12
_LONGEST_NAME = 12
_LONGEST_PHRASE = 3
_JUST_PAST = 10 * times.MINUTE
_OTHER_WORDS: dict[Status | Report, tuple[str, ...]] = {
    Status.AVAILABLE: ("libera", "in sede", "standby"),
    Status.EN_ROUTE: ("uscita", "partita", "in partenza"),
    Status.ON_SCENE: ("posto", "sul luogo"),
    Status.RETURNING: ("rientro", "rientra"),
    Status.RESTING: ("riposo",),
    Status.OUT_OF_SERVICE: ("fs",),
    Report.ASSESSMENT: ("valutazione", "primo assessment", "first assessment"),
    Report.RESOURCES: ("risorse", "richiesta di risorse", "richiesta", "request for resources"),
    Report.TRANSIT: ("transito", "in transit"),
    Report.CONTACT: ("ok",),
}
_WORDS = {
    word: what
    for what in MESSAGES.values()
    for word in (message_name(what), what.replace("-", " "), *_OTHER_WORDS.get(what, ()))
}
_CLOCK = r"\d{1,2}[:.]\d\d(?:\s\+0[12]:00)?|\d{3,4}"
_END = r"(?:[,;:]?\s+|$)"
_ETA = re.compile(
    rf"(?:(?:eta|arrivo)\s+(?:alle\s+)?|(?:tra|fra)\s+(?=\d+\s*(?:min|'|$))|(?=\+))"
    rf"(\+?(?:{_CLOCK}|\d+)(?:\s*(?:minuti|min|'))?){_END}",
    re.IGNORECASE | re.ASCII,
)
_AT = re.compile(
    rf"(?:(?:alle|ore|at)\s+|(?=ieri))((?:ieri\s+(?:alle\s+)?)?(?:{_CLOCK})){_END}",
    re.IGNORECASE | re.ASCII,
)
# A bare number before more text is likely a count («200 evacuati»), so it needs a colon.
_BARE_TIME = re.compile(
    rf"(\d{{1,2}}:\d\d(?:\s\+0[12]:00)?(?={_END})|(?:{_CLOCK})$){_END}", re.ASCII
)
_BARE_MINUTES = re.compile(rf"(\d{{1,3}}(?:\s*(?:minuti|min|')|$)){_END}", re.ASCII)
_folded = cache(fold)


class Command(Struct, frozen=True):
    squad: str
    what: Status | Report
    time: int | None = None
    eta: int | None = None
    note: str = ""


def parse_status(word: str) -> Status:
    """In Italian or English."""
    found = message_meant(word)
    if not isinstance(found, Status):
        message = _("«{word}» non è uno stato. Gli stati sono: {names}.")
        names = ", ".join(_(name) for name in STATUS_NAMES.values())
        raise Refused(message.format(word=word.strip()[:40], names=names))
    return found


def parse_eta(typed: str, now: int) -> int:
    """Minutes from now (`15`, `+120`, `90 min`), or a time of day (`1430`): the next to come."""
    text = typed.strip().lower()
    span = re.fullmatch(r"(\+)?([0-9]{1,4})\s*(minuti|min|')?", text)
    if span and (span[1] or span[3] or len(span[2]) <= 2 or (len(span[2]) == 3 and span[2] < "3")):
        return now + int(span[2]) * times.MINUTE
    if re.fullmatch(r"[0-9]{1,2}[:.]?[0-9]{2}", text):
        today = times.parse_time(f"oggi {text}", now)
        if today >= now - _JUST_PAST:
            return today
        return times.parse_time(f"oggi {text}", times.day_end(times.day_of(now)))
    return times.parse_time(text, now + times.DAY)


def parse_command(board: Board, typed: str, now: int) -> Command:
    """`/SQUAD WORD [eta 15] [alle 14:05] [text]`."""
    text = typed.strip().removeprefix("/")
    splits = list(_splits(text))
    if not splits:
        raise Refused(_("Dopo «/» scrivi la squadra e lo stato, come «/socc2 sul posto»."))
    spoken = [(name, *found) for name, rest in splits if (found := _leading_word(rest))]
    for name, what, rest in spoken:
        if matching_squads(board, name):
            return _with_details(find_squad(board, name).id, what, rest, now)
    known = [split for split in splits if matching_squads(board, split[0])]
    name, rest = (spoken[0][0], "") if spoken else known[-1] if known else splits[0]
    squad = find_squad(board, name)
    if rest:
        message = _("«{word}» non è uno stato né un messaggio. Dopo {name} scrivi: {names}.")
    else:
        message = _("Manca lo stato. Dopo {name} scrivi: {names}.")
    names = ", ".join(_(message_name(what)) for what in MESSAGES.values())
    raise Refused(message.format(word=rest[:40], name=squad.name, names=names))


def completions(board: Board, typed: str) -> list[str]:
    """Whole lines that continue what has been typed: squads first, then what they may say."""
    text = typed.lstrip().removeprefix("/")
    for name, rest in reversed(list(_splits(text))):
        start = fold(rest)
        meant = dict.fromkeys(what for word, what in _WORDS.items() if word.startswith(start))
        found = matching_squads(board, name) if meant and (rest or text.endswith(" ")) else []
        if len(found) == 1:
            return [f"/{found[0].name} {_(message_name(what))}" for what in meant]
    key = squad_key(text)
    begun = [s for s in board.squads.values() if not s.away and key in squad_key(s.name)]
    names = dict.fromkeys(each.name for each in (*matching_squads(board, text), *begun))
    return [f"/{name} " for name in names][:_COMPLETIONS]


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Each way to read the first words as a name, with what then remains."""
    for _count, word in zip(range(_LONGEST_NAME), re.finditer(r"\S+", text), strict=False):
        yield text[: word.end()], text[word.end() :].strip()


def message_meant(phrase: str) -> Status | Report | None:
    key = fold(phrase.replace("-", " ").replace("_", " ")).rstrip(",.:;")
    shown = (what for what in MESSAGES.values() if _folded(_(message_name(what))) == key)
    return _WORDS.get(key) or next(shown, None)


def _leading_word(text: str) -> tuple[Status | Report, str] | None:
    for phrase, rest in reversed(list(_splits(text))[:_LONGEST_PHRASE]):
        if what := message_meant(phrase):
            return what, rest
    # The beginning of a word is enough when nothing follows it, as in `/socc2 disp`.
    start = fold(text)
    meant = {what for word, what in _WORDS.items() if word.startswith(start)}
    return (meant.pop(), "") if len(meant) == 1 and len(text) >= 3 else None


def _with_details(squad: str, what: Status | Report, rest: str, now: int) -> Command:
    travels = what in (Status.EN_ROUTE, Status.RETURNING, Report.TRANSIT)
    expects = what in (Status.EN_ROUTE, Report.TRANSIT)
    time, eta = None, ""
    while True:
        bare = _BARE_TIME.match(rest) or (_BARE_MINUTES.match(rest) if expects else None)
        if travels and not eta and (match := _ETA.match(rest) or (bare if expects else None)):
            eta = match[1]
        elif time is None and (match := _AT.match(rest) or _BARE_TIME.match(rest)):
            time = times.parse_time(match[1], now)
        else:
            break
        rest = rest[match.end() :]
    return Command(squad, what, time, parse_eta(eta, time or now) if eta else None, rest)
