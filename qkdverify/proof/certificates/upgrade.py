"""Give the certificates of release 0.1.0 the steps that the kernel now asks of them.

That release put a formula in the place of a sequence without showing the sequence's indices to be
natural, and looked at the arguments of a formula inside another only where its body used them. The
missing steps are added here, outside the kernel, which checks them like any others.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from qkdverify.budget import tick
from qkdverify.proof.kernel.errors import MissingError, RejectedError
from qkdverify.proof.kernel.rules import specialise
from qkdverify.proof.kernel.scope import Scope, Step
from qkdverify.proof.kernel.verdict import Checked, Evidence, check, obligations
from qkdverify.terms.layout import definitions
from qkdverify.terms.term import (
    MalformedTermError,
    Term,
    apply,
    conjuncts,
    fresh,
    substitute,
    variable,
)

_MALFORMED = RejectedError, MalformedTermError, RecursionError


def check_upgraded(evidence: Evidence, lemmas: Sequence[Checked]) -> Checked:
    """The kernel's `check`, on the evidence with whatever it lacks for being older."""
    evidence = _with_index_proofs(evidence)
    try:
        return check(evidence, lemmas)
    except MissingError:
        named = definitions(evidence.statement, *(step.claim for step in _flat(evidence.steps)))
        if not any(formula.body.op == "call" for formula in named):
            raise
    scope = Scope(lemma.evidence.statement for lemma in lemmas)
    with suppress(*_MALFORMED):
        _replay_hoisting(scope, evidence.steps)
        _hoist(scope)
    return check(replace(evidence, steps=tuple(line.step for line in scope.lines)), lemmas)


def _flat(steps: Iterable[Step]) -> Iterator[Step]:
    for step in steps:
        yield from (*_flat(step.block), step)


def _replay_hoisting(scope: Scope, steps: Iterable[Step]) -> None:
    for step in steps:
        if step.rule == "intro":
            _replay_hoisting(inner := scope.open(step.claim), step.block)
            _hoist(inner)
            scope.close(inner)
        else:
            try:
                scope.add(step)
            except MissingError:
                _hoist(scope)
                scope.add(step)


def _hoist(scope: Scope) -> None:
    """Repeat here each step of the inner blocks so far that does not need their hypotheses."""
    for step in list(_flat(inner for line in scope.lines for inner in line.step.block)):
        with suppress(*_MALFORMED):
            if step.rule != "assume" and step.claim not in scope.facts:
                scope.add(step)


def _with_index_proofs(evidence: Evidence) -> Evidence:
    # What is malformed is left for the kernel to reject.
    with suppress(*_MALFORMED):
        shown: set[Term] = set()
        steps = [*_block(evidence.steps, frozenset(), shown)]
        *owed, _ = obligations(evidence.verdict, evidence.statement, evidence.point)
        steps += _missing(evidence.statement, evidence.point, owed, frozenset(), shown)
        return replace(evidence, steps=tuple(steps))
    return evidence


def _block(steps: Iterable[Step], names: frozenset[str], shown: set[Term]) -> Iterator[Step]:
    for step in steps:
        tick()
        if step.rule == "intro":
            inner = _block(step.block, _opened(step.claim, names)[0], set(shown))
            step = replace(step, block=tuple(inner))
        elif step.rule == "instance" and any(value.op == "lambda" for value in step.args[1:]):
            general, *values = step.args
            yield from _missing(general, values, specialise(general, values)[0], names, shown)
        shown.update(conjuncts(step.claim))
        yield step


def _missing(
    general: Term, values: Sequence[Term], owed: list[Term], names: frozenset[str], shown: set[Term]
) -> Iterator[Step]:
    # Premises about indices follow those about the values and the hypotheses.
    older = (
        sum(value.op == "lambda" or value.sort == "r" for value in values) + len(general.args) - 1
    )
    for need in owed[older:]:
        if need not in shown:
            yield from _proof(need, names, [])


def _proof(need: Term, names: frozenset[str], given: list[Term]) -> Iterator[Step]:
    """Enter each block. Inside, an index is its first value plus how far its sum has got."""
    if need.op == "forall":
        inner, (*hypotheses, goal) = _opened(need, names)
        assumed = (Step("assume", hypothesis) for hypothesis in hypotheses)
        yield Step("intro", need, (), (*assumed, *_proof(goal, inner, [*given, *hypotheses])))
        return
    claim = need.args[-1]
    index = claim.args[0]
    starts = {
        h.args[1].name: (h.args[1] - h.args[0], h.args[0])
        for h in given
        if h.op == "<=" and h.args[1].op == "variable" and h.args[1].name in index.free
    }
    summands = index.args if index.op == "add" else (index,)
    moving = [part for part in summands if part.op == "variable" and part.name in starts]
    if moving:
        first = apply("add", 0, *(starts[p.name][1] if p in moving else p for p in summands))
        witness = apply("add", first, *(starts[part.name][0] for part in moving))
    else:
        witness = substitute(index, {name: far + start for name, (far, start) in starts.items()})
    if starts:
        yield Step("algebra", claim, (claim, witness))


def _opened(claim: Term, names: frozenset[str]) -> tuple[frozenset[str], list[Term]]:
    """The names in scope inside a block, and its hypotheses and goal in those names."""
    renamed = {}
    for name in claim.names:
        renamed[name] = variable(fresh(name, names))
        names |= renamed[name].free
    return names, [substitute(part, renamed) for part in claim.args]
