"""Scheda 7's waves for a scenario, and the requests for resources made from them."""

from collections import Counter
from functools import partial
from typing import TYPE_CHECKING

from msgspec.structs import replace

from app.domain import times
from app.domain.board import Board
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.neighbours import Reach
from app.domain.progress import Progress
from app.domain.readiness import ReadinessBoard
from app.domain.registers import Kept
from app.domain.scenarios import (
    SCENARIO_NAMES,
    WAVE_NAMES,
    ResourceRequest,
    ResourceRequestSet,
    Scenario,
    Wanted,
    Wave,
    parse_wanted,
    request_text,
    suggested,
)
from app.domain.text import fold
from app.post import Post
from app.sync import _links as links
from app.ui._board.naming import when
from app.ui._board.screen import View
from app.ui._editor import Input, Values, Work
from app.ui._kit.controls import Area, Choice, Field
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs
from app.ui._mobilisation.readiness_page import ReadinessPage
from app.ui._mobilisation.readiness_wording import ready_count
from app.ui._notices import Action
from app.ui._screen import Shell

if TYPE_CHECKING:
    from app.reports.jobs import Printout

_WAVES = {f"{scenario}.{wave}": (scenario, wave) for scenario in Scenario for wave in Wave}
_BY_CODEM = {"AL": Scenario.FLOOD, "ML": Scenario.FLOOD, "TR": Scenario.EARTHQUAKE}


def _requests(board: Board, scenario: Scenario, wave: Wave) -> list[Kept[ResourceRequest]]:
    made = board.kept(ResourceRequestSet).values()
    return [each for each in made if (each.value.scenario, each.value.wave) == (scenario, wave)]


def _recipients(post: Post) -> list[tuple[str, str]]:
    around = post.neighbours.emergencies(links.load(post).standing.linking)
    return [
        (joined(each.post_name, each.codem or each.name), each.scopes[0])
        for each, reach in around
        if reach in (Reach.LINKED, Reach.UNLINKED) and not each.closed
    ]


