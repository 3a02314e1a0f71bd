"""The `verify` job."""

import math
import sys
from collections.abc import Callable, Sequence
from contextlib import closing, redirect_stdout
from functools import partial
from itertools import chain, islice
from pathlib import Path

from qkdverify import derivations, limits
from qkdverify.accuracy import SEED, measure_accuracy
from qkdverify.errors import InputError, LimitError
from qkdverify.progress import Progress, silent
from qkdverify.proof import Claim, Outcome, Paper, PrintedNumber
from qkdverify.proof.attempt import DEFAULT_BUDGET, attempt
from qkdverify.proof.kernel.verdict import Evidence
from qkdverify.proof.numerical import NumericalEvidence, numerical_evidence
from qkdverify.proof.outcomes import judge
from qkdverify.terms.text import shortened
from qkdverify.verify.loading import built_in_claims, distinct, load_file, members, select
from qkdverify.verify.pool import Task, run_tasks
from qkdverify.verify.result import PaperAudit, Verification
from qkdverify.verify.stored import stored_evidence

_Found = tuple[Evidence | str, NumericalEvidence | None]


def verify(
    files: Sequence[str | Path] | str | Path = (),
    *,
    only: Sequence[str] | str = (),
    digits: int = 50,
    seed: int = SEED,
    budget: float = DEFAULT_BUDGET,
    jobs: int = 1,
    search: bool = False,
    progress: Progress = silent,
    planned: Callable[[Sequence[Claim], Sequence[Paper], bool], None] | None = None,
) -> Verification:
    """Settle the built-in claims and check the fast code, or settle the claims in `files`.

    The files are Python, and are run. `only` narrows the job to ids, which may have `*` in them.
    A built-in claim replays its stored proof, unless `search` asks to find each anew.
    `budget` is in seconds a claim. With `jobs` above 1, a script that calls this needs the usual
    `if __name__ == "__main__"` guard. Before the work starts, `planned` is told the claims, the
    papers and whether the fast code is checked; it may raise.
    """
    paths = [Path(file) for file in ([files] if isinstance(files, str | Path) else files)]
    patterns = [only] if isinstance(only, str) else list(only)
    if not 1 <= digits <= limits.MAX_DIGITS:
        raise LimitError(f"digits must be from 1 to the limit of {limits.MAX_DIGITS:,}")
    if not (0 < budget < math.inf and jobs >= 1 and seed >= 0):
        raise InputError("budget and jobs must be positive, and seed must not be negative")
    progress(0, 1, "loading the derivations")
    built_in = set(built_in_claims().values())
    modules = [load_file(path) for path in paths] or derivations.modules()
    origins = {
        claim: path.as_posix()
        for path, module in zip(paths, modules, strict=False)
        for claim in distinct(members([module], Claim))
        if claim not in built_in
    }
    asked = select(list(origins) if paths else list(built_in_claims().values()), patterns)
    if not asked:
        raise InputError("there is no claim but the built-in ones in these files")
    papers = [] if patterns else members(modules, Paper)
    cited = (c for p in papers for part in p.parts for c in part.claims)
    claims = distinct([*asked, *cited])
    whole = not (paths or patterns)
    if planned:
        planned(claims, papers, whole)

    tasks = []
    stored = {claim: stored_evidence(claim) for claim in claims if claim in built_in and not search}
    for claim in claims:
        portable = claim in built_in and not stored.get(claim)
        call = partial(_work, claim.id if portable else claim, stored.get(claim), budget, seed)
        tasks.append(Task(claim.id, call, portable))
    tasks += [Task(f"the numbers of {p.id}", partial(_audit, p), False) for p in papers]
    if whole:
        measure = partial(measure_accuracy, digits=digits, seed=seed)
        tasks.append(Task("fast code", measure, late=True))

    outcomes: dict[Claim, Outcome] = {}
    numerical = {}
    results = run_tasks(tasks, jobs if whole else 1, progress)
    with redirect_stdout(sys.stderr), closing(results):
        for done, (claim, (found, numbers)) in enumerate(zip(claims, results, strict=False)):
            progress(done, len(claims), f"kernel: {claim.id}")
            lemmas = tuple(outcomes[lemma] for lemma in claim.uses)
            outcomes[claim] = judge(claim, found, lemmas)
            if stored.get(claim) and not outcomes[claim].checked:
                # A lemma has changed under the stored proof.
                found, numbers = _work(claim, None, budget, seed)
                outcomes[claim] = judge(claim, found, lemmas)
            if numbers is not None and outcomes[claim].checked:
                numerical[claim.id] = numbers
        audits = tuple(islice(results, len(papers)))
        accuracy = tuple(chain.from_iterable(results))
    return Verification(
        claims=tuple(outcomes[claim] for claim in claims if claim in asked),
        lemmas=tuple(outcomes[claim] for claim in claims if claim not in asked),
        numerical=numerical,
        accuracy=accuracy,
        papers=audits,
        files={claim.id: path for claim, path in origins.items()},
        seed=seed,
        digits=digits,
    )


def _work(claim: Claim | str, kept: Evidence | None, budget: float, seed: int) -> _Found:
    """Find evidence. A built-in claim may come as its id, since a script does not pickle."""
    found = kept or attempt(built_in_claims()[claim] if isinstance(claim, str) else claim, budget)
    if isinstance(found, str):
        return found, None
    numbers = numerical_evidence(found, seed)
    if numbers.violation is not None:
        values = zip(found.statement.names, map(shortened, numbers.violation), strict=True)
        point = ", ".join(f"{name} = {value}" for name, value in values)
        return f"its steps were accepted, but Arb finds it false at {point}", None
    return found, numbers


def _audit(paper: Paper) -> PaperAudit:
    try:
        numbers: tuple[PrintedNumber, ...] = tuple(paper.numbers())
        sizes = tuple(finding.size() for finding in paper.findings)
    except Exception as error:
        raise InputError(f"the paper {paper.id} raised {type(error).__name__}: {error}") from error
    named = {name for part in paper.parts for name in part.numbers}
    if unknown := sorted(named - {number.id for number in numbers}):
        raise InputError(f"the paper {paper.id} has no number {unknown[0]!r}")
    return PaperAudit(paper, numbers, sizes)
