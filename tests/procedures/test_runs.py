"""A procedure as it runs, at one seat and at two."""

import pytest

from app.domain import times
from app.domain._procedure_values import totals
from app.domain.errors import Refused
from app.domain.procedure_file import read_procedure
from app.domain.runs import Mark
from tests.board.desk import cold, said
from tests.post.seats import last_text, meet, second_seat
from tests.procedures.sample import TEXT

PLAN = read_procedure(TEXT)


@pytest.fixture
def run(post):
    return post.runs.start(PLAN, "Rio Secco").value.id


def now_due(post, run, role=""):
    tasks = post.board.read().runs[run].open_tasks(role)
    return [
        (e.duty.text[:6], e.due and times.clock_label(e.due), e.is_late(post.now())) for e in tasks
    ]


def test_each_role_sees_what_is_due_and_what_is_done_lands_in_the_diario(post, run, clock):
    post.runs.fill(run, {"sindaco": "Anna Neri"})
    clock.advance(5.9)
    assert now_due(post, run, "sindaco") == [("Avvisa", "08:05", False), ("Leggi ", None, False)]
    clock.advance(2.1)
    assert now_due(post, run)[0] == ("Avvisa", "08:05", True)
    for _twice in range(2):
        post.runs.do(run, 0, 0)
    post.runs.skip(run, 0, 1, "non è uscito")
    assert said(post)[-2:] == [
        "Procedura Piena del torrente – Rio Secco. Sindaco (Anna Neri), fatto con 3 min di "
        "ritardo: «Avvisa la Prefettura».",
        "Procedura Piena del torrente – Rio Secco. Sindaco (Anna Neri), saltato: «Leggi il "
        "bollettino». Motivo: non è uscito.",
    ]
    with pytest.raises(Refused, match="Motivo"):
        post.runs.skip(run, 0, 2, " ")
    post.runs.withdraw(run, 0, 0)
    done = post.runs.do(run, 0, 0, time=post.now() - 4 * times.MINUTE).value
    assert [turn.late for turn in done.stays[0].tasks[0].turns] == [False]


def test_a_repeating_step_comes_back_and_keeps_each_reading(post, run, clock):
    for minutes, level in ((50, "120"), (75, "0120")):
        clock.advance(minutes)
        found = post.runs.do(run, 0, 2, {"livello": level}).value
    assert now_due(post, run, "presidio") == [("Riferi", "11:05", False)]
    assert [turn.late for turn in found.stays[0].tasks[2].turns] == [False, True]
    assert [each.text for each in found.values["livello"]] == ["120", "120"]
    with pytest.raises(Refused, match="Livello in cm: scrivi un numero"):
        post.runs.do(run, 0, 2, {"livello": "alto"})


def test_phases_go_up_and_down_and_their_steps_are_due_again(post, run, clock):
    post.runs.do(run, 0, 0)
    clock.advance(25)
    assert post.runs.enter(run, 1, "argine a rischio").warnings == (
        "Un passo della fase resta non fatto.",
    )
    assert now_due(post, run) == [("Conta ", "08:30", False), ("Firma ", "08:35", False)]
    clock.advance(60)
    found = post.runs.enter(run, 0).value
    assert [each.phase for each in found.stays] == [0, 1, 0]
    assert now_due(post, run)[0] == ("Avvisa", "09:30", False)
    assert found.stays[0].tasks[0].turns


def test_values_that_fall_short_warn_and_lists_add_up(post, run):
    done = post.runs.record(run, {"squadra": "5", "nuoto": "no", "arrivo": "0750"})
    assert done.value.shortfalls() == [each[:-1] for each in done.warnings]
    assert "Persone in squadra: 5, ne servono almeno 7. Sanno nuotare: No, ma" in last_text(post)
    assert done.value.text_of("arrivo") == "12/03/2026 07:50"
    post.runs.record(run, {"arrivo": done.value.text_of("arrivo")})
    assert "Arrivo" in last_text(post) and "almeno 7" in last_text(post), "unchanged: no new line"
    for cells in (("Via A", "r4", "12"), ("Via B", "R4"), ("Via C", "R3", "3")):
        found = post.runs.set_row(run, "edifici", cells).value
    found = post.runs.remove_row(run, "edifici", list(found.lists["edifici"])[2]).value
    assert totals(PLAN.value("edifici"), found.rows_of("edifici")) == [
        ("Classe R4", 2),
        ("Persone", 12),
    ]


def test_two_seats_work_on_one_run_while_apart(post, run, tmp_path, clock):
    with second_seat(post, tmp_path / "p2", clock) as other:
        other.runs.skip(run, 0, 0, "non risponde")
        clock.advance(1)
        post.runs.do(run, 0, 0)
        for seat, step in ((post, 0), (other, 1)):
            seat.runs.enter(run, 1)
            seat.runs.do(run, 1, step)
            seat.runs.set_row(run, "edifici", [f"Via {step}"])
        meet(post, other)
        found = other.board.read().runs[run]
    assert found == cold(post).runs[run]
    assert found.stays[0].tasks[0].turns[0].marked.mark is Mark.DONE
    assert (len(found.stays), found.open_tasks(), len(found.rows_of("edifici"))) == (2, [], 2)


def test_a_run_keeps_the_text_it_started_with(post, run):
    post.runs.start(read_procedure(TEXT.replace("la Prefettura", "la Regione")))
    assert cold(post).runs[run].procedure == PLAN


def test_drills_are_compared_across_emergencies_and_real_runs_are_not(post, run, clock):
    post.runs.end(run)
    with pytest.raises(Refused, match="è conclusa"):
        post.runs.do(run, 0, 0)
    assert post.runs.reopen(run).value.open_tasks()
    for name, minutes, exercise in (("Lunedì", 7, False), ("Martedì", 4, True)):
        post.emergencies.open(name, exercise=exercise)
        drill = post.runs.start(PLAN, drill=not exercise).value.id
        clock.advance(minutes)
        post.runs.do(drill, 0, 0)
        post.runs.end(drill)
    firsts = [each.steps[0] for each in post.runs.drills(PLAN.title)]
    assert [(each.seconds, each.late) for each in firsts] == [(420, True), (240, False)]
