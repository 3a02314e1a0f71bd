import math
from dataclasses import replace
from fractions import Fraction

import pytest

from qkdverify.tables import BasisCounts, Block, CountTable, StateCounts, example_path, read_counts


@pytest.fixture(scope="session")
def gys():
    return read_counts(example_path("gys-100km"))


@pytest.fixture(scope="session")
def biased():
    return read_counts(example_path("gys-50km-biased"))


@pytest.fixture(scope="session")
def channel():
    """The expected counts of a lossy channel with dark counts and misalignment."""

    def table(pulses, transmittance, *, dark=1e-6, misalignment=0.02, intensities=(0.5, 0.1, 0)):
        def basis(share):
            states = []
            for intensity, chance in zip(intensities, (0.7, 0.2, 0.1), strict=True):
                sent = round(pulses * share * chance)
                light = (1 - dark) * -math.expm1(-transmittance * intensity)
                counts = sent * (dark + light), sent * (dark / 2 + misalignment * light)
                states.append(StateCounts(intensity, sent, *map(round, counts)))
            return BasisCounts(*states)

        return CountTable((Block("1", basis(0.75), basis(0.25)),))

    return table


@pytest.fixture(scope="session")
def altered():
    """A table with some counts replaced, in both bases: `weak={"errors": 0}`."""

    def table(original, **changes):
        def basis(counts):
            states = {name: replace(getattr(counts, name), **new) for name, new in changes.items()}
            return replace(counts, **states)

        (block,) = original.blocks
        return CountTable((Block(block.name, basis(block.z), basis(block.x)),))

    return table


@pytest.fixture(scope="session")
def zhang():
    return {"epsilon": Fraction(1, 10**10), "ec_inefficiency": "1.22"}


@pytest.fixture(scope="session")
def lim():
    return {
        "analysis": "lim2014",
        "epsilon_sec": 1e-10,
        "epsilon_cor": 1e-15,
        "ec_inefficiency": 1.22,
    }
