"""JSON and JSON Lines. Nested objects become columns with dotted names."""

import json
import re
from collections.abc import Iterator
from typing import Any

from qkdverify.errors import InputError, LimitError
from qkdverify.limits import MAX_ROWS
from qkdverify.tables.formats.cells import Native, Recognise, Row, Sheet, check_size, header_score
from qkdverify.tables.numbers import quote

MAX_DEPTH = 20
_MAX_NAME = 1000
_MAX_LISTED_PARAMETERS = 10
_SPACE = re.compile(r"\s*")
_NEXT_ROW = (re.compile(r"\}\s*+,?\s*+\{"), re.compile(r"\]\s*+,?\s*+\["))
_FLAT_LIST = re.compile(r"\[[^\[\]{}]*+")
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"')


def parse_json(text: str, source: str) -> Any:
    """The document, with numbers kept as their text. Several in a row come as a list."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if key in members:
                raise InputError(f"{source}: the key {quote(key)} is repeated in one object")
            members[key] = value
        return members

    _check_length(text, source)
    decoder = json.JSONDecoder(
        parse_float=Native, parse_int=Native, parse_constant=Native, object_pairs_hook=unique
    )
    documents, position, text = [], 0, text.rstrip()
    try:
        while space := _SPACE.match(text, position):
            document, position = decoder.raw_decode(text, space.end())
            documents.append(document)
            check_size(source, rows=len(documents))
            if position == len(text):
                break
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}); "
            "JSON has no comments, trailing commas or single quotes"
        ) from None
    except RecursionError:
        raise _too_deep(source) from None
    return documents[0] if len(documents) == 1 else documents


def _check_length(text: str, source: str) -> None:
    """Count rows in the text, since parsing a million takes seconds and a gigabyte."""
    check_size(source, cells=(commas := text.count(",")))
    for bracket, pattern in zip("{[", _NEXT_ROW, strict=True):
        if text.count(bracket) > MAX_ROWS:
            # The first of a list of lists may be its header.
            check_size(source, rows=sum(1 for _ in pattern.finditer(text)) + (bracket == "{"))
    if commas >= MAX_ROWS:
        for flat in _FLAT_LIST.finditer(text):
            if text.count(",", *flat.span()) >= MAX_ROWS:
                check_size(source, rows=_STRING.sub("", flat[0]).count(",") + 1)


def read_json(text: str, source: str, recognise: Recognise) -> Sheet:
    """A list of rows, an object that holds one beside parameters, or one object as one row."""
    document = parse_json(text, source)
    if isinstance(document, list):
        return _from_list(document, source)
    if not isinstance(document, dict):
        raise InputError(f"{source}: a table in JSON is a list or an object")
    members = dict(_flatten(document, source))
    lists = {name: value for name, value in members.items() if isinstance(value, list) and value}
    tables = {
        name: _from_list(value, source, members.get("columns"))
        for name, value in lists.items()
        if isinstance(value[0], dict | list)
    }
    known = [name for name, one in tables.items() if header_score(one.header.cells, recognise)[0]]
    if len(known) > 1:
        raise InputError(
            f"{source}: both {quote(known[0])} and {quote(known[1])} hold a table; "
            "keep one list of rows, and tell blocks apart by a block column"
        )
    if known:
        sheet = tables[known[0]]
    elif columns := _columns(lists, source, recognise):
        sheet = columns
    elif tables and not header_score(list(members), recognise)[0]:
        sheet = next(iter(tables.values()))
    else:
        return _from_list([document], source)
    in_rows = tables.keys() | (lists.keys() & set(sheet.header.cells))
    outside: list[tuple[str, str]] = []
    for name, value in members.items():
        if name in in_rows:
            continue
        if name in lists and len(value) <= _MAX_LISTED_PARAMETERS:
            outside += [
                (f"{name}[{position} of {len(value)}]", _text(item))
                for position, item in enumerate(value, start=1)
            ]
        else:
            outside.append((name, _text(value)))
    return sheet._replace(parameters=tuple(outside))


def _from_list(items: list[Any], source: str, names: Any = None) -> Sheet:
    if items and all(isinstance(item, list) for item in items):
        if not isinstance(names, list):
            names, items = items[0], items[1:]
        check_size(source, rows=len(items))
        rows = [Row(number, list(map(_text, item))) for number, item in enumerate(items, start=1)]
        return Sheet(source, Row(0, list(map(_text, names))), rows)
    check_size(source, rows=len(items))
    positions: dict[str, int] = {}
    rows = []
    for number, item in enumerate(items, start=1):
        if not isinstance(item, dict):
            raise InputError(f"{source}, row {number}: expected an object of names and values")
        cells = [""] * len(positions)
        for name, value in _flatten(item, source):
            if name not in positions:
                positions[name] = len(cells)
                cells.append("")
                check_size(source, columns=len(cells), cells=len(cells) * len(items))
            elif cells[positions[name]]:
                raise InputError(f"{source}, row {number}: {quote(name)} is given twice")
            cells[positions[name]] = _text(value)
        if any(cells):
            rows.append(Row(number, cells))
    return Sheet(source, Row(0, list(positions)), rows)


def _columns(lists: dict[str, list[Any]], source: str, recognise: Recognise) -> Sheet | None:
    """An object of equally long lists, one for each column."""
    names = [name for name in lists if recognise(name)]
    if len(names) < 2:
        return None
    length = len(lists[names[0]])
    for name in names:
        if len(lists[name]) != length:
            raise InputError(
                f"{source}: {quote(name)} has {len(lists[name])} values "
                f"but {quote(names[0])} has {length}"
            )
    names = [name for name in lists if len(lists[name]) == length]
    check_size(source, rows=length)
    rows = zip(*(lists[name] for name in names), strict=True)
    return _from_list(list(map(list, rows)), source, names)


def _flatten(
    members: dict[str, Any], source: str, prefix: str = "", depth: int = 1
) -> Iterator[tuple[str, Any]]:
    if depth > MAX_DEPTH:
        raise _too_deep(source)
    if len(prefix) > _MAX_NAME:
        raise LimitError(f"{source}: a name is past the limit of {_MAX_NAME:,} characters")
    check_size(source, columns=len(members))
    for key, value in members.items():
        if isinstance(value, dict):
            yield from _flatten(value, source, f"{prefix}{key}.", depth + 1)
        else:
            yield prefix + _text(key), value


def _text(value: Any) -> str:
    if isinstance(value, Native):
        return value
    if isinstance(value, str):
        # JSON can spell half a surrogate pair, which no report could be written with.
        return value.strip().encode(errors="backslashreplace").decode()
    if isinstance(value, list | dict):
        return "[...]" if isinstance(value, list) else "{...}"
    return "" if value is None else json.dumps(value)


def _too_deep(source: str) -> LimitError:
    return LimitError(f"{source}: the JSON is nested past the limit of {MAX_DEPTH} levels")
