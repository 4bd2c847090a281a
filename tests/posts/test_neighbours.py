"""Which posts are seen together, their figures, and their logbooks on paper."""

import pytest

from app.domain import times
from app.domain.errors import Refused
from app.domain.interventions import State
from app.domain.neighbours import Linking, Reach
from app.domain.people import Details
from app.domain.posts import Signer
from app.domain.squads import Card, Status
from app.post import _neighbours
from app.reports import jobs
from tests.post.seats import CODEM, hand_over, write
from tests.posts.region import CALLER, COLLAPSE, NATIONAL, REGIONAL, carry, id_of, said
from tests.reports.reading import text_of


def names(post, reach=Reach.LINKED, linking=None):
    found = post.neighbours.read(linking or Linking())
    return [each.emergency.post_name for each in found if each.reach is reach]


def test_a_link_is_set_changed_and_removed_with_a_line_each(post):
    assert post.emergencies.update(under="trlaz 12032026").under == REGIONAL
    post.emergencies.update(under=REGIONAL, name="Sisma")
    assert post.emergencies.update(under=NATIONAL).under == NATIONAL
    assert post.emergencies.update(under="").under == ""
    assert len(said(post, "CODEM superiore")) == 3


@pytest.mark.parametrize(
    ("codem", "under", "cause"),
    [
        (CODEM, "TRLAZRM12032026", "non è di livello superiore"),
        (REGIONAL, "TRLAZ13032026", "non è di livello superiore"),
        (NATIONAL, REGIONAL, "non è di livello superiore"),
        (CODEM, "TRMAR12032026", "regione diversa"),
        (CODEM, "Lazio", "non ha la forma"),
        ("", REGIONAL, "serve il CODEM"),
    ],
)
def test_only_a_higher_code_may_be_above(post, codem, under, cause):
    with pytest.raises(Refused, match=cause):
        post.emergencies.update(codem=codem, under=under)
    assert said(post) == []


def test_a_corrected_codem_keeps_the_link_only_if_it_still_fits(post):
    post.emergencies.update(under=REGIONAL)
    assert post.emergencies.update(codem="TRLAZRM12032026").under == REGIONAL
    assert post.emergencies.update(codem="TRMARAP12032026").under == ""


def test_the_con_sees_all_that_is_under_it_and_can_still_reach_the_rest(region, post):
    con = region.post("CON", NATIONAL)
    post.emergencies.update(under=REGIONAL)
    for other in (
        post,
        region.post("DOA Rieti"),
        region.post("CRA Lazio", REGIONAL, under=NATIONAL),
        region.post("PCA Arquata", "TRMARAP12032026"),
        region.post("PCA Prova", under=NATIONAL, exercise=True),
    ):
        carry(other, con)
    assert names(con) == ["CRA Lazio", "DOA Rieti", "PCA Amatrice"]
    assert names(con, Reach.UNLINKED) == ["PCA Arquata"]
    assert names(con, Reach.OTHER_KIND) == ["PCA Prova"]
    for linking in (
        Linking(links=(("TRMARAP12032026", "TRMAR12032026"), ("TRMAR12032026", NATIONAL))),
        Linking(granted=("TRMARAP12032026",)),
    ):
        assert names(con, linking=linking) == [
            "CRA Lazio",
            "DOA Rieti",
            "PCA Amatrice",
            "PCA Arquata",
        ]
    assert con.neighbours.find("pca").post_name == "PCA Amatrice"
    assert con.neighbours.find("PROVA").exercise
    assert con.neighbours.find(id_of(post)[:6]).id == id_of(post)
    with pytest.raises(Refused, match=r"CRA Lazio.*DOA Rieti"):
        con.neighbours.find("r")
    assert [each.post_name for each in con.emergencies.own()] == ["CON"]


