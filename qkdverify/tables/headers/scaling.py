"""The unit of each column that is read, from all that the file and the options say about it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from qkdverify.errors import InputError
from qkdverify.tables.grid import Grid, plain_name
from qkdverify.tables.headers.asides import Aside, gathered, margins
from qkdverify.tables.headers.bands import holds_number
from qkdverify.tables.headers.names import read_name
from qkdverify.tables.headers.remarks import statements
from qkdverify.tables.headers.sources import Source
from qkdverify.tables.headers.units import Kind, Scale, only_scale
from qkdverify.tables.headers.vocabulary import COUNTS, RATE_OF, RATES, Key
from qkdverify.tables.numbers import quote

_DESCRIPTION = re.compile(r"[^\W\d]{4,}(?: [^\W\d]+)+")
_RATE_WITHIN = re.compile("gain|qber|yield", re.I)
_NOTHING = re.compile(r"[-–—#()\[\] ]*|[(\[]?1[)\]]?|[0-9]{4}-[0-9]{2}-[0-9]{2}.*")


def objection(scale: Scale, quantity: str) -> str:
    """Why a quantity cannot be read in a scale, if it cannot."""
    kind, text = scale.kind, quote(scale.text)
    if kind is Kind.PLAIN:
        is_rate = quantity in COUNTS and scale.text.lower().startswith(("fraction", "ratio"))
        return f"{quantity} cannot be a {scale.text}" * is_rate
    if kind is Kind.TIME:
        return f"{text} is a rate in time; give the whole block's counts, which the key depends on"
    if kind is Kind.OTHER:
        return f"the unit {text} is not understood"
    if quantity in COUNTS:
        if kind in (Kind.SHARE, Kind.EACH):
            what = "a percentage" if scale.power == -2 else f"in {text}"
            hint = f"; name the column {RATE_OF[quantity]}" if quantity in RATE_OF else ""
            return f"{quantity} cannot be {what}{hint}"
        is_clear = kind is not Kind.FACTOR and scale.power > 1
    elif quantity in (*RATES, "probability"):
        is_clear = kind is not Kind.MULTIPLE
    elif quantity == "intensity" and kind is Kind.SHARE:
        return "intensity cannot be a percentage"
    else:
        is_clear = kind is Kind.EACH or (kind is not Kind.FACTOR and scale.power < 0)
    return "" if is_clear else f"it is not clear what {text} does to {quantity}"


class Scaling:
    """Gives each source its unit, or a doubt about it. `notes` say what was assumed."""

    def __init__(
        self,
        grid: Grid,
        asides: Mapping[int, Sequence[Aside]],
        sources: Sequence[tuple[Key, Source]],
        given: Mapping[str, Scale],
    ) -> None:
        self._grid, self._given = grid, given
        self._sources = [(key, replace(one, quantity=key.quantity)) for key, one in sources]
        self.notes: list[str] = []
        read = {source.column: key for key, source in sources if source.column is not None}
        self._asides, remarks = gathered(grid, asides, read)
        columns = {
            plain_name(words[0].text): read[index].quantity if index in read else ""
            for index, name in enumerate(grid.header)
            if len(words := read_name(name).words) == 1 and not words[0].role
        }
        self._statements = list(statements(remarks, columns))
        # A remark beside the numbers may concern one row, so it is never applied to all.
        self._statements += [
            one._replace(certain=frozenset(), possible=one.certain)
            for one in statements(margins(grid, read), columns)
            if one.scale.power
        ]

    def scaled(self) -> list[tuple[Key, Source]]:
        """The sources with their units."""
        return [(key, self._scaled(source)) for key, source in self._sources]

    def _scaled(self, source: Source) -> Source:
        if source.in_label:
            return source
        scales, unknown = list(read_name(source.heading).scales), list(self._unknown(source))
        scales += [scale for aside in self._beside(source) for scale in _understood(aside) or ()]
        if len({scale.kind for scale in scales if scale.power}) > 1:
            raise self._refusal(source, f"it has two units, {_listed(scales)}")
        given = self._given.get(source.quantity)
        powers = {
            self._power(scale, source): scale
            for scale in scales
            # "Per pulse" says nothing of the scale, and an option settles one that is unclear.
            if (scale.kind is not Kind.EACH or source.is_count)
            and not (given and _is_unclear(scale, source))
        }
        for statement in self._statements:
            if source.quantity in statement.certain:
                if not powers and statement.scale.power:
                    self._note(
                        source, f"in {quote(statement.scale.text)}, as the text around it says"
                    )
                powers.setdefault(self._power(statement.scale, source), statement.scale)
        if given and source.quantity == "qber" and not given.power and set(powers) == {-2}:
            # A column of fractions is often headed "QBER (%)", and this reading has more errors.
            self._note(source, "as a fraction, as the option says, though the file says percent")
            powers = {}
        if given:
            powers.setdefault(self._power(given, source), given)
        if len(powers) > 1:
            raise self._refusal(source, f"its units disagree: {_listed(list(powers.values()))}")
        doubts = [f"{quote(text)} in its header is not understood" for text in unknown]
        doubts += (
            [] if powers else [f"{quote(text)} may give its unit" for text in self._near(source)]
        )
        doubt = doubts[0] if doubts and not given else ""
        return replace(source, power=next(iter(powers), None), doubt=doubt)

    def _alike(self, quantity: str) -> list[Source]:
        return [source for key, source in self._sources if key.quantity == quantity]

    def _beside(self, source: Source, *, spilled: bool = False) -> list[Aside]:
        asides = [] if source.column is None else self._asides.get(source.column, [])
        return [
            one for one in asides if one.spilled == spilled and not _NOTHING.fullmatch(one.text)
        ]

    def _unknown(self, source: Source) -> Iterator[str]:
        """What may be a unit. A column that the user chose may have any name, but only a name."""
        name, quantity = read_name(source.heading), source.quantity
        is_read = name.is_plain or (name.loose and name.loose.quantity == quantity)
        unclear = [name.aside] if name.aside and not is_read else []
        if quantity in RATES and any(word.role in ("quantity", "symbol") for word in name.words):
            # What tells the columns of one quantity apart is no unit.
            alike = [read_name(one.heading).unknown for one in self._alike(quantity)]
            shared = (word for word in name.unknown if all(word in words for words in alike))
            unclear += [] if name.key else shared
        if quantity in RATES and not name.key:
            unclear += [word for word in name.unknown if _RATE_WITHIN.search(word)]
        yield from name.stray
        if source.is_count:
            yield from (word.text for word in name.words if word.text.lower().endswith("rate"))
        for aside in self._beside(source):
            if _understood(aside) is None:
                if aside.sure or any(statements([aside.text], {})):
                    yield aside.text
                elif quantity in RATES or not _DESCRIPTION.fullmatch(aside.text):
                    unclear.append(aside.text)
        for text in unclear:
            # An unknown unit makes a count too small, and only too few errors lengthen the key.
            if quantity in RATES or (quantity == "errors" and not self._shared_by_detections(text)):
                yield text
            else:
                self.notes.append(f"In the header, {quote(text)} was taken to be no unit.")
        if quantity in RATES and name.unknown and not name.key and not name.scales:
            self._note(source, "as a fraction wherever a cell has no unit")

    def _shared_by_detections(self, text: str) -> bool:
        return any(
            text in one.heading or text in (aside.text for aside in self._asides[one.column or 0])
            for one in self._alike("detected")
        )

    def _near(self, source: Source) -> Iterator[str]:
        """Units that may be meant for a column that has none of its own."""
        if source.column is None:
            return
        yield from (one.remark for one in self._statements if source.quantity in one.possible)
        # Saved as CSV, a cell that was merged over several columns stays only over the first.
        for aside in self._beside(source, spilled=True):
            name = read_name(aside.text)
            named = {word.value for word in name.words if word.role == "quantity"}
            if named <= {source.quantity} and any(
                one.power and not objection(one, source.quantity) for one in name.scales
            ):
                yield aside.text
        for other in self._alike(source.quantity):
            scales = filter(None, (only_scale(one.text) for one in self._beside(other)))
            yield from (scale.text for scale in scales if scale.power)

    def _power(self, scale: Scale, source: Source) -> int:
        if problem := objection(scale, source.quantity):
            raise self._refusal(source, problem)
        if source.is_count or scale.power <= 0:
            return scale.power
        # Either the rate was multiplied, or the reader is to do it. Only the first gives a rate
        # once a value times the factor exceeds 1.
        texts = (
            text
            for one in self._alike(source.quantity)
            if one.column is not None and (one == source or scale in read_name(one.heading).scales)
            for text in self._grid.distinct(one.column)
        )
        if not any(_exceeds_one(source, text, 10**scale.power) for text in texts):
            raise self._refusal(
                source,
                f"{quote(scale.text)} may mean that the values were multiplied, or are to be; "
                f"state the unit, as in --unit {source.quantity}=1e-{scale.power}",
            )
        self._note(source, f"as 10^{scale.power} times the {source.quantity}")
        return -scale.power

    def _note(self, source: Source, how: str) -> None:
        self.notes.append(f"{quote(source.heading)} was read {how}.")

    def _refusal(self, source: Source, problem: str) -> InputError:
        return InputError(f"{source.where}: {problem}")


def _understood(aside: Aside) -> tuple[Scale, ...] | None:
    """The scales in a cell of the header, unless something in it is not understood."""
    name = read_name(f"({aside.text})")
    if scale := only_scale(aside.text):
        return (scale,)
    return (
        None
        if name.stray or name.aside or name.unknown or holds_number(aside.text)
        else name.scales
    )


def _is_unclear(scale: Scale, source: Source) -> bool:
    is_upward = scale.kind is Kind.TIMES and scale.power > 0
    return scale.kind is Kind.FACTOR or (is_upward != source.is_count and scale.kind is Kind.TIMES)


def _exceeds_one(source: Source, text: str, factor: int) -> bool:
    try:
        return source.parse(text).value * factor > 1
    except InputError:
        return False


def _listed(scales: Sequence[Scale]) -> str:
    return " and ".join(quote(scale.text) for scale in scales)
