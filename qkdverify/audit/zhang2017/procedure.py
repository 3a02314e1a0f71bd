"""Steps 1 and 4 of Section III A, and Eq. 18: as published, and with a sound sampling step."""

import math
from dataclasses import dataclass
from fractions import Fraction

from qkdverify.audit.consistency import misfit
from qkdverify.audit.leakage import Leakage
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
from qkdverify.audit.zhang2017.account import COSTS, account, quantities
from qkdverify.audit.zhang2017.comparison import against_linear_programs
from qkdverify.audit.zhang2017.singles import Singles, bound_singles
from qkdverify.exact import ball, lower, precision, upper
from qkdverify.exact.tails import BITS
from qkdverify.exact.tails_inverse import phase_error_bound
from qkdverify.formulas import zhang2017 as zhang
from qkdverify.tables import BASES, Block

_SINGULAR = "Eq. B2 is undefined unless the single-photon error rate is above 0."

Pair = tuple[Singles, Singles]
"""The bounds of the key basis and of the test basis."""


@dataclass(frozen=True)
class Zhang2017:
    """`method` decides the published figure alone, and `interval` the certified one alone."""

    epsilon: Fraction
    method: str
    interval: str
    key_basis: str

    @property
    def key_bases(self) -> tuple[str, ...]:
        return BASES if self.key_basis == "both" else (self.key_basis,)

    def account(self) -> Account:
        return account(self.epsilon, self.method, self.interval, self.key_bases)

    def require(self, block: Block) -> None:
        block.require_true_vacuum()

    def cross_checks(self, block: Block) -> tuple[CrossCheck, ...]:
        return (against_linear_programs(block, self.interval, self.epsilon),)

    def keys(self, block: Block, leakage: Leakage) -> tuple[Key, ...]:
        bounds = {
            method: [bound_singles(counts, method, self.epsilon) for counts in block.bases]
            for method in {"asymptotic", self.method, self.interval}
        }
        impossible = _impossible(block, bounds[self.interval]) or misfit(block)
        keys = []
        for basis in self.key_bases:
            own = BASES.index(basis)
            pairs = {method: (both[own], both[1 - own]) for method, both in bounds.items()}
            signal = block.bases[own].signal
            sifted = signal.detected_range[1]
            leak = leakage.of((block.name, basis), sifted, signal.errors_range[1])
            published, certified, limit = (
                pairs[self.method],
                pairs[self.interval],
                pairs["asymptotic"],
            )
            keys.append(
                side_by_side(
                    (block.name, basis),
                    sifted,
                    quantities(basis, self.method, self.interval),
                    COSTS,
                    _outcome(sifted, published, limit, leak.published, *self._by_b2(published)),
                    _outcome(
                        sifted,
                        certified,
                        limit,
                        leak.certified,
                        *((HALF, impossible) if impossible else self._by_tail(certified)),
                    ),
                    leak.warnings,
                )
            )
        return tuple(keys)

    def _by_b2(self, pair: Pair) -> tuple[Fraction, str]:
        """The published phase error rate, Eqs. B2-B4, and any reason for no key."""
        own, test = pair
        if obstacle := no_singles(own.signal_singles, test.singles):
            return HALF, obstacle
        rate = test.bit_error
        if self.method == "asymptotic" or rate >= HALF:
            return clip(rate, HALF), ""
        if rate <= 0:
            return HALF, _SINGULAR
        sample = rate, test.singles, own.signal_singles
        # B2 has a root below 1/2 only if B1 falls through ε on the way there.
        with precision(BITS):
            log_epsilon = ball(self.epsilon).log()
        if below(zhang.sampling_log_failure, ZERO, *sample) <= upper(log_epsilon):
            return rate, ""
        if above(zhang.sampling_log_failure, HALF - rate, *sample) >= lower(log_epsilon):
            return HALF, ""
        return above(zhang.phase_error_upper, *sample, self.epsilon), ""

    def _by_tail(self, pair: Pair) -> tuple[Fraction, str]:
        """The certified phase error rate, and any reason for no key."""
        own, test = pair
        if obstacle := no_singles(own.signal_singles, test.singles):
            return HALF, obstacle
        rate = phase_error_bound(
            math.ceil(test.single_errors),
            test_size=math.floor(test.singles),
            key_size=math.floor(own.signal_singles),
            epsilon=self.epsilon,
        )
        return rate, ""


def _impossible(block: Block, bounds: list[Singles]) -> str:
    for basis, counts, found in zip(BASES, block.bases, bounds, strict=True):
        if found.single_errors < 0:
            return contradiction(
                f"in basis {basis} the vacuum has more errors than the weak state allows"
            )
        if (
            found.singles > totals(counts)[0]
            or found.signal_singles > counts.signal.detected_range[1]
        ):
            return contradiction(f"in basis {basis} they imply more single photons than detections")
    return ""


def _outcome(
    sifted: Fraction, pair: Pair, limit: Pair, leak: Fraction, phase_error: Fraction, obstacle: str
) -> Outcome:
    """`limit` holds the bounds without fluctuations, from which the costs are measured."""
    own, test = pair
    kept = clip(own.signal_singles, sifted)
    return Outcome(
        {
            "signal_upper": own.signal_upper,
            "weak_lower": own.weak_lower,
            "vacuum_upper": own.vacuum_upper,
            "single_yield": own.single_yield,
            "singles": own.singles,
            "signal_singles": own.signal_singles,
            "test_signal_upper": test.signal_upper,
            "test_weak_lower": test.weak_lower,
            "test_vacuum_upper": test.vacuum_upper,
            "test_single_yield": test.single_yield,
            "test_singles": test.singles,
            "test_weak_errors_upper": test.weak_errors_upper,
            "test_vacuum_errors_lower": test.vacuum_errors_lower,
            "test_single_error_yield": test.single_error_yield,
            "test_single_errors": test.single_errors,
            "bit_error": test.bit_error if test.singles > 0 else None,
            "phase_error": None if obstacle else phase_error,
            "leakage": leak,
        },
        [
            clip(limit[0].signal_mean, sifted),
            clip(own.signal_mean, sifted),
            kept,
            secret_bits(kept, limit[1].bit_error),
            secret_bits(kept, test.bit_error),
            secret_bits(kept, phase_error),
            below(zhang.key_length, kept, phase_error, leak),
        ],
        obstacle or (PHASE_ERROR_AT_HALF if phase_error >= HALF else ""),
    )
