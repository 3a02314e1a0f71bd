"""Check other people's code against the formulas, and say on which side it errs."""

from qkdverify.check.baseline import Baseline
from qkdverify.check.convention import Convention
from qkdverify.check.job import check
from qkdverify.check.points import Region
from qkdverify.check.result import CheckResult, Verdict
from qkdverify.check.table import Vectors, check_table, vectors
from qkdverify.check.targets import list_targets

__all__ = [
    "Baseline",
    "CheckResult",
    "Convention",
    "Region",
    "Vectors",
    "Verdict",
    "check",
    "check_table",
    "list_targets",
    "vectors",
]
