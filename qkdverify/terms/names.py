"""Names: which are allowed, and how each is shown so that it cannot pass for something else."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import combinations

from qkdverify.terms.term import SEQUENCE_MARK

ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,99}")
"""The id of a claim or a formula."""

_SPELLED = {
    letter: word.title() if letter.isupper() else word
    for letter in "αβγδεζηθκλμνξπρστφχψωΓΔΘΛΞΠΣΦΨΩ"
    for word in [unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")]
}
_SYMBOLS = {word: rf"\{word}" for word in (*_SPELLED.values(), "iota")}
_SYMBOLS |= {"epsilon": r"\varepsilon", "ϵ": r"\epsilon", "ϑ": r"\vartheta", "ℓ": r"\ell"}
# Any other letter may be invisible, run from right to left, or be the twin of one of these.
_UNSAFE = re.compile(rf"[^A-Za-z0-9_.'\-À-ÖØ-öø-ÿϵϑℓ{''.join(_SPELLED)}]")
_NEAR_LATIN = str.maketrans("αγηκμνρστχω", "aynkuvpotxw")
_FUNCTION = re.compile("(exp|ln|log|min|max|erfc|sqrt)[A-Za-z0-9]*")


def is_name(written: str) -> bool:
    """Whether text reads as one variable, perhaps primed. `eˣ` is an identifier, but does not."""
    stem = written.rstrip("'")
    raised = (unicodedata.decomposition(letter).startswith("<super>") for letter in stem)
    return stem.isidentifier() and bool(re.fullmatch(r"\w+", stem)) and not any(raised)


def name_text(name: str) -> str:
    r"""The name, with a code such as \u0445 for each letter that could be misread."""
    return _UNSAFE.sub(lambda found: _code(found[0]), name.removeprefix(SEQUENCE_MARK))


def name_latex(name: str) -> str:
    """`mu_2` has a subscript, `chibar` a bar, and `E__L` a label in brackets, unlike a power."""
    name = name.removeprefix(SEQUENCE_MARK)
    stem = name.rstrip("'")
    parts = re.fullmatch(r"([^\W_]+?)(?:_([^\W_]+))?(?:__([^\W_]+))?", stem)
    base, below, above = parts.groups() if parts else (stem, "", "")
    # In the face of a variable, `pi` and `log_2` cannot pass for the constant and the function.
    if _SPELLED.get(stem, stem) == "pi" or _FUNCTION.fullmatch(base):
        result = rf"\mathit{{{_SPELLED.get(base, base)}}}"
    else:
        result = _word(base)
    result += f"_{{{_word(below)}}}" if below else ""
    result += f"^{{({_word(above)})}}" if above else ""
    primes = name[len(stem) :]
    return f"{{{result}}}{primes}" if primes else result


def id_latex(name: str) -> str:
    """An id in a face of its own, so that a formula called `exp` cannot pass for the function."""
    return rf"\mathtt{{{_escaped(name)}}}"


def near_twins(names: Iterable[str]) -> Iterator[str]:
    """A remark on each pair of names that some fonts blur, as they do ν and v."""
    groups: dict[str, list[str]] = {}
    for name in dict.fromkeys(map(name_text, names)):
        groups.setdefault(name.translate(_NEAR_LATIN), []).append(name)
    for group in groups.values():
        for pair in combinations(group[:4], 2):
            first, second = (f"{n} ({''.join(_SPELLED.get(c, c) for c in n)})" for n in pair)
            yield f"{first} is not {second}"


def _code(letter: str) -> str:
    return rf"\u{ord(letter):04x}" if ord(letter) < 0x10000 else rf"\U{ord(letter):08x}"


def _escaped(word: str) -> str:
    coded = re.sub(r"\\(u.{4}|U.{8})", r"\\backslash \1", name_text(word))
    return coded.replace("_", r"\_").replace("-", r"\text{-}")


def _word(word: str) -> str:
    if symbol := _SYMBOLS.get(_SPELLED.get(word, word)):
        return symbol
    if word.endswith("bar") and (len(word) == 4 or word[:-3] in _SYMBOLS):
        return rf"\bar{{{_word(word[:-3])}}}"
    shown = _escaped(word)
    return shown if len(shown) == 1 or shown.isdigit() else rf"\mathrm{{{shown}}}"
