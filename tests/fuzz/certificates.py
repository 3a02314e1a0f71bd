"""Fuzz the reader of certificates: `python tests/fuzz/certificates.py -max_total_time=600`.

Any file is refused with an `InputError`, or is replayed within its budget and shown in each view.
"""

import copy
import json
import random
import shutil
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["qkdverify"]):
    from qkdverify.errors import InputError
    from qkdverify.proof.certificates.replay import recheck
    from qkdverify.proof.kernel.rules import RULES
    from qkdverify.report.proofs import terminal
    from qkdverify.terms.term import _SIGNATURES

JUNK = [None, True, -1, 10**30, 0.5, "", "@Y", "x'", "х", "\ud800", [], [[]], {}, "1/0", "9" * 400]
WORDS = [*_SIGNATURES, *RULES, "definition", "intro", "assume", "proved", "refuted", "assumed"]


def slots(node):
    for key in range(len(node)) if isinstance(node, list) else node:
        yield node, key
        if isinstance(node[key], list | dict):
            yield from slots(node[key])


def mutate(data, most, seed):
    """Mostly keep the JSON well formed, since changes to its bytes seldom get past that."""
    pick = random.Random(seed)
    try:
        tree = json.loads(data)
        places = list(slots(tree)) if isinstance(tree, dict) else []
    except (ValueError, RecursionError):
        places = []
    if not places or pick.random() < 0.15:
        return atheris.Mutate(data, most)
    holder, key = pick.choice(places)
    old = holder[key]
    alike = [donor[at] for donor, at in places if type(donor[at]) is type(old)]
    near = pick.choice(WORDS) if isinstance(old, str) else old
    near = old + pick.choice((-2, -1, 1)) if type(old) is int else near
    holder[key] = copy.deepcopy(
        pick.choice((near, near, *pick.choices(alike, k=3), pick.choice(JUNK)))
    )
    if isinstance(holder, list) and pick.random() < 0.15:
        holder[key : key + 1] = pick.choice(([], [old, holder[key]]))
    return json.dumps(tree).encode()[:most]


def replay(data):
    FILE.write_bytes(data)
    try:
        result = recheck(FILE, budget=2)
    except InputError:
        return
    assert terminal.rechecked(result).encode() and result._repr_latex_()
    json.dumps(terminal.rechecked_json(result))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        FILE, corpus = Path(folder, "certificate.json"), Path(folder, "corpus")
        corpus.mkdir()
        for path in (Path(__file__).parents[1] / "kernel").rglob("*.json"):
            shutil.copy(path, corpus)
        arguments = [sys.argv[0], "-timeout=20", "-max_len=20000", *sys.argv[1:], str(corpus)]
        atheris.Setup(arguments, replay, custom_mutator=mutate)
        atheris.Fuzz()
