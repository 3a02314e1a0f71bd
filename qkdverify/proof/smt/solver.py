"""z3's answers to the queries."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import Any

from qkdverify.errors import InputError
from qkdverify.proof.smt.export import HEADER

_QUERY = re.compile(r"^\(push 1\)\n(.*?)^\(check-sat\)\n\(pop 1\)$", re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class Confirmation:
    """How many queries had each answer. A `vacuous` one is unsat even without its goal."""

    unsat: int = 0
    sat: int = 0
    unknown: int = 0
    vacuous: int = 0

    @property
    def confirmed(self) -> bool:
        """Whether every query is unsat, and none vacuously."""
        return not (self.sat or self.unknown or self.vacuous)


def confirm(text: str, *, seconds: float = 20.0) -> Confirmation:
    """Put each query of `smt_lib`'s text to z3, for at most `seconds` an attempt."""
    try:
        import z3
    except ImportError as error:
        raise InputError("z3 is not installed; it comes with `pip install z3-solver`") from error
    queries = _QUERY.findall(text)
    if not text.startswith(HEADER) or len(queries) != text.count("\n(check-sat)"):
        raise InputError("these are not queries that qkdverify wrote")
    try:
        return Confirmation(**Counter(_answer(query, seconds) for query in queries))
    except z3.Z3Exception as error:
        raise InputError(f"z3 cannot read a query: {str(error)[:200]}") from error


def _answer(query: str, seconds: float) -> str:
    import z3

    asserted = list(z3.parse_smt2_string(query))
    if (answer := _solve(asserted, seconds)) != "unsat" or len(asserted) == 1:
        return answer
    return {"sat": "unsat", "unsat": "vacuous"}.get(_solve(asserted[:-1], seconds), "unknown")


def _solve(asserted: list[Any], seconds: float) -> str:
    """Each of z3's two methods is quick where the other can be very slow, so they take turns."""
    for share in (0.005, 0.05, 1):
        for tactic in _tactics():
            solver = tactic.solver()
            solver.set(timeout=max(1, round(1000 * seconds * share)))
            solver.add(asserted)
            if (answer := str(solver.check())) != "unknown":
                return answer
    return "unknown"


@cache
def _tactics() -> tuple[Any, ...]:
    import z3

    expand = z3.With("simplify", som=True, som_blowup=10**6)
    return z3.Then("simplify", "purify-arith", "tseitin-cnf", "nlsat"), z3.Then(expand, "smt")
