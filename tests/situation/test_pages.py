"""Where the report's tables break."""

from app.domain._situation_tables import Table, Topic
from app.reports._layout1 import Flow
from app.reports.situation_report import _add_table


def test_a_total_is_never_left_alone_on_a_page():
    breaks = 0
    for count in range(40, 60):
        flow, rows = Flow(), tuple((f"Comune {n}", n) for n in range(count))
        rows += (("Totale", 0),)
        _add_table(flow, Table(Topic.EVENTS, "Prova", ("Comune", "N."), rows, totalled=True))
        last = [line for each in flow.pages[-1].texts for line in each.lines]
        assert "Totale" in last and f"Comune {count - 1}" in last
        breaks += len(flow.pages) > 1
    assert 0 < breaks < 20, "the foot of the first page must be among these"
