"""A fenced or Markdown table inside notes."""

import re
from itertools import groupby

from qkdverify.tables.formats.cells import HEADER_SEARCH_ROWS, SURE_NAMES, Recognise, chosen_table
from qkdverify.tables.formats.delimited import best_delimiter

_FENCE = re.compile(r" {0,3}(?:```|~~~)")
_RULE = re.compile(r"[-=:+| ]*")
_MAX_PARTS = 100
NOTES = re.compile(rf"\n(?:{_FENCE.pattern}|[ :-]*+\|[ :]*+--)")


def split_notes(
    text: str, source: str, wanted: str | None, recognise: Recognise
) -> tuple[str, tuple[str, ...]]:
    """The text with all but the table's lines emptied, and the paragraphs around the table.

    Parts that share their header are one table, as are rows that go on after a remark.
    """
    lines = text.split("\n")
    parts = _parts(lines)[: _MAX_PARTS + 1]
    tables: dict[str, list[int]] = {}
    latest: list[int] = []
    heads = [[lines[index] for index in part[:HEADER_SEARCH_ROWS]] for part in parts]
    scores = [
        best_delimiter(head, source, recognise)[1] if re.search("[0-9]", "".join(head[1:])) else 0
        for head in heads
    ]
    for part, head, score in zip(parts, heads, scores, strict=True):
        if score >= min(SURE_NAMES, max(scores)) > 0:
            name = "".join(head[0].split()) if wanted is None else str(part[0])
            latest = tables.setdefault(name, [])
            latest += part
        elif latest and _goes_on(head, lines[latest[0]]):
            latest += part
    if not tables or len(parts) > _MAX_PARTS:
        return text, ()
    found = list(tables.values())
    kept = set(found[chosen_table(source, [part[0] + 1 for part in found], wanted)])
    others = {index for part in found for index in part}
    prose = "\n".join("" if index in others else line for index, line in enumerate(lines))
    table = "\n".join(line if index in kept else "" for index, line in enumerate(lines))
    return table, tuple(filter(None, map(str.strip, prose.split("\n\n"))))


def _goes_on(lines: list[str], header: str) -> bool:
    has_own_header = len(lines) > 1 and "--" in lines[1] and _RULE.fullmatch(lines[1])
    return lines[0].count("|") == header.count("|") > 0 and not has_own_header


def _parts(lines: list[str]) -> list[list[int]]:
    """The lines of each fence, and of each run of lines with bars."""
    kinds: list[tuple[int, int | None]] = []
    fences = 0
    for index, line in enumerate(lines):
        if _FENCE.match(line):
            fences += 1
            kinds.append((index, None))
        elif fences % 2 or "|" in line:
            kinds += [(index, fences)] * bool(line.strip())
        elif not _RULE.fullmatch(line):
            kinds.append((index, None))
        if "--" in line and "|" in line and len(kinds) > 2 and not lines[index - 2].strip():
            kinds.insert(-2, (index, None))  # An empty line, a header and its rule: a new table.
    runs = groupby(kinds, key=lambda kind: kind[1])
    return [[index for index, _ in run] for kind, run in runs if kind is not None]
