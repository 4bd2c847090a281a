"""What the post makes of what it hears. Every radio and code here is invented."""

import random

import pytest

from app.domain import times
from app.domain._calls import Overs, queue
from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.radio import VAN, DeliverySet, Fix, Heard
from app.domain.signals import Delivery, Kind, Protocol, Signal
from app.domain.situation import Wanted
from app.domain.squads import Status
from app.post import Post
from app.radio._receiver import Receiver
from tests.board.desk import check_in, cold, job, said, squad, take, watched
from tests.post.seats import hand_over, meet, printed, second_seat, write

HERE = Point(42.62931, 13.28822)


@pytest.fixture(autouse=True)
def squads(post):
    check_in(post, "APS 1", radios=("0001001",))
    check_in(post, "APS 2", radios=("1002", "1003"))
    for code, meaning in ((1, "in uscita"), (2, "on-scene"), (3, "returning"), (7, "call")):
        post.radio.map_code(code, meaning)


@pytest.fixture
def other(post, squads, tmp_path, clock):
    with second_seat(post, tmp_path / "p2", clock) as seat:
        yield seat


def heard(post, radio="1001", status=None, kind=Kind.STATUS, protocol=Protocol.TETRA, **more):
    return Heard(post.now(), "Prova", protocol, Signal(kind, radio, status, **more))


def hear(post, *signal, **more):
    post.radio.hear([heard(post, *signal, **more)])


def by_radio(post):
    return [each.entry.text for each in post.diario.lines() if each.entry.heard]


def receive(post, *batch):
    receiver = Receiver(post, lambda: None)
    receiver.start()
    for each in batch:
        receiver.hear(each)
    receiver.stop()
    return receiver


def test_a_status_moves_the_squad_its_intervention_and_its_timer(post, clock):
    post.interventions.assign(take(post), "APS 1")
    hear(post, "1001", 1)
    clock.advance(40)
    hear(post, "U01001", 2)
    assert squad(post, "APS 1").status is Status.ON_SCENE
    assert job(post).assignments[0].arrived == post.now()
    assert watched(post, "APS 1").silent_minutes == 0
    assert by_radio(post) == [
        "APS 1: in uscita. Intervento P1-0001 (Via Roma 1).",
        "APS 1: sul posto. Intervento P1-0001 (Via Roma 1).",
    ]


def test_a_repeat_is_one_line_but_a_status_that_comes_back_is_news(post, clock):
    for status in (2, 2, 2, 3, 2, 2):
        hear(post, "1001", status)
        clock.advance(0.25)
    assert by_radio(post) == ["APS 1: sul posto.", "APS 1: in rientro.", "APS 1: sul posto."]
    clock.advance(20)
    hear(post, "1001", 2)
    assert watched(post, "APS 1").silent_minutes == 0


def test_a_burst_from_one_squad_keeps_its_order(post):
    post.radio.hear([heard(post, "1001", status) for status in (1, 2, 3)])
    assert by_radio(post) == ["APS 1: in uscita.", "APS 1: sul posto.", "APS 1: in rientro."]
    assert squad(post, "APS 1").status is Status.RETURNING


def test_a_status_that_rides_on_positions_counts_only_when_mapped_and_changed(post, clock):
    for status in (80, 80, 2, 2, 2, 80, 3):
        hear(post, "1001", status, Kind.POSITION, Protocol.KENWOOD, incidental=True)
        clock.advance(5)
    assert by_radio(post) == ["APS 1: sul posto.", "APS 1: in rientro."]


def test_two_seats_in_touch_write_one_line(post, other):
    hear(post, "1001", 2)
    meet(post, other)
    hear(other, "1001", 2)
    assert len(other.diario.lines(sheets=False)) == len(post.diario.lines(sheets=False))
    assert by_radio(other) == ["APS 1: sul posto."]


def test_two_seats_apart_show_one_line_once_they_meet(post, other, clock):
    for status in (1, 2):
        hear(post, "1001", status)
        clock.advance(0.02)
        hear(other, "1001", status)
        clock.advance(1)
    meet(post, other)
    for seat in (post, other):
        assert by_radio(seat) == ["APS 1: in uscita.", "APS 1: sul posto."]
        assert len(squad(seat, "APS 1").messages) == 2
    assert post.board.read() == cold(other)
    on_paper = printed(post, hand_over(post)).entries.values()
    assert sum(bool(each.heard) for each in on_paper) == 4, "no entry is left off a sheet"


@pytest.mark.parametrize("only_here", ["an emergency call", "an intervention", "a status"])
def test_what_one_seat_alone_knows_does_not_double_the_text_that_follows(post, other, only_here):
    if only_here == "an emergency call":  # It is recorded ahead of whatever waits.
        hear(post, "1001", 0, emergency=True)
    elif only_here == "an intervention":  # The line of the status names it.
        post.interventions.assign(take(post), "APS 1")
        hear(other, "1001", 2)
    if only_here != "an emergency call":
        hear(post, "1001", 2)
    for seat in (post, other):
        hear(seat, "1001", kind=Kind.TEXT, text="Servono puntelli")
    meet(post, other)
    assert sum("Servono puntelli" in each for each in by_radio(post)) == 1


