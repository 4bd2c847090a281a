import pytest

from app.domain._course_chart import charts
from app.domain.situation import Wanted


@pytest.mark.parametrize(
    ("minutes", "labels"),
    [
        (47, "08:10 08:20 08:30 08:40"),
        (11 * 60, "09:00 12:00 15:00 18:00"),
        (44 * 60, "12:00 13/03 12:00 14/03"),
        (4 * 24 * 60, "13/03 14/03 15/03 16/03"),
        (29 * 24 * 60, "18/03 24/03 30/03 05/04"),
    ],
)
def test_the_time_axis_has_round_times_evenly_apart(post, clock, minutes, labels):
    clock.advance(minutes)
    chart, _other = charts(post.situation.draw_up(Wanted()))
    assert [label for _place, label in chart.moments] == labels.split()
