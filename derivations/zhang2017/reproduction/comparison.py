"""A number that the paper states, beside ours, and the rules by which the two agree."""

from dataclasses import dataclass
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal

NEAR = 0.05
FLAT = 0.001

RULES = {
    "digits": "ours, rounded or truncated, gives the digits that the paper prints",
    "optimum": f"holding the setting at the paper's value costs under {FLAT:.1%} of the best rate",
    "near": f"where the paper says close, negligible or the like, the gap is under {NEAR:.0%}",
    "statement": "the statement is true at every point computed",
}


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """One row, all in plain text. `rule` is the key in `RULES` that decided `agrees`.

    It compares calculations on a model, and proves nothing.
    """

    id: str
    where: str
    what: str
    paper: str
    ours: str
    agrees: bool
    rule: str
    note: str = ""

    def _repr_latex_(self) -> str:
        verdict = "agrees" if self.agrees else "differs"
        return f"{self.what}: {self.paper} in the paper, {self.ours} here ({verdict})"


def has_digits(value: float, printed: str) -> bool:
    """Whether `value`, rounded or truncated to the last digit of `printed`, is that number."""
    target = Decimal(printed)
    return any(
        Decimal(value).quantize(target, rounding=mode) == target
        for mode in (ROUND_HALF_UP, ROUND_DOWN)
    )


def scientific(value: float, digits: int = 4) -> str:
    """So many significant digits, as in 3.283e-6."""
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}"
