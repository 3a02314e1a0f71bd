"""What an audit of a whole paper adds to its claims: a coverage table and findings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from qkdverify.formulas import Formula
from qkdverify.proof.claims import Claim


class Impact(StrEnum):
    """What a finding means to a reader of the paper, the gravest first."""

    SECURITY = "affects security"
    KEY = "costs key"
    MISPRINT = "misprint"


@dataclass(frozen=True)
class Item:
    """A numbered equation, theorem or table: a definition, or settled by `claims`."""

    label: str
    what: str
    claims: Sequence[Claim] = ()
    formulas: Sequence[Formula] = ()
    numbers: Sequence[str] = ()
    """The ids of the `PrintedNumber`s that settle it."""


@dataclass(frozen=True)
class PrintedNumber:
    """A number in a table or in the prose, beside ours. This is a computation, not a proof."""

    id: str
    where: str
    what: str
    printed: str
    ours: str
    agrees: bool
    note: str = ""


@dataclass(frozen=True)
class Finding:
    """A place where the paper is wrong. `size` computes how much it matters, in ε or in bits."""

    title: str
    where: str
    impact: Impact
    explanation: str
    size: Callable[[], str]
    claims: Sequence[Claim] = ()
    numbers: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Paper:
    """`id` is the prefix of the paper's claims, and `summary` says in words what holds."""

    id: str
    citation: str
    summary: str = field(default="", kw_only=True)
    items: Sequence[Item] = field(default=(), kw_only=True)
    findings: Sequence[Finding] = field(default=(), kw_only=True)
    numbers: Callable[[], Sequence[PrintedNumber]] = field(default=tuple, kw_only=True)

    @property
    def parts(self) -> tuple[Item | Finding, ...]:
        """Everything that cites claims and numbers."""
        return (*self.items, *self.findings)
