"""Text in which spaces part both the cells and the words of a cell, as when pasted from a PDF."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

from qkdverify.tables.formats.cells import Recognise, Row, find_header

_MAX_WORDS = 8
_MAX_WAYS = 50
_MAX_HEADER_WORDS = 400
_NUMBER = re.compile(r"[-+−(]?[.,]?[0-9]")
_GAP = re.compile(r"\s{2,}|\t")
_SIGN = re.compile(r"[×·*±=]")
_UNIT = re.compile(r"[%‰‱×·*±]|ppm")
_TRAILS = re.compile(rf"{_UNIT.pattern}|km|dB|[×·±=(\[].*")


def _words_joined(cells: Sequence[str]) -> list[str]:
    """`1.3`, `×`, `10−4` are one cell, as are `3.89`, `%` and `gain`, `(in`, `ppm)`."""
    joined: list[str] = []
    for cell, following in zip(cells, [*cells[1:], ""], strict=True):
        last = joined[-1] if joined else ""
        is_open = last.count("(") + last.count("[") > last.count(")") + last.count("]")
        is_times = cell == "x" and _NUMBER.match(last) and re.match("10[-−^⁻]", following)
        if last not in ("", "#", "%") and (
            is_open
            or is_times
            or _TRAILS.fullmatch(cell)
            or (_SIGN.fullmatch(last[-1]) and _NUMBER.match(cell))
            or last.endswith(" x")
        ):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def regrouped(rows: list[Row], lines: list[str], recognise: Recognise) -> list[Row]:
    """The rows with the words of each name and label put together, where the numbers need it."""
    (known, _), index = find_header(rows, recognise)
    is_even = known and len({len(row.cells) for row in rows[index:]}) == 1
    if is_even and not any(
        _UNIT.fullmatch(cell) for row in rows[index + 1 :] for cell in row.cells
    ):
        return rows
    rows = [Row(row.number, _words_joined(row.cells)) for row in rows]
    (known, _), index = find_header(rows, recognise)
    header = rows[index]
    numeric = [row for row in rows if len(row.cells) > 1 and _NUMBER.match(row.cells[-1])]
    if not numeric or (known and len({len(row.cells) for row in rows[index:]}) == 1):
        return rows
    by_gaps = [Row(row.number, _GAP.split(lines[row.number - 1].strip())) for row in rows]
    widths = Counter(len(row.cells) for row in by_gaps if len(row.cells) > 1)
    if len(widths) == 1 and widths.total() > len(numeric) * 0.9:
        return by_gaps
    labelled = [Row(row.number, _label_joined(list(row.cells))) for row in rows]
    if len({row.cells[0] for row in labelled if recognise(row.cells[0])}) > max(known, 4):
        return labelled
    body = [row for row in numeric if row.number > header.number]
    width = max((len(row.cells) for row in body), default=0)
    if len(header.cells) > width > 0 and (names := _names(tuple(header.cells), width, recognise)):
        rows[index] = Row(header.number, names)
    # A label that spans several rows is pasted in only one of them.
    tails = {len(_label_joined(list(row.cells))) for row in body}
    if len(tails) == 1 and not any(_NUMBER.match(row.cells[0]) for row in body):
        padded = {row.number: [""] * (width - len(row.cells)) for row in body}
        return [Row(row.number, [*padded.get(row.number, []), *row.cells]) for row in rows]
    return rows


def _label_joined(cells: list[str]) -> list[str]:
    first = next((index for index, cell in enumerate(cells) if _NUMBER.match(cell)), len(cells))
    return [" ".join(cells[:first]), *cells[first:]] if first else cells


def _names(words: tuple[str, ...], width: int, recognise: Recognise) -> tuple[str, ...]:
    """Make `width` names, with the fewest words unknown and no meaning twice, if that is clear."""
    if len(words) > _MAX_HEADER_WORDS:
        return ()

    @cache
    def best(start: int, count: int) -> tuple[int, list[tuple[str, ...]]]:
        if not count or len(words) - start < count:
            return 0, [()] if start == len(words) and not count else []
        ways = []
        for end in range(min(start + _MAX_WORDS, len(words)), start, -1):
            name = " ".join(words[start:end])
            if (is_known := recognise(name)) or end == start + 1:
                unknown, rests = best(end, count - 1)
                ways += [(unknown + (not is_known), (name, *rest)) for rest in rests]
        least = min((unknown for unknown, _ in ways), default=0)
        return least, [names for unknown, names in ways if unknown == least][:_MAX_WAYS]

    # Of the ways that mean the same, the first has each unit after its name.
    ways = {tuple(map(recognise, names)): names for names in reversed(best(0, width)[1])}
    most = max((len(set(meanings)) for meanings in ways), default=0)
    clearest = [names for meanings, names in ways.items() if len(set(meanings)) == most]
    return clearest[0] if len(clearest) == 1 else ()
