"""Elementary steps. As lemmas, they spare the search a look inside long terms."""

from itertools import pairwise

from sympy import Abs, symbols

from qkdverify.proof import Expression, Proof, claim, implies, indicator, le

a, b, c, d, w = symbols("a b c d w")


@claim(
    "zhang2017.chain",
    title="Inequalities can be chained",
    source="Elementary",
    show=[
        implies([a < b, b <= c], a < c),
        implies([a <= b, b < c], a < c),
        implies([a <= b, b <= c], a <= c),
    ],
)
def transitive(p: Proof) -> None:
    """c − a is the sum of c − b and b − a."""


def chain(p: Proof, *terms: Expression) -> None:
    """Each term is known to be at most the next, so the first is at most the last."""
    for middle, last in pairwise(terms[1:]):
        p.use(transitive, a=terms[0], b=middle, c=last)


INCLUSIONS = [
    implies(implies(event, wider), le(w * indicator(event), w * indicator(wider)))
    for event, wider in ((a > b, c > d), (a < b, c < d), (a > b, c >= d), (a < b, c <= d))
]


@claim(
    "zhang2017.indicator-order",
    title="If one comparison implies another, their indicators are in order",
    source="Elementary",
    given=w >= 0,
    show=INCLUSIONS,
)
def indicator_order(p: Proof) -> None:
    """Where the first holds both indicators are 1, and elsewhere the first is 0."""
    for inclusion in INCLUSIONS:
        with p.proving(inclusion) as q, q.cases(inclusion.args[0].args[0]):
            pass


@claim(
    "zhang2017.either-side",
    title="A large deviation is large on one side or the other",
    source="Elementary",
    given=w >= 0,
    show=le(w * indicator(Abs(a) >= b), w * indicator(a >= b) + w * indicator(a <= -b)),
)
def either_side(p: Proof) -> None:
    """|a| is a or −a."""
    with p.cases(a >= 0):
        pass
