"""Messages and handed interventions, from the sender's desk to the recipient's and back."""

import random

import pytest
from msgspec.structs import replace

from app.domain import times
from app.domain.dispatches import DispatchRead, DispatchSent, Stage
from app.domain.entries import NewEntry
from app.domain.errors import Refused
from app.domain.interventions import Caller, Request, State
from app.domain.log import Header
from app.domain.sheets import State as SheetState
from app.domain.squads import Card
from app.domain.trust import ChannelOpened
from app.reports import jobs
from tests.post.seats import foreign_event, hand_over, meet
from tests.posts.region import (
    CALLER,
    COLLAPSE,
    carry,
    exchange,
    hand,
    holds_caller,
    id_of,
    said,
)
from tests.reports.reading import text_of


@pytest.fixture
def doa(region, post):
    doa = region.post("DOA Rieti")
    carry(post, doa)
    return doa


def types(post):
    return [Header.decode(event.header).type for event in post.events()]


def the_intervention(post):
    [only] = post.board.read().interventions.values()
    return only


def test_a_message_is_delivered_by_itself_and_read_by_a_person(doa, post, clock):
    sent = doa.dispatches.send(id_of(post), "Evacuare la scuola").value
    assert sent.stage is Stage.SENT
    assert doa.diario.lines()[-1].entry.addressee == "PCA Amatrice"
    clock.advance(5)
    exchange(doa, post)
    [line] = post.diario.lines()
    assert (line.entry.source, line.entry.time) == ("DOA Rieti", clock.now)
    assert line.entry.text == "Messaggio inviato da DV Neri il 12/03/2026 08:00: Evacuare la scuola"
    assert [each.stage for each in doa.dispatches.outbox()] == [Stage.DELIVERED]
    assert [each.id for each in post.dispatches.attention().arrived] == [sent.id]
    clock.advance(5)
    post.dispatches.read(sent.id[:6])
    held = post.events()
    post.dispatches.read(sent.id)
    assert (post.dispatches.acknowledge(), post.events()) == (0, held)
    exchange(post, doa)
    [answered] = doa.dispatches.outbox()
    assert (answered.read.by, answered.read.time) == ("CS Bianchi", clock.now)
    assert answered.delivered.time == clock.now - 5 * times.MINUTE
    assert (post.dispatches.attention().arrived, post.dispatches.outbox()) == ((), [])


def test_a_pair_has_one_channel_whichever_seat_writes_and_a_double_press_sends_once(
    doa, post, region
):
    doa.dispatches.send(id_of(post), "Uno")
    assert "appena" in doa.dispatches.send(id_of(post), "Uno").warnings[0]
    second = region.seat(doa)
    second.dispatches.send(id_of(post), "Due")
    carry(second, post)
    assert [each.sent.text for each in post.dispatches.inbox()] == ["Uno", "Due"]
    assert types(post).count("channel.opened") == 1


def test_what_cannot_be_sent_is_refused_with_its_cause_and_writes_nothing(doa, post, region):
    drill, ended = region.post("PCA Prova", exercise=True), region.post("PCA Posta")
    ended.emergencies.close()
    carry(drill, doa)
    carry(ended, doa)
    number = doa.interventions.take(COLLAPSE).value.number
    held = doa.events()
    for to, cause in [
        (id_of(drill), "esercitazioni"),
        (id_of(ended), "ha chiuso"),
        (id_of(doa), "questo stesso posto"),
        ("0" * 32, "non è tra i posti"),
    ]:
        with pytest.raises(Refused, match=cause):
            doa.dispatches.send(to, "Testo")
        with pytest.raises(Refused, match=cause):
            doa.dispatches.hand(to, number)
    for text, cause in [(" ", "vuoto"), ("x" * 10_001, "massimo è 10000")]:
        with pytest.raises(Refused, match=cause):
            doa.dispatches.send(id_of(post), text)
    assert doa.events() == held


def test_a_handed_intervention_gets_the_recipients_number_and_the_sender_follows_it(
    doa, post, clock
):
    post.interventions.take(Request(address="via Verdi 1"))
    asked = clock.now
    sent = hand(doa, post)
    given = the_intervention(doa)
    assert (given.state, given.transferred_to) == (State.TRANSFERRED, "PCA Amatrice")
    with pytest.raises(Refused, match="trasferito"):
        doa.dispatches.hand(id_of(post), given.number)
    clock.advance(20)
    carry(doa, post)
    assert len(post.board.read().interventions) == 1
    post.dispatches.accept(sent.id)
    assert "già" in post.dispatches.accept(sent.id).warnings[0]
    with pytest.raises(Refused, match="P1-0002"):
        post.dispatches.decline(sent.id, "Ci ho ripensato")
    taken = post.board.read().interventions[sent.intervention]
    assert (taken.number, taken.request, taken.caller) == ("P1-0002", COLLAPSE, CALLER)
    assert taken.time == asked
    post.squads.check_in(Card("APS 1"))
    post.interventions.assign("P1-0002", "APS 1")
    carry(post, doa)
    [answered] = doa.dispatches.outbox()
    assert (answered.accepted.number, answered.read.by) == ("P1-0002", "CS Bianchi")
    board = doa.neighbours.one(answered.to).board
    assert board.interventions[sent.intervention].state is State.ASSIGNED
    bodies = zip(types(post), post.events(), strict=True)
    assert {t for t, event in bodies if b"Zerbinati" in event.body} == {"intervention.caller"}


