"""The rules. Each turns its arguments into premises and a conclusion.

The scope accepts a premise only if it is defined and evident, so a rule whose conclusion has new
terms lists their definedness among its premises.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from qkdverify.proof.kernel.calculus import derivative
from qkdverify.proof.kernel.domain import defined, dummy, in_range, natural, tested_indices
from qkdverify.proof.kernel.enclosure import holds_on_box
from qkdverify.proof.kernel.errors import RejectedError
from qkdverify.terms.term import (
    FALSE,
    INFINITY,
    NEGATION,
    ZERO,
    Term,
    apply,
    forall,
    negate,
    substitute,
    variable,
)

Inference: TypeAlias = tuple[list[Term], Term]


def _expect(condition: bool, what: str) -> None:
    if not condition:
        raise RejectedError(f"the rule needs {what}")


def _is(term: Term, *ops: str) -> None:
    _expect(term.op in ops, f"{' or '.join(ops)}, not {term.op}")


def evident(claim: Term) -> Inference:
    """The claim follows from signs and known facts alone."""
    return [claim], claim


def algebra(claim: Term, rewritten: Term) -> Inference:
    """Left minus right equals an expression whose sign is evident."""
    _is(claim, *NEGATION)
    left, right = claim.args
    return [apply("==", left - right, rewritten), apply(claim.op, rewritten, 0)], claim


def instance(general: Term, *values: Term) -> Inference:
    """A general statement at particular values, once they meet its hypotheses."""
    premises, conclusion = specialise(general, values)
    return [general, *premises], conclusion


def specialise(general: Term, values: Sequence[Term]) -> Inference:
    """What `values` must satisfy to lie in a statement's domain, and what it says of them."""
    _is(general, "forall")
    sorts = [variable(name).sort for name in general.names]
    _expect([value.sort for value in values] == sorts, "one value for each variable")
    named = dict(zip(general.names, values, strict=True))
    formulas = {name: value for name, value in named.items() if value.op == "lambda"}
    premises = [defined(value) for value in values if value.sort == "r"]
    for value in formulas.values():
        premises.append(forall(value.names, natural(variable(value.name)), defined(value.args[0])))
    *hypotheses, conclusion = general.args
    hypotheses += tested_indices(forall((), hypotheses, conclusion), formulas)
    return premises + [substitute(h, named) for h in hypotheses], substitute(conclusion, named)


def cases(claim: Term, condition: Term) -> Inference:
    """The claim holds whether or not a comparison does."""
    _is(condition, *NEGATION)
    branches = [forall((), [side], claim) for side in (condition, negate(condition))]
    return [defined(condition), *branches], claim


def contradiction(relation: Term) -> Inference:
    """A comparison and its opposite cannot both hold. From a contradiction, anything follows."""
    _is(relation, *NEGATION)
    return [relation, negate(relation)], FALSE


def branch(choice: Term, condition: Term) -> Inference:
    """A definition by cases equals the case that applies."""
    _is(choice.unfold(), "if")
    test, first, second = choice.unfold().args
    _expect(condition in (test, negate(test)), "the condition or its opposite")
    return [defined(choice), condition], apply("==", choice, first if condition is test else second)


def congruence(function: Term, equation: Term) -> Inference:
    """Equal arguments give equal values."""
    _is(function, "lambda")
    _is(equation, "==")
    left, right = map(function.at, equation.args)
    return [equation, defined(left)], apply("==", left, right)


def mean_value(function: Term, order: Term, slope: Term) -> Inference:
    """From a ≤ b and the sign of f′ between them, the same sign for f(b) − f(a).

    `slope` is any comparison: only its operator counts. A strict one needs a < b.
    """
    _is(function, "lambda")
    _is(slope, *NEGATION)
    _is(order, *(["<", "<="] if slope.op in ("<=", "==", ">=") else ["<"]))
    low, high = order.args
    x = dummy(function.name, function, order)
    body = function.at(x)
    continuous = forall([x.name], [apply("<=", low, x), apply("<=", x, high)], defined(body))
    inside = [apply("<", low, x), apply("<", x, high)]
    sloped = forall([x.name], inside, apply(slope.op, derivative(body, x.name), 0))
    return [order, continuous, sloped], apply(slope.op, function.at(high), function.at(low))


