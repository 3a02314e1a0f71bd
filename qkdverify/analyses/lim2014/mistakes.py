"""Slips found in code for Lim et al. 2014, as substitutions of steps. `check` names them."""

from collections.abc import Mapping
from dataclasses import replace

from sympy import Min, sqrt, symbols

from qkdverify.analyses.chain import INEFFICIENCY, KEY, TEST, Mistake, Step
from qkdverify.formulas.zhang2017 import leakage
from qkdverify.tables import STATES
from qkdverify.terms.symbolic import Expression

_NO_LEAKAGE = "The leakage is next to nothing: it lacks the block size, or h() is given a count."


def mistakes(steps: Mapping[str, Step]) -> list[Mistake]:
    """The known mistakes, for the published `steps`."""

    def swapped(name: Expression, right: Expression, wrong: Expression) -> Step:
        step = steps[str(name)]
        return replace(step, formula=step.formula.xreplace({right: wrong}))

    def leaking(bits: Expression, errors: Expression = KEY.all_errors) -> list[Step]:
        rate = Min(errors / KEY.all_detected, 1, evaluate=False)
        return [replace(steps["leakage"], formula=leakage(bits, rate, INEFFICIENCY))]

    secrecy = symbols("epsilon_sec")
    return [
        Mistake(
            "wrong-side",
            "Eq. 2 has n⁻ of the weak intensity where it needs n⁺.",
            [swapped(b["vacuum_events"], b["weak_upper"], b["weak_lower"]) for b in (KEY, TEST)],
        ),
        *(Mistake("leakage-missing", _NO_LEAKAGE, leaking(bits)) for bits in (1, 0)),
        Mistake(
            "constant-miscopied",
            "γ has 2²¹ in place of 21².",
            [swapped("phase_error", secrecy, secrecy * 21 / sqrt(2**21))],
        ),
        *(
            Mistake(
                "leakage-incomplete",
                f"The leakage leaves out the errors of the {state} intensity.",
                leaking(KEY.all_detected, sum(KEY.errors) - errors),
            )
            for state, errors in zip(STATES, KEY.errors, strict=True)
        ),
    ]
