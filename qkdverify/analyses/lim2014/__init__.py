"""Lim et al. 2014. The chain is in its own module, so that `--help` loads no SymPy."""

from qkdverify.analyses.analysis import Analysis
from qkdverify.analyses.parameters import Choice, failure_probability

ANALYSIS = Analysis(
    "Lim, Curty, Walenta, Xu and Zbinden, Phys. Rev. A 89, 022307 (2014)",
    "qkdverify.analyses.lim2014.steps:chain",
    (
        failure_probability("epsilon_sec", "Secrecy parameter.", example="1e-10"),
        failure_probability("epsilon_cor", "Correctness parameter.", example="1e-15"),
        Choice(
            "interval",
            "Bounds behind the certified figure; exact tails give more key.",
            ("hoeffding", "exact"),
        ),
        Choice("key_basis", "Where key is taken.", ("Z", "X")),
    ),
    allows_nonzero_vacuum=True,
    name="lim2014",
)
