"""`python3 run.py rehearse` plays the deployment, checks it, and prints its figures."""

import argparse
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.rehearsal.checks import CHECKS, Outcome, no_errors
from tests.rehearsal.script import Deployment

_MOST_SHOWN = 8


def main():
    parser = argparse.ArgumentParser(prog="python3 run.py rehearse")
    length = parser.add_mutually_exclusive_group()
    length.add_argument("--days", type=int, default=7, choices=range(2, 31), metavar="2..30")
    length.add_argument("--short", action="store_true", help="only the night of the clock change")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    if sys.platform != "linux":
        parser.error("the rehearsal needs Linux")
    began, folder = time.monotonic(), Path(tempfile.mkdtemp(prefix="campale-rehearsal-"))

    def tell(news):
        print(f"{time.monotonic() - began:4.0f} s  {news}", flush=True)

    def passes(check):
        problems = list(check(outcome))
        verdict = f"FAILED ({len(problems)})" if problems else "ok"
        lines = [f"{check.__name__.replace('_', ' ')}: {verdict}", *problems[:_MOST_SHOWN]]
        tell("\n          ".join(lines))
        return not problems

    tell(f"seed {given.seed}, in {folder}, which is kept unless all goes well")
    with Deployment(folder, given.seed, None if given.short else given.days, tell) as deployment:
        deployment.play()
        outcome = Outcome(deployment)
        passed = [passes(each) for each in CHECKS]
        deployment.pack_up()
        passed.append(passes(no_errors))
    print("", *figures(outcome), sep="\n")
    if all(passed):
        shutil.rmtree(folder)
    return 0 if all(passed) else 1


def figures(outcome):
    ledger = outcome.ledger
    deeds = Counter(each.deed.kind for each in ledger.confirmed) + Counter(ledger.mishaps)
    yield ", ".join(f"{kind.replace('_', ' ')} {n}" for kind, n in deeds.most_common())
    yield f"entries confirmed: {len({each.deed.line for each in ledger.confirmed} - {''})}"
    yield f"entries on sheets: {len(outcome.places)}"
    yield f"entries on two sheets: {sum(len(each) > 1 for each in outcome.places.values())}"
    yield f"events on a seat, at most: {max(len(v['events']) for v in outcome.views.values())}"
    apart = sum(each.apart for each in ledger.seals.values())
    yield f"sheets sealed: {len(ledger.seals)}, of which {apart} with the van's network cut"
    for kind, hours in ledger.uptime.items():
        yield f"{kind} links down: {hours.count(False) / len(hours):.0%} of the hours"
    yield f"in step {outcome.deployment.seconds_to_settle:.0f} s after the links came back"
    for each in ledger.confirmed:
        if each.deed.line in ledger.forfeit:
            yield f"lost with {each.laptop}, written after its last backup: «{each.deed.text}»"
    for name, by_day in ledger.memory.items():
        yield f"MiB by day, {name:6} " + " ".join(f"{each:4.0f}" for each in by_day)


sys.exit(main())
