"""The two intervals as targets of `check`."""

from qkdverify.check.targets.intervals import WHOLE, pair
from qkdverify.formulas import yin2020

from ..zhang2017.targets.intervals import interval

TARGETS = (
    interval(
        "yin-mean-interval",
        "Closed-form bounds on the mean of an observed count",
        yin2020.PAPER,
        pair(yin2020.mean_lower, yin2020.mean_upper),
        "observed",
        WHOLE,
    ),
    interval(
        "yin-observed-interval",
        "Closed-form bounds on a count, from its mean",
        yin2020.PAPER,
        pair(yin2020.observed_lower, yin2020.observed_upper, "mean"),
        "mean",
        WHOLE,
    ),
)
