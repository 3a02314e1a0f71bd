"""The analyses that `audit` offers. A new one is an entry here and a module with a `Procedure`.

The declarations are apart from the mathematics so that `--help` loads no SymPy.
"""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from qkdverify.audit.parameters import Amount, Choice, failure_probability
from qkdverify.audit.result import Account, CrossCheck, Key, Setting
from qkdverify.tables import Block

if TYPE_CHECKING:
    from qkdverify.audit.leakage import Leakage


class Procedure(Protocol):
    """An analysis at fixed settings, which its constructor takes as keywords."""

    @property
    def key_bases(self) -> tuple[str, ...]:
        """The bases that give key."""

    def account(self) -> Account:
        """The ledger of a block, and what the figures rest on."""

    def require(self, block: Block) -> None:
        """Raise `InputError` unless the analysis applies to this block."""

    def keys(self, block: Block, leakage: "Leakage") -> tuple[Key, ...]:
        """One key for each of `key_bases`."""

    def cross_checks(self, block: Block) -> tuple[CrossCheck, ...]:
        """Slower comparisons, for the report."""


@dataclass(frozen=True)
class Analysis:
    """A published analysis. `procedure` is the `module:Class` that carries it out."""

    citation: str
    procedure: str
    parameters: tuple[Amount | Choice, ...]
    allows_nonzero_vacuum: bool = False

    def at(self, settings: Mapping[str, Setting]) -> Procedure:
        """The procedure at these values of `parameters`."""
        module, name = self.procedure.split(":")
        procedure: Procedure = getattr(importlib.import_module(module), name)(**settings)
        return procedure


DEFAULT_ANALYSIS = "zhang2017"

ANALYSES: dict[str, Analysis] = {
    "zhang2017": Analysis(
        "Zhang, Zhao, Razavi and Ma, Phys. Rev. A 95, 012333 (2017)",
        "qkdverify.audit.zhang2017.procedure:Zhang2017",
        (
            failure_probability("epsilon", "Failure probability of each step.", example="1e-10"),
            Choice(
                "method",
                "The paper's method behind the published figure; never the certified one.",
                ("chernoff", "closed-form", "gaussian", "chernoff-hoeffding", "asymptotic"),
            ),
            Choice(
                "interval",
                "Bounds behind the certified figure; exact tails give more key.",
                ("chernoff", "exact"),
            ),
            Choice("key_basis", "Where key is taken.", ("both", "Z", "X")),
        ),
    ),
    "lim2014": Analysis(
        "Lim, Curty, Walenta, Xu and Zbinden, Phys. Rev. A 89, 022307 (2014)",
        "qkdverify.audit.lim2014.procedure:Lim2014",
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
    ),
}
