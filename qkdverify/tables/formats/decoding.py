"""Bytes to text."""

import codecs

from qkdverify.errors import InputError

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Byte-order marks from joined files, zero-width spaces, direction marks and DOS's end of file.
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\x1a"
_FALLBACK_NOTE = (
    "The file is not UTF-8 and was read as Windows-1252. Counts do not depend on this; "
    "if a name looks wrong, give --encoding."
)


def decode(data: bytes, source: str, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text with `\\n` for each line end, and a note if its code page had to be assumed."""
    notes: tuple[str, ...] = ()
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is not a known text encoding; try cp1252") from None
    except ValueError as error:
        if chosen:
            raise InputError(f"{source}: not valid {chosen} text ({error})") from None
        # Digits and separators are the same in every Windows code page, so only names can come
        # out wrong. The bytes that this page leaves undefined stay distinct, as do those names.
        text = data.decode("cp1252", errors="backslashreplace")
        notes = (_FALLBACK_NOTE,)
    if "\0" in text:
        raise InputError(f"{source}: not a text file; save the table as CSV, xlsx or JSON")
    for character in _INVISIBLE:
        text = text.replace(character, "")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), notes


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:4096:2], data[1:4096:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) // 2 and low.count(0) < len(low) // 10 + 1:
            return name
    return None
