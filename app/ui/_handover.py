"""The change of shift: what the incoming responsabile di sala must know, and both signatures."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from app.domain import times
from app.domain._run_steps import open_steps
from app.domain._shortening import first_few
from app.domain.agenda import open_activities
from app.domain.entries import Line
from app.domain.forces import due_for_relief
from app.domain.language import _, ngettext
from app.domain.overview import unheard
from app.domain.progress import Progress
from app.domain.sheets import Sheet
from app.domain.worklists import open_interventions, still_missing
from app.domain.zone_watch import timings
from app.post import Briefing
from app.ui import _wording
from app.ui._board import naming
from app.ui._diario.lines import Banded, LineList
from app.ui._forms import Form, SignerBox
from app.ui._kit.controls import Area, Button, Label, Paragraph, Remark
from app.ui._kit.items import Item, ItemList
from app.ui._kit.layouts import Side, captioned, column, framed, row, scrolling, title_row
from app.ui._kit.prose import joined
from app.ui._papers.naming import activity_item
from app.ui._procedures.naming import step_item
from app.ui._screen import Screen, Shell
from app.ui._zone.naming import visitor_item

if TYPE_CHECKING:
    from app.reports.jobs import Printout


class _Signatures(Form):
    def __init__(self, screen: "HandoverScreen") -> None:
        super().__init__(screen.desk, _("Sigilla il foglio"), "card")
        self._screen = screen
        self.notes = Area(_("Consegne"), _("Che cosa deve sapere chi monta"))
        self.desk.drafts.keep("handover.notes", self.notes)
        self.outgoing = SignerBox(self.desk, _("Smonta"), _("Confermo e consegno"))
        self.incoming = SignerBox(self.desk, _("Monta"), _("Ho letto e prendo in carico"))
        fields = column((captioned(self.notes), 1), self.outgoing, self.incoming)
        self.lay_out((scrolling(fields), 1), self.error, self.button)

    def confirm(self) -> None:
        signers = self.outgoing.signer(), self.incoming.signer()
        hand_over, seen = self.desk.post.sheets.hand_over, self._screen.seen
        self.submit(partial(hand_over, *signers, self.notes.toPlainText(), seen=seen), self._sealed)

    def _sealed(self, sheet: Sheet) -> None:
        self.notes.clear()
        self.outgoing.reset()
        self.incoming.reset()
        message = _("{sheet} sigillato. Ora è responsabile di sala {name}.")
        name = self.desk.emergency.room_lead
        self.desk.notices.done(message.format(sheet=_wording.sheet_name(sheet), name=name))
        self._screen.shell.upkeep.back_up(at_once=True)
        if self.isVisible():
            self._screen.shell.print_sheet(sheet)


class HandoverScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.seen: frozenset[str] = frozenset()
        self.summary, self.waiting = Paragraph("", "muted"), Remark()
        self.list = LineList(_("Da sapere"), lambda: times.day_of(self.desk.post.now()), whole=True)
        self.list.empty = _("In questo turno: nessuna decisione, e niente da seguire.")
        self.form = _Signatures(self)
        heading = row(
            (Label(_("Cambio turno"), "title"), 1),
            Button(_("Stampa le consegne"), self.print, icon="printer"),
        )
        self.situation, self.board = Paragraph("", "heading"), ItemList(_("Situazione"))
        self._board_card = framed(self.board)
        page = column(
            heading,
            self.summary,
            self.waiting,
            (framed(self.list), 3),
            self.situation,
            (self._board_card, 2),
            gap=6,
        )
        side = column(title_row(Label(_("Firme"), "title"), self.back), (self.form, 1), gap=6)
        self.lay_out(row((page, 1), Side(side, 370), gap=12))
        for signal in (self.desk.changed, self.desk.lines_added):
            signal.connect(self._refresh)
        for signal in (self.desk.board_changed, shell.alarm.ticked):
            signal.connect(self._show_board)

    def enter(self) -> None:
        if not self.form.outgoing.name.text():
            self.form.outgoing.reset(self.desk.emergency.room_lead)
        self.form.outgoing.arrange()
        self.form.incoming.arrange()
        self._refresh()
        self._show_board()
        self.form.notes.setFocus()

    def _refresh(self) -> None:
        if self.isVisible():
            self.desk.reader.submit(self.desk.post.sheets.briefing, self._show, self.desk.report)

    def _show(self, briefing: Briefing) -> None:
        banded = [
            *_section(_("Decisioni del turno"), briefing.decisions),
            *_section(_("Da seguire"), briefing.follow_ups),
        ]
        if [line.id for line, _band in banded] != [line.id for line in self.list.lines]:
            # What was confirmed as read is no longer what the page says.
            self.form.incoming.agrees.setChecked(False)
        self.seen = briefing.entries
        self.list.show_lines(banded)
        summary = ngettext(
            "Turno iniziato il {since}. {sheet} contiene {n} voce.",
            "Turno iniziato il {since}. {sheet} contiene {n} voci.",
            len(briefing.entries),
        )
        name = _wording.sheet_name(briefing.sheet)
        self.summary.setText(summary.format(since=times.full_label(briefing.since), sheet=name))
        labels = first_few([*map(_wording.sheet_name, briefing.waiting)], 8)
        waiting = _("In attesa della firma del Comando: {sheets}.").format(sheets=labels)
        self.waiting.say(waiting if labels else "", "amber")

    def _show_board(self) -> None:
        if not self.isVisible():
            return
        board, now = self.desk.board, self.desk.post.now()
        quiet, still_open = unheard(board, now), open_interventions(board)
        activities = {each.id: each for each in open_activities(board)}
        steps = {f"{each.run.id}:{each.key}": each for each in open_steps(board.runs, now)}
        inside = {each.person.id: each.level for each in timings(board, now)}
        counts = {
            **({_("In zona rossa"): len(inside)} if inside else {}),
            _("Senza contatto"): len(quiet),
            _("Da avvicendare in 48 ore"): len(due_for_relief(board, now)),
            _("Interventi aperti"): len(still_open),
            _("Persone disperse"): len(still_missing(board)),
            _("Attività aperte"): len(activities),
        }
        counts |= {_("Passi aperti"): len(steps)} if steps else {}
        said = (f"{name}: {count}" for name, count in counts.items())
        self.situation.setText(joined(f"{_('Squadre')}: {naming.forces_line(board)}", *said))
        self.situation.setVisible(
            any((board.squads, board.interventions, board.people, activities, inside, steps))
        )

        def describe(id: str) -> Item:
            if id in board.gate.people:
                item = visitor_item(board, board.gate.people[id], now)
                return item._replace(detail=joined(_("In zona rossa"), item.detail))
            if id in activities:
                item = activity_item(activities[id], now)
                return item._replace(detail=joined(_("Attività"), item.detail))
            if id in steps:
                item = step_item(steps[id], now)
                return item._replace(detail=joined(steps[id].run.title, item.detail))
            if id in board.squads:
                return naming.squad_item(board, board.squads[id], now)
            return naming.intervention_item(board, board.interventions[id], now)

        keys = [
            *(id for id, level in inside.items() if level),
            *(w.squad.id for w in quiet),
            *(id for id, level in inside.items() if not level),
            *activities,
            *(e.id for e in still_open),
            *steps,
        ]
        self.board.show_keys(keys, describe)
        self._board_card.setVisible(bool(self.board.keys))

    def print(self) -> None:
        form = self.form
        said = form.outgoing.name.text(), form.incoming.name.text(), form.notes.toPlainText()

        def make(_progress: Progress) -> "Printout":
            from app.reports.jobs import handover_page

            return handover_page(self.desk.post, *said)

        self.shell.print_other(_("Consegne"), make)


def _section(title: str, lines: Sequence[Line]) -> list[Banded]:
    return [(line, "" if n else f"{title}: {len(lines)}") for n, line in enumerate(lines)]
