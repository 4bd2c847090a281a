"""Reads the text in which a Comando writes a procedure. `docs/procedures.md` describes it.

It is plain lines rather than TOML or YAML: it needs no quotes, and every fault has a line number.
"""

import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from msgspec.structs import replace

from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.procedures import (
    LONGEST_WAIT,
    Column,
    Duty,
    Paper,
    Phase,
    Procedure,
    Role,
    Value,
    ValueKind,
)
from app.domain.text import clean_name, clean_text, fold

_T = TypeVar("_T")
MAX_CHARACTERS = 300_000
_LONGEST_LINE = 1000
_MOST = {"roles": 50, "phases": 30, "values": 200, "papers": 20, "duties": 1000}
_FAULTS_SHOWN = 8
_SECTION = re.compile(r"\[\s*([^\]:]*?)\s*(?::\s*(.*?)\s*)?\]")
_STEP = re.compile(r"[-–—•*]\s*(.*)")
_SPAN = r"([0-9]{1,7}) ?(min|minut[oi]|'|h|or[ae]|giorn[oi])"
_COLUMN = re.compile(r"(.*?)\s*(?:\(([^()]*)\))?")
_KINDS = {"testo": ValueKind.TEXT, "numero": ValueKind.NUMBER, "orario": ValueKind.TIME}
_YES_NO = ("Sì", "No")


class BadProcedure(Refused):
    """`faults` has each one's line, counted from 1, and its cause."""

    def __init__(self, faults: list[tuple[int, str]]) -> None:
        self.faults = faults
        said = [_("Riga {line}: {cause}").format(line=n, cause=c) for n, c in faults]
        if (more := len(said) - _FAULTS_SHOWN) > 0:
            said[_FAULTS_SHOWN:] = [ngettext("E un altro errore.", "E altri {n} errori.", more)]
        super().__init__("\n".join(said))


def read_procedure(text: str) -> Procedure:
    """Raises `BadProcedure` with all the faults that it finds."""
    reader = _Reader()
    lines = clean_text("." + text, _("Procedura"), limit=MAX_CHARACTERS)[1:].split("\n")
    for number, line in enumerate(lines, 1):
        reader.take(number, line.strip())
    return reader.finish()


