"""The words of this analysis: its quantities, its costs, its ledger and what it rests on."""

from fractions import Fraction
from functools import cache

from qkdverify.audit.premises import MODEL, POISSON_DOMINANCE, SAMPLING_CLAIMS
from qkdverify.audit.result import Account, LedgerEntry, Quantity

COSTS = (
    "Vacuum and multi-photon detections, by Eq. 16 without fluctuations",
    "Fluctuation of the detection counts",
    "From the mean to the count of single-photon signals",
    "Privacy amplification, without fluctuations",
    "Fluctuation of the error rate in the test basis",
    "Sampling, from bit errors to phase errors",
    "Error correction",
)

_B2 = "Eq. B2 can fail more often than ε (`zhang2017.sampling-failure`)"
# The source of the bounds on a mean, the description and the caveat of each published method.
_METHODS = {
    "chernoff": ("Eq. 29", "Section III A with Eqs. 29, 33 and B2.", f"Not certified: {_B2}."),
    "closed-form": (
        "Eq. 30",
        "Section III A with Eqs. 33 and B2, and Eq. 30 for counts above 6β (Eq. 29 for the rest).",
        f"Not certified: {_B2}.",
    ),
    "gaussian": (
        "Eq. C1",
        "The Gaussian bounds of Appendix C, then Eqs. 33 and B2.",
        f"NOT RIGOROUS: counts are not Gaussian, and {_B2}.",
    ),
    "chernoff-hoeffding": (
        "App. D",
        "Chernoff+Hoeffding as in Appendix D, then Eqs. 33 and B2. It is read with "
        "ε₁ = ε₂ = ε₃ = ε/2, n the basis's detections or errors, (3/(4√2))² in test 1, 1/ε₃ in "
        "test 3, and g(χ, ε₂⁴/16) rather than Eq. D2.",
        f"NOT RIGOROUS here: that reading is not proved, and {_B2}.",
    ),
    "asymptotic": (
        "The count",
        "Eqs. 16 to 18 with every count taken as its mean.",
        "NOT RIGOROUS: it ignores every fluctuation.",
    ),
}
_CERTIFIED = {
    "chernoff": "Eqs. 29 and 33 and the exact hypergeometric tail",
    "exact": "Exact Poisson, binomial and hypergeometric tails",
}
_GLLP = {
    "assumed.gllp": (
        "Eq. 18 gives a secure length from the true single-photon count and phase error rate, and "
        "error correction discloses no more than is charged for it."
    )
}


@cache
def quantities(basis: str, method: str, interval: str) -> tuple[Quantity, ...]:
    """The steps toward the key of `basis`, in order."""
    k, t = basis.lower(), "x" if basis == "Z" else "z"
    mean = _either(_METHODS[method][0], "Poisson tail" if interval == "exact" else "Eq. 29")
    limit = method == "asymptotic"
    count = _either(
        "The mean" if limit else "Eq. 33", "binomial tail" if interval == "exact" else "Eq. 33"
    )
    sampling = _either("θ = 0" if limit else "Eq. B4", "hypergeometric tail")

    def detections(prefix: str, b: str) -> list[tuple[str, str, str, str]]:
        where = f"in {b.upper()}"
        return [
            (
                f"{prefix}signal_upper",
                _mean("U", f"M^{{s{b}}}"),
                f"Signal detections {where}",
                mean,
            ),
            (f"{prefix}weak_lower", _mean("L", f"M^{{w{b}}}"), f"Weak detections {where}", mean),
            (
                f"{prefix}vacuum_upper",
                _mean("U", f"M^{{v{b}}}"),
                f"Vacuum detections {where}",
                mean,
            ),
            (f"{prefix}single_yield", f"Y_1^{{{b}L}}", f"Single-photon yield {where}", "Eq. 16"),
            (f"{prefix}singles", f"M_1^{{{b}L}}", f"Single photons detected {where}", "Eq. 17"),
        ]

    test = f"in {t.upper()}"
    rows = [
        *detections("", k),
        ("signal_singles", f"M_1^{{s{k}L}}", "Those from signal pulses", count),
        *detections("test_", t),
        (
            "test_weak_errors_upper",
            _mean("U", f"E^{{w{t}}}M^{{w{t}}}"),
            f"Weak errors {test}",
            mean,
        ),
        (
            "test_vacuum_errors_lower",
            _mean("L", f"E^{{v{t}}}M^{{v{t}}}"),
            f"Vacuum errors {test}",
            mean,
        ),
        (
            "test_single_error_yield",
            f"(e_1Y_1)^{{{t}U}}",
            f"Single-photon error yield {test}",
            "Eq. 16",
        ),
        ("test_single_errors", f"(e_1M_1)^{{{t}U}}", f"Single-photon errors {test}", "Eq. 17"),
        ("bit_error", f"e_1^{{b{t}U}}", f"Single-photon error rate {test}", "Eq. 17"),
        ("phase_error", f"e_1^{{ps{k}U}}", f"Phase error rate in {basis}", sampling),
        ("leakage", rf"K_\mathrm{{ec}}^{{s{k}}}", "Error correction", "Eq. 18"),
    ]
    return tuple(Quantity(*row) for row in rows)


def account(epsilon: Fraction, method: str, interval: str, key_bases: tuple[str, ...]) -> Account:
    """Two keys share their six bounds on detections; one key needs all six by itself."""
    _, published, caveat = _METHODS[method]
    half = epsilon / 2
    ledger = [
        LedgerEntry(f"In {basis}, the mean of the {event}", "ε/2", half)
        for basis in "ZX"
        for event in (
            "signal detections is above its bound",
            "weak detections is below its bound",
            "vacuum detections is above its bound",
        )
    ]
    for basis in key_bases:
        test = "X" if basis == "Z" else "Z"
        ledger += [
            LedgerEntry(f"In {test}, the mean of the weak errors is above its bound", "ε/2", half),
            LedgerEntry(
                f"In {test}, the mean of the vacuum errors is below its bound", "ε/2", half
            ),
            LedgerEntry(
                f"In {basis}, single-photon signals are fewer than their bound", "ε/2", half
            ),
            LedgerEntry(f"In {basis}, the phase error rate is above its bound", "ε", epsilon),
        ]
    total = sum(entry.each for entry in ledger) / epsilon
    names = ["inversion-coverage", "programs", "y1-lower", "e1y1-upper", "y1-safe-sides"]
    names += ["key-monotone"]
    if interval == "chernoff":
        names += ["symmetric-chernoff", "observed-interval", "observed-monotone"]
    return Account(
        published_method=published,
        published_caveat=caveat,
        certified_method=f"{_CERTIFIED[interval]}, enclosed in Arb and rounded toward less key.",
        ledger=tuple(ledger),
        block_total=f"{float(total):g}ε",
        meaning_of_total=(
            "This is the paper's parameter-estimation failure probability, not a full composable "
            "ε_sec: Eq. 18 charges nothing for verifying the key or for the failure of privacy "
            "amplification."
        ),
        claims=(*(f"zhang2017.{name}" for name in names), *SAMPLING_CLAIMS),
        assumptions=_GLLP | MODEL | (POISSON_DOMINANCE if interval == "exact" else {}),
    )


def _mean(side: str, count: str) -> str:
    return rf"\mathbb{{E}}^{side}[{count}]"


def _either(published: str, certified: str) -> str:
    return published if published == certified else f"{published}; certified: {certified}"
