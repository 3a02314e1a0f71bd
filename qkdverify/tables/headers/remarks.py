"""What a title, a caption or a comment says about units: "gains in %", "counts in thousands"."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from qkdverify.tables.grid import plain_name
from qkdverify.tables.headers.names import read_name, read_words
from qkdverify.tables.headers.units import Kind, Scale, find_scales, split_scales, tidy
from qkdverify.tables.headers.vocabulary import COUNTS, OTHER_TOPICS, RATES

_SENTENCE = re.compile(r"[;\n]|(?<!\b[Nn]o)\.\s")
_PHRASE_EDGE = re.compile(r"[,:]")
_VALUE_BEFORE = re.compile(r"(?:[0-9]\)?|\b(?:an?|one|few|several))[ -]?$", re.I)
_COUNTED_BEFORE = re.compile(r"(?:[0-9]|illion|thousand) [^\W\d]+ ?$")
_VALUE_AFTER = re.compile(r"[)\]]? ?[:=,] ?[-+]?[.0-9]")
_IN_SOMETHING = re.compile(
    r"(?:^|(?<=[,:]))([^,:()]*?)(?: in | ?[(\[])([^\W\d]+)(?=[)\],.]| and |\s*$)"
)
_MAX_SENTENCE = 2000
_MAX_POWER = 9


class Statement(NamedTuple):
    """A scale that a remark gives to the quantities in `certain`, and perhaps to `possible`."""

    remark: str
    scale: Scale
    certain: frozenset[str]
    possible: frozenset[str]


def statements(remarks: Iterable[str], columns: Mapping[str, str]) -> Iterator[Statement]:
    """`columns` gives the quantity of each column's plain name, or "" if it is not read."""
    for remark in dict.fromkeys(remarks):
        for whole in _SENTENCE.split(remark):
            for offset in range(0, len(whole), _MAX_SENTENCE):
                yield from _sentence(whole[offset : offset + _MAX_SENTENCE + 100], columns)


def _sentence(written: str, columns: Mapping[str, str]) -> Iterator[Statement]:
    text = tidy(re.sub(r"^\s*[%#]+ (?=\w)|\*\*", "", written))
    position = 0
    for found in _IN_SOMETHING.finditer(split_scales(text)[0]):
        # "Gains in lakhs" is worded as a unit is, though none is known by that name.
        named = _attributed(Scale("", Kind.PLAIN), found[1][-200:], columns)
        if named and read_name(f"({found[2]})").aside and not _VALUE_AFTER.match(text, found.end()):
            doubted = named[0] & set(RATES)
            yield Statement(written.strip(), Scale(found[2], Kind.OTHER), frozenset(), doubted)
    for scale, start, end in sorted(find_scales(text), key=lambda found: found[1]):
        before, after, position = text[position:start], text[end:], end
        if not _is_unit(scale, text[:start], after):
            continue
        # The subject stands in the same phrase, or else in the one before, or else after.
        subject = ""
        for phrase in (
            *_PHRASE_EDGE.split(before)[:-3:-1],
            _PHRASE_EDGE.split(after.lstrip(" :"))[0],
        ):
            if any(word.role not in ("filler", "level") for word in read_words(phrase)):
                subject = phrase
                break
        if named := _attributed(scale, subject[-200:], columns):
            yield Statement(written.strip(), scale, *named)


def _is_unit(scale: Scale, before: str, after: str) -> bool:
    """False for a value: "4.5%", "ε = 1e-10", "a million pulses", "Efficiency (%): 4.5"."""
    if _VALUE_BEFORE.search(before) or _VALUE_AFTER.match(after) or abs(scale.power) > _MAX_POWER:
        return False
    in_brackets = before.endswith(("(", "["))
    if scale.kind is Kind.TIME:
        return not _COUNTED_BEFORE.search(before)
    if scale.kind is Kind.MULTIPLE:
        return (
            in_brackets or not scale.text.isascii() or bool(re.search(r"\b\w\w? ?$|^\W*$", before))
        )
    if scale.kind in (Kind.TIMES, Kind.FACTOR) and re.fullmatch(r"[-+^.,e0-9]+", scale.text, re.I):
        return scale.power < 0 and (in_brackets or bool(re.search(r"unit\W*$", before, re.I)))
    return scale.kind is not Kind.EACH


def _attributed(
    scale: Scale, subject: str, columns: Mapping[str, str]
) -> tuple[frozenset[str], frozenset[str]] | None:
    name = read_name(subject)
    named: set[str] = set()
    is_clear, is_foreign = True, False
    for word in name.words:
        plain = plain_name(word.text)
        if quantity := columns.get(plain) or word.value * (word.role in ("quantity", "symbol")):
            named.add(quantity)
            # "Counts" may be the detections alone, or every column.
            is_clear &= plain != "counts"
        elif plain in columns or plain in OTHER_TOPICS:
            is_foreign = True
        elif word.role in ("basis", "state") or word.text in name.unknown:
            is_clear = False
    if is_foreign and not (named and re.search(r"\band\b|&", subject)):
        return None
    is_clear &= not is_foreign
    if scale.kind is Kind.PLAIN:
        return (frozenset(named), frozenset()) if is_clear else None
    if scale.kind in (Kind.TIME, Kind.OTHER):
        is_of_counts = scale.kind is Kind.TIME and (named & set(COUNTS) or (is_clear and not named))
        return frozenset(), frozenset(COUNTS if is_of_counts else named)
    is_for_counts = scale.power > 0 and (scale.kind is Kind.MULTIPLE or not named & set(RATES))
    fitting = set(COUNTS if is_for_counts else (*RATES, "probability", "intensity"))
    if not (is_clear and named and named <= fitting):
        others = COUNTS * is_for_counts + RATES * (scale.kind is not Kind.MULTIPLE)
        return frozenset(), frozenset((*named & {*fitting, *COUNTS}, *others))
    # Errors are detections too, and too few of them would lengthen the key.
    return frozenset(named), frozenset(["errors"] if "detected" in named else [])
