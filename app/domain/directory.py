"""The telephone list: its order, its search, and numbers as people write them."""

import re
from collections.abc import Iterable

from app.domain.board import Board
from app.domain.papers import Contact, Phone
from app.domain.registers import Kept
from app.domain.text import fold

_APART = re.compile(r":::|[;|\r\n]")
# These also stand inside one number, as in 0746/123456.
_MAYBE_APART = re.compile(r"(?:[/,]| [-–] | [eo] )(?![^()]*\))")
_LABEL_AFTER = re.compile(r"(.*\d.*?) ?\(([^\W\d][^()]*)\)")
_LABEL_BEFORE = re.compile(r"([^\W\d][^:\d]*): ?(.*\d.*)")
_DIALLED = re.compile(r"[\d\s+./()-]+")
_WHOLE_NUMBER = 9
_LONGEST_CELL = 2_000


def listed(board: Board) -> list[Kept[Contact]]:
    """By name. What seats that were apart both added, as from one file, shows once."""
    once = {each.value: each for each in reversed(list(board.contacts.values()))}
    return sorted(once.values(), key=lambda each: (fold(each.value.title), each.id))


def search(contacts: Iterable[Kept[Contact]], words: str) -> list[Kept[Contact]]:
    """A number is found however it is spaced, and with or without Italy's prefix."""
    number = digits(words) if _DIALLED.fullmatch(words) else ""
    wanted = fold(words).split()

    def matches(contact: Contact) -> bool:
        if number and any(number in digits(each.number) for each in contact.phones):
            return True
        said = (contact.name, contact.role, contact.body, contact.email, contact.notes)
        text = fold(" ".join((*said, *map(str, contact.phones))))
        return all(word in text for word in wanted)

    return [each for each in contacts if matches(each.value)]


def digits(number: str) -> str:
    """The form in which numbers are compared."""
    return re.sub(r"^(?:\+|00)39", "", re.sub(r"[^0-9+]", "", number)).replace("+", "00")


def read_phones(text: str, label: str = "") -> tuple[Phone, ...]:
    """One number or several, each perhaps as `0746 123456 (fax)` or `fax: 0746 123456`."""
    found = []
    for piece in _APART.split(text):
        # What is far too long for a number is refused later, without a search through it.
        parts = _MAYBE_APART.split(piece) if len(piece) <= _LONGEST_CELL else [piece]
        whole = all(len(digits(each)) >= _WHOLE_NUMBER for each in parts)
        found += [_phone(" ".join(each.split()), label) for each in (parts if whole else [piece])]
    return tuple(each for each in found if each.number)


def _phone(text: str, label: str) -> Phone:
    if len(text) <= _LONGEST_CELL:
        if match := _LABEL_AFTER.fullmatch(text):
            return Phone(match[1], match[2])
        if match := _LABEL_BEFORE.fullmatch(text):
            return Phone(match[2], match[1].strip())
    return Phone(text, label)
