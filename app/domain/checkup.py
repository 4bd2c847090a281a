"""The weekly check of Scheda 18: what was tried, what was ticked off, and how it went."""

from collections.abc import Iterable
from enum import StrEnum

from msgspec import Struct

from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.text import clean_text

_LONGEST_NOTE = 500


class Verdict(StrEnum):
    PASSED = "passed"
    WARNING = "warning"
    FAILED = "failed"
    SKIPPED = "skipped"


class Part(StrEnum):
    STORE = "store"
    BACKUP = "backup"
    SECOND_BACKUP = "second-backup"
    DISK = "disk"
    CLOCK = "clock"
    KEYRING = "keyring"
    TEST_PAGE = "test-page"
    PRINTER = "printer"
    RADIO = "radio"
    SEAT = "seat"
    SERVER = "server"


class Condition(StrEnum):
    FINE = "fine"
    FAULTY = "faulty"
    ABSENT = "absent"


VERDICTS = {
    Verdict.PASSED: N_("Superata"),
    Verdict.WARNING: N_("Da guardare"),
    Verdict.FAILED: N_("Fallita"),
    Verdict.SKIPPED: N_("Non si applica"),
}
PARTS = {
    Part.STORE: N_("Archivio e catena delle firme"),
    Part.BACKUP: N_("Ultima copia di sicurezza"),
    Part.SECOND_BACKUP: N_("Copia nella seconda cartella"),
    Part.DISK: N_("Spazio su disco"),
    Part.CLOCK: N_("Orologio"),
    Part.KEYRING: N_("Portachiavi"),
    Part.TEST_PAGE: N_("Pagina di prova"),
    Part.PRINTER: N_("Stampante"),
    Part.RADIO: N_("Collegamento radio"),
    Part.SEAT: N_("Altra postazione"),
    Part.SERVER: N_("Server"),
}
CONDITIONS = {
    Condition.FINE: N_("Funziona"),
    Condition.FAULTY: N_("Guasto"),
    Condition.ABSENT: N_("Non in dotazione"),
}
# The ICT module's least equipment, with the trials that the Scheda asks for.
EQUIPMENT = {
    "laptops": N_("4 PC portatili, con mouse, camera, microfono e casse"),
    "printer": N_("Stampante e toner di scorta: la pagina di prova è uscita"),
    "scanners": N_("2 scanner: prova di scansione"),
    "badge-readers": N_("2 lettori presenze: prova di timbratura"),
    "phones": N_("6 telefoni VoIP"),
    "switches": N_("3 switch"),
    "router": N_("Router ethernet"),
    "wifi": N_("2 access point e 2 antenne: prova del Wi-Fi"),
    "mobile-router": N_("Router 3G/4G con SIM attiva"),
    "cables": N_("5 patch cord, 8 cavi di rete da 2 m e 8 da 4 m"),
    "usb": N_("4 chiavette USB, 2 Bluetooth e un hub"),
    "headsets": N_("4 cuffie con microfono"),
    "ups": N_("Gruppo di continuità (UPS)"),
    "power": N_("6 multiprese e 4 prolunghe"),
    "lamps": N_("4 lampade da scrivania"),
    "tablets": N_("4 tablet per le squadre"),
    "switchboard": N_("Centralino telefonico, in un CRA"),
    "applications": N_("Applicativi del Dipartimento: due operazioni in ciascuno"),
}


class Check(Struct, frozen=True):
    part: Part
    verdict: Verdict
    detail: str
    advice: str = ""
    """What to do about it."""
    subject: str = ""
    """Which radio link or seat."""

    @property
    def title(self) -> str:
        return f"{_(PARTS[self.part])} {self.subject}".strip()

    @property
    def recorded_title(self) -> str:
        """In Italian, whatever the seat's language."""
        return f"{PARTS[self.part]} {self.subject}".strip()


class Tick(Struct, frozen=True):
    item: str
    """A key of `EQUIPMENT`."""
    condition: Condition
    note: str = ""


class Checkup(Struct, frozen=True):
    time: int
    checks: tuple[Check, ...]
    ticks: tuple[Tick, ...] = ()
    """Equipment that is not here was not tried."""
    post: str = ""
    seat: str = ""
    operator: str = ""

    @property
    def faults(self) -> list[Tick]:
        return [each for each in self.ticks if each.condition is Condition.FAULTY]

    @property
    def ok(self) -> bool:
        return not (self.faults or self.having(Verdict.FAILED))

    def having(self, verdict: Verdict) -> list[Check]:
        return [each for each in self.checks if each.verdict is verdict]

    def line(self) -> str:
        """For the diario."""
        outcome = "nessun guasto" if self.ok else "CON GUASTI"
        lists = {
            "Prove fallite": [each.recorded_title for each in self.having(Verdict.FAILED)],
            "Da guardare": [each.recorded_title for each in self.having(Verdict.WARNING)],
            "Dotazioni guaste": [
                f"{EQUIPMENT[each.item].partition(':')[0]} ({each.note})" for each in self.faults
            ],
        }
        return " ".join(
            [
                f"Collaudo periodico (Scheda 18) della postazione {self.seat}: {outcome}.",
                *(f"{title}: {'; '.join(names)}." for title, names in lists.items() if names),
                f"Dotazioni controllate: {len(self.ticks)} voci su {len(EQUIPMENT)}.",
            ]
        )


def checked_ticks(ticks: Iterable[Tick]) -> tuple[Tick, ...]:
    """Tidied, in the order of the list. A fault must be described."""
    found: dict[str, Tick] = {}
    for tick in ticks:
        item = tick.item.strip().lower()
        if item not in EQUIPMENT:
            message = _("«{item}» non è tra le dotazioni. Scegli tra: {items}.")
            raise Refused(message.format(item=tick.item, items=", ".join(EQUIPMENT)))
        note = " ".join(clean_text(tick.note, _("Nota"), limit=_LONGEST_NOTE).split())
        if tick.condition is Condition.FAULTY and not note:
            raise Refused(_("Descrivi il guasto di «{item}».").format(item=_(EQUIPMENT[item])))
        tidied = Tick(item, tick.condition, note)
        if found.setdefault(item, tidied) != tidied:
            raise Refused(_("«{item}» ha due esiti diversi: lasciane uno.").format(item=item))
    return tuple(found[item] for item in EQUIPMENT if item in found)
