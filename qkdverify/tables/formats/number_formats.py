"""A spreadsheet's cell as text: the digits that it stores, and the unit that its format shows."""

import datetime
import re
from collections.abc import Collection
from decimal import Decimal
from functools import lru_cache
from math import isfinite

from qkdverify.tables.formats.cells import Native, Unusable

_PART = re.compile(r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[[^\]]*\]|[_*].|General|[eE][+-]|.')
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].')
_CONDITION = re.compile(r"\[[<>=]")
_SCALED_BY_COMMAS = re.compile(r"[0#?],+(?![0#?,])")
_TWO_UNITS = Unusable("its format shows a unit that depends on the value; give it one format")


class Suffixed(Native):
    """A stored number whose format prints `suffix` beside it, which may be its unit."""

    suffix: str


def cell_text(value: object, layout: str | None, places: int | None = None) -> str:
    """With the decimal `places` that are stored, or with more if `lost_zeros` found them."""
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    units = _units(layout or "General")
    if len(set(units)) > 1:
        return _TWO_UNITS
    (percent, suffix), stored = units[0], Decimal(repr(value))
    text = repr(value)
    if places is not None:
        text = f"{stored:.{places}f}"
        stored = Decimal(text)
    if percent and stored.is_finite():
        text = f"{stored.scaleb(2):g}%"
    elif suffix == "%":
        text += "%"
    if suffix in ("", "%"):
        return Native(text)
    cell = Suffixed(text)
    cell.suffix = suffix
    return cell


def lost_zeros(values: Collection[float], layout: str) -> dict[float, int]:
    """The decimal places of those values of a column whose last digits were zeros.

    A format adds no digits: 1.3e-4 shown as 1.30E-04 has two. Only if most of the column has just
    the digits that the format shows was it rounded to these, and then 5.00% beside 3.89% and
    49.88% has lost its zeros by being stored.
    """
    code = _LITERALS.sub("", layout).split(";")[0]
    if not (decimals := re.search(r"\.(0+)", code)):
        return {}
    stored = {value: Decimal(repr(value)).normalize() for value in values if isfinite(value)}
    own = {value: -int(number.as_tuple().exponent) for value, number in stored.items()}
    shown = {
        value: len(decimals[1]) + (-number.adjusted() if "E" in code.upper() else 2 * ("%" in code))
        for value, number in stored.items()
    }
    if 2 * sum(own[value] == shown[value] for value in stored) <= len(stored):
        return {}
    digits = max(len(number.as_tuple().digits) for number in stored.values())
    places = {
        value: min(shown[value], digits - 1 - number.adjusted()) if value else max(own.values())
        for value, number in stored.items()
    }
    return {value: count for value, count in places.items() if count > max(own[value], 0)}


@lru_cache(maxsize=256)
def _units(layout: str) -> list[tuple[bool, str]]:
    """For each section that may show a positive number: whether as a percentage, and its text."""
    sections = [["", ""]]
    for part in _PART.finditer(layout):
        literal = part["quoted"] or part["escaped"] or ""
        if part[0] == ";":
            sections.append(["", ""])
        elif len(part[0]) == 1 and part[0] in "0#?.,%/@":
            sections[-1][0] += part[0]
        else:
            sections[-1][1] += literal or part[0] * (len(part[0]) == 1)
    return [
        # Commas after the digits divide what is shown, which the text then makes up for.
        ("%" in code, "" if _SCALED_BY_COMMAS.search(code) else text.strip())
        for code, text in (sections if _CONDITION.search(layout) else sections[:1])
    ]
