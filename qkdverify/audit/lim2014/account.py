"""The words of this analysis: its quantities, its costs, its ledger and what it rests on."""

from fractions import Fraction
from functools import cache

from qkdverify.audit.lim2014.events import SHARES
from qkdverify.audit.premises import MODEL, POISSON_DOMINANCE, SAMPLING_CLAIMS
from qkdverify.audit.result import Account, LedgerEntry, Quantity

COSTS = (
    "Multi-photon detections and the fluctuation of the counts",
    "Privacy amplification at the tested error rate",
    "Sampling, from bit errors to phase errors",
    "Error correction",
    "The terms in ε_sec and ε_cor",
)

_KEY_LENGTH = {
    "assumed.lim-key-length": (
        "Eq. 1 gives an ε_sec-secret, ε_cor-correct key when each bound on a count fails with "
        "probability at most ε_sec/21, the phase error bound with at most the square of that, and "
        "error correction discloses no more than is charged for it."
    )
}
_HOEFFDING = {"assumed.hoeffding": "Hoeffding's inequality for a sum of independent trials."}


@cache
def quantities(basis: str, interval: str) -> tuple[Quantity, ...]:
    """The steps toward the key of `basis`, in order."""
    test = "X" if basis == "Z" else "Z"
    bound = "Hoeffding" + ("; certified: Poisson tail" if interval == "exact" else "")

    def scaled(name: str, letter: str, where: str, state: int) -> Quantity:
        sign = "+" if name.endswith("upper") else "-"
        what = "detections" if letter == "n" else "errors"
        meaning = f"{('Signal', 'Weak', 'Weakest')[state - 1]} {what} in {where}, scaled"
        return Quantity(name, rf"{letter}^{sign}_{{{where},\mu_{state}}}", meaning, bound)

    def events(prefix: str, where: str) -> list[Quantity]:
        return [
            scaled(f"{prefix}signal_upper", "n", where, 1),
            scaled(f"{prefix}weak_lower", "n", where, 2),
            scaled(f"{prefix}weak_upper", "n", where, 2),
            scaled(f"{prefix}weakest_lower", "n", where, 3),
            scaled(f"{prefix}weakest_upper", "n", where, 3),
            Quantity(
                f"{prefix}vacuum_events", f"s_{{{where},0}}", f"Vacuum events in {where}", "Eq. 2"
            ),
            Quantity(f"{prefix}singles", f"s_{{{where},1}}", f"Single photons in {where}", "Eq. 3"),
        ]

    return (
        *events("", basis),
        *events("test_", test),
        scaled("test_weak_errors_upper", "m", test, 2),
        scaled("test_weakest_errors_lower", "m", test, 3),
        Quantity(
            "test_single_errors", f"v_{{{test},1}}", f"Single-photon errors in {test}", "Eq. 4"
        ),
        Quantity("bit_error", f"v_{{{test},1}}/s_{{{test},1}}", "Their rate", "Eq. 5"),
        Quantity(
            "phase_error",
            rf"\phi_{basis}",
            f"Phase error rate in {basis}",
            "Eq. 5; certified: hypergeometric tail",
        ),
        Quantity("leakage", r"\lambda_\mathrm{EC}", "Error correction", "Eq. 1"),
    )


def account(epsilon_sec: Fraction, epsilon_cor: Fraction, interval: str) -> Account:
    """The paper's 21 equal shares of ε_sec, and ε_cor."""
    exact = interval == "exact"
    bounds = "exact Poisson tails" if exact else "Hoeffding's inequality"
    shares = {
        "One of five bounds on mean detections in the key basis fails": 5,
        "One of five bounds on mean detections in the test basis fails": 5,
        "One of two bounds on mean errors in the test basis fails": 2,
        "Smoothing over a phase error rate above its bound, counted four times": 4,
        "The other smoothing and hashing terms of the entropy chain": 5,
    }
    return Account(
        published_method="Eqs. 1 to 5 with Hoeffding's inequality and γ.",
        published_caveat=(
            "Not certified: γ is an approximation. It is too small at few errors, and "
            "close to the exact bound at many."
        ),
        certified_method=(
            f"Eqs. 1 to 4 with {bounds} and "
            "the exact hypergeometric tail at (ε_sec/21)², enclosed in Arb and rounded toward less "
            "key."
        ),
        ledger=(
            *(
                LedgerEntry(event, f"{times} ε_sec/{SHARES}", epsilon_sec / SHARES, times)
                for event, times in shares.items()
            ),
            LedgerEntry(
                "The two keys differ although they passed verification", "ε_cor", epsilon_cor
            ),
        ),
        block_total="ε_sec + ε_cor",
        meaning_of_total="This is the composable security parameter, by the paper's own proof.",
        claims=(
            *(f"lim2014.{name}" for name in ("vacuum-lower", "single-lower", "errors-upper")),
            "lim2014.scaled-counts",
            *(("zhang2017.inversion-coverage",) if exact else ()),
            "lim2014.key-monotone",
            *SAMPLING_CLAIMS,
        ),
        assumptions=_KEY_LENGTH | MODEL | (POISSON_DOMINANCE if exact else _HOEFFDING),
    )
