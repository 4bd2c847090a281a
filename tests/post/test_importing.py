"""Rows that repeat, correct or strike out what the logbook holds. Every name is invented."""

import sys

import pytest

from app.domain import times
from app.domain.entries import ImportedEntry, NewEntry
from app.domain.errors import Refused
from app.post import _importing
from tests.post.seats import texts, write


def row(post, text, line=2, addressee="", notes="", time=None, **more):
    new = NewEntry(text, time or post.now(), addressee=addressee, notes=notes)
    return ImportedEntry(line, new, **more)


def test_the_same_text_to_another_addressee_is_no_repeat(post):
    write(post, "Rientrate", addressee="APS 1")
    rows = [row(post, "Rientrate", addressee=name) for name in ("APS 2", "APS 1")]
    assert post.diario.import_entries(rows[:1]).imported == 1
    assert post.diario.import_entries(rows).skipped == 2
    assert [line.entry.addressee for line in post.diario.lines()] == ["APS 1", "APS 2"]


@pytest.mark.parametrize("by_content", [True, False])
def test_an_import_cannot_strike_out_an_automatic_entry(post, by_content):
    post.emergencies.update(name="Sisma inventato")
    [line] = before = post.diario.lines()
    assert line.entry.automatic
    rows = [ImportedEntry(2, line.as_new(), key="k")] if by_content else []
    rows.append(row(post, "Via", 3, amends="k" if by_content else line.id, strike=True))
    with pytest.raises(Refused, match=r"Riga 3.*operazione già avvenuta.*Nulla è stato importato"):
        post.diario.import_entries(rows)
    assert post.diario.lines() == before


@pytest.mark.parametrize(
    ("text", "strike"), [("2 feriti", False), ("3 feriti", False), ("Voce annullata.", True)]
)
def test_a_row_amends_an_entry_of_the_logbook_that_the_file_lacks_once(post, text, strike):
    id = write(post, "3 feriti")
    rows = [row(post, text, notes="dal 118", amends=id.upper(), reason="conta", strike=strike)]
    done = post.diario.import_entries(rows)
    original, amendment = post.diario.lines()
    assert (done.imported, done.warnings) == (1, ())
    assert (original.amended_by, original.struck_out) == (amendment.id, strike)
    assert (amendment.entry.amends.reason, amendment.entry.notes) == ("conta", "dal 118")
    assert post.diario.import_entries(rows).skipped == 1


def test_a_row_cannot_revive_a_struck_entry_or_amend_its_strike_out(post):
    id = write(post, "Doppia")
    strike = post.diario.strike(id, "doppia")
    for target, cause in ((id, "già rettificata o annullata"), (strike, "già avvenuta")):
        with pytest.raises(Refused, match=f"Riga 2.*{cause}"):
            post.diario.import_entries([row(post, "Di nuovo", amends=target)])
    assert post.diario.line(id).struck_out


def test_a_row_does_not_amend_an_entry_of_another_emergency(post):
    id, first = write(post, "Altrove"), post.emergencies.current().id
    post.emergencies.open("Alluvione inventata", "")
    assert "assente" in post.diario.import_entries([row(post, "Qui", amends=id)]).warnings[0]
    post.emergencies.select(first)
    assert post.diario.line(id).amended_by is None


def test_a_chain_of_corrections_costs_in_proportion_to_its_length(post):
    def steps_for(length):
        time = post.now() - length * times.MINUTE
        rows = [
            row(post, f"Versione {n}", time=time, key=str(n), amends=str(n - 1) if n else "")
            for n in reversed(range(length))
        ]
        steps = []

        def count(frame, event, argument):
            if frame.f_code.co_filename != _importing.__file__:
                return None
            steps.append(event)
            return count

        before = sys.gettrace()
        sys.settrace(count)
        try:
            post.diario.import_entries(rows)
        finally:
            sys.settrace(before)
        return len(steps)

    short = steps_for(40)
    assert steps_for(160) < 4.5 * short
    standing = [line.entry.text for line in post.diario.lines() if not line.amended_by]
    assert standing == ["Versione 159", "Versione 39"] and len(texts(post)) == 200