def test_a_declined_intervention_calls_for_attention_until_someone_has_it(doa, post, region):
    sent = hand(doa, post)
    carry(doa, post)
    with pytest.raises(Refused, match="Motivo"):
        post.dispatches.decline(sent.id, "")
    assert post.dispatches.inbox()[0].read is None
    post.dispatches.decline(sent.id, "Strada interrotta")
    with pytest.raises(Refused, match="rifiutato"):
        post.dispatches.accept(sent.id)
    carry(post, doa)
    [returned] = doa.dispatches.attention().returned
    assert returned.declined.reason == "Strada interrotta"
    again = doa.dispatches.hand(id_of(post), "P1-0001").value
    assert "affidato di nuovo" in said(doa)[-1]
    assert doa.dispatches.attention().returned == ()
    carry(doa, post)
    post.dispatches.decline(again.id, "Ancora interrotta")
    carry(post, doa)
    assert [each.id for each in doa.dispatches.attention().returned] == [again.id]
    doa.interventions.reopen("P1-0001")
    assert doa.dispatches.attention().returned == ()


def test_a_message_is_neither_accepted_nor_answered_by_the_wrong_post(doa, post):
    sent = doa.dispatches.send(id_of(post), "Testo").value
    carry(doa, post)
    with pytest.raises(Refused, match="È un messaggio"):
        post.dispatches.accept(sent.id)
    for reader, id in [(doa, sent.id), (post, sent.id[:5]), (post, "%")]:
        with pytest.raises(Refused, match="non identifica"):
            reader.dispatches.read(id)


def test_two_seats_apart_show_one_line_and_one_intervention(doa, post, region):
    second = region.seat(post)
    sent = hand(doa, post)
    carry(doa, post, second)
    for seat in (post, second):
        seat.dispatches.accept(sent.id)
    meet(post, second, doa)
    assert types(post).count("dispatch.delivered") == 2
    assert said(post) == said(second)
    assert [text.split()[0] for text in said(post)] == ["Ricevuto", "Preso"]
    assert len(post.diario.lines(limit=2)) == len(post.sheets.chronology()) == 2
    assert len(doa.diario.lines(emergency=id_of(post))) == 2
    taken = the_intervention(second)
    assert {taken.number, *taken.other_numbers} == {"P1-0001", "P2-0001"}
    assert doa.dispatches.outbox()[0].accepted.number == taken.number
    sealed = hand_over(post)
    assert text_of(jobs.make(post, jobs.Order(sheet=sealed)).content).count("Doppione") == 2
    assert [each.state for each in post.sheets.all()] == [SheetState.SEALED]


def test_acceptance_on_one_seat_outweighs_refusal_on_another(doa, post, region):
    second = region.seat(post)
    sent = hand(doa, post)
    carry(doa, post, second)
    second.dispatches.decline(sent.id, "Nessuna squadra")
    post.dispatches.accept(sent.id)
    meet(post, second, doa)
    [answered] = doa.dispatches.outbox()
    assert (answered.stage, answered.declined) == (Stage.ACCEPTED, None)
    assert doa.dispatches.attention().returned == ()


@pytest.mark.parametrize("eraser", [0, 1, 2], ids=["first", "middle", "last"])
def test_an_erasure_anywhere_reaches_every_copy_along_a_chain(doa, post, region, eraser):
    last = region.post("PCA Accumoli")
    first = hand(doa, post)
    carry(doa, post)
    post.dispatches.accept(first.id)
    carry(last, post)
    second = post.dispatches.hand(id_of(last), "P1-0001").value
    carry(post, last, doa)
    last.dispatches.accept(second.id)
    chain = (doa, post, last)
    assert [the_intervention(each).caller for each in chain] == [CALLER] * 3
    chain[eraser].interventions.erase_caller("P1-0001", "Lo ha chiesto")
    for pair in [(doa, post), (post, last), (post, doa), (last, post)]:
        exchange(*pair)
    assert [holds_caller(each) for each in chain] == [False] * 3
    assert all(the_intervention(each).erased and each.care.verify().ok for each in chain)
    doa.interventions.set_caller("P1-0001", Caller("Altro Nome"))
    exchange(doa, post)
    assert the_intervention(doa).caller.name == "Altro Nome"


