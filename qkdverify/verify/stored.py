"""Proofs of the built-in claims as the search last found them, so that it need not run again.

They are steps, not verdicts: the kernel checks each on every run. A claim is searched afresh if its
statement or the file that proves it has changed. `python -m qkdverify.verify` renews them.
"""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from qkdverify import derivations
from qkdverify.errors import InputError
from qkdverify.proof import Claim, Outcome, settle
from qkdverify.proof.certificates.reader import Reader
from qkdverify.proof.certificates.writer import json_lines, written
from qkdverify.proof.kernel.verdict import Evidence

FOLDER = Path(derivations.__path__[-1], "proofs")


def stored_evidence(claim: Claim) -> Evidence | None:
    """The steps that are kept for a built-in claim, if they are for the claim as it now stands."""
    with suppress(OSError, ValueError, LookupError, InputError):
        data = json.loads((FOLDER / f"{claim.id}.json").read_bytes())
        if data["source"] == _source(claim):
            evidence = Reader(data, annotated=True).entries()[0].evidence
            return evidence if evidence and evidence.statement is claim.statement else None
    return None


def renew(claims: Iterable[Claim]) -> list[str]:
    """Search for each proof that is missing or stale, and drop those of other claims."""
    wanted = {FOLDER / f"{claim.id}.json": claim for claim in claims if claim.statement}
    stale = {path: claim for path, claim in wanted.items() if stored_evidence(claim) is None}
    known: dict[Claim, Outcome] = {}
    for path, claim in stale.items():
        outcome = settle(claim, known=known)
        if outcome.checked is None:
            raise InputError(f"{claim.id} is {outcome.verdict}: {outcome.reason}")
        data = {"source": _source(claim), **written([outcome], annotated=True)}
        path.write_text(json_lines(data), encoding="utf-8", newline="\n")
    for path in set(FOLDER.glob("*.json")) - set(wanted):
        path.unlink()
    return [claim.id for claim in stale.values()]


def _source(claim: Claim) -> str:
    """A digest of what the search starts from, beside the statement."""
    code = getattr(claim.script, "__code__", None)
    uses = " ".join(lemma.id for lemma in claim.uses)
    return hashlib.sha256(f"{_text(code.co_filename) if code else ''}{uses}".encode()).hexdigest()


@cache
def _text(filename: str) -> str:
    return Path(filename).read_text(encoding="utf-8")
