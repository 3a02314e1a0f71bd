"""What the kernel takes for granted about its functions, beyond algebra and derivatives."""

from qkdverify.proof.kernel.domain import natural
from qkdverify.terms.term import INFINITY, ZERO, Term, apply, forall, variable

a, b, n = map(variable, "abn")
_exp_a, _exp_b, _log_a, _log_b = (apply(op, x) for op in ("exp", "log") for x in (a, b))
_positive, _natural = apply(">", a, 0), natural(n)
_floor, _factorial = apply("floor", a), apply("factorial", n)
_entropy = -(a * apply("log2", a)) - (1 - a) * apply("log2", 1 - a)
_series = Term("sum", (ZERO, INFINITY, a**n / _factorial), ("n",))
_integers = [apply("integer", a), apply("integer", b), apply("<", a, b)]


def _equal(left: Term, right: Term | int) -> Term:
    return apply("==", left, right)


AXIOMS: dict[str, Term] = {
    "exp inverts ln": forall("a", [_positive], _equal(apply("exp", _log_a), a)),
    "exp of a sum": forall("ab", [], _equal(apply("exp", a + b), _exp_a * _exp_b)),
    "the exponential series": forall("a", [], _equal(_series, _exp_a)),
    "real powers": forall("ab", [_positive], _equal(a**b, apply("exp", b * _log_a))),
    "the next power": forall("an", _natural, _equal(a ** (n + 1), a * a**n)),
    "powers of zero": forall("b", [apply(">", b, 0)], _equal(ZERO**b, 0)),
    "the next factorial": forall(
        "n", _natural, _equal(apply("factorial", n + 1), (n + 1) * _factorial)
    ),
    "the definition of h": forall(
        "a", [_positive, apply("<", a, 1)], _equal(apply("h", a), _entropy)
    ),
    "the floor": forall("a", [], apply("and", apply("<=", _floor, a), apply("<", a, _floor + 1))),
    "integers are a unit apart": forall("ab", _integers, apply("<=", a + 1, b)),
}
for _op in ("<", "<="):
    _order = apply(_op, a, b)
    AXIOMS |= {
        f"exp keeps {_op}": forall("ab", [_order], apply(_op, _exp_a, _exp_b)),
        f"ln keeps {_op}": forall("ab", [_positive, _order], apply(_op, _log_a, _log_b)),
        f"roots keep {_op}": forall("ab", [apply(">=", b, 0), apply(_op, a**2, b**2)], _order),
    }
for _op, _size, _least, _most in ((">=", a, b, a), ("<=", -a, a, b)):
    _order = apply(_op, a, b)
    AXIOMS |= {
        f"abs when {_op}": forall("a", [apply(_op, a, 0)], _equal(apply("abs", a), _size)),
        f"min when {_op}": forall("ab", [_order], _equal(apply("min", a, b), _least)),
        f"max when {_op}": forall("ab", [_order], _equal(apply("max", a, b), _most)),
    }
