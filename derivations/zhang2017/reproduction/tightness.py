"""Section IV A, on the width of the intervals: Table I and Figs. 1 to 3."""

import math
from collections.abc import Iterator

import numpy as np

from qkdverify import fast
from qkdverify.simulate.search import Floats
from qkdverify.simulate.system import TABLE_II

from .comparison import Comparison, has_digits
from .dataset import Dataset

DEVIATIONS = (3, 5, 7, 9)
# The exponents of ten that Table I prints, for each of those deviations.
TABLE_I = {
    "gaussian": ("-2.56", "-6.24", "-11.59", "-18.64"),
    "chernoff_hoeffding": ("-0.57", "-1.90", "-3.90", "-6.57"),
    "chernoff": ("-1.65", "-5.12", "-10.33", "-17.28"),
}
PAPER_CROSSOVER = 2257
_SYMBOLS = {"gaussian": "ε_G", "chernoff_hoeffding": "ε_C+H", "chernoff": "ε_new"}
_SECTION = "Section IV A"
# Stands for χ → ∞: the next term of a deviation is below 1e-5 σ here.
_LARGE = 1e14


def table1() -> Dataset:
    """log₁₀ of the failure probability at each deviation, ours beside the paper's."""
    n = np.array(DEVIATIONS, dtype=float)
    ours = {
        "gaussian": np.array([math.erfc(each / math.sqrt(2)) for each in n]),
        # Appendix D's deviations g(χ, ε₃^{3/2}) and g(χ, ε₂⁴/16), each set to nσ and solved.
        "chernoff_hoeffding": np.exp(-(n**2) / 3) + 2 * np.exp(-(n**2) / 8),
        "chernoff": _failure(np.array(_LARGE), n),
    }
    columns: dict[str, Floats] = {}
    for method, printed in TABLE_I.items():
        columns[f"{method}_paper"] = np.array(printed, dtype=float)
        columns[f"{method}_ours"] = np.log10(ours[method])
    columns["chernoff_hoeffding_hypothesis"] = _exponent_by_d2(n)
    return Dataset.of(deviation=DEVIATIONS, **columns)


def figure1() -> Dataset:
    """Half the width of each interval in units of σ, against ε, for a large count."""
    epsilon = 10.0 ** np.linspace(-20, -0.5, 79)
    intervals = {
        "gaussian": fast.gaussian_interval(_LARGE, epsilon),
        "chernoff": fast.chernoff_interval(_LARGE, epsilon),
        "chernoff_hoeffding": fast.chernoff_hoeffding_interval(_LARGE, _LARGE, epsilon),
    }
    widths = {name: (high - low) / (2 * _LARGE**0.5) for name, (low, high) in intervals.items()}
    return Dataset.of(epsilon=epsilon, **widths, eq_d2_as_printed=_width_by_d2(epsilon))


def figure2() -> Dataset:
    """Both ends of the Gaussian interval and of Eq. 29, against the count."""
    observed = np.r_[0:100, 100:3001:20]
    gaussian = fast.gaussian_interval(observed, TABLE_II.epsilon)
    chernoff = fast.chernoff_interval(observed, TABLE_II.epsilon)
    return Dataset.of(
        observed=observed,
        gaussian_lower=gaussian[0],
        gaussian_upper=gaussian[1],
        chernoff_lower=chernoff[0],
        chernoff_upper=chernoff[1],
    )


def figure3() -> Dataset:
    """Eq. A6 for the interval χ ± n√χ, where its lower end is above 0."""
    observed = np.unique(np.round(np.geomspace(10, 1e6, 101)).astype(int))
    columns = {}
    for n in DEVIATIONS:
        column = np.full(len(observed), np.nan)
        column[observed > n**2] = _failure(observed[observed > n**2].astype(float), np.array(n))
        columns[f"epsilon_at_{n}_sigma"] = column
    return Dataset.of(observed=observed, **columns)


def crossover(chernoff_epsilon: float = TABLE_II.epsilon) -> int:
    """The last whole count at which the lower end of Eq. 29 is above the Gaussian one."""
    observed = np.arange(1, 100_000)
    chernoff = fast.chernoff_interval(observed, chernoff_epsilon)[0]
    return int(observed[chernoff > fast.gaussian_interval(observed, TABLE_II.epsilon)[0]].max())


def interval_numbers() -> Iterator[Comparison]:
    """Each entry of Table I, and each number in the text of Section IV A."""
    table = table1()
    for method, exponents in TABLE_I.items():
        for n, printed, ours in zip(DEVIATIONS, exponents, table[f"{method}_ours"], strict=True):
            yield Comparison(
                id=f"table1-{method.replace('_', '-')}-{n}",
                where="Table I",
                what=f"log₁₀ {_SYMBOLS[method]} at {n}σ",
                paper=printed,
                ours=f"{ours:.3f}",
                agrees=has_digits(ours, printed),
                rule="digits",
            )
    orders = table["chernoff_ours"] - table["gaussian_ours"]
    yield Comparison(
        id="order-of-magnitude",
        where=_SECTION,
        what="Orders of magnitude between ε_new and ε_G in Table I",
        paper="roughly 1",
        ours=f"{orders.min():.2f} to {orders.max():.2f}",
        agrees=all(has_digits(each, "1") for each in orders),
        rule="digits",
    )
    bounds = figure2()
    at_zero = float(bounds["chernoff_upper"][0])
    yield Comparison(
        id="upper-at-zero",
        where=_SECTION,
        what="Upper bound at χ = 0",
        paper="23.7190",
        ours=f"{at_zero:.6f}",
        agrees=has_digits(at_zero, "23.7190"),
        rule="digits",
    )
    gaps = bounds["chernoff_upper"] - bounds["gaussian_upper"]
    yield Comparison(
        id="gaussian-upper-tighter",
        where=_SECTION,
        what=f"Gaussian upper bound against Eq. 29, χ = 0 to {bounds['observed'][-1]:g}",
        paper="always tighter",
        ours=f"lower by {gaps.min():.1f} to {gaps.max():.1f}",
        agrees=bool(gaps.min() > 0),
        rule="statement",
    )
    end = crossover() + 1
    yield Comparison(
        id="lower-crossover",
        where=_SECTION,
        what="Counts at which the lower bound of Eq. 29 is tighter than the Gaussian one",
        paper=f"χ < {PAPER_CROSSOVER}",
        ours=f"χ < {end}",
        agrees=end == PAPER_CROSSOVER,
        rule="digits",
        note="No key length depends on it. Hypothesis: the paper took β = −ln ε here, not "
        f"−ln(ε/2). That gives χ < {crossover(2 * TABLE_II.epsilon) + 1}.",
    )


def _failure(observed: Floats, deviations: Floats) -> Floats:
    spread = deviations * np.sqrt(observed)
    return fast.interval_failure(
        observed, spread / (observed - spread), spread / (observed + spread)
    )


def _width_by_d2(epsilon: Floats) -> Floats:
    beta = -np.log(epsilon / 2)
    width: Floats = np.sqrt(3 * beta) + 2 * np.sqrt(2 * beta - math.log(2))
    return width / 2


def _exponent_by_d2(deviations: Floats) -> Floats:
    """log₁₀ of the ε at which Eq. D2, as printed, has this half-width: a quadratic in √β."""
    root = 2 * (np.sqrt(8 * deviations**2 + 5 * math.log(2)) - math.sqrt(3) * deviations) / 5
    return (math.log(2) - root**2) / math.log(10)