def test_figures_follow_in_slices_and_leave_the_own_board_alone(region, post, monkeypatch):
    monkeypatch.setattr(_neighbours, "_SLICE", 5)
    doa, quiet = region.post("DOA Rieti"), region.post("PCA Posta")
    quiet.squads.check_in(Card("APS 9"))
    doa.squads.check_in(Card("APS 1", headcount=2))
    post.squads.check_in(Card("APS 1", headcount=5))
    post.interventions.assign(post.interventions.take(COLLAPSE, CALLER).value.id, "APS 1")
    post.people.add(Details("Nome Inventato"))
    carry(post, doa)
    carry(quiet, doa)
    own = doa.board.read()
    assert [doa.neighbours.advance() for _n in range(30)].index(True) > 3
    first, other = doa.neighbours.read()
    assert (first.board, first.figures.people, first.figures.missing) == (post.board.read(), 5, 1)
    post.squads.set_status("APS 1", Status.ON_SCENE)
    post.interventions.erase_caller("P1-0001", "Lo ha chiesto")
    carry(post, doa)
    first, still = doa.neighbours.read()
    assert first.board == post.board.read()
    assert first.figures.squads[Status.ON_SCENE] == first.figures.interventions[State.ON_SCENE] == 1
    assert still.board is other.board and doa.board.read() is own
    [id] = first.board.interventions
    assert doa.neighbours.history(id_of(post), id) == post.interventions.history(id)
    post.emergencies.update(codem="TRLAZRM12032026")
    carry(post, doa)
    doa.care.recover()
    assert doa.neighbours.one(id_of(post)).board == post.board.read()


def test_age_is_that_of_the_last_event_and_a_wrong_clock_never_passes_for_fresh(
    region, post, clock
):
    doa, start = region.post("DOA Rieti"), clock.now

    def after_writing_at(time):
        clock.now = time
        write(post, f"Voce {time}")
        carry(post, doa)
        return doa.neighbours.one(id_of(post))

    other = after_writing_at(start)
    later = [start + n * times.MINUTE for n in (-3, 59, 60, 180, 3 * 24 * 60)]
    assert [(other.age(now), other.is_stale(now)) for now in later] == [
        ("adesso", False),
        ("59 min fa", False),
        ("60 min fa", True),
        ("3 ore fa", True),
        ("3 giorni fa", True),
    ]
    for wrong in (start + 900 * times.DAY, 5000):
        other = after_writing_at(wrong)
        assert (other.age(start), other.is_stale(start)) == ("età ignota", True)
    assert after_writing_at(start + times.MINUTE).heard(start) == start + times.MINUTE


def test_what_other_posts_write_does_not_make_the_window_read_again(region, post):
    other = region.post("PCA Posta")
    carry(other, post)
    mark = post.changes().mark
    for n in range(55):
        write(other, f"Loro {n}")
    other.squads.check_in(Card("APS 9"))
    hand_over(other)
    write(post, "Nostra")
    carry(other, post)
    changes = post.changes(mark)
    assert ([line.entry.text for line in changes.lines], changes.other) == (["Nostra"], False)
    carry(post, other)
    other.dispatches.send(id_of(post), "Testo")
    carry(other, post)
    assert post.changes(changes.mark).other


def test_another_posts_logbook_prints_as_it_does_there_and_cannot_be_signed(region, post, clock):
    doa = region.post("DOA Rieti")
    write(doa, "Della DOA")
    write(post, "Prima del cambio <b>")
    sealed = hand_over(post)
    write(post, "Dopo il cambio")
    post.squads.check_in(Card("APS 1"))
    post.interventions.take(COLLAPSE, CALLER)
    carry(post, doa)
    clock.set("2026-03-13T09:00")

    def printed(what, **more):
        return jobs.make(doa, jobs.Order(what, emergency=id_of(post), **more))

    theirs = printed(jobs.What.SHEET, sheet=sealed)
    assert theirs.content == jobs.make(post, jobs.Order(sheet=sealed)).content
    assert "PCA Amatrice foglio 1" in theirs.name
    assert "Dopo il cambio" in text_of(printed(jobs.What.SHEET).content)
    for what in (jobs.What.ALL, jobs.What.DAY, jobs.What.CHRONOLOGY):
        text = text_of(printed(what, day=sealed.day).content)
        assert "cambio <b>" in text and "Dopo il cambio" in text and "DOA" not in text
    forces = text_of(printed(jobs.What.FORCES).content)
    assert "APS 1" in forces and "12/03/2026 08:00" in forces and "13/03" not in forces
    card = text_of(printed(jobs.What.INTERVENTION, intervention="P1-1").content)
    assert "via Roma 18" in card and CALLER.name not in card
    book = doa.sheets.of(id_of(post))
    with pytest.raises(Refused, match="non scrivere"):
        book.sign(book.all()[-1], Signer("DV Neri"))
    assert said(doa) == ["Della DOA"]
