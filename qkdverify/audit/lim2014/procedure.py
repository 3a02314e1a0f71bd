"""Eqs. 1 and 5 of Lim et al.: as published, and with the exact tail in place of γ."""

import math
from dataclasses import dataclass
from fractions import Fraction

from qkdverify.audit.consistency import misfit
from qkdverify.audit.leakage import Leakage
from qkdverify.audit.lim2014.account import COSTS, account, quantities
from qkdverify.audit.lim2014.events import SHARES, Events, bound_events
from qkdverify.audit.outcome import (
    PHASE_ERROR_AT_HALF,
    Outcome,
    contradiction,
    no_singles,
    secret_bits,
    side_by_side,
    totals,
)
from qkdverify.audit.result import Account, CrossCheck, Key
from qkdverify.audit.rounding import HALF, ZERO, above, below, clip
from qkdverify.errors import InputError
from qkdverify.exact.tails_inverse import phase_error_bound
from qkdverify.formulas import lim2014 as lim
from qkdverify.tables import BASES, BasisCounts, Block
from qkdverify.tables.counts import show
from qkdverify.tables.numbers import quote

Pair = tuple[Events, Events]
"""The bounds of the key basis and of the test basis."""


@dataclass(frozen=True)
class Lim2014:
    """One key a block, from all three intensities of `key_basis`."""

    epsilon_sec: Fraction
    epsilon_cor: Fraction
    interval: str
    key_basis: str

    @property
    def key_bases(self) -> tuple[str, ...]:
        return (self.key_basis,)

    def account(self) -> Account:
        return account(self.epsilon_sec, self.epsilon_cor, self.interval)

    def require(self, block: Block) -> None:
        signal, weak, weakest = (state.intensity for state in block.z.states)
        if signal <= weak + weakest:
            raise InputError(
                f"block {quote(block.name)}: lim2014 needs the signal intensity ({show(signal)}) "
                f"above the sum of the other two ({show(weak + weakest)})"
            )

    def cross_checks(self, block: Block) -> tuple[CrossCheck, ...]:
        return ()

    def keys(self, block: Block, leakage: Leakage) -> tuple[Key, ...]:
        key, test = block.bases if self.key_basis == BASES[0] else block.bases[::-1]
        pairs = {
            interval: (
                bound_events(key, interval, self.epsilon_sec),
                bound_events(test, interval, self.epsilon_sec),
            )
            for interval in {"hoeffding", self.interval}
        }
        published, certified = pairs["hoeffding"], pairs[self.interval]
        place, (sifted, errors) = (block.name, self.key_basis), totals(key)
        leak = leakage.of(place, sifted, errors)
        impossible = _impossible((key, test), certified) or misfit(block)
        phase_error = HALF if impossible else self._by_tail(certified)
        return (
            side_by_side(
                place,
                sifted,
                quantities(self.key_basis, self.interval),
                COSTS,
                self._outcome(sifted, published, leak.published, self._by_gamma(published), ""),
                self._outcome(sifted, certified, leak.certified, phase_error, impossible),
                leak.warnings,
            ),
        )

    def _by_gamma(self, pair: Pair) -> Fraction:
        own, test = pair
        rate = test.bit_error
        if rate is None or rate >= HALF or own.singles <= 0:
            return HALF
        # γ tends to 0 with the rate, and again where the argument of its logarithm falls to 1.
        if rate <= 0:
            return ZERO
        variance = rate * (1 - rate) / (1 / test.singles + 1 / own.singles)
        if variance >= (SHARES / self.epsilon_sec) ** 2:
            return rate
        sample = rate, test.singles, own.singles
        return min(above(lim.phase_error_upper, self.epsilon_sec, *sample), HALF)

    def _by_tail(self, pair: Pair) -> Fraction:
        own, test = pair
        return phase_error_bound(
            math.ceil(test.single_errors),
            test_size=max(math.floor(test.singles), 0),
            key_size=max(math.floor(own.singles), 0),
            # The share is a smoothing parameter, and an event of probability p smooths by √p.
            epsilon=(self.epsilon_sec / SHARES) ** 2,
        )

    def _outcome(
        self, sifted: Fraction, pair: Pair, leak: Fraction, phase_error: Fraction, obstacle: str
    ) -> Outcome:
        own, test = pair
        vacuum = clip(own.vacuum_events, sifted)
        kept = clip(own.singles, sifted - vacuum)
        secret = vacuum + secret_bits(kept, phase_error)
        length = below(
            lim.key_length, vacuum, kept, phase_error, leak, self.epsilon_sec, self.epsilon_cor
        )
        # Vacuum events alone can give a key, so these explain a loss but do not impose one.
        if not obstacle and length < 1 and phase_error >= HALF:
            obstacle = no_singles(own.singles, test.singles) or PHASE_ERROR_AT_HALF
        return Outcome(
            {
                **own._asdict(),
                **{f"test_{name}": value for name, value in test._asdict().items()},
                "bit_error": test.bit_error,
                "phase_error": phase_error,
                "leakage": leak,
            },
            [
                vacuum + kept,
                vacuum + secret_bits(kept, HALF if test.bit_error is None else test.bit_error),
                secret,
                secret - leak,
                length,
            ],
            obstacle,
        )


def _impossible(bases: tuple[BasisCounts, BasisCounts], pair: Pair) -> str:
    if pair[1].single_errors < 0:
        return contradiction("the weakest state's errors exceed what the weak state's allow")
    for counts, found in zip(bases, pair, strict=True):
        if found.vacuum_events + max(found.singles, ZERO) > totals(counts)[0]:
            return contradiction("they imply more vacuum and single-photon events than detections")
    return ""
