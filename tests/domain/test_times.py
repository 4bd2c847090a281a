"""Typing and showing times, across both clock changes."""

import os
import subprocess
import sys
from datetime import date, datetime
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.domain import times
from app.domain.errors import Refused


def at(moment):
    return round(datetime.fromisoformat(moment).timestamp() * 1000)


NOW = at("2026-03-12T15:00+01:00")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((each, "2026-03-12T14:30") for each in ("1430", "14.30", "14:30", " 14,30 ", "14 30")),
        ("alle 14:30", "2026-03-12T14:30"),
        ("930", "2026-03-12T09:30"),
        ("0000", "2026-03-12T00:00"),
        ("14:30:15", "2026-03-12T14:30:15"),
        ("1505", "2026-03-12T15:05"),
        ("2350", "2026-03-11T23:50"),
        ("ieri 23:50", "2026-03-11T23:50"),
        ("IERI 0900", "2026-03-11T09:00"),
        ("10/03 14:30", "2026-03-10T14:30"),
        ("31/12 2359", "2025-12-31T23:59"),
        ("1/2/26 8:05", "2026-02-01T08:05"),
        ("2026-03-01 08:00", "2026-03-01T08:00"),
        ("2026-03-01T07:00:00Z", "2026-03-01T08:00"),
    ],
)
def test_a_time_is_read_as_people_type_it(typed, meant):
    assert times.parse_time(typed, NOW) == at(meant + "+01:00")


@pytest.mark.parametrize(
    "typed",
    ["2560", "2400", "1260", "14", "14300", "", "ieri", "30/02 10:00", "١٤٣٠", "2026-13-01T10:00"],
)
def test_what_is_not_a_time_is_refused_with_examples(typed):
    with pytest.raises(Refused, match=r"non è un orario.*1430"):
        times.parse_time(typed, NOW)


def test_just_before_midnight_a_fast_watch_means_the_coming_day():
    now = at("2026-03-12T23:58+01:00")
    assert times.parse_time("0002", now) == at("2026-03-13T00:02+01:00")
    assert times.parse_time("2350", now) == at("2026-03-12T23:50+01:00")


@pytest.mark.parametrize("now", ["03:05", "03:25", "12:00"])
def test_the_hour_that_is_skipped_is_refused_and_not_taken_for_yesterday(now):
    with pytest.raises(Refused, match="ora legale"):
        times.parse_time("0210" if now == "03:05" else "0255", at(f"2026-03-29T{now}+02:00"))


def test_the_hour_that_occurs_twice_needs_its_offset_once_both_have_come():
    first, second = at("2026-10-25T02:30+02:00"), at("2026-10-25T02:30+01:00")
    assert times.parse_time("0230", first + times.MINUTE) == first
    with pytest.raises(Refused, match=r"due volte.*02:30 \+02:00"):
        times.parse_time("0230", second + times.HOUR)
    assert times.parse_time("02:30 +02:00", second + times.HOUR) == first
    assert times.parse_time("02:30 +01:00", second + times.HOUR) == second
    assert [times.clock_label(each) for each in (first, second, second + times.HOUR)] == [
        "02:30 +02:00",
        "02:30 +01:00",
        "03:30",
    ]


@pytest.mark.parametrize(("day", "hours"), [(date(2026, 3, 29), 23), (date(2026, 10, 25), 25)])
def test_the_day_of_a_clock_change_has_its_true_length(day, hours):
    assert times.day_end(day) - times.day_start(day) == hours * times.HOUR
    assert times.day_of(times.day_end(day) - 1) == day != times.day_of(times.day_end(day))


@given(
    st.sampled_from([at("2026-03-29T01:00Z"), at("2026-10-25T01:00Z"), NOW]), st.integers(-200, 200)
)
def test_a_time_as_shown_is_read_back_as_the_same_instant(around, minutes):
    instant = around + minutes * times.MINUTE
    assert times.parse_time(times.full_label(instant), instant + 2 * times.DAY) == instant
    assert times.parse_time(times.iso(instant), 0) == instant


@given(
    st.text("0123456789:/.-+TZ ieri", max_size=26), st.sampled_from([0, NOW, times.LAST_INSTANT])
)
def test_any_text_is_a_time_within_the_calendar_or_is_refused(typed, now):
    try:
        instant = times.parse_time(typed, now)
    except Refused as refusal:
        assert str(refusal)
    else:
        assert 0 <= instant <= times.LAST_INSTANT


@pytest.mark.parametrize(
    "zone", ["UTC", "Europe/Rome", "America/Los_Angeles", "Pacific/Kiritimati"]
)
def test_the_system_time_zone_changes_nothing(zone):
    script = """
from app.domain import times
for now in (1774747800000, 1792892400000):
    print(times.full_label(now), times.parse_time("ieri 23:50", now), sep="|")
print(times.parse_time("2026-07-01 00:30", 0), times.day_of(1782858600000))
"""
    shown = subprocess.run(
        [sys.executable, "-c", script],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"TZ": zone},
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    assert shown.splitlines() == [
        f"29/03/2026 03:30|{at('2026-03-28T23:50+01:00')}",
        f"25/10/2026 02:40 +01:00|{at('2026-10-24T23:50+02:00')}",
        f"{at('2026-06-30T22:30Z')} 2026-07-01",
    ]
