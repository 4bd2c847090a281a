import sys

import pytest

from tests.rehearsal import checks
from tests.rehearsal.script import Deployment


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a second loopback address")
def test_the_night_of_the_clock_change_passes_checks_that_can_fail(tmp_path):
    """One test, so that parallel workers do not each play the night."""
    with Deployment(tmp_path, seed=1) as deployment:
        deployment.play()
        outcome = checks.Outcome(deployment)
        assert [problem for check in checks.CHECKS for problem in check(outcome)] == []

        caught = _sabotage(deployment, outcome)
        assert set(caught) == set(checks.CHECKS)
        for check, words in caught.items():
            assert words in "\n".join(check(outcome)), check.__name__

        deployment.pack_up()
        assert list(checks.no_errors(outcome)) == []
        (tmp_path / "B2" / "errors.log").write_text("Traceback")
        assert list(checks.no_errors(outcome)) == [
            "errors.log of B2 has 1 lines: Traceback … Traceback"
        ]


def _sabotage(deployment, outcome):
    """Returns what each check must now say."""
    ledger, laptop = deployment.ledger, deployment.vans[1].laptops[0]
    outcome.laptops = [laptop]

    laptop.van.set_lan(False)
    laptop.van.set_uplink(False)
    laptop.ask("work", 0, ["write"])
    outcome.views[laptop] = laptop.ask("view")
    ledger.forfeit.add(ledger.confirmed[0].deed.line)

    one, other = [each for each in ledger.seals.values() if each.laptop == "D1"][:2]
    ledger.seals = {one.seal: one._replace(pdf=other.pdf)}
    post, text = ledger.transmitted[0]
    lines = outcome.books[post]["diario"]
    lines.append(next(each for each in lines if text in each.entry.text))

    photo = next(each for each in (laptop.folder / "attachments").rglob("*") if each.is_file())
    photo.chmod(0o600)
    photo.write_text(name := next(e.deed.erased for e in ledger.confirmed if e.deed.erased))
    ledger.memory["A1"] = [150, 200, 210, 231]
    ledger.mishaps.remove("kill")
    return {
        checks.seats_agree: "B3 differs in events",
        checks.entries_are_on_sealed_sheets: "is on no sheet of PCA Accumoli",
        checks.twice_only_if_sealed_apart: "of PCA Amatrice is on sheets 1/P",
        checks.nothing_shows_twice: "by radio, shows 2 times",
        checks.the_loss_is_as_stated: "B2 holds 1 entries that never left",
        checks.sealed_sheets_verify: f"the PDF of seal {one.seal[:8]} does not verify",
        checks.stores_verify: "B2: L'allegato",
        checks.erased_names_are_nowhere: f"{name} was erased, but is in {photo.name} on B2",
        checks.memory_is_flat: "A1 grew from 200 to 231 MiB",
        checks.the_script_was_played: "there was no kill",
    }
