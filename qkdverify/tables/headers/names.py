"""A name taken apart, with nothing dropped: `Gain Q_{Z,\\mu} (×10⁻⁴)`, `mX_nu`, `Signal (0.48)`."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from qkdverify.tables.grid import plain_name
from qkdverify.tables.headers.units import Kind, Scale, split_scales, tidy
from qkdverify.tables.headers.vocabulary import (
    COUNTS,
    FILLERS,
    INTENSITY_SYMBOLS,
    LABELS,
    QUALIFIERS,
    SYMBOLS,
    Key,
    basis_named,
    key_named,
    phrase_named,
    state_named,
)

_WORD = re.compile(r"[0-9]*[.,][0-9]+(?:e-[0-9]+)?|[0-9]+e-[0-9]+|[^\W_]+")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_LEVEL = re.compile(r"(?:0?[.,][0-9]+|[0-9](?:\.[0-9]+)?)(?:e-[0-9]{1,2})?")
_GLUED = re.compile(r"([nmNMQEYp]?)([ZXzx]{0,2})(.*?)([ZX]?)")
_ASIDE = re.compile(r"[(\[]([^()\[\]]*)|(?<![^\W_])(?:in|en|em|per|pro|par|por|в)[ _](.*)|/(.*)")
_HARMLESS_SIGNS = "$^`|~<>=+!\"#&'*,./:;@\\†‡§¶•、。"
_PERCENT = (Kind.SHARE, -2)
_MAX_WORDS = 16


class Word(NamedTuple):
    """A word, and what it names: a `basis`, `state`, `quantity`, `symbol` or `level`."""

    text: str
    role: str = ""
    value: str = ""


class Name(NamedTuple):
    """`key` is what the words say once the `scales` are taken off. If `is_plain`, no scale but a
    percent sign was. `loose` is what they say if a paper's symbols and fillers are admitted too.

    `level` is an intensity that is given as a number. `stray` is a sign that means nothing here,
    and `aside` a part in brackets or after "in" that is not understood.
    """

    key: Key | None
    is_plain: bool
    loose: Key | None
    scales: tuple[Scale, ...]
    words: tuple[Word, ...]
    level: str
    stray: str
    aside: str

    def named(self, role: str) -> str:
        """The one basis or state that it names, if any."""
        found = [word for word in self.words if word.role == role]
        # In "decoy intensity μ" and "μ_d", μ stands for any intensity.
        values = {word.value for word in found if plain_name(word.text) not in ("mu", "μ")}
        values = values or {word.value for word in found}
        return values.pop() if len(values) == 1 else ""

    @property
    def unknown(self) -> list[str]:
        """The words that neither name something nor are known to change nothing."""
        return [word.text for word in self.words if not _is_harmless(word)]

    @property
    def is_label(self) -> bool:
        """Whether it names a basis, a state or an intensity, and nothing else."""
        roles = {word.role for word in self.words} - {"filler"}
        return bool(roles) and roles <= {"basis", "state", "level"} and self.is_bare

    @property
    def is_bare(self) -> bool:
        """Whether it has no scale, nor a sign that might be one."""
        return not self.scales and not self.stray


@lru_cache(maxsize=4096)
def read_name(written: str) -> Name:
    """Take a header or a label apart."""
    text = tidy(written)
    rest, scales = split_scales(text)
    if text in SYMBOLS:
        rest, scales = text, ()
    stray = next(filter(_is_stray, rest), "")
    is_usual = all(one.kind in (Kind.PLAIN, Kind.EACH) or one[1:] == _PERCENT for one in scales)
    plain = key_named(text) if is_usual and not stray else None
    words = tuple(read_words(rest))
    levels = {word.text for word in words if word.role == "level"}
    asides = (next(filter(None, found.groups()), "") for found in _ASIDE.finditer(rest))
    name = Name(
        plain or key_named(rest),
        plain is not None,
        None,
        scales,
        words,
        levels.pop() if len(levels) == 1 else "",
        stray,
        next((one.strip() for one in asides if not _is_harmless_aside(one)), ""),
    )
    return name._replace(loose=_loose_key(name))


def read_words(text: str) -> Iterator[Word]:
    """The words of a tidy text without scales. The longest known phrase goes first."""
    words = [part for word in _WORD.findall(text) for part in _CAMEL.split(word)]
    while words:
        for length in range(min(4, len(words)), 0, -1):
            if known := _known("".join(words[:length]), length):
                break
        yield from known or _glued(words[0]) or [Word(words[0])]
        del words[:length]


def _known(text: str, length: int) -> list[Word]:
    if _LEVEL.fullmatch(text) and not (text.isdigit() and text != "0"):
        return [Word(text, "level")] * (length == 1)
    if text in SYMBOLS:
        return [Word(text, "symbol", SYMBOLS[text])]
    if length > 1 and ("." in text or (len(text) == length and not text[-1].isdigit())):
        return []
    for role, named in (("basis", basis_named), ("state", state_named), ("quantity", phrase_named)):
        if value := named(text):
            return [Word(text, "filler" if value in ("basis", "state") else role, value)]
    return [Word(text, "filler")] * (length == 1 and plain_name(text) in FILLERS)


def _glued(text: str) -> list[Word]:
    """`nZμ`, as subscripts come from a PDF."""
    parts = [*filter(None, found.groups())] if (found := _GLUED.fullmatch(text)) else []
    words = [word for part in parts for word in _known(part, 1)]
    # Short words such as "ms" and "Ed" are no symbols with a state.
    is_clear = all(len(part) > 1 or not part.islower() or part not in "sdwv" for part in parts[1:])
    roles = {word.role for word in words} <= {"symbol", "basis", "state", "level"}
    return words if len(words) == len(parts) and roles and (is_clear or len(parts) > 2) else []


def _loose_key(name: Name) -> Key | None:
    roles: dict[str, set[str]] = {}
    for word in name.words:
        roles.setdefault(word.role, set()).add(word.value)
    if "" in roles or len(name.words) > _MAX_WORDS:
        return None
    basis, state = name.named("basis"), name.named("state")
    if any(
        role in roles and not value
        for role, value in (("basis", basis), ("state", state), ("level", name.level))
    ):
        return None
    quantities, symbols = roles.get("quantity", set()), roles.get("symbol", set())
    if quantities:
        # N, n and M count whatever the word beside them says.
        quantities |= symbols - set(COUNTS) if quantities & set(COUNTS) else symbols
    elif not (quantities := symbols):
        letters = [word.text for word in name.words if word.role == "state"]
        if letters and plain_name(letters[-1]).rstrip("123") in (*INTENSITY_SYMBOLS, "mu", "μ"):
            quantities = set() if name.level else {"intensity"}
    if len(quantities) != 1:
        return None
    (quantity,) = quantities
    return Key(quantity) if quantity in LABELS else Key(quantity, basis, state)


def _is_stray(sign: str) -> bool:
    # A question mark is what is left of ‰ in a code page that lacks it.
    category = unicodedata.category(sign)
    return (category == "Po" or category[0] == "S") and sign not in _HARMLESS_SIGNS


def _is_harmless(word: Word) -> bool:
    stem = plain_name(word.text).rstrip("0123456789")
    is_index = len(stem) < 2 and len(word.text) < 3 and word.text.isascii()
    return bool(word.role) or stem in QUALIFIERS or is_index


def _is_harmless_aside(text: str) -> bool:
    words = list(read_words(re.sub(r"[0-9.]+ ?(?:km|nm|ns)\b", "", text)))
    # Letters and digits alone may be a prefix or a power, as in (m) and (-3).
    is_worded = any(len(word.text) > 1 for word in words)
    is_worded |= all(word.role in ("basis", "state", "level") for word in words)
    return all(map(_is_harmless, words)) and is_worded
