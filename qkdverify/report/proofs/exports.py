"""Evidence as files for other tools: certificates and SMT-LIB."""

from qkdverify.proof import Outcome, Verdict, certificate
from qkdverify.proof.certificates.writer import json_lines
from qkdverify.report.files import MARK


def exportable(outcome: Outcome) -> bool:
    """Whether there is a proof or a counterexample to export."""
    return outcome.verdict in (Verdict.PROVED, Verdict.REFUTED)


def certificate_text(outcome: Outcome) -> str:
    """The certificate as a file."""
    return json_lines({"generator": MARK, **certificate(outcome)})


def smt_text(outcome: Outcome) -> str:
    """The claim's polynomial steps as SMT-LIB queries, each of which must be `unsat`."""
    from qkdverify.proof.smt import smt_lib

    assert outcome.checked is not None
    return smt_lib(outcome.checked.evidence, [o.checked for o in outcome.lemmas if o.checked])
