"""The radio plan: which channel is for what, and which radio is whose."""

from collections.abc import Sequence

from app.domain.board import Board
from app.domain.channels import ListedChannel, zone_name
from app.domain.sheets import Heading
from app.domain.squad_names import name_order
from app.domain.squads import FIRE_SERVICE, Squad
from app.reports._layout1 import SMALL, Span, field
from app.reports._marks import Page, Style
from app.reports._paper import (
    NARROW,
    NARROW_STRONG,
    NONE,
    Cells,
    begin,
    finish,
    lines,
    remark,
    table,
)

# It hangs above the radio, and is read from a chair.
_NUMBER = Style(13, 16, bold=True)
_NAME = Style(10, 13, bold=True)
_CHANNELS = {"Canale": 212, "VHF": 50, "PUMA": 50, "Impiego e note": 200}
_SQUADS = {"Squadra": 212, "Radio": 100, "Telefono": 90, "Provenienza": 110}


def radio_plan_pages(
    heading: Heading, board: Board, now: int, channels: Sequence[ListedChannel]
) -> list[Page]:
    planned = [each for each in channels if each.planned]
    flow = begin(heading, now, field("CANALI", str(len(planned))))
    table(flow, "Canali", _CHANNELS, map(_channel, planned), "Nessun canale nel piano.")
    if any(each.unconfirmed for each in planned):
        flow.add(remark("* Da verificare: compare in una sola copia della tabella dei canali."))
    here = [each for each in board.squads.values() if each.present]
    rows = map(_squad, sorted(here, key=lambda each: name_order(each.name)))
    table(flow, "Squadre in campo e loro radio", _SQUADS, rows, "Nessuna squadra in campo.")
    return finish(flow, heading, now, "PIANO RADIO", "Piano radio")


def _channel(listed: ListedChannel) -> Cells:
    channel, mark = listed.channel, " *" * listed.unconfirmed
    return [
        [Span(channel.name + mark, _NAME), Span(zone_name(channel.zone), SMALL)],
        *(lines(_NUMBER, text) or [Span(NONE, NARROW)] for text in (channel.vhf, channel.puma)),
        lines(_NAME, listed.use) + lines(NARROW, channel.notes),
    ]


def _squad(squad: Squad) -> Cells:
    card = squad.card
    return [
        [Span(card.name, NARROW_STRONG), *lines(SMALL, card.module)],
        lines(NARROW_STRONG, ", ".join(card.radios)) or [Span("senza radio", NARROW)],
        lines(NARROW, card.phone),
        lines(NARROW, card.comando, "" if card.body == FIRE_SERVICE else card.body),
    ]
