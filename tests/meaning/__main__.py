"""Put random proofs to the kernel for a while: `python -m tests.meaning --minutes 20`."""

import argparse
import itertools
import sys
import time

from qkdverify.budget import OutOfTimeError, time_limit

from .proofs import FalseTheoremError, Run

parser = argparse.ArgumentParser(prog="python -m tests.meaning", description=__doc__)
parser.add_argument("--minutes", type=float, default=1.0, help="of CPU time")
parser.add_argument("--seed", type=int, default=0, help="of the first proof")
parser.add_argument("--all", action="store_true", help="go on after a false theorem")
options = parser.parse_args()

run, false, slow = Run(), 0, 0
for seed in itertools.count(options.seed):
    try:
        with time_limit(20):
            run.proof(seed)
    except OutOfTimeError:
        slow += 1
    except FalseTheoremError as error:
        false += 1
        print(f"{error}\nReplay: python -m tests.meaning --minutes 0 --seed {seed}\n", flush=True)
    if (false and not options.all) or time.process_time() > 60 * options.minutes:
        break
print(f"{seed - options.seed + 1:,} proofs, {false} false theorems, {slow} out of time")
for rule, count in run.accepted.most_common():
    print(f"{rule:<14}{count:>10,} accepted {run.evaluated[rule]:>10,} evaluations")
sys.exit(bool(false))
