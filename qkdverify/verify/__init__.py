"""Settle claims, compare the fast code with its formulas, and audit whole papers."""

from qkdverify.verify.job import verify
from qkdverify.verify.result import PaperAudit, Verification

__all__ = ["PaperAudit", "Verification", "verify"]
