"""`python -m tests.simulation COUNT [FIRST]` runs that many histories, from that seed."""

import argparse
import gc
import sys
import traceback
from collections import Counter

from tests.simulation.running import workshop


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.simulation")
    parser.add_argument("count", type=int)
    parser.add_argument("first", type=int, nargs="?", default=0)
    given = parser.parse_args()
    failed, totals = [], Counter()
    with workshop() as run:
        gc.freeze()
        gc.set_threshold(50_000)
        for seed in range(given.first, given.first + given.count):
            try:
                totals.update(run(seed))
            except Exception as failure:
                failed.append(seed)
                print(f"{seed}: {type(failure).__name__}: {failure}", flush=True)
                if given.count == 1:
                    traceback.print_exc()
    print(f"{given.count - len(failed)} of {given.count} histories converged.")
    for name, total in totals.items():
        print(f"{total:8} {name}")
    return 1 if failed else 0


sys.exit(main())