def root_exists(root: Term, below: Term, above: Term) -> Inference:
    """A continuous function that changes sign and repeats no value has exactly one zero."""
    _is(root, "root")
    x = dummy(root.name, root)
    y = dummy(root.name, root, x)
    derivative(root.at(x), x.name)
    pair = [*in_range(root, x), *in_range(root, y), apply("<", x, y)]
    return [
        *in_range(root, below),
        *in_range(root, above),
        apply("<=", root.at(below), 0),
        apply(">=", root.at(above), 0),
        forall([x.name], in_range(root, x), defined(root.at(x))),
        forall([x.name, y.name], pair, apply("!=", root.at(x), root.at(y))),
    ], defined(root)


def root_solves(term: Term) -> Inference:
    """A defined root lies in its interval and solves its equation, and nothing else there does."""
    root = term.unfold()
    _is(root, "root")
    x = dummy(root.name, term)
    same = [*in_range(root, x), apply("==", root.at(x), 0)]
    solves, unique = apply("==", root.at(term), 0), forall([x.name], same, apply("==", x, term))
    return [defined(term)], apply("and", *in_range(root, term), solves, unique)


def induction(claim: Term) -> Inference:
    """True at the first integer and passed on to the next, so true at each."""
    _expect(claim.op == "forall" and len(claim.names) == 1 and len(claim.args) == 3, "one range")
    n, (whole, start, body) = variable(claim.name), claim.args
    _expect(whole is apply("integer", n) and start.op == ">=" and start.args[0] is n, "n >= first")
    first = start.args[1]
    _expect(n.name not in first.free, "a fixed first integer")
    step = forall(claim.names, [whole, start, body], substitute(body, {n.name: n + 1}))
    return [apply("integer", first), substitute(body, {n.name: first}), step], claim


def converges(series: Term, scale: Term, base: Term) -> Inference:
    """A series whose terms are at most C xᵏ/k! in size converges absolutely."""
    _expect(series.op == "sum" and series.args[1] is INFINITY, "an infinite series")
    k, first = dummy(series.name, series, scale, base), series.args[0]
    bound, body = scale * base**k / apply("factorial", k), series.at(k)
    small = apply("and", apply("<=", body, bound), apply(">=", body, -bound))
    return [*natural(first), forall([k.name], in_range(series, k), small)], defined(series)


def split(series: Term, index: Term) -> Inference:
    """A sum is the terms before an index, the term at it, and the terms after it."""
    _is(series, "sum")
    first, last, body = series.args
    before = Term("sum", (first, index - 1, body), series.names)
    after = Term("sum", (index + 1, last, body), series.names)
    parts = apply("add", before, series.at(index), after)
    return [defined(series), *in_range(series, index)], apply("==", series, parts)


def termwise(claim: Term) -> Inference:
    """c₁S₁ + c₂S₂ + … has a weak sign if the same combination of the sums' terms has it."""
    _is(claim, "<=", "==", ">=")
    _expect(claim.args[1] is ZERO, "zero on the right")
    parts = claim.args[0].args if claim.args[0].op == "add" else claim.args[:1]
    shaped = all(p.op == "mul" and len(p.args) == 2 and p.args[1].op == "sum" for p in parts)
    _expect(shaped, "a sum of multiples of sums")
    model, premises = parts[0].args[1], [defined(claim)]
    k = dummy(model.name, claim)
    for part in parts:
        limits = zip(part.args[1].args[:2], model.args[:2], strict=True)
        premises += [apply("==", mine, other) for mine, other in limits if mine is not other]
    total = apply("add", *(part.args[0] * part.args[1].at(k) for part in parts), 0)
    return [*premises, forall([k.name], in_range(model, k), apply(claim.op, total, 0))], claim


def enclosure(claim: Term, *bounds: Term) -> Inference:
    """Arb confirms a comparison on a box, given as `x >= number` and `x <= number` in pairs."""
    _is(claim, *NEGATION)
    box = {}
    for low, high in zip(bounds[::2], bounds[1::2], strict=False):
        _is(low, ">=")
        _is(high, "<=")
        x, ends = low.args[0], (low.args[1].value, high.args[1].value)
        if x.op != "variable" or high.args[0] is not x or ends[0] is None or ends[1] is None:
            raise RejectedError("the rule needs a variable between two numbers")
        box[x.name] = ends[0], ends[1]
    _expect(holds_on_box(claim, box), "Arb to confirm the comparison, and it does not")
    return [defined(claim), *bounds], claim


RULES: dict[str, Callable[..., Inference]] = {
    rule.__name__: rule
    for rule in (
        evident,
        algebra,
        instance,
        cases,
        contradiction,
        branch,
        congruence,
        mean_value,
        root_exists,
        root_solves,
        induction,
        converges,
        split,
        termwise,
        enclosure,
    )
}