def test_an_erasure_by_a_seat_that_never_saw_the_dispatch_reaches_one_that_accepted_apart(
    doa, post, region
):
    doa.interventions.take(COLLAPSE, CALLER)
    unaware, apart = region.seat(doa), region.seat(post)
    sent = doa.dispatches.hand(id_of(post), "P1-0001").value
    carry(doa, apart)
    apart.dispatches.accept(sent.id)
    unaware.interventions.erase_caller("P1-0001", "Lo ha chiesto")
    carry(unaware, doa)
    assert not holds_caller(doa)
    carry(doa, post)
    [arrived] = post.dispatches.inbox()
    assert (arrived.caller, arrived.erased) == (Caller(), True)
    exchange(post, apart)
    assert not holds_caller(post) and not holds_caller(apart)


def test_an_intervention_is_not_delivered_before_its_caller(doa, post):
    hand(doa, post)
    *events, caller = doa.events()
    post.take_in(events)
    assert (post.dispatches.inbox(), said(post)) == ([], [])
    post.take_in([caller])
    assert [(e.stage, e.caller) for e in post.dispatches.inbox()] == [(Stage.DELIVERED, CALLER)]


@pytest.mark.parametrize("seed", range(2))
def test_any_order_of_arrival_gives_the_same_views(doa, post, region, seed):
    sender, recipient = region.seat(doa), region.seat(post)
    message, accepted = doa.dispatches.send(id_of(post), "Testo").value, hand(doa, post)
    doa.interventions.take(Request(address="via Verdi 1"))
    declined = doa.dispatches.hand(id_of(post), "P1-0002").value
    carry(doa, post)
    post.dispatches.read(message.id)
    post.dispatches.accept(accepted.id)
    post.dispatches.decline(declined.id, "No")
    events = post.events()
    random.Random(seed).shuffle(events)
    for event in events:
        for seat in (sender, recipient):
            seat.take_in([event])
        sender.neighbours.read()
    meet(doa, post, sender, recipient)
    assert sender.dispatches.outbox() == doa.dispatches.outbox()
    assert recipient.dispatches.inbox() == post.dispatches.inbox()
    stages = [each.stage for each in sender.dispatches.outbox()]
    assert stages == [Stage.READ, Stage.ACCEPTED, Stage.DECLINED]
    assert sender.neighbours.read() == doa.neighbours.read()
    assert said(recipient) == said(post) and len(said(post)) == 5


def test_a_restore_or_a_repair_does_not_deliver_again(doa, post, region, tmp_path):
    doa.dispatches.send(id_of(post), "Testo")
    carry(doa, post)
    post.care.back_up(tmp_path / "copy.zip")
    new = region.blank()
    new.care.restore(tmp_path / "copy.zip")
    post.care.recover()
    for seat in (new, post):
        carry(doa, seat)
        assert types(seat).count("dispatch.delivered") == types(seat).count("entry") - 1 == 1


def test_a_delivered_line_alone_does_not_make_a_new_responsabile_end_the_sheet(doa, post):
    post.emergencies.set_functions({"Comando": "DV Rossi"})
    doa.dispatches.send(id_of(post), "Testo")
    carry(doa, post)
    post.emergencies.set_functions({"Comando": "DV Russo"})
    assert [each.state for each in post.sheets.all()] == [SheetState.OPEN]


def test_it_goes_into_the_logbook_that_it_was_sent_to_even_if_another_is_current(doa, post):
    first = id_of(post)
    doa.dispatches.send(first, "Testo")
    post.emergencies.open("Prova", exercise=True)
    carry(doa, post)
    assert (said(post), post.dispatches.inbox()) == ([], [])
    assert [each.id for each in post.dispatches.attention().elsewhere] == [first]
    assert len(post.diario.lines(emergency=first)) == 1


def test_only_a_channel_sends_and_only_the_recipient_answers(doa, post, region):
    sent = doa.dispatches.send(id_of(post), "Vero").value
    third = region.post("PCA Accumoli")
    scope, author = id_of(third), third.status().seat.post
    stray = [
        foreign_event(scope, each.TYPE, each.encode())
        for each in (
            ChannelOpened(author, id_of(post)),
            replace(sent.sent, text="Fuori posto"),
            DispatchRead(sent.id, 0, "Un altro"),
        )
    ]
    for each in (doa, post):
        each.take_in([*third.events(), *stray])
    exchange(doa, post)
    assert [each.sent.text for each in post.dispatches.inbox()] == ["Vero"]
    assert doa.dispatches.outbox()[0].stage is Stage.DELIVERED


def test_a_dispatch_from_another_program_cannot_spoil_the_diario(post):
    odd = DispatchSent(0, "\x00", "1" * 32, "Posto\n\u202e", "", "a\x07b")
    records = (ChannelOpened("2" * 32, id_of(post)), odd)
    post.take_in([foreign_event("3" * 32, each.TYPE, each.encode()) for each in records])
    post.diario.record(NewEntry("Si continua"))
    line = post.diario.lines()[0].entry
    assert line.text.endswith("a\ufffdb") and line.source == "Posto \ufffd"
