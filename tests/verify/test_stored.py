"""A stored proof saves the search and nothing else: the kernel still decides."""

import json
import shutil
from dataclasses import replace

import pytest

from qkdverify.terms.term import forall
from qkdverify.verify import job, stored, verify
from qkdverify.verify.loading import built_in_claims

NAME = "zhang2017.g2-monotone"


@pytest.fixture
def searched(monkeypatch):
    """The ids of the claims that the search is asked for."""
    ids, attempt = [], job.attempt
    monkeypatch.setattr(job, "attempt", lambda c, budget: ids.append(c.id) or attempt(c, budget))
    return ids


@pytest.fixture
def file(monkeypatch, tmp_path):
    shutil.copy(stored.FOLDER / f"{NAME}.json", tmp_path)
    monkeypatch.setattr(stored, "FOLDER", tmp_path)
    return tmp_path / f"{NAME}.json"


def without_steps(text):
    data = json.loads(text)
    data["claims"][0]["steps"] = []
    return json.dumps(data)


def test_each_stored_proof_is_current():
    """If not, run `python -m qkdverify.verify`."""
    claims = [claim for claim in built_in_claims().values() if claim.statement]
    assert [claim.id for claim in claims if not stored.stored_evidence(claim)] == []
    assert {path.stem for path in stored.FOLDER.glob("*.json")} == {claim.id for claim in claims}


def test_a_replay_gives_what_the_search_gives(searched):
    replayed = verify(only=NAME).claims[0]
    assert replayed.verdict == "proved" and not searched
    found = verify(only=NAME, search=True).claims[0]
    assert searched == [NAME]
    assert found.checked.evidence.statement is replayed.checked.evidence.statement
    notes = [
        [s.note for s in o.checked.evidence.steps if s.note is not None] for o in (found, replayed)
    ]
    assert notes[0] == notes[1] != []


@pytest.mark.parametrize(
    "damage",
    [
        without_steps,
        lambda text: text.replace('"proved"', '"refuted"'),
        lambda text: text.replace('"source": "', '"source": "0'),
        lambda text: text[:200],
    ],
)
def test_a_wrong_or_stale_proof_is_searched_again(damage, file, searched):
    file.write_text(damage(file.read_text(encoding="utf-8")), encoding="utf-8")
    assert verify(only=NAME).claims[0].verdict == "proved"
    assert searched == [NAME]


def test_a_stored_verdict_counts_for_nothing(file, monkeypatch):
    file.write_text(without_steps(file.read_text(encoding="utf-8")), encoding="utf-8")
    monkeypatch.setattr(job, "attempt", lambda claim, budget: "there is no search")
    assert verify(only=NAME).claims[0].verdict == "undecided"


def test_a_changed_statement_has_no_stored_proof():
    claim = built_in_claims()[NAME]
    wider = forall(claim.statement.names, claim.statement.args[1:-1], claim.statement.args[-1])
    assert stored.stored_evidence(replace(claim, statement=wider)) is None


def test_renewing_writes_what_is_missing_and_drops_the_rest(file):
    file.rename(file.with_name("gone.json"))
    assert stored.renew([built_in_claims()[NAME]]) == [NAME]
    assert list(file.parent.iterdir()) == [file]
    assert stored.renew([built_in_claims()[NAME]]) == []