class _Reader:
    def __init__(self) -> None:
        self._heading: dict[str, Any] = {}
        self._roles: dict[str, Role] = {}
        self._values: dict[str, Value] = {}
        self._phases: list[Phase] = []
        self._papers: list[Paper] = []
        self._section: Callable[[str], object] = self._of_heading
        self._role = ""
        self._number = self._steps = 0
        self._faults: list[tuple[int, str]] = []
        self._opened: dict[int, int] = {}
        """The line of each phase's heading."""

    def take(self, number: int, line: str) -> None:
        self._number = number
        try:
            if line and not line.startswith("#"):
                clean_text(line, _("Riga"), limit=_LONGEST_LINE)
                (self._open if line.startswith("[") else self._section)(line)
        except Refused as refusal:
            self._faults.append((number, str(refusal)))

    def finish(self) -> Procedure:
        if "title" not in self._heading:
            self._faults.append((1, _("Manca «Titolo: …» in cima al file.")))
        if not self._phases:
            self._faults.append((self._number, _("Manca una sezione «[Fase: …]».")))
        if not self._faults:
            empty = (self._opened[n] for n, each in enumerate(self._phases) if not each.duties)
            self._faults += [(line, _("Questa fase non ha passi.")) for line in empty]
        if self._faults:
            raise BadProcedure(sorted(self._faults, key=lambda each: each[0]))
        return Procedure(
            roles=tuple(self._roles.values()),
            phases=tuple(self._phases),
            values=tuple(self._values.values()),
            papers=tuple(self._papers),
            **self._heading,
        )

    def _open(self, line: str) -> None:
        found = _SECTION.fullmatch(line)
        word, name = (fold(found[1]), found[2] or "") if found else ("", "")
        self._section, self._role = str, ""  # The lines of a bad section add no faults.
        if word in ("ruoli", "dati"):
            self._section = self._of_roles if word == "ruoli" else self._of_values
        elif word == "fase":
            name = _name(name, _("Fase"))
            _check_new(fold(name), [fold(each.name) for each in self._phases], "phases")
            self._opened[len(self._phases)] = self._number
            self._phases.append(Phase(name))
            self._section = self._of_phase
        elif word == "stampa":
            name = _name(name, _("Stampa"))
            _check_new(fold(name), [fold(each.title) for each in self._papers], "papers")
            self._papers.append(Paper(name))
            self._section = self._of_paper
        else:
            raise _unknown(line, ("[Ruoli]", "[Dati]", "[Fase: …]", "[Stampa: …]"))

    def _of_heading(self, line: str) -> None:
        fields = {"titolo": "title", "fonte": "source", "avviso": "caution", "durata": "minutes"}
        word, rest = _pair(line)
        field = _one_of(word, fields)
        _check_new(word, [each for each in fields if fields[each] in self._heading])
        if field == "minutes":
            self._heading[field] = _minutes(rest)
        else:
            self._heading[field] = _name(rest, _("Titolo")) if field == "title" else rest

    def _of_roles(self, line: str) -> None:
        key, name = _pair(line)
        _check_new(key, self._roles, "roles")
        self._roles[key] = Role(key, _name(name, _("Ruolo")))

    def _of_values(self, line: str) -> None:
        key, rest = _pair(line)
        _check_new(key, self._values, "values")
        name, *options = _split(rest, "|") or [""]
        # Known even if an option is wrong, so that the steps that name it add no faults.
        self._values[key] = Value(key, _name(name, _("Dato")))
        for option in options:
            self._values[key] = _value_with(self._values[key], option)
        value = self._values[key]
        if value.least is not None and value.kind not in (ValueKind.NUMBER, ValueKind.LIST):
            raise Refused(_("«almeno» vale solo per un numero o un elenco."))

    def _of_phase(self, line: str) -> None:
        phase = self._phases[-1]
        if step := _STEP.fullmatch(line):
            self._add(lambda: [self._duty(step[1])])
            return
        word, rest = _pair(line)
        _one_of(word, dict.fromkeys(("quando", "ruolo", "come in")))
        if word == "quando":
            self._phases[-1] = replace(phase, when=rest)
        elif word == "come in":
            self._add(lambda: self._as_in(rest))
        else:
            self._role = "?"
            named = {fold(each.name): each for each in self._roles.values()}
            self._role = (named.get(fold(rest)) or _one_of(fold(rest), self._roles)).key

    def _add(self, read: Callable[[], list[Duty]]) -> None:
        if not self._role:
            raise Refused(_("Prima dei passi scrivi di chi sono, con «Ruolo: …»."))
        phase, duties = self._phases[-1], read()
        self._steps += len(duties)
        _check_room(self._steps, "duties")
        self._phases[-1] = replace(phase, duties=(*phase.duties, *duties))

    def _as_in(self, name: str) -> list[Duty]:
        """The role's steps in an earlier phase, which a run may never have gone through."""
        earlier = _one_of(fold(name), {fold(each.name): each for each in self._phases[:-1]})
        duties = [each for each in earlier.duties if each.role == self._role]
        if not duties and not self._faults:
            raise Refused(_("In «{phase}» questo ruolo non ha passi.").format(phase=earlier.name))
        return duties

    def _duty(self, written: str) -> Duty:
        text, *options = _split(written, "|") or [""]
        duty = Duty(self._role, clean_text(text, _("Passo"), required=True))
        for option in options:
            word, _colon, rest = (each.strip() for each in option.partition(":"))
            said = fold(option)
            if found := re.fullmatch(r"entro (.*?)( dall'inizio)?", said):
                duty = replace(duty, within=_minutes(found[1]), from_start=bool(found[2]))
            elif said.startswith("ogni "):
                duty = replace(duty, every=60 if said == "ogni ora" else _minutes(said[5:], 1))
            elif fold(word) == "dati":
                duty = replace(duty, values=self._keys(rest))
            elif fold(word) == "nota":
                duty = replace(duty, hint=rest)
            else:
                raise _unknown(option, ("entro 5 min", "ogni 60 min", "dati: …", "nota: …"))
        return duty

    def _of_paper(self, line: str) -> None:
        word, rest = _pair(line)
        fields = {"testo": "text", "dati": "values", "per ogni": "each", "firme": "signatures"}
        field, paper = _one_of(word, fields), self._papers[-1]
        if field == "text":
            self._papers[-1] = replace(paper, text=f"{paper.text} {rest}".strip())
        elif field == "values":
            self._papers[-1] = replace(paper, values=(*paper.values, *self._keys(rest)))
        elif field == "signatures":
            self._papers[-1] = replace(paper, signatures=tuple(_split(rest, ";")))
        else:
            lists = {k: v for k, v in self._values.items() if v.kind is ValueKind.LIST}
            self._papers[-1] = replace(paper, each=_one_of(fold(rest), lists).key)

    def _keys(self, written: str) -> tuple[str, ...]:
        keys = _split(written.replace(";", ","), ",")
        return tuple(dict.fromkeys(_one_of(fold(each), self._values).key for each in keys))


