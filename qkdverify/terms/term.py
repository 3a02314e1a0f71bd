"""Expressions and propositions as immutable trees that never simplify themselves.

SymPy turns `x/x` into 1 and decides comparisons in floating point, so what is proved, evaluated
and printed is this tree. Equal trees are the same object.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias
from weakref import WeakValueDictionary

from qkdverify.budget import tick

NEGATION = {"<": ">=", "<=": ">", "==": "!=", "!=": "==", ">=": "<", ">": "<="}
MIRROR = {"<": ">", "<=": ">=", "==": "==", "!=": "!=", ">=": "<=", ">": "<"}
FUNCTIONS = ("exp", "log", "log2", "sqrt", "h", "abs", "floor", "factorial", "erfc")
BINDERS = ("sum", "root", "lambda", "forall")
MAX_HEIGHT, MAX_SIZE, _MOST_ALIVE = 220, 200_000, 500_000
SEQUENCE_MARK = "@"
"""A variable whose name starts with this stands for a real sequence indexed by 0, 1, 2, ..."""

# Sorts of the arguments, then of the result: real, proposition, limit of a range, function.
_SIGNATURES = {
    **dict.fromkeys(("number", "variable", "pi"), ("", "r")),
    **dict.fromkeys(("neg", *FUNCTIONS), ("r", "r")),
    **dict.fromkeys(("add", "mul"), ("rr+", "r")),
    **dict.fromkeys(("div", "pow", "min", "max"), ("rr", "r")),
    **dict.fromkeys(NEGATION, ("rr", "p")),
    "call": ("r*", "r"),
    "entry": ("fr", "r"),
    "if": ("prr", "r"),
    "infinity": ("", "l"),
    "sum": ("r[rl]r", "r"),
    "root": ("[rl][rl]r", "r"),
    "lambda": ("r", "f"),
    "integer": ("r", "p"),
    "defined": ("[rp]", "p"),
    "and": ("p*", "p"),
    "forall": ("p+", "p"),
}


class MalformedTermError(ValueError):
    """An operator was given the wrong number or sort of arguments, or the tree is too large."""


@dataclass(frozen=True)
class Definition:
    """A named formula. `symbol` is for display alone."""

    name: str
    parameters: tuple[str, ...]
    body: Term
    symbol: str = ""

    def __post_init__(self) -> None:
        names = {name for name in self.parameters if _sort_of(name) == "r"}
        if self.body.sort != "r" or self.body.free - names or len(names) < len(self.parameters):
            raise MalformedTermError(f"{self.name} must list each of its variables once")


Label: TypeAlias = Fraction | str | tuple[str, ...] | Definition | None
Operand: TypeAlias = "Term | Fraction | int"


class Term:
    """A node: an operator, its arguments, and a label (number, name, bound names or definition).

    `sum` and `root` bind their name in the last argument; `infinity` as a lower limit is −∞.
    `forall` has its hypotheses, then its conclusion. `entry` is an element of a sequence.
    """

    __slots__ = (
        "__weakref__",
        "_expanded",
        "args",
        "free",
        "height",
        "label",
        "op",
        "size",
        "sort",
        "value",
    )
    op: str
    args: tuple[Term, ...]
    label: Label
    sort: str
    free: frozenset[str]
    height: int
    size: int
    value: Fraction | None
    """The value of a literal number, otherwise None."""
    _expanded: Term | None

    def __new__(cls, op: str, args: Iterable[Term] = (), label: Label = None) -> Term:
        args = tuple(args)
        key = op, args, label.as_integer_ratio() if type(label) is Fraction else label  # For speed.
        if (term := _INTERNED.get(key)) is not None:
            return term
        term = super().__new__(cls)
        term.op, term.args, term.label, term._expanded = op, args, label, None
        term.sort = _validate(term)
        term.value = label if type(label) is Fraction else None
        free, term.height, term.size = [], 1, 1
        for index, arg in enumerate(args):
            bound = op in BINDERS and (op == "forall" or index == len(args) - 1)
            free.append(arg.free.difference(term.names) if bound else arg.free)
            term.height, term.size = max(term.height, arg.height + 1), term.size + arg.size
        term.free = frozenset([term.name]) if op == "variable" else frozenset().union(*free)
        if isinstance(label, Definition):
            term.height += label.body.height
            term.size += label.body.size
        if term.height > MAX_HEIGHT or term.size > MAX_SIZE or len(_INTERNED) > _MOST_ALIVE:
            raise MalformedTermError("an expression is too deep or too large")
        _INTERNED[key] = term
        return term

    def __reduce__(self) -> tuple[type[Term], tuple[str, tuple[Term, ...], Label]]:
        return Term, (self.op, self.args, self.label)

    def __repr__(self) -> str:
        return f"Term({self.op!r}, {self.args!r}, {self.label!r})"

    @property
    def name(self) -> str:
        """The name of a variable, or the first that a binder binds."""
        return self.label if isinstance(self.label, str) else self.names[0]

    @property
    def names(self) -> tuple[str, ...]:
        """The names that this node binds."""
        return self.label if isinstance(self.label, tuple) else ()

    def expand(self) -> Term:
        """A call as the body of its definition; anything else as it is."""
        if self._expanded is None and isinstance(self.label, Definition):
            values = dict(zip(self.label.parameters, self.args, strict=True))
            self._expanded = substitute(self.label.body, values)
        return self._expanded or self

    def unfold(self) -> Term:
        """Expand until no call is on top. That keeps a value, but may lose a pole."""
        return self.expand().unfold() if self.op == "call" else self

    def at(self, value: Term) -> Term:
        """The body of a `lambda`, `sum` or `root` with `value` for its variable."""
        return substitute(self.args[-1], {self.name: value})

    def __neg__(self) -> Term:
        return number(-self.value) if self.value is not None else Term("neg", (self,))

    def __add__(self, other: Operand) -> Term:
        return apply("add", self, other)

    def __radd__(self, other: Operand) -> Term:
        return apply("add", other, self)

    def __sub__(self, other: Operand) -> Term:
        return self + -as_term(other)

    def __rsub__(self, other: Operand) -> Term:
        return other + -self

    def __mul__(self, other: Operand) -> Term:
        return apply("mul", self, other)

    def __rmul__(self, other: Operand) -> Term:
        return apply("mul", other, self)

    def __truediv__(self, other: Operand) -> Term:
        return apply("div", self, other)

    def __rtruediv__(self, other: Operand) -> Term:
        return apply("div", other, self)

    def __pow__(self, other: Operand) -> Term:
        return apply("pow", self, other)


_INTERNED: WeakValueDictionary[tuple[str, tuple[Term, ...], object], Term] = WeakValueDictionary()
_LABELS: dict[str, type] = {"number": Fraction, "variable": str, "call": Definition}


def _validate(term: Term) -> str:
    op, args, label = term.op, term.args, term.label
    sort = _result(op, "".join([arg.sort for arg in args]))
    if not (
        sort
        and type(label) is (tuple if op in BINDERS else _LABELS.get(op, type(None)))
        and (op != "forall" or len(set(term.names)) == len(term.names))
        and (op not in ("sum", "root", "lambda") or list(map(_sort_of, term.names)) == ["r"])
        and (op != "entry" or args[0].op == "variable")
        and (op != "if" or args[0].op in NEGATION)
        and (not isinstance(label, Definition) or len(label.parameters) == len(args))
    ):
        raise MalformedTermError(f"wrong arguments for {op[:20]!r}")
    return _sort_of(term.name) if op == "variable" else sort


@lru_cache(maxsize=512)
def _result(op: str, sorts: str) -> str:
    pattern, sort = _SIGNATURES.get(op, ("(?!)", ""))
    return sort if re.fullmatch(pattern, sorts) else ""


def _sort_of(name: str) -> str:
    return "f" if name.startswith(SEQUENCE_MARK) else "r"


@lru_cache(maxsize=1024)
def number(value: Fraction | int) -> Term:
    """An exact rational."""
    return Term("number", (), Fraction(value))


def variable(name: str) -> Term:
    """A real variable, or a sequence if the name starts with `SEQUENCE_MARK`."""
    return Term("variable", (), name)


def as_term(value: Operand) -> Term:
    """A term, or a number as one."""
    return value if isinstance(value, Term) else number(value)


def apply(op: str, *args: Operand) -> Term:
    """An operator, function or comparison applied to its arguments."""
    return Term(op, map(as_term, args))


def forall(names: Iterable[str], hypotheses: Iterable[Term], conclusion: Term) -> Term:
    """For all values of `names` that meet the hypotheses, the conclusion holds."""
    return Term("forall", (*hypotheses, conclusion), tuple(names))


def function(name: str, body: Term) -> Term:
    """`body` as a function of the variable `name`."""
    return Term("lambda", (body,), (name,))


def negate(relation: Term) -> Term:
    """The opposite comparison."""
    return Term(NEGATION[relation.op], relation.args)


def conjuncts(proposition: Term) -> tuple[Term, ...]:
    """The parts of an `and`, or the proposition alone."""
    return proposition.args if proposition.op == "and" else (proposition,)


def fresh(name: str, taken: Iterable[str]) -> str:
    """`name`, primed until it is none of `taken`."""
    used = set(taken)
    while name in used:
        name += "'"
    return name


def subterms(*terms: Term, unfold: bool = False) -> Iterator[Term]:
    """Each distinct node once, parents first; with `unfold`, those inside calls too."""
    seen: set[Term] = set()
    stack = list(reversed(terms))
    while stack:
        if (node := stack.pop()) not in seen:
            seen.add(node)
            yield node
            stack.extend((node.unfold(),) if unfold and node.op == "call" else ())
            stack.extend(reversed(node.args))


def substitute(term: Term, values: Mapping[str, Term]) -> Term:
    """Replace free variables all at once, renaming bound ones so that none is captured."""
    done: dict[Term, Term] = {}

    def visit(node: Term) -> Term:
        if node.free.isdisjoint(values):
            return node
        if node not in done:
            done[node] = rebuild(node)
        return done[node]

    def rebuild(node: Term) -> Term:
        if node.op == "variable":
            return values[node.name]
        if node.op == "entry" and (sequence := visit(node.args[0])).op == "lambda":
            return sequence.at(visit(node.args[1]))
        if node.op not in BINDERS:
            return Term(node.op, map(visit, node.args), node.label)
        inner = {name: values[name] for name in node.free - set(node.names) if name in values}
        taken = set(node.free - set(node.names)).union(*(value.free for value in inner.values()))
        names: list[str] = []
        for name in node.names:
            tick()
            names.append(fresh(name, [*taken, *names]))
            inner[name] = variable(names[-1])
        outside = 0 if node.op == "forall" else len(node.args) - 1
        bound = [substitute(arg, inner) for arg in node.args[outside:]]
        return Term(node.op, (*map(visit, node.args[:outside]), *bound), tuple(names))

    return visit(term)


ZERO, ONE, INFINITY = number(0), number(1), Term("infinity")
TRUE, FALSE = Term("and"), apply("<", 0, 0)
