"""What is said about an entry beside its own words."""

from app.domain import times
from app.domain.entries import KIND_NAMES, Kind, Line
from app.domain.functions import COMMAND, OPERATIONS
from app.domain.language import _, ngettext

# Red is kept for what needs action.
_TONES = {
    COMMAND: "amber",
    OPERATIONS: "blue",
    "Pianificazione": "violet",
    "Logistica": "green",
    "Amministrazione": "teal",
}


def function_tone(function: str) -> str:
    return _TONES.get(function, "grey")


def remarks(line: Line) -> list[str]:
    entry, day, said = line.entry, times.day_of(line.entry.time), []
    if line.follow_up:
        said.append(_("Da seguire"))
    if entry.kind is Kind.DECISION and entry.decided_by:
        said.append(_("Decisione di {name}").format(name=entry.decided_by))
    elif entry.kind in (Kind.DECISION, Kind.PARTICIPANTS):
        said.append(_(KIND_NAMES[entry.kind]))
    if entry.decided_by and entry.kind is not Kind.DECISION:
        said.append(_("Deciso da {name}").format(name=entry.decided_by))
    if entry.addressee:
        said.append(_("Per {name}").format(name=entry.addressee))
    if entry.amends:
        if not entry.amends.strike:
            said.append(_("Rettifica"))
        said.append(_("Motivo: {reason}").format(reason=entry.amends.reason))
    if line.amended_by:
        said.append(_("Annullata") if line.struck_out else _("Rettificata"))
    if line.recorded_later:
        said.append(_("Annotata {time}").format(time=times.label_on(day, line.recorded)))
    if line.late:
        said.append(_("Tardiva"))
    if entry.attachments:
        said.append(ngettext("{n} allegato", "{n} allegati", len(entry.attachments)))
    if entry.notes:
        said.append(_("Note: {notes}").format(notes=entry.notes))
    return said


def spoken(line: Line) -> str:
    """The whole row, for a screen reader."""
    entry = line.entry
    parts = (times.clock_label(entry.time), entry.function, entry.source, entry.text)
    by_radio = [_("Via radio")] * bool(entry.heard)
    return ", ".join([*filter(None, parts), *by_radio, *remarks(line)])
