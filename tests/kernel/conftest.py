import os

import pytest

from qkdverify.proof.kernel.domain import defined
from qkdverify.proof.kernel.scope import Scope, Step
from qkdverify.terms.parser import parse
from qkdverify.terms.term import FALSE, forall
from tests.meaning.evaluator import Evaluator
from tests.meaning.terms import Source


@pytest.fixture(scope="session")
def oracle():
    return Evaluator()


@pytest.fixture
def source(request):
    """A generator seeded by the test's name."""
    return Source(request.node.name)


@pytest.fixture(scope="session")
def rounds():
    """`range` of a count, times the environment's QKDVERIFY_FUZZ for a longer run."""
    return lambda count: range(count * int(os.environ.get("QKDVERIFY_FUZZ", "1")))


@pytest.fixture(scope="session")
def knowing():
    """A scope in which the facts, as text or terms, are hypotheses that are taken as defined."""

    def build(*facts, names=("x", "y", "n", "@P")):
        listed = [p for fact in facts for p in (parse(fact) if type(fact) is str else [fact])]
        hypotheses = [p for fact in listed for p in (defined(fact), fact)]
        scope = Scope().open(forall(names, hypotheses, FALSE))
        for hypothesis in hypotheses:
            scope.add(Step("assume", hypothesis))
        return scope

    return build
