"""A second opinion on the kernel's arithmetic: its comparisons as SMT-LIB, and z3's answers.

`docs/trust.md` says what the queries vouch for. No verdict depends on them.
"""

from qkdverify.proof.smt.export import smt_lib
from qkdverify.proof.smt.solver import Confirmation, confirm

__all__ = ["Confirmation", "confirm", "smt_lib"]
