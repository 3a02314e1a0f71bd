"""Evidence as files for other tools: certificates and SMT-LIB."""

import json

from qkdverify.proof import Outcome, Verdict, certificate
from qkdverify.report.files import MARK


def exportable(outcome: Outcome) -> bool:
    """Whether there is a proof or a counterexample to export."""
    return outcome.verdict in (Verdict.PROVED, Verdict.REFUTED)


def certificate_text(outcome: Outcome) -> str:
    """The certificate, with a line for each term and each claim."""
    parts = []
    for key, value in {"generator": MARK, **certificate(outcome)}.items():
        rows = ",\n".join(map(json.dumps, value)) if isinstance(value, list) else ""
        parts.append(f'"{key}": ' + (f"[\n{rows}\n]" if rows else json.dumps(value)))
    return "{\n" + ",\n".join(parts) + "\n}\n"


def smt_text(outcome: Outcome) -> str:
    """The claim's polynomial steps as SMT-LIB queries, each of which must be `unsat`."""
    from qkdverify.proof.smt import smt_lib

    assert outcome.checked is not None
    return smt_lib(outcome.checked.evidence, [o.checked for o in outcome.lemmas if o.checked])
