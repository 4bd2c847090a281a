"""The titles, function bands and closing block of a spreadsheet laid out like Scheda 9."""

import re
from datetime import date

from app.domain.text import fold
from app.exchange._log_columns import EXERCISE_MARK
from app.exchange._moments import leading_date
from app.exchange._tables import Row

_LONGEST = 1_000
_CAPTION = re.compile(
    r"(emergenza|esercitazione|diario di sala|codice emergenza|foglio n|funzione|firmato"
    r"|registrato sul|orario di (inizio|fine)|emergency|logbook|function|signed by)\b",
    re.IGNORECASE,
)
_SIGNATURES = ("firmato", "registrato sul", "signed by")
_BAND = re.compile(
    r"(?:funzione|function)\b[ :]*(?P<name>.*?)"
    r"(?P<lead>\b(?:responsabile|resp\.|lead\b|head\b).*)?",
    re.IGNORECASE,
)
_DAY = re.compile(
    r"(?:\b(?:diario(?: di sala)?|logbook)(?P<of> del giorno| del| of the day| of| for)?|^giorno)"
    r"\b[-–:._ ]*(?P<rest>.*)"
)
_BLANKS = " .…_:-–—(,"


class Captions:
    """Tells the form's own rows from entries. It is shown a file's rows in order."""

    def __init__(self) -> None:
        self._signing = False

    def __call__(self, text: str, row: Row) -> bool:
        found = _CAPTION.match(text)
        if not found:
            # The signer's name and the register's number stand alone under their captions.
            self._signing &= len(row.values) <= 1 and not (row["text"] or _is_clock(text))
            return self._signing
        # An entry may begin with the same words, so they count only where no entry has words,
        # or alone on their row and written as the form writes them.
        key, first = next(iter(row.values.items()), ("", ""))
        if first and text.startswith(first) and key not in ("time", "date", "id"):
            band = _BAND.fullmatch(text[:_LONGEST])
            if len(row.values) > 1 or not (found[0].isupper() or (band and band["lead"])):
                return False
        elif row["text"] and any(_is_clock(row[each]) for each in ("time", "date")):
            return False
        self._signing = found[0].lower() in _SIGNATURES
        return True


class Form:
    """What the captions so far say about the rows under them."""

    def __init__(self, sheet: str = "") -> None:
        self.sheet = sheet
        self.day: date | None = None
        self.function = ""
        self.exercise = False

    def read(self, caption: str) -> None:
        text = " ".join(caption[:_LONGEST].split())
        if band := _BAND.fullmatch(text):
            self.function = band["name"].strip(_BLANKS)
            return
        self.exercise |= EXERCISE_MARK.lower() in fold(text)
        if title := _DAY.search(fold(text)):
            # A new title with its day left blank must not pass for the day before.
            self.day = leading_date(title["rest"]) or (None if title["of"] else self.day)


def _is_clock(text: str) -> bool:
    return re.fullmatch(r"\d\d?[:.,]?\d\d(:\d\d)?", text) is not None
