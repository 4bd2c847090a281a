"""Meetings and activities. The clock starts on Thursday 12 March 2026 at 08:00."""

import pytest
from msgspec.structs import replace

from app.domain import agenda, times
from app.domain.entries import Kind
from app.domain.errors import Refused
from app.domain.papers import Activity, ActivitySet, Meeting, Stage
from app.reports import jobs
from tests.post.seats import hand_over, last_text, meet, second_seat, write
from tests.reports.reading import pieces, text_of


def at(moment):
    return times.parse_time(moment, 0)


def coming(post):
    found = agenda.coming(post.board.read(), post.now())
    return [(e.value.title, times.full_label(agenda.due(e.value, post.now()))) for e in found]


def test_a_time_to_come_is_read_as_people_type_it():
    now = at("2026-03-12T08:05:30")
    meant = {
        "12/03/2026 18:30": ["1830", "18.30", "18:30", "oggi alle 18,30", "giovedì 18:30"],
        "12/03/2026 08:00": ["8", "800", "alle 8", "ore 08:00"],
        "12/03/2026 14:03": ["14.03"],
        "13/03/2026 07:00": ["7", "Domani 7:00", "domani alle 7", "venerdi' 700", "tomorrow 7"],
        "13/03/2026 00:00": ["24:00", "oggi 24", "0"],
        "14/03/2026 09:30": ["14/03 9:30", "14.3.26 930", "14.03 9.30", "2026-03-14T09:30"],
        "19/03/2026 07:00": ["giovedì 7"],
        "11/03/2026 18:00": ["ieri 18", "11/03 18:00"],
        "12/03/2026 08:35": ["tra 30 min", "fra 30 minuti"],
        "12/03/2026 09:05": ["tra un'ora", "in 1 hour", "entro 1h"],
        "25/10/2026 02:30 +01:00": ["25/10/2026 02:30 +01:00"],
    }
    for label, spellings in meant.items():
        read = {each: times.full_label(agenda.parse_coming(each, now)) for each in spellings}
        assert read == dict.fromkeys(spellings, label)
    assert agenda.parse_coming("2/1 9", at("2026-12-30T08:00")) == at("2027-01-02T09:00")
    assert agenda.parse_coming("23:55", at("2026-03-13T00:02")) == at("2026-03-12T23:55")
    for day in ("domani", "entro il 13/03", "13.03.2026", "2026-03-13"):
        assert agenda.parse_coming(day, now, whole_day=True) == at("2026-03-13T23:59")
    for typed, cause in {
        "domani": "Manca l'ora",
        "29/03 2:30": "non esistono",
        "25/10/2026 2:30": "due volte",
        **dict.fromkeys(("", "presto", "25:00", "8:61", "31/02 8", "31/12/9999 24"), "orario"),
    }.items():
        with pytest.raises(Refused, match=cause):
            agenda.parse_coming(typed, now)


def test_a_meeting_that_is_held_puts_its_participants_and_decisions_in_the_diario(
    campale, post, clock
):
    added = campale("meeting", "add", "Punto <b>", "--at", "9", "--place", "COC", "--called", "118")
    assert added["time"] == "2026-03-12T09:00:00+01:00"
    assert (
        last_text(post) == "In agenda: «Punto <b>», 12/03/2026 09:00. Luogo: COC. Convocati: 118."
    )
    assert campale("meeting", "add", "punto <B>", "--at", "0900")["id"] == added["id"]
    clock.advance(100)
    assert "Partecipanti" in campale.refusal("meeting", "hold", "Punto <b>", "--participants", " ")
    decisions = ("--decision", "- Chiusa la SP 20", "--decision", "-3 gradi: stufe in tenda")
    held = campale("meeting", "hold", added["id"][:8], "--participants", "Sindaco\n118", *decisions)
    lines = post.meetings.minutes(held["id"])
    assert [(each.entry.kind, each.entry.text) for each in lines] == [
        (Kind.PARTICIPANTS, "Riunione «Punto <b>», COC. Partecipanti: Sindaco, 118."),
        (Kind.DECISION, "Chiusa la SP 20"),
        (Kind.DECISION, "-3 gradi: stufe in tenda"),
    ]
    assert list(post.sheets.briefing().decisions) == lines[1:]
    post.diario.correct(lines[1].id, replace(lines[1].as_new(), text="Chiusa la SP 21"), "Svista")
    assert post.meetings.minutes(held["id"])[1].entry.text == "Chiusa la SP 21"
    assert (campale("meeting", "list"), campale("meeting", "list", "--all")) == ([], [held])
    with pytest.raises(Refused, match="già svolta"):
        post.meetings.hold(held["id"], "Sindaco")