def test_an_emergency_call_that_overtakes_a_status_doubles_neither(post, other):
    status, call = heard(post, "1001", 2), heard(post, "1001", 0, emergency=True)
    post.radio.hear([status, call])
    for each in (status, call):
        other.radio.hear([each])
    meet(post, other)
    assert len(by_radio(post)) == 2
    assert len(post.board.read().radio.emergencies) == 1


def test_an_unknown_code_is_shown_as_sent_and_counts_once_it_is_known(post):
    hear(post, "1001", 32_790)
    assert by_radio(post) == ["APS 1: stato radio 32790, senza un significato assegnato."]
    assert squad(post, "APS 1").status is Status.AVAILABLE
    post.radio.map_code("0x8016", "a riposo")
    assert squad(post, "APS 1").status is Status.RESTING


def test_an_unknown_radio_is_kept_and_its_status_follows_it_to_a_squad(post):
    hear(post, "4444", 2)
    assert by_radio(post) == ["Radio 4444, non assegnata a una squadra: sul posto."]
    post.radio.assign("4444", "aps2")
    assert squad(post, "APS 2").status is Status.ON_SCENE
    post.radio.assign("4444", "aps1")
    assert [squad(post, n).card.radios for n in ("APS 1", "APS 2")] == [
        ("0001001", "4444"),
        ("1002", "1003"),
    ]


def test_the_table_is_a_setting_of_the_post_for_each_protocol(post, other):
    post.radio.map_code(2, "returning", Protocol.KENWOOD)
    post.radio.map_code("Sul posto!", "on-scene")
    post.radio.map_code(3, "ignora")
    meet(post, other)
    hear(other, "1001", 2, protocol=Protocol.KENWOOD)
    hear(other, "1002", None, Kind.TEXT, Protocol.MOTOTRBO, text="SUL POSTO!")
    hear(other, "1002", 3)
    assert by_radio(other) == ["APS 1: in rientro.", "APS 2: sul posto."]
    post.emergencies.open("Un'altra")
    assert len(post.radio.codes()) == 6
    with pytest.raises(Refused, match="«boh» non è un significato"):
        post.radio.map_code(9, "boh")


def test_strangers_cannot_flood_the_diario_nor_drown_a_squad(post):
    post.radio.hear([heard(post, str(5000 + n), 2) for n in range(200)] + [heard(post, "1001", 2)])
    assert len(by_radio(post)) == 61
    assert sum("oltre il limite" in each for each in said(post)) == 1
    assert squad(post, "APS 1").status is Status.ON_SCENE


def test_an_emergency_stays_on_every_seat_until_one_takes_it(post, other, clock):
    receive(post, *[heard(post, "1003", 0, point=HERE, emergency=True)] * 3)
    [line] = by_radio(post)
    assert line.startswith("CHIAMATA DI EMERGENZA: APS 2 (radio 1003). Ultima posizione: 42.62931")
    hear(other, "1003", 0, emergency=True)
    meet(post, other)
    assert [len(cold(each).radio.emergencies) for each in (post, other)] == [1, 1]
    other.radio.acknowledge("APS 2", "falso allarme")
    meet(post, other)
    hear(post, "1003", 0, emergency=True)
    assert post.board.read().radio.emergencies == ()
    assert said(post)[-1].startswith("Presa in carico la chiamata di emergenza di APS 2")
    clock.advance(2)
    hear(post, "1003", 0, emergency=True)
    assert len(post.board.read().radio.emergencies) == 1


def test_an_emergency_from_an_unknown_radio_is_one_all_the_same(post):
    post.radio.map_code(0, "ignore")
    hear(post, "", 0, emergency=True)
    assert by_radio(post) == ["CHIAMATA DI EMERGENZA: Radio non identificata. Posizione non nota."]


def test_positions_write_no_line_and_few_events_and_no_fix_is_no_position(post, clock):
    lines, events = said(post), len(list(post.events()))
    receiver = Receiver(post, lambda: None)
    for second in range(600):
        clock.advance(1 / 60)
        for radio in ("1001", "1002", "7777"):
            point = Point(42.6 + second / 1e4, 13.3)
            receiver.hear(heard(post, radio, None, Kind.POSITION, point=point))
        receiver.hear(heard(post, "1003", None, Kind.POSITION))
        receiver._record(everything=False)
    assert said(post) == lines
    assert 9 <= len(list(post.events())) - events <= 12
    assert set(post.board.read().radio.fixes) == {"1001", "1002"}
    assert receiver.fixes["1001"].point == Point(42.6599, 13.3)
    assert "1003" not in receiver.fixes


