"""Propositions for derivations. Unlike SymPy's own, these never decide themselves."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import sympy
from sympy.core.function import UndefinedFunction

from qkdverify.errors import InputError
from qkdverify.terms.symbolic import Expression, to_term
from qkdverify.terms.term import SEQUENCE_MARK, Term, apply, conjuncts, forall, variable

Propositions: TypeAlias = Expression | Sequence[Expression]
"""One proposition, or a list of them."""


def eq(left: Expression, right: Expression) -> Term:
    """left = right."""
    return apply("==", to_term(left), to_term(right))


def ne(left: Expression, right: Expression) -> Term:
    """left ≠ right."""
    return apply("!=", to_term(left), to_term(right))


def lt(left: Expression, right: Expression) -> Term:
    """left < right. Needed where SymPy would decide `<` itself, as between two numbers."""
    return apply("<", to_term(left), to_term(right))


def le(left: Expression, right: Expression) -> Term:
    """left ≤ right."""
    return apply("<=", to_term(left), to_term(right))


def gt(left: Expression, right: Expression) -> Term:
    """left > right."""
    return apply(">", to_term(left), to_term(right))


def ge(left: Expression, right: Expression) -> Term:
    """left ≥ right."""
    return apply(">=", to_term(left), to_term(right))


def integer(value: Expression) -> Term:
    """The value is an integer."""
    return apply("integer", to_term(value))


def natural(value: Expression) -> Term:
    """The value is one of 0, 1, 2, ..."""
    return apply("and", integer(value), ge(value, 0))


def defined(value: Expression) -> Term:
    """The expression has a value: a root exists and is unique, a series converges."""
    return apply("defined", to_term(value))


def indicator(condition: Expression) -> Expression:
    """1 where a SymPy comparison holds, and 0 elsewhere."""
    return sympy.Piecewise((1, condition), (0, True), evaluate=False)


def for_all(variables: Expression, given: Propositions, show: Propositions) -> Term:
    """`show` holds for all values of a symbol, or of a list of them, that meet `given`."""
    listed = variables if isinstance(variables, Sequence) else [variables]
    return forall(map(name_of, listed), propositions(given), conjunction(show))


def implies(given: Propositions, show: Propositions) -> Term:
    """`show` holds if `given` does."""
    return for_all([], given, show)


def name_of(symbol: Expression) -> str:
    """The kernel's name for a SymPy symbol, or for a `Function` that stands for a sequence."""
    if isinstance(symbol, UndefinedFunction):
        return SEQUENCE_MARK + str(symbol.__name__)
    if not isinstance(symbol, sympy.Symbol):
        raise InputError(f"expected a SymPy symbol or function, not {symbol!r}")
    return str(symbol.name)


def value_of(value: Expression) -> Term:
    """A value for a variable: an expression, or for a sequence a `Lambda` or a `Function`."""
    return variable(name_of(value)) if isinstance(value, UndefinedFunction) else to_term(value)


def propositions(given: Propositions) -> list[Term]:
    """A flat list of propositions."""
    found: list[Term] = []
    for item in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        term = Term("and", propositions(item)) if isinstance(item, list | tuple) else to_term(item)
        if term.sort != "p":
            raise InputError(f"expected a comparison, not the expression {item}")
        found += propositions(conjuncts(term)) if term.op == "and" else [term]
    return found


def conjunction(show: Propositions) -> Term:
    """Several propositions as one."""
    parts = propositions(show)
    if not parts:
        raise InputError("there is nothing to show")
    return parts[0] if len(parts) == 1 else Term("and", parts)
