"""Histories and imports say nothing that did not happen."""

from app.domain.interventions import ImportedIntervention, Outcome, Request
from app.domain.people import Details, PersonState, Situation
from app.domain.squads import Card, Status


def test_a_history_keeps_the_order_of_things_done_in_one_instant(post):
    post.squads.check_in(Card("APS 1"))
    id = post.interventions.take(Request(address="via Uno")).value.id
    post.interventions.assign(id, "APS 1")
    post.squads.set_status("APS 1", Status.ON_SCENE)
    post.interventions.conclude(id)
    said = " ".join(step.text.lower() for step in post.interventions.history(id))
    assert said.index("sul posto") < said.index("concluso")


def test_a_count_that_the_list_of_people_overrules_stays_out_of_the_history(post):
    id = post.interventions.take(Request(address="via Uno")).value.id
    post.people.add(Details(), Situation(PersonState.RESCUED, intervention=id))
    assert post.interventions.conclude(id, Outcome("Risolto")).value.outcome.rescued == 1
    assert not any("Salvati: 0" in step.text for step in post.interventions.history(id))


def test_another_posts_intervention_with_our_number_and_minute_is_imported(post):
    post.interventions.take(Request(address="via Uno", description="Crollo"))
    rows = [
        ImportedIntervention(
            1, Request(address="via Uno 3", description="Crollo"), post.now(), number="P1-0001"
        ),
        ImportedIntervention(2, Request(address="via Due"), post.now(), number="P1-0001"),
    ]
    result = post.interventions.import_rows(rows)
    assert (result.imported, result.skipped) == (1, 1)


def test_a_name_without_the_modules_prefix_still_gives_its_crew(post):
    squad = post.squads.check_in(Card("socc-ven-01")).value
    assert (squad.card.module, squad.people) == ("MO.SOCC", 9)
    assert post.squads.check_in(Card("Socc Rieti")).value.card.module == ""
