from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pynmeagps import GET, NMEAMessage

from app.domain.signals import Kind, Signal
from tests.radio.frames import RMC, Bench, decode, sentence


@settings(max_examples=40)
@given(
    st.sampled_from(["GP", "GN", "GL", "GA"]),
    st.integers(-89_000, 89_000).filter(bool),
    st.integers(-179_000, 179_000),
    st.integers(315_964_800, 3_400_000_000),
)
def test_sentences_written_by_another_program_are_read_back(talker, north, east, seconds):
    moment = datetime.fromtimestamp(seconds, UTC)
    fix = {"lat": north / 1000, "lon": east / 1000, "time": moment.time()}
    rmc = NMEAMessage(talker, "RMC", GET, status="A", date=moment.date(), **fix)
    gga = NMEAMessage(talker, "GGA", GET, quality=2, **fix)
    signals = decode("nmea", rmc.serialize(), gga.serialize())
    assert [each.clock for each in signals] == [seconds * 1000, None]
    for each in signals:
        assert (each.point.lat, each.point.lon) == pytest.approx((fix["lat"], fix["lon"]), abs=1e-6)


@pytest.mark.parametrize(
    "body",
    [
        "GPRMC,101530,V,4221.00,N,01324.00,E,,,241226,,",
        "GPRMC,101530,A,4221.00,N,01324.00,E,,,241226,,,N",
        "GPRMC,101530,A,4221.00,,01324.00,E,,,241226,,",
        "GPRMC,101530,A,4275.00,N,01324.00,E,,,241226,,",
        "GPRMC,101530,A,9100.00,N,18100.00,E,,,241226,,",
        "GPRMC,101530,A,0000.00,N,00000.00,E,,,241226,,",
        "GPGGA,101530,4221.00,N,01324.00,E,0,00,,,M,,M,,",
        "GPGGA,101530,nan,N,inf,E,1",
        "GPGGA",
    ],
)
def test_with_no_fix_there_is_neither_place_nor_time(body):
    assert decode("nmea", sentence(body)) == [Signal(Kind.POSITION)]


def test_an_impossible_date_does_not_cost_the_position():
    (signal,) = decode("nmea", sentence("GPRMC,101530,A,4221.00,N,01324.00,E,,,310226,,"))
    assert (signal.point.lat, signal.clock) == (42.35, None)
    assert decode("nmea", RMC)[0].clock == 1_798_107_330_500


def test_any_sound_sentence_shows_that_the_receiver_is_there_and_a_damaged_one_does_not():
    bench = Bench("nmea")
    assert [each.kind for each in bench.feed(RMC.replace(b"4221", b"4321"))] == [Kind.UNKNOWN]
    assert not bench.codec.answering(0)
    assert bench.feed(sentence("GPGSV,1,1,00") + sentence("PGRMC,A,218.8,100")) == []
    assert bench.codec.answering(5) and not bench.codec.answering(20)
