"""Which counts and probabilities look rounded, and all that they could then stand for."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from math import ceil, floor

from qkdverify.tables.counts import Range
from qkdverify.tables.numbers import Number

# So many zeros, where digits could stand, come by chance once in a thousand blocks.
_TELLING_ZEROS = 3
# Pulses that were set by design are simple shares of their sum. Pulses of one or two digits are
# that by chance too often, so theirs must be simpler.
_SIMPLEST_SHARES = (9, 14, 16, 20, 24)
_SIMPLE_SHARES = (*_SIMPLEST_SHARES, 1000, 1024)
_FEW_DIGITS = 3
# A probability that is known to this part of itself moves no key by a noticeable amount.
_FINE = Fraction(1, 10**5)


def spread(number: Number, exponent: int | None = None) -> Range:
    """What rounds to a number whose last digit is its own, or is worth 10 to the `exponent`."""
    half = Fraction(10) ** (number.exponent if exponent is None else exponent) / 2
    return max(number.value - half, Fraction(0)), number.value + half


def whole_spread(number: Number, exponent: int) -> Range:
    """As `spread`, for a count."""
    if exponent <= 0:
        return number.value, number.value
    low, high = spread(number, exponent)
    return Fraction(ceil(low)), Fraction(floor(high))


def last_place(number: Number) -> int:
    """The power of ten of the last digit that need not be padding: 3 for 217000 and 2.17e5."""
    top, bottom = number.value.as_integer_ratio()
    if number.exponent > 0 or bottom != 1 or top % 10 or not top:
        return max(number.exponent, 0)
    digits = str(top)
    return len(digits) - len(digits.rstrip("0"))


def looks_rounded(detected: Collection[Number], errors: Collection[Number], blocks: int) -> bool:
    """Whether a block's counts lack digits, or end in more zeros than chance gives in `blocks`."""
    needed = _TELLING_ZEROS + len(str(blocks)) - 1
    both = (*detected, *errors)
    if sum(map(last_place, both)) < needed and all(number.exponent <= 0 for number in both):
        return False
    return any(number.exponent > 0 or last_place(number) > needed for number in both) or any(
        _padding(group) >= needed for group in (detected, errors, both)
    )


def count_spreads(numbers: Sequence[Number]) -> list[Range]:
    """The ranges of one quantity's counts, if they are rounded. A zero is like the finest other."""
    finest = min((last_place(number) for number in numbers if number.value), default=0)
    return [whole_spread(one, last_place(one) if one.value else finest) for one in numbers]


def pulses_look_rounded(
    sent: Sequence[Number], both: Sequence[Number], blocks: int, *, beside_rounded: bool
) -> bool:
    """Round pulses are usual, and exact if simple shares of their basis. `both` has all six."""
    if min(map(last_place, sent)) < 1 or _padding(sent) < _TELLING_ZEROS + len(str(blocks)):
        return all(number.exponent > 0 for number in sent)
    if beside_rounded or all(one.exponent > 0 and one.digits <= _FEW_DIGITS for one in sent):
        return True
    total = sum(number.value for number in sent)
    digits = max(len(str(int(number.value))) - last_place(number) for number in both)
    return not any(
        all((whole * number.value / total).denominator == 1 for number in sent)
        for whole in (_SIMPLEST_SHARES if digits < _FEW_DIGITS else _SIMPLE_SHARES)
    )


def pulse_spreads(sent: Sequence[Number]) -> list[Range]:
    """Each has as many digits as the longest, unless that is finer than the finest."""
    places = _common_places(sent, [last_place(number) for number in sent])
    return [whole_spread(number, place) for number, place in zip(sent, places, strict=True)]


def probability_spreads(numbers: Sequence[Number]) -> list[Range]:
    """If they can add up to 1, they do: 0.1 beside 0.65 and 0.25 is 0.09 to 0.11."""
    ranges = [
        (number.value,) * 2 if number.unit < _FINE * number.value else spread(number)
        for number in numbers
    ]
    least, most = (sum(ends) for ends in zip(*ranges, strict=True))
    if not least <= 1 <= most:
        return ranges
    return [(max(low, 1 - (most - high)), min(high, 1 - (least - low))) for low, high in ranges]


def are_proportional(first: Sequence[Range], second: Sequence[Range]) -> bool:
    """Whether one factor takes a value in each range of `second` into its range of `first`."""
    pairs = list(zip(first, second, strict=True))
    return all(
        low * other_low <= high * other_high
        for (low, _), (_, other_high) in pairs
        for (_, high), (other_low, _) in pairs
    )


def _common_places(numbers: Sequence[Number], places: Sequence[int]) -> list[int]:
    lengths = [len(str(int(number.value))) for number in numbers]
    digits = max(length - place for length, place in zip(lengths, places, strict=True))
    return [
        min(place, max(min(places), length - digits))
        for length, place in zip(lengths, places, strict=True)
    ]


def _padding(numbers: Collection[Number]) -> int:
    """The zeros that rounding all to the same digits, or to the same place, would explain."""
    whole = {int(number.value) for number in numbers if number.value.denominator == 1} - {0}
    texts = list(map(str, whole))
    digits = max((len(text.rstrip("0")) for text in texts), default=0)
    place = min((len(text) - len(text.rstrip("0")) for text in texts), default=0)
    return max(sum(max(len(text) - digits, 0) for text in texts), place * len(texts))
