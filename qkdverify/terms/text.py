"""Terms as plain text, in the syntax of `qkdverify prove` as far as that reaches."""

from fractions import Fraction

from flint import fmpq

from qkdverify.terms.layout import (
    ATOM,
    POWER,
    PRODUCT,
    as_fraction,
    decimal_parts,
    is_fraction,
    level,
    printer,
    signed_parts,
)
from qkdverify.terms.names import name_text
from qkdverify.terms.term import FALSE, NEGATION, SEQUENCE_MARK, Definition, Term, variable


@printer
def text(term: Term) -> str:
    """The term or proposition on one line."""
    op, args = term.op, term.args
    if term is FALSE:
        return "a contradiction"
    if term.value is not None:
        return _number(term.value)
    if op in NEGATION:
        return f"{text(args[0])} {op} {text(args[1])}"
    match op:
        case "variable":
            return name_text(term.name) + "[]" * (term.sort == "f")
        case "infinity" | "pi":
            return f"`{op}`"  # Quoted, since a variable may have either name.
        case "add" | "neg":
            parts = " ".join(signed_parts(term, _wrapped))
            return parts[2:] if parts[0] == "+" else "-" + parts[2:]
        case "mul":
            return "*".join(_factor(arg, index == 0) for index, arg in enumerate(args))
        case "div":
            bottom = _wrapped(args[1], level(args[1]) < POWER or bool(as_fraction(term)))
            return f"{_operand(args[0], PRODUCT)}/{bottom}"
        case "pow":
            return f"{_operand(args[0], ATOM)}^{_operand(args[1], ATOM)}"
        case "entry":
            return f"{name_text(args[0].name)}[{text(args[1])}]"
        case "sum" | "root":
            low = "-`infinity`" if args[0].op == "infinity" else text(args[0])
            return f"{op}({text(args[2])}, {name_text(term.name)} from {low} to {text(args[1])})"
        case "lambda":
            return f"{name_text(term.name)} -> {text(args[0])}"
        case "integer":
            return f"{text(args[0])} is an integer"
        case "defined":
            return f"{text(args[0]) if args[0].sort == 'r' else f'[{text(args[0])}]'} is defined"
        case "and":
            return " and ".join(map(_clause, args)) + " alone" * (len(args) == 1) or "`true`"
        case "forall":
            given = " and ".join(map(_clause, args[:-1]))
            names = ", ".join(text(variable(name)) for name in term.names)
            start = f"for all {names}: " if names else "" if given else "always "
            return start + (f"if {given} then " if given else "") + _clause(args[-1])
    name = f"`{name_text(term.label.name)}`" if isinstance(term.label, Definition) else op
    return f"{name}({', '.join(map(text, args))})"


def statement_text(statement: Term) -> str:
    """A claim's statement. One with no variable and no hypothesis is just its conclusion."""
    return text(statement).removeprefix("always ")


def definition_text(definition: Definition) -> str:
    """A named formula as an equation."""
    parameters = ", ".join(map(name_text, definition.parameters))
    return f"`{name_text(definition.name)}`({parameters}) = {text(definition.body)}"


def named_values(statement: Term, point: tuple[Term, ...]) -> dict[str, str]:
    """A point of a general statement, by the names of its variables."""
    names = (name.removeprefix(SEQUENCE_MARK) for name in statement.names)
    return dict(zip(names, map(text, point), strict=True))


def _number(value: Fraction) -> str:
    parts = decimal_parts(abs(value))
    if parts is None:
        return str(fmpq(value.numerator, value.denominator))
    return ("-" if value < 0 else "") + parts[0] + (f"e{parts[1]}" if parts[1] else "")


def _wrapped(term: Term, wrap: bool) -> str:
    return f"({text(term)})" if wrap else text(term)


def _operand(term: Term, at_least: int) -> str:
    return _wrapped(term, level(term) < at_least)


def _factor(term: Term, first: bool) -> str:
    divides = term.op == "div" or is_fraction(term)
    return _wrapped(term, level(term) < PRODUCT or term.op == "mul" or (divides and not first))


def _clause(term: Term) -> str:
    return f"[{text(term)}]" if term.op in ("forall", "and") else text(term)


def shortened(term: Term) -> str:
    """The term as text, if that is short enough to be of use in a message."""
    shown = statement_text(term) if term.size < 2000 else "a very long expression"
    return shown if len(shown) <= 400 else shown[:400] + " ..."
