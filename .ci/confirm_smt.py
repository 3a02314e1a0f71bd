"""Have z3 confirm each query in a folder that `qkdverify verify --smt` wrote."""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from qkdverify.proof.smt import confirm

if __name__ == "__main__":
    paths = sorted(Path(sys.argv[1]).glob("*.smt2"))
    with ProcessPoolExecutor() as pool:
        answers = list(pool.map(confirm, (path.read_text(encoding="utf-8") for path in paths)))
    failed = [f"{p.stem}: {a}" for p, a in zip(paths, answers, strict=True) if not a.confirmed]
    print(
        *failed,
        f"{sum(a.unsat for a in answers)} queries of {len(paths)} claims are unsat",
        sep="\n",
    )
    sys.exit(bool(failed) or not paths)
