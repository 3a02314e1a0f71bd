"""Where a term has a value: which of its parts are reached, and what each operator needs."""

from collections.abc import Container, Iterator

from qkdverify.budget import tick
from qkdverify.terms.term import INFINITY, Term, apply, forall, fresh, negate, variable


def defined(term: Term) -> Term:
    """The proposition that a term has a value, or that a proposition is true or false."""
    return apply("defined", term)


def natural(term: Term) -> list[Term]:
    """That the term is one of 0, 1, 2, ..."""
    return [apply("integer", term), apply(">=", term, 0)]


def dummy(name: str, *terms: Term) -> Term:
    """A variable that occurs in none of the terms."""
    return variable(fresh(name, (used for term in terms for used in term.free)))


def in_range(binder: Term, x: Term) -> list[Term]:
    """That `x` is an index of a sum, or lies in the open interval of a root."""
    op, low, high = "<=" if binder.op == "sum" else "<", *binder.args[:2]
    conditions = [apply("integer", x)] if binder.op == "sum" else []
    conditions += [] if low is INFINITY else [apply(op, low, x)]
    return conditions + ([] if high is INFINITY else [apply(op, x, high)])


def parts(term: Term) -> Iterator[tuple[Term, tuple[str, ...], list[Term]]]:
    """Each part, the names bound around it, and the conditions under which it is reached."""
    for place, part in enumerate(term.args):
        if term.op == "forall":
            yield part, term.names, list(term.args[:place])
        elif term.op == "if" and place:
            yield part, (), [term.args[0] if place == 1 else negate(term.args[0])]
        elif term.names and place == 2:
            k = dummy(term.name, term)
            yield term.at(k), (k.name,), in_range(term, k)
        elif part.sort in "rp":
            yield part, (), []


def domain_conditions(term: Term) -> list[Term]:
    """What an operator other than a power needs, once the parts that it reaches are defined."""
    last = term.args[-1] if term.args else term
    match term.op:
        case "call":
            return [defined(term.expand())]
        case "div" | "log" | "log2" | "sqrt":
            return [apply({"div": "!=", "sqrt": ">="}.get(term.op, ">"), last, 0)]
        case "h":
            return [apply(">=", last, 0), apply("<=", last, 1)]
        case "factorial" | "entry":
            return natural(last)
        case "sum":
            return [apply("integer", limit) for limit in term.args[:2]]
    return []


def tested_indices(term: Term, sequences: Container[str], at: str = "goal") -> Iterator[Term]:
    """That each index of the sequences is natural where a hypothesis asks if it is `defined`.

    A formula may have a value at an index where its sequence has none, and only such a test can
    tell. `at` says whether the term stands in the "goal", a "hypothesis" or a "test".
    """
    at = "test" if (at, term.op) == ("hypothesis", "defined") else at
    for place, (part, names, given) in enumerate(parts(term), 1):
        tick()
        assumed = (at, term.op) == ("goal", "forall") and place < len(term.args)
        if any(name in sequences for name in part.free):
            for need in tested_indices(part, sequences, "hypothesis" if assumed else at):
                yield forall(names, given, need) if given or names else need
    if (at, term.op) == ("test", "entry") and term.args[0].name in sequences:
        yield apply("and", *natural(term.args[1]))
