"""The decoy bounds and the key length of Lim et al. 2014, as published."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb

from qkdverify.check.target import (
    Argument,
    Cause,
    Expected,
    Output,
    Target,
    Values,
    epsilon,
)
from qkdverify.check.targets import runs
from qkdverify.check.targets.common import BITS, at_least_zero, value
from qkdverify.check.targets.sampling import GAMMA_CAVEAT, LIM_SHARE, exact_phase_error
from qkdverify.errors import DomainError
from qkdverify.exact import enclose, precision
from qkdverify.formulas import lim2014 as paper
from qkdverify.formulas.zhang2017 import leakage

_BASES = ("key_", "test_")
_SOURCE = (runs.SIGNAL, runs.WEAK, runs.VACUUM, *runs.PROBABILITIES)
_SECRECY = epsilon("epsilon_sec")
_CORRECTNESS = Argument("epsilon_cor", _SECRECY.low, _SECRECY.high, 1e-15, _SECRECY.limits)
_ROUNDING = 2.0**-44


@dataclass(frozen=True)
class _Analysis:
    """Eqs. 1-5 on one run. The options are the mistakes that diagnosis tries."""

    values: Values
    wrong_side: bool = False
    leak_without: int | None = None
    leaking_bits: int | None = None
    gamma_epsilon_factor: float = 1.0

    def vacuum_events(self, basis: str = "") -> arb:
        counts = self._counts("detected", basis)
        weak, faint = counts(1, upper=not self.wrong_side), counts(2, upper=False)
        return enclose(paper.vacuum_lower, self._tau(0), *self._intensities[1:], weak, faint)

    def single_events(self, basis: str = "") -> arb:
        counts = self._counts("detected", basis)
        bounds = (counts(state, upper=state != 1) for state in range(3))
        vacuum = self.vacuum_events(basis).max(0)
        taus = self._tau(0), self._tau(1)
        return enclose(paper.single_lower, *taus, *self._intensities, *bounds, vacuum)

    def single_errors(self, basis: str = "") -> arb:
        counts = self._counts("errors", basis)
        bounds = counts(1, upper=True), counts(2, upper=False)
        errors = enclose(paper.errors_upper, self._tau(1), *self._intensities[1:], *bounds)
        if errors < 0:
            raise DomainError("no channel has these error counts")
        return errors

    def key(self, *, exact: bool = False) -> arb:
        """Eq. 1, with γ or with the exact tail."""
        runs.require_consistent(self.values, _BASES)
        kept, tested = (self.single_events(basis) for basis in _BASES)
        errors, secrecy = self.single_errors("test_"), self.values[_SECRECY.name]
        if not (kept > 0 and tested > 2 * errors):
            phase = arb(0.5)
        elif exact:
            phase = exact_phase_error(errors, tested, kept, Fraction(secrecy) * LIM_SHARE)
        elif errors > 0:
            sample = secrecy * self.gamma_epsilon_factor, errors / tested, tested, kept
            phase = enclose(paper.phase_error_upper, *sample)
        else:
            phase = arb(0)  # The limit of γ.
        terms = self.vacuum_events("key_").max(0), kept, phase, self._leakage()
        return enclose(paper.key_length, *terms, secrecy, self.values[_CORRECTNESS.name])

    @property
    def _intensities(self) -> list[float]:
        return runs.triple(self.values, "intensity")

    def _tau(self, photons: int) -> arb:
        runs.require_consistent(self.values)
        probabilities = runs.triple(self.values, "probability")
        return value(paper.tau, photons, *self._intensities, *probabilities)

    def _counts(self, kind: str, basis: str) -> Callable[..., arb]:
        counts = runs.triple(self.values, kind, basis)
        probabilities = runs.triple(self.values, "probability")

        def scaled(state: int, *, upper: bool) -> arb:
            source = self._intensities[state], probabilities[state]
            formula = paper.scaled_upper if upper else paper.scaled_lower
            return value(formula, counts[state], sum(counts), *source, self.values[_SECRECY.name])

        return scaled

    def _leakage(self) -> arb:
        detected, errors = (runs.triple(self.values, k, "key_") for k in ("detected", "errors"))
        wrong = sum(count for state, count in enumerate(errors) if state != self.leak_without)
        qber = Fraction(wrong) / Fraction(sum(detected) or 1)
        size = sum(detected) if self.leaking_bits is None else self.leaking_bits
        return enclose(leakage, size, qber, self.values[runs.INEFFICIENCY.name])


def _step(kind: str, step: str, values: Values, **mistakes: bool) -> tuple[Expected]:
    with precision(BITS):
        bound = getattr(_Analysis(values, **mistakes), step)()
    noise = _ROUNDING * sum(runs.triple(values, kind))
    if kind == "errors":
        return (Expected(bound, noise=noise),)
    return (at_least_zero(bound, noise=noise),)


def _no_test_errors(values: Values) -> bool:
    return not any(runs.triple(values, "errors", "test_"))


def _key_length(values: Values, **mistakes: Any) -> tuple[Expected]:
    with precision(BITS):
        key = _Analysis(values, **mistakes).key()
        detections = sum(runs.triple(values, "detected", "key_"))
        # γ is undefined at zero errors, so whatever the code charges there is accepted.
        return (runs.key_expected([key], detections, any_less=_no_test_errors(values)),)


def _exact_key(values: Values) -> float:
    with precision(BITS):
        return max(float(_Analysis(values).key(exact=True)), 0.0)


def _remark(values: Values, claimed: float) -> str:
    if not _no_test_errors(values) or (over := claimed - _exact_key(values)) <= 1 + claimed * 1e-6:
        return ""
    return (
        "With no errors in the test basis the code charges too little phase error, as the "
        f"published γ does in the limit: in one run, {over:,.0f} of its {claimed:,.0f} bits are "
        "more than the exact tail allows. Check that step with lim-phase-error."
    )


_WRONG_SIDE = "wrong-side", "Eq. 2 has n⁻ of the weak intensity where it needs n⁺."
_NO_LEAKAGE = (
    "leakage-missing",
    "The leakage is next to nothing: it lacks the block size, or h() is given a count.",
)


def _key_causes() -> tuple[Cause, ...]:
    mistakes: list[tuple[str, str, dict[str, Any]]] = [
        (*_WRONG_SIDE, {"wrong_side": True}),
        (*_NO_LEAKAGE, {"leaking_bits": 1}),
        (*_NO_LEAKAGE, {"leaking_bits": 0}),
        (
            "constant-miscopied",
            "γ has 2²¹ in place of 21².",
            {"gamma_epsilon_factor": 21 / 2**10.5},
        ),
    ]
    for index, state in enumerate(("signal", "weak", "vacuum")):
        text = f"The leakage leaves out the errors of the {state} intensity."
        mistakes.append(("leakage-incomplete", text, {"leak_without": index}))
    return tuple(
        Cause(name, text, functools.partial(_key_length, **how)) for name, text, how in mistakes
    )


def _step_target(step: str, summary: str, equation: int, kind: str) -> Target:
    reference = functools.partial(_step, kind, step)
    wrong_side = Cause(*_WRONG_SIDE, functools.partial(reference, wrong_side=True))
    return Target(
        name=f"lim-{step.replace('_', '-')}",
        summary=summary,
        source=f"{paper.PAPER}, Eq. {equation}",
        arguments=(*_SOURCE, *runs.count_arguments([""], [kind]), _SECRECY),
        outputs=(Output(step, "higher" if kind == "errors" else "lower"),),
        reference=reference,
        convention="The counts are those of one basis, as observed: not yet scaled by e^μ/p.",
        epsilon_share=LIM_SHARE,
        points=600,
        draw=lambda rng, arguments: runs.draw_run(rng, arguments, [""]),
        linked=True,
        whole_run=True,
        causes=(wrong_side,) if kind == "detected" else (),
    )


TARGETS = (
    _step_target("vacuum_events", "The lower bound s₀, clipped at 0 or not", 2, "detected"),
    _step_target("single_events", "The lower bound s₁, from s₀ clipped at 0", 3, "detected"),
    _step_target("single_errors", "The upper bound v₁ on single-photon errors", 4, "errors"),
    Target(
        name="lim-key-length",
        summary="The key length ℓ of the key basis, from all three intensities",
        source=f"{paper.PAPER}, Eqs. 1-5",
        arguments=(
            *_SOURCE,
            *runs.count_arguments(_BASES, ("detected", "errors")),
            _SECRECY,
            _CORRECTNESS,
            runs.INEFFICIENCY,
        ),
        outputs=(Output("key_bits", "lower", whole=True),),
        reference=_key_length,
        convention="s₀ is clipped at 0 and φ at 1/2. The leakage is f·n·h(m/n) over the key "
        "basis. The result is floored or not, and any value up to 0 means no key.",
        epsilon_share=LIM_SHARE,
        points=400,
        draw=lambda rng, arguments: runs.draw_run(rng, arguments, _BASES),
        linked=True,
        whole_run=True,
        causes=_key_causes(),
        sound=lambda values, _, claimed: claimed <= _exact_key(values),
        impact=lambda values, _, claimed: runs.bits_overstated(*_key_length(values), claimed),
        remark=_remark,
        caveat=GAMMA_CAVEAT,
    ),
)
