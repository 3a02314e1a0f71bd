"""The paper as a whole: a verdict on each equation and each number, and the findings."""

from qkdverify.proof import Paper

from .appendices import APPENDICES
from .findings import FINDINGS
from .main_text import SECTION_II, SECTION_III, SECTION_IV
from .printed import printed_numbers

__all__ = ["paper"]

paper = Paper(
    "zhang2017",
    "Zhang, Zhao, Razavi and Ma, Phys. Rev. A 95, 012333 (2017)",
    summary=(
        "Most of the paper holds: its decoy-state bounds and its main result, the inverted "
        "Chernoff interval, are proved here, and the simulation gives back its best settings and "
        "its distances. One step of its key length does not: the sampling bound that it quotes in "
        "Appendix B can fail more often than ε, a gap in the accounting that costs under 1% of the "
        "key to close at the paper's own operating point. The closed form of Eq. 30 is safe, but "
        "loses far more key at small counts than the text suggests. The other faults are "
        "misprints and figures that we could not reproduce, and none makes the paper's own "
        "keys too long."
    ),
    items=(*SECTION_II, *SECTION_III, *SECTION_IV, *APPENDICES),
    findings=FINDINGS,
    numbers=printed_numbers,
)