def _value_with(value: Value, option: str) -> Value:
    word, _colon, rest = option.partition(":")
    word, rest = fold(word), rest.strip()
    if word in _KINDS:
        return replace(value, kind=_KINDS[word])
    if word == "si/no":
        return replace(value, kind=ValueKind.CHOICE, options=_YES_NO)
    if word == "scelta":
        return replace(value, kind=ValueKind.CHOICE, options=_options(rest, ";"))
    if word == "elenco" and (columns := tuple(map(_column, _split(rest, ";")))):
        return replace(value, kind=ValueKind.LIST, columns=columns)
    if found := re.fullmatch(r"almeno ([0-9]{1,7})", word):
        return replace(value, least=int(found[1]))
    if word == "atteso":
        return replace(value, expected=_one_of(fold(rest), {fold(e): e for e in value.options}))
    if word == "nota":
        return replace(value, hint=rest)
    known = (*_KINDS, "sì/no", "scelta: A; B", "elenco: A; B", "almeno 7", "atteso: …", "nota: …")
    raise _unknown(option, known)


def _column(written: str) -> Column:
    found = _COLUMN.fullmatch(written)
    assert found
    kind = fold(found[2] or "")
    if kind in _KINDS:
        return Column(_name(found[1], _("Colonna")), _KINDS[kind])
    if "/" in kind:
        return Column(_name(found[1], _("Colonna")), ValueKind.CHOICE, _options(found[2], "/"))
    return Column(_name(written, _("Colonna")))


def _options(written: str, separator: str) -> tuple[str, ...]:
    options = tuple(dict.fromkeys(_name(each, _("Scelta")) for each in _split(written, separator)))
    if len(options) < 2:
        message = _("Una scelta vuole almeno due possibilità, separate da «{separator}».")
        raise Refused(message.format(separator=separator))
    return options


def _minutes(written: str, least: int = 0) -> int:
    found = re.fullmatch(_SPAN, fold(written))
    if not found:
        message = _("«{text}» non è una durata. Scrivi per esempio 5 min, 2 ore o 3 giorni.")
        raise Refused(message.format(text=written[:40]))
    minutes = int(found[1]) * {"h": 60, "o": 60, "g": 24 * 60}.get(found[2][0], 1)
    if not least <= minutes <= LONGEST_WAIT:
        message = _("La durata deve stare tra {least} min e {most} giorni.")
        raise Refused(message.format(least=least, most=LONGEST_WAIT // (24 * 60)))
    return minutes


def _pair(line: str) -> tuple[str, str]:
    key, colon, rest = line.partition(":")
    if not colon or not key.strip():
        message = _("«{text}»: serve una parola seguita da due punti. Un passo comincia con «-».")
        raise Refused(message.format(text=line[:40]))
    return fold(key), rest.strip()


def _split(written: str, separator: str) -> list[str]:
    return [each.strip() for each in written.split(separator) if each.strip()]


def _name(written: str, label: str) -> str:
    return clean_name(written, label, required=True)


def _one_of(word: str, known: dict[str, _T]) -> _T:
    if word not in known:
        raise _unknown(word, known)
    return known[word]


def _unknown(written: str, known: Iterable[str]) -> Refused:
    if names := ", ".join(known):
        message = _("«{text}» non è previsto qui. Puoi scrivere: {names}.")
    else:
        message = _("«{text}» va prima definito, più in alto nel file.")
    return Refused(message.format(text=written[:40], names=names[:300]))


def _check_new(key: str, known: Iterable[str], kind: str = "") -> None:
    keys = list(known)
    if key in keys:
        raise Refused(_("«{text}» c'è già, più in alto nel file.").format(text=key[:40]))
    if kind:
        _check_room(len(keys) + 1, kind)


def _check_room(count: int, kind: str) -> None:
    if count > _MOST[kind]:
        raise Refused(_("Sono troppi: il massimo è {limit}.").format(limit=_MOST[kind]))
