"""Evaluate steps of several chains on one block, each distinct computation once.

The published and the certified chain share most steps, and so do the keys of two bases.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from string import Template
from typing import NamedTuple

from qkdverify.analyses.chain.directions import Link
from qkdverify.analyses.chain.inputs import CELLS, Cell
from qkdverify.analyses.chain.program import Branch, Program, program, rounded
from qkdverify.analyses.chain.steps import ChainError, Step
from qkdverify.analyses.chain.whole import Links
from qkdverify.exact import precision
from qkdverify.exact.balls import Value, rational
from qkdverify.exact.compiled import WORKING_BITS
from qkdverify.formulas import Side
from qkdverify.tables import BASES, Block
from qkdverify.terms.symbolic import Expression


class Span(NamedTuple):
    """A number that is known only to lie between two ends."""

    low: Value
    high: Value


class Results(NamedTuple):
    """By slot, each value and the part of its step that gave it."""

    values: list[Value]
    branches: list[Branch]


class Plan:
    """Ask for the slots that are wanted, then `run` it on each block."""

    def __init__(self) -> None:
        self._slots: dict[Hashable, int] = {}
        self._nodes: list[tuple[Link, list[int]] | Cell | str] = []
        self._found: dict[tuple[int, str, str], int] = {}
        self._chains: dict[int, Links] = {}  # An id is unique only while its object lives.

    def slot(self, links: Links, name: str, basis: str) -> int:
        """The slot of a step, a cell or a parameter, when `basis` gives the key."""
        if (place := (id(links), name, basis)) not in self._found:
            self._chains[id(links)] = links
            if name in links:
                self._found[place] = self._computed(links, links[name], basis)
            else:
                cell = CELLS.get(name)
                source = cell._replace(basis=roles(basis)[cell.basis]) if cell else name
                self._found[place] = self._add(source, source)
        return self._found[place]

    def expression(self, links: Links, expression: Expression, basis: str) -> int:
        """The slot of a condition, or of a number for the report. Ranges enter by their top."""
        one = _anonymous(expression)
        return self._computed(links, Link(one, Side.NEITHER, (1,) * len(one.names)), basis)

    def run(self, read: Callable[[Cell | str], Value | Span]) -> Results:
        """`read` gives a cell or a parameter as an `fmpq`, or as a `Span` of two."""
        values: list[Value] = []
        branches = [Branch.FORMULA] * len(self._nodes)
        spans = False
        with precision(WORKING_BITS):
            for slot, node in enumerate(self._nodes):
                if isinstance(node, str | Cell):
                    values.append(value := read(node))
                    spans = spans or isinstance(value, Span)
                    continue
                link, inputs = node
                given = [values[place] for place in inputs]
                if spans and any(isinstance(value, Span) for value in given):
                    value, branches[slot] = _over_ranges(link, given)
                else:
                    value, branches[slot] = link.program(given)
                values.append(rounded(value, link.side))
        return Results(values, branches)

    def evaluations(self, step: Step, results: Results) -> Iterator[tuple[Link, list[Value]]]:
        """Each set of inputs at which a step was evaluated."""
        for node in self._nodes:
            if not isinstance(node, str | Cell) and node[0].program.shape == program(step).shape:
                given = [results.values[place] for place in node[1]]
                yield from ((node[0], corner) for corner in _corners(node[0], given))

    def _computed(self, links: Links, link: Link, basis: str) -> int:
        inputs = [self.slot(links, name, basis) for name in link.program.names]
        return self._add((link.program.shape, link.side, link.ends, *inputs), (link, inputs))

    def _add(self, identity: Hashable, node: tuple[Link, list[int]] | Cell | str) -> int:
        if identity not in self._slots:
            self._slots[identity] = len(self._nodes)
            self._nodes.append(node)
        return self._slots[identity]


@cache
def _anonymous(expression: Expression) -> Program:
    return Program(Step("of the report", expression))


def roles(basis: str) -> dict[str, str]:
    """The key basis and the test basis."""
    if basis not in BASES:
        raise ChainError(f"the key basis must be {' or '.join(BASES)}, not {basis}")
    return {"key": basis, "test": BASES[1 - BASES.index(basis)]}


def worded(text: str, names: Mapping[str, str]) -> str:
    """A chain's text, with these `names` for the roles `key` and `test`."""
    lower = {role: name.lower() for role, name in names.items()}
    return Template(text).safe_substitute({r.upper(): name for r, name in names.items()}, **lower)


def block_reader(
    block: Block, given: Mapping[str, Fraction | None]
) -> Callable[[Cell | str], Value]:
    """For `Plan.run`: the cells of a block, and the `given` parameters."""

    def read(source: Cell | str) -> Value:
        if isinstance(source, str):
            return rational(given[source] or Fraction(0))
        state = getattr(block.z if source.basis == BASES[0] else block.x, source.state)
        ends = getattr(state, f"{source.quantity}_between", None)
        return Span(*map(rational, ends)) if ends else rational(getattr(state, source.quantity))

    return read


def _corners(link: Link, given: Sequence[Value | Span]) -> list[list[Value]]:
    choices = (
        [value] if not isinstance(value, Span) else [value[end > 0]] if end else value
        for value, end in zip(given, link.ends, strict=True)
    )
    return [*map(list, product(*choices))]


def _over_ranges(link: Link, given: Sequence[Value | Span]) -> tuple[Value | Span, Branch]:
    """A step that is monotone in each input, whichever way, is at its worst in a corner."""
    found = [link.program(corner) for corner in _corners(link, given)]
    if len(found) == 1:
        return found[0]
    low = min(((rounded(v, Side.LOWER), branch) for v, branch in found), key=lambda one: one[0])
    high = max(((rounded(v, Side.UPPER), branch) for v, branch in found), key=lambda one: one[0])
    if link.side == Side.NEITHER:
        return Span(low[0], high[0]), low[1]
    return low if link.side == Side.LOWER else high
