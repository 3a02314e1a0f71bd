"""From a run's counts to its key length, as published and certified."""

from qkdverify.audit.analyses import ANALYSES
from qkdverify.audit.job import audit
from qkdverify.audit.result import Account, Audit, Cost, CrossCheck, Key, LedgerEntry, Step

__all__ = [
    "ANALYSES",
    "Account",
    "Audit",
    "Cost",
    "CrossCheck",
    "Key",
    "LedgerEntry",
    "Step",
    "audit",
]