@pytest.mark.parametrize(("minutes", "error"), [(1, 0), (90, 90 * times.MINUTE)])
def test_the_vans_receiver_places_it_and_checks_the_clock(post, minutes, error):
    gps = post.now() - minutes * times.MINUTE
    fix = heard(post, "", None, Kind.POSITION, Protocol.NMEA, point=HERE, clock=gps)
    assert receive(post, fix).clock_error == error
    assert post.board.read().radio.fixes[VAN].point == HERE


def test_a_loose_plug_does_not_fill_the_diario_and_its_last_state_is_told(post, clock):
    receiver, before = Receiver(post, lambda: None), len(said(post))
    for turn in range(101):
        receiver.link_changed("TETRA", up=turn % 2 == 1, cause="cavo staccato")
        receiver._record(everything=False)
    clock.advance(11)
    receiver._record(everything=False)
    assert len(said(post)) - before == 11
    assert said(post)[-2:] == [
        "Collegamento radio «TETRA» ripristinato.",
        "Collegamento radio «TETRA» interrotto. Cavo staccato.",
    ]


def test_a_text_keeps_the_best_news_of_each_radio_and_a_failure_is_logged(post):
    check_in(post, "Ambulanza")
    sent = post.radio.begin_text(None, "Evacuare")
    assert said(post)[-1].endswith("tutte le squadre: «Evacuare». Senza radio: Ambulanza.")
    news = [("1002", Delivery.DELIVERED), ("1002", Delivery.SENT), ("1003", Delivery.FAILED)]
    post.radio.deliver([DeliverySet(sent.id, *each) for each in news])
    text = post.board.read().radio.texts[sent.id]
    assert [text.state(each) for each in sent.radios] == ["queued", "delivered", "failed"]
    assert said(post)[-1] == "Il testo via radio delle 08:00 non è arrivato a APS 2 (1003)."
    with pytest.raises(Refused, match="Ambulanza non ha una radio"):
        post.radio.begin_text("Ambulanza", "Ciao")


def test_bumps_are_ignored_and_one_conversation_has_one_place_in_the_queue(post, clock):
    def key(radio, seconds):
        overs.take(radio, post.now(), ended=False)
        clock.advance(seconds / 60)
        overs.take("", post.now(), ended=True)
        clock.advance(2 / 60)

    def waiting():
        return [(c.source, c.count) for c in queue(post.board.read(), overs.started, {}, clock())]

    overs = Overs()
    for radio, seconds in (("1001", 0.1), ("1002", 3), ("555", 2), ("1003", 4), ("1001", 0.3)):
        key(radio, seconds)
    assert waiting() == [("APS 2", 2), ("Radio 555", 1)]
    write(post, "Chiede gasolio", source="APS 2")
    key("1002", 3)
    assert waiting() == [("Radio 555", 1)]
    clock.advance(2)
    hear(post, "1001", 7)
    key("1002", 3)
    assert waiting() == [("Radio 555", 1), ("APS 1", 1), ("APS 2", 1)]


def test_the_order_in_which_traffic_syncs_does_not_matter(post, other, clock, tmp_path):
    chance = random.Random(5)
    for _turn in range(25):
        radio, status = chance.choice(["1001", "1002", "88"]), chance.choice([0, 1, 2, 3, 7, 9])
        for seat in chance.sample([post, other], chance.randint(1, 2)):
            hear(seat, radio, status, emergency=not status)
            if chance.random() < 0.2:
                seat.radio.acknowledge(radio)
        clock.advance(chance.choice([0.1, 3]))
    meet(post, other)
    assert post.board.read() == other.board.read() == cold(post)
    assert said(post) == said(other)
    with Post(post.folder.root, clock=clock) as again:
        assert again.care.verify().ok


def test_a_text_or_an_emergency_after_an_unknown_status_does_not_unsay_it(post, clock):
    hear(post, "1001", 32_790)
    clock.advance(1)
    hear(post, "1001", kind=Kind.TEXT, text="Serve acqua")
    hear(post, "1001", 0, emergency=True)
    post.radio.map_code(32_790, "on-scene")
    assert squad(post, "APS 1").status is Status.ON_SCENE


def test_an_emergency_call_is_a_main_event_of_the_report_once(post, other, clock):
    for seat in (post, other):
        seat.radio.locate([Fix("1001", seat.now(), HERE)])
        hear(seat, "1001", 0, emergency=True)
        hear(seat, "1002", 2)
    meet(post, other)
    clock.advance(5)
    [event] = post.situation.draw_up(Wanted()).highlights
    assert event.text.startswith("CHIAMATA DI EMERGENZA: APS 1 (radio 1001)")
    assert "42.62931, 13.28822" in event.text
