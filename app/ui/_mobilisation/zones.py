"""Readiness added up for each region and each Comando."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from app.domain import times
from app.domain.board import Board
from app.domain.comandi import COMANDI, DIREZIONI, comandi_of
from app.domain.errors import Refused
from app.domain.holdings import Tally, tally
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.domain.readiness import MAX_ON_DUTY, ReadinessBoard, ReadyModule
from app.domain.text import fold
from app.ui._board.screen import View
from app.ui._editor import Values, Work
from app.ui._kit.controls import Check, Field
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs
from app.ui._mobilisation import readiness_wording as wording
from app.ui._mobilisation.readiness_page import ReadinessPage
from app.ui._notices import Action
from app.ui._screen import Shell

if TYPE_CHECKING:
    from app.reports.jobs import Printout

_NAMES = DIREZIONI | {code: each.name for code, each in COMANDI.items()}
_Zones = Mapping[str, tuple[list[ReadyModule], Tally]]


def _within(region: str) -> list[str]:
    return [region, *sorted((each.code for each in comandi_of(region)), key=_NAMES.__getitem__)]


class ZonesPage(ReadinessPage):
    """A row's key is the code of a region or of a Comando."""

    def __init__(self, shell: Shell) -> None:
        def view(name: str, keys: list[str]) -> View:
            return View(name, lambda *_when: keys)

        views = {
            "regions": view(_("Direzioni regionali"), list(DIREZIONI)),
            "comandi": view(_("Tutti i Comandi"), sorted(COMANDI, key=_NAMES.__getitem__)),
            **{code: view(name, _within(code)) for code, name in DIREZIONI.items()},
        }
        super().__init__(shell, _("Comandi"), _("Modulo"), views)

    def digest(self, ready: ReadinessBoard) -> _Zones:
        found: defaultdict[str, list[ReadyModule]] = defaultdict(list)
        for each in ready.modules.values():
            found[each.region].append(each)
            found[each.comando].append(each)
        return {zone: (found[zone], tally(found[zone])) for zone in _NAMES}

    def take(self, ready: ReadinessBoard, digest: _Zones) -> None:
        self._zones = digest

    def new(self) -> None:
        comando = _NAMES[self.selected] if self.selected in COMANDI else ""
        self.lead_to(lambda screen: screen.new_module(comando=comando))

    def edit(self) -> None:
        def plan(values: Values) -> Work:
            typed = values["people"].strip()
            if typed and not (typed.isascii() and typed.isdigit() and len(typed) < 9):
                message = _("{label}: scrivi un numero intero, fino a {limit}.")
                raise Refused(message.format(label=_("In servizio"), limit=MAX_ON_DUTY))
            return partial(
                self.desk.post.readiness.set_on_duty, zone, int(typed) if typed else None
            )

        zone, told = self.selected, self.ready.on_duty.get(self.selected)
        self.ask(
            "on-duty",
            _("Salva"),
            lambda: {"people": Field(_("In servizio"), _("Vuoto se non si sa"))},
            plan,
            _("Il personale in turno adesso. Serve a vedere quanta parte ne viene mobilitata."),
            {"people": str(told.people) if told else ""},
        )

    def print(self) -> None:
        def make(progress: Progress) -> "Printout":
            from app.reports.readiness import board

            return board(self.desk.post, only, _NAMES.get(zone, ""), progress)

        zone = self.selected
        only = {each.id for each in self._zones[zone][0]} if zone else None
        self.shell.print_other(_("Prontezza"), make)

    def matching(self, board: Board, words: str) -> list[str]:
        text = fold(words)
        found = [
            zone for zone, name in _NAMES.items() if text in fold(name) or text == zone.lower()
        ]
        return sorted(found, key=lambda zone: text != zone.lower())

    def item(self, board: Board, key: str, now: int) -> Item | None:
        if key not in self._zones:
            return None
        total, on_duty = self._zones[key][1], self._on_duty(key)
        return Item(
            key,
            _NAMES[key] if key in DIREZIONI else f"{_NAMES[key]} ({key})",
            joined(
                wording.tally_line(total),
                "" if on_duty is None else _("{count} in servizio").format(count=on_duty),
            ),
            ngettext("{n} unità pronta", "{n} unità pronte", total.people_ready)
            * bool(total.modules),
            "green" if total.ready else "grey",
            "" if total.oldest is None else times.age_label(now - total.oldest),
            "amber" * wording.is_stale(total.oldest, now),
        )

    def described(self, board: Board, key: str) -> str:
        (modules, total), now = self._zones[key], self.desk.post.now()
        on_duty, told = self._on_duty(key), self.ready.on_duty.get(key)
        source = wording.told_text(told.told, now) if told else _("somma dei Comandi")
        sent = {_("Di cui inviati"): str(total.sent or "")}
        people = {
            _("Unità pronte entro 30 minuti"): str(total.people_ready),
            _("In servizio"): _("non indicato")
            if on_duty is None
            else joined(str(on_duty), source),
            _("Dato più vecchio"): "" if total.oldest is None else times.full_label(total.oldest),
        }
        levels = {wording.level_name(level): str(n) for level, n in total.levels.items()}
        if key in COMANDI:
            parts = {each.name: wording.state(each) for each in modules}
        else:
            parts = {_NAMES[c]: wording.tally_line(self._zones[c][1]) for c in _within(key)[1:]}
        return paragraphs(levels | sent, people, parts)

    def summarised(self, board: Board) -> str:
        count = sum(bool(self._zones[code][0]) for code in COMANDI)
        said = _("{count} Comandi su {all} hanno moduli in elenco")
        return self.summary_of(said.format(count=count, all=len(COMANDI)))

    def actions_for(self, key: str) -> list[Action]:
        has_modules = bool(self._zones[key][0])
        show = partial(self.lead_to, lambda screen: screen.show_modules(_NAMES[key]))
        return [
            *[Action(_("Mostra i moduli"), show)] * has_modules,
            *[Action(_("Mostra i Comandi"), partial(self.show_view, key))] * (key in DIREZIONI),
            Action(_("Personale in servizio…"), self.edit),
            *[Action(_("Conferma tutti i moduli…"), self._ask_to_confirm)] * has_modules,
            *[Action(_("Stampa"), self.print)] * has_modules,
        ]

    def other_actions(self) -> list[Action]:
        return [Action(_("Stampa"), self.print)]

    def _on_duty(self, zone: str) -> int | None:
        if zone in DIREZIONI:
            return self.ready.on_duty_in(zone)
        return self.ready.on_duty[zone].people if zone in self.ready.on_duty else None

    def _ask_to_confirm(self) -> None:
        def plan(values: Values) -> Work:
            if not values["sure"]:
                raise Refused(_("Spunta la casella per confermare."))
            return partial(self.desk.post.readiness.confirm, ids)

        ids = [each.id for each in self._zones[self.selected][0]]
        self.ask(
            "modules-confirmed",
            _("Conferma"),
            lambda: {"sure": Check(_("Sono ancora come risultano"))},
            plan,
            _("Tutti i posti li vedranno aggiornati adesso, a tuo nome."),
        )