def test_the_daily_briefing_comes_back_at_the_same_time_whatever_became_of_the_last(post, clock):
    def first():
        return agenda.coming(post.board.read(), post.now())[0]

    clock.set("2026-03-28T07:00")
    post.meetings.add(Meeting("Briefing", at("2026-03-28T08:00"), daily=True))
    assert agenda.to_remind(post.board.read(), at("2026-03-28T07:44")) == []
    assert agenda.to_remind(post.board.read(), at("2026-03-28T07:45")) == [first()]
    clock.set("2026-03-28T08:30")
    post.meetings.hold(first().id, "Tutti")
    assert coming(post) == [("Briefing", "29/03/2026 08:00")], "the clocks change that night"
    post.meetings.cancel(first().id, once=True)
    assert coming(post) == [("Briefing", "30/03/2026 08:00")]
    clock.set("2026-04-01T21:00")
    assert coming(post) == [("Briefing", "02/04/2026 08:00")], "nobody marked three of them"
    post.meetings.hold(first().id, "Tutti, stamattina")
    assert coming(post) == [("Briefing", "02/04/2026 08:00")]
    clock.set("2026-04-05T07:00")
    post.meetings.edit(first().id, replace(first().value, daily=False))
    assert coming(post) == [("Briefing", "05/04/2026 08:00")]
    post.meetings.cancel(first().id, once=True)
    assert coming(post) == []


def test_an_activity_keeps_its_entry_says_when_it_is_late_and_is_handed_over(campale, post, clock):
    entry = write(post, "Serve gasolio")
    new = ("activity", "add", "Ordinare gasolio", "--owner", "Logistica", "--deadline", "tra 1 ora")
    added = campale(*new, "--entry", entry[:8])
    assert (added["entry"], added["stage"], added["late"]) == (entry, "planned", False)
    assert "non identifica una voce" in campale.refusal(*new, "--entry", "abcdef")
    for title in ("Senza fretta", "Fatta", "Inutile"):
        campale("activity", "add", title, "--running")
    campale("activity", "stage", "fatta", "conclusa")
    assert last_text(post) == "Attività conclusa: Fatta."
    campale("activity", "cancel", "Inutile", "--reason", "Doppione")
    clock.advance(61)
    listed = [(each["title"], each["late"]) for each in campale("activity", "list")]
    assert listed == [("Ordinare gasolio", True), ("Senza fretta", False)]
    post.diario.strike(entry, "Errore")
    assert post.activities.origin(added["id"]).struck_out

    page = text_of(jobs.handover_page(post, "CS Bianchi", "CR Verdi", "").content)
    assert "Ordinare gasolio prevista Logistica 12/03/2026 09:00 ► In ritardo Senza fretta" in page
    assert "Fatta" not in page
    sealed = jobs.Order(sheet=hand_over(post))
    before = text_of(jobs.make(post, sealed).content)
    post.activities.move(added["id"], Stage.DONE)
    assert text_of(jobs.make(post, sealed).content) == before


def test_each_paper_prints_large_for_the_wall(campale, clock, tmp_path):
    def printed(*flags):
        campale("print", *flags, "-o", tmp_path / "wall.pdf")
        content = (tmp_path / "wall.pdf").read_bytes()
        return text_of(content), [e.text for page in pieces(content) for e in page if e.size >= 16]

    assert "Nessuna riunione" in printed("--agenda")[0]
    campale("meeting", "add", "Briefing <b>", "--at", "domani 8:00", "--daily", "--place", "Tenda")
    campale("activity", "add", "Puntellare", "--deadline", "8:30", "--owner", "SAF", "--running")
    campale("contact", "add", "COC", "--phone", "000 0000001", "--notes", "Chiave sotto il vaso")
    campale("contact", "add", "Ida Riservata", "--phone", "000 0000002", "--private")
    clock.advance(40)
    assert printed("--agenda")[1] == ["Venerdì 13/03/2026", "08:00", "Briefing <b>"]
    text, large = printed("--activities")
    assert (large, "IN RITARDO" in text) == (["Attività in corso", "Puntellare", "08:30"], True)
    text, large = printed("--contacts")
    assert large == ["Numeri di telefono", "COC", "000 0000001"]
    assert ("non stampati: 1" in text, "vaso" in text) == (True, False)
    text = printed("--contacts", "--personal")[0]
    assert all(each in text for each in ("Ida Riservata", "vaso", "non affiggere"))


def test_two_seats_that_work_apart_end_with_the_same_papers(post, clock, tmp_path):
    daily = post.meetings.add(Meeting("Briefing", at("2026-03-12T08:00"), daily=True)).value
    other = post.meetings.add(Meeting("Stampa", at("2026-03-12T18:00"))).value
    task = post.activities.add(Activity("Gasolio")).value
    with second_seat(post, tmp_path / "second", clock) as second:
        clock.advance(30)
        post.meetings.hold(daily.id, "Sindaco")
        second.meetings.hold(daily.id, "Sindaco e 118")
        post.meetings.edit(other.id, replace(other.value, place="Varco 1"))
        second.meetings.edit(other.id, replace(other.value, time=at("2026-03-12T19:00")))
        post.activities.edit(task.id, replace(task.value, owner="Logistica"))
        second.activities.move(task.id, Stage.RUNNING)
        meet(post, second)
        board = post.board.read()
        assert board.registers == second.board.read().registers
    assert coming(post) == [("Stampa", "12/03/2026 19:00"), ("Briefing", "13/03/2026 08:00")]
    assert agenda.coming(board, post.now())[0].value.place == "Varco 1"
    assert board.kept(ActivitySet)[task.id].value == Activity(
        "Gasolio", "Logistica", None, Stage.RUNNING
    )
    kinds = [line.entry.kind for line in post.diario.lines()]
    assert kinds.count(Kind.PARTICIPANTS) == 2, "nobody's entry is lost"