class RequestsPage(ReadinessPage):
    """A row is a wave, or a request that was made from the wave above it."""

    def __init__(self, shell: Shell) -> None:
        views = {
            scenario.value: View(_(name), partial(self._rows, scenario))
            for scenario, name in SCENARIO_NAMES.items()
        }
        super().__init__(shell, _("Richiesta di risorse"), _("Richiesta"), views)
        made = [each.value.scenario for each in self.desk.board.kept(ResourceRequestSet).values()]
        self.view.choose(made[-1] if made else _BY_CODEM.get(self.desk.emergency.codem[:2], ""))

    def digest(self, ready: ReadinessBoard) -> Counter[str]:
        return Counter(each.type for each in ready.modules.values() if each.ready)

    def take(self, ready: ReadinessBoard, digest: Counter[str]) -> None:
        self._ready_by_type = digest

    def new(self) -> None:
        def fields() -> dict[str, Input]:
            return {
                **{each.what: Field(each.what) for each in offered},
                "more": Field(_("Altro"), _("Per esempio: 2 MO.SOCC, 3 torri faro")),
                "notes": Area(_("Note"), _("Dove presentarsi, entro quando, a chi")),
            }

        def plan(values: Values) -> Work:
            wanted = [replace(each, count=editor.count(each.what) or 0) for each in offered]
            wanted += parse_wanted(values["more"])
            request = ResourceRequest(scenario, wave, tuple(wanted), values["notes"])
            return partial(self.desk.post.resources.request, request)

        scenario, wave = self._wave_of(self.selected)
        offered = suggested(scenario, wave)
        note = _("Scrivi quanti ne servono; 0 o vuoto se non servono.")
        editor = self.panels.editor(f"request.{scenario}.{wave}", _("Registra"), fields, note)
        for each in offered:
            editor.remarks[each.what].say(joined(each.name, self._available(each)))
        counts = {each.what: str(each.count) for each in offered}
        editor.begin("", _(WAVE_NAMES[wave]), counts, plan)
        editor.line(offered[0].what).selectAll()

    def edit(self) -> None:
        self.new()

    def print(self) -> None:
        def make(progress: Progress) -> "Printout":
            from app.reports.readiness import request

            return request(self.desk.post, key, progress)

        key = self.selected
        if key not in self.desk.board.kept(ResourceRequestSet):
            made = _requests(self.desk.board, *self._wave_of(key))
            if not made:
                self.desk.notices.remark(_("Prima prepara la richiesta: poi potrai stamparla."))
                return
            key = made[-1].id
        self.shell.print_other(_("Richiesta di risorse"), make)

    def matching(self, board: Board, words: str) -> list[str]:
        every = {key: ResourceRequest(*each, suggested(*each)) for key, each in _WAVES.items()}
        every |= {id: each.value for id, each in board.kept(ResourceRequestSet).items()}
        texts = {key: fold(request_text(each)) for key, each in every.items()}
        return [key for key, text in texts.items() if all(w in text for w in fold(words).split())]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        if key in _WAVES:
            scenario, wave = _WAVES[key]
            asked = bool(_requests(board, scenario, wave))
            title = f"{list(Wave).index(wave) + 1}. {_(WAVE_NAMES[wave])}"
            kinds = _("{count} tipi di risorsa").format(count=len(suggested(scenario, wave)))
            detail = joined(_(SCENARIO_NAMES[scenario]), kinds)
            return Item(key, title, detail, "" if asked else _("da chiedere"))
        if (kept := board.kept(ResourceRequestSet).get(key)) is None:
            return None
        request = kept.value
        return Item(
            key,
            _("Richiesta delle {time}").format(time=when(kept.time, now)),
            ", ".join(f"{each.count} {each.what}" for each in request.wanted),
            _("inviata") if request.sent_to else _("nel diario"),
            "green" if request.sent_to else "blue",
        )

    def described(self, board: Board, key: str) -> str:
        if key in _WAVES:
            lines = (
                joined(
                    each.what,
                    each.name,
                    self._available(each),
                    _("in alternativa") * (not each.count),
                )
                for each in suggested(*_WAVES[key])
            )
            source = _("Esempio della Scheda 7: i numeri li decidi tu.")
            return "\n".join((source, "", *lines))
        kept = board.kept(ResourceRequestSet)[key]
        request = kept.value
        facts = {
            _("Ondata"): _(WAVE_NAMES[request.wave]),
            _("Registrata"): joined(times.full_label(kept.time), kept.by),
            _("Inviata a"): ", ".join(request.sent_to),
            _("Unità nei moduli"): str(request.people),
            _("Note"): request.notes,
        }
        lines = (joined(f"{each.count} {each.what}", each.name) for each in request.wanted)
        return "\n".join((paragraphs(facts), "", *lines))

    def summarised(self, board: Board) -> str:
        made = len(board.kept(ResourceRequestSet))
        return ngettext("{n} richiesta fatta", "{n} richieste fatte", made) if made else ""

    def actions_for(self, key: str) -> list[Action]:
        if key in _WAVES:
            return [Action(_("Prepara la richiesta…"), self.new)]
        return [
            Action(_("Invia a un altro posto…"), partial(self._find_recipients, key)),
            *self.other_actions(),
        ]

    def other_actions(self) -> list[Action]:
        return [Action(_("Stampa la richiesta"), self.print)]

    def _rows(self, scenario: Scenario, board: Board, _now: int) -> list[str]:
        return [
            key
            for wave in Wave
            for key in (f"{scenario}.{wave}", *(e.id for e in _requests(board, scenario, wave)))
        ]

    def _wave_of(self, key: str) -> tuple[Scenario, Wave]:
        if kept := self.desk.board.kept(ResourceRequestSet).get(key):
            return kept.value.scenario, kept.value.wave
        return _WAVES.get(key, (Scenario(self.view.key), Wave.IMMEDIATE))

    def _available(self, wanted: Wanted) -> str:
        is_known = wanted.name and self.ready.modules
        return ready_count(self._ready_by_type[wanted.what]) if is_known else ""

    def _find_recipients(self, id: str) -> None:
        found = partial(self._ask_recipient, id)
        self.desk.reader.submit(partial(_recipients, self.desk.post), found, self.desk.report)

    def _ask_recipient(self, id: str, options: list[tuple[str, str]]) -> None:
        def plan(values: Values) -> Work:
            if not values["to"]:
                raise Refused(_("Scegli il posto di comando a cui inviare."))
            return partial(self.desk.post.resources.send, id, values["to"])

        if not options:
            said = _(
                "Questo PC non conosce altri posti di comando: stampa la richiesta, o dettala."
            )
            self.desk.notices.remark(said)
        elif self.isVisible() and self.selected == id:
            note = _("Parte al primo collegamento, e resta nei due diari.")
            editor = self.panels.editor(
                "request-sent", _("Invia"), lambda: {"to": Choice(_("A chi"))}, note
            )
            choice = editor.fields["to"]
            assert isinstance(choice, Choice)
            choice.offer([(_("Scegli il posto…"), ""), *options])
            editor.begin(id, self.heading.text(), {}, plan)
