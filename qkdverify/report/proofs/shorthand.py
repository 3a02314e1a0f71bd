"""Make the steps of a proof easier on the eye. Statements are never touched by this."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from qkdverify.terms.layout import as_fraction
from qkdverify.terms.term import ONE, ZERO, Definition, Term, subterms, variable

_LEAST_SAVING, _LEAST_LENGTH, _MOST_NAMES = 45, 18, 8


@lru_cache(maxsize=20_000)
def tidy(term: Term) -> Term:
    """The term without the brackets, factors of 1 and summands of 0 that rules leave behind."""
    args = [tidy(arg) for arg in term.args]
    if term.op in ("add", "mul"):
        neutral = ZERO if term.op == "add" else ONE
        args = [arg for arg in args if arg is not neutral] or [neutral]
        if len(args) == 1:
            return args[0]
        if term.op == "mul" and args[0] is -ONE:
            return -tidy(Term("mul", (ONE, *args[1:])))
        loose = (arg.op == term.op and (term.op == "mul" or not i) for i, arg in enumerate(args))
        args = [
            p for arg, flat in zip(args, loose, strict=True) for p in (arg.args if flat else [arg])
        ]
    if term.op == "div" and args[1] is ONE:
        return args[0]
    tidied = -args[0] if term.op == "neg" else Term(term.op, args, term.label)
    return as_fraction(tidied) or tidied


def replaced(term: Term, names: Mapping[Term, Term]) -> Term:
    """The term with each outermost part that has a name replaced by it."""
    if term in names:
        return names[term]
    return Term(term.op, (replaced(arg, names) for arg in term.args), term.label)


def abbreviations(terms: Sequence[Term], fixed: Sequence[str]) -> dict[Term, Term]:
    """Names for the long parts that keep coming back, with their variables that are not `fixed`."""
    taken = {node.name for node in subterms(*terms) if node.op == "variable"}
    letter = next((c for c in "STUVABC" if not any(name.startswith(c) for name in taken)), None)
    chosen: list[Term] = []
    while letter and len(chosen) < _MOST_NAMES:
        counts = Counter(part for term in (*terms, *chosen) for part in _parts(term, chosen))
        savings = {part: (count - 1) * _length(part) for part, count in counts.items()}
        best = max(savings, key=lambda part: savings[part], default=None)
        if best is None or savings[best] < _LEAST_SAVING:
            break
        chosen.append(best)
    return {part: _name(f"{letter}_{i}", part, fixed) for i, part in enumerate(chosen, 1)}


def _name(name: str, part: Term, fixed: Sequence[str]) -> Term:
    varying = [v for v in map(variable, sorted(part.free - set(fixed))) if v.sort == "r"]
    if not varying:
        return variable(name)
    return Term("call", varying, Definition(name, tuple(v.name for v in varying), ZERO, name))


def _parts(term: Term, named: Sequence[Term]) -> Iterator[Term]:
    """Each occurrence of a long part that has no name yet."""
    for arg in term.args[:2] if term.op in ("sum", "root") else term.args:
        if arg not in named:
            if arg.op in ("sum", "call", "div", "if") and _length(arg) >= _LEAST_LENGTH:
                yield arg
            yield from _parts(arg, named)


def _length(term: Term) -> int:
    """The size of the term as printed: a formula counts as its symbol, not as its body."""
    return 1 + sum(map(_length, term.args))
