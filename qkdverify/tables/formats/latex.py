"""LaTeX's `tabular` and its relatives. Rows are numbered by their line."""

import re
from collections.abc import Iterator

from qkdverify.errors import InputError
from qkdverify.tables.formats.cells import (
    Recognise,
    Row,
    Sheet,
    check_size,
    chosen_table,
    put,
    shared,
    sheet_of,
    table_score,
)
from qkdverify.tables.formats.markup import GROUP, OPTION, printed
from qkdverify.tables.numbers import quote

_NAMES = r"tabular[xy*]?|longtable|array|tblr|NiceTabular"
_BEGIN = re.compile(rf"\\begin\{{({_NAMES})\}}")
_COLUMNS = re.compile(rf"{OPTION}\s*({GROUP})")
_ROW_END = re.compile(r"&[^&\n]*\\\\ *(?:\\[a-z]+ *)?$", re.M)
_COMMENT = re.compile(r"(?<!\\)((?:\\\\)*+)%(.*)")
_FLOAT = re.compile(r"\\(?:begin|end)\{(?:sideways)?table\*?\}")
_RULES = re.compile(
    rf"\\(?:(?:top|mid|bottom|col)rule|hline|hdashline|addlinespace|end(?:first)?head"
    rf"|end(?:last)?foot)(?![a-zA-Z]){OPTION}|\\(?:cmidrule{OPTION}(?:\(\w*\))?|cline|hhline|noalign)"
    rf"{GROUP}|\\specialrule(?:{GROUP}){{3}}"
)
_TOKEN = re.compile(
    r"(?P<row>\\\\\*?(?:\[[-0-9.]+ ?[a-z]{2}\])?|\\tabularnewline)|\\(?P<inner>begin|end)\b"
    r"|\\.|[{}&]"
)
_INNER = re.compile(rf"\\begin\{{tabular\}}{OPTION}{GROUP}|\\end\{{tabular\}}")
_ACROSS = re.compile(rf"\\multicolumn\s*\{{(\d{{1,3}})\}}\s*{GROUP}")
_DOWN = re.compile(rf"\\multirow{OPTION}\s*\{{(-?\d{{1,3}})\}}{OPTION}\s*(?:{GROUP}|\*){OPTION}")
_INSERTED = re.compile(rf"[@!<>]({GROUP})")
_SPACING = re.compile(rf"\\(?:extracolsep{GROUP}|hskip[^}}]*|arraybackslash|ragged\w+|vrule)")
_FOOTNOTE = re.compile(rf"\\(?:footnotemark{OPTION}|(?:foot|table)note(?:text)?{OPTION}({GROUP}))")
_RESCALING = re.compile(r"(?:drop|omit)-exponent")


def is_latex(text: str) -> bool:
    """Whether it holds a table, or only the rows of one, as they are kept for `\\input`."""
    return bool(_BEGIN.search(text)) or len(_ROW_END.findall(text)) > 1


def read_latex(text: str, source: str, wanted: str | None, recognise: Recognise) -> Sheet:
    """The table that has known names. Its caption, notes and comments become remarks."""
    # Comments become spaces, so that a position means the same with and without them.
    code = _COMMENT.sub(lambda comment: comment[1].ljust(len(comment[0])), text)
    footnotes = list(_FOOTNOTE.finditer(code))
    code = _FOOTNOTE.sub(lambda note: re.sub(".", " ", note[0]), code)
    tables = [(span, _rows(code, *span[1:], source)) for span in _environments(code, source)]
    spans = [span for span, _ in tables]
    tables = [one for one in tables if table_score(one[1], recognise)[0]] or tables
    lines = [code.count("\n", 0, span[0]) + 1 for span, _ in tables[:100]]
    (start, body, end), rows = tables[chosen_table(source, lines, wanted)]
    for inserted in _INSERTED.findall(code, start, body):
        if shown := printed(_SPACING.sub("", inserted)):
            raise InputError(
                f"{source}: the column specification prints {quote(shown)} beside the cells; "
                "write it in the cells or in the header"
            )
    if rescaling := _RESCALING.search(code, 0, body):
        raise InputError(
            f"{source}: with {rescaling[0]}, the cells are not in the unit of their header; "
            "remove both the option and that unit"
        )
    edges = [edge.start() for edge in _FLOAT.finditer(code)]
    first = max((edge for edge in edges if edge < start), default=0)
    last = min((edge for edge in edges if edge > end), default=len(code))
    gaps = zip([0, *(span[2] for span in spans)], [*(span[0] for span in spans), last], strict=True)
    around = ";".join(code[max(after, first) : min(before, last)] for after, before in gaps)
    around = re.sub(r"\\(?:caption|item)|\n\s*\n", ";", around)
    around = re.sub(rf"\\(?:begin|end){GROUP}{OPTION}", ";", around)
    comments = (comment[2] for comment in _COMMENT.finditer(text, first, last))
    notes = (printed(note[1]) for note in footnotes if note[1] and first <= note.start() < last)
    remarks = printed(around.replace("\n", " ")), *notes, *comments
    return sheet_of(source, rows, recognise)._replace(remarks=remarks, delimiter="&")


def _environments(code: str, source: str) -> Iterator[tuple[int, int, int]]:
    """Where each outermost table starts, where its rows start, and where they end."""
    depth = start = body = 0
    for edge in re.finditer(rf"\\(begin|end)\{{({_NAMES})\}}", code):
        if edge[1] == "begin" and not depth:
            start, body = edge.span()
            for _ in range(2 if edge[2][-1] in "xy*" and edge[2] != "array" else 1):
                body = columns.end() if (columns := _COLUMNS.match(code, body)) else body
        elif edge[1] == "end" and depth == 1:
            yield start, body, edge.start()
        depth = depth + 1 if edge[1] == "begin" else max(depth - 1, 0)
    if depth:
        raise InputError(
            f"{source}, line {code.count(chr(10), 0, start) + 1}: the table never ends"
        )
    if not body:
        yield 0, 0, len(code)


def _rows(code: str, start: int, end: int, source: str) -> list[Row]:
    rows: list[tuple[int, list[str]]] = []
    tall: list[tuple[range, int, str]] = []
    total = 0
    for line, texts in _split(code, start, end):
        cells: list[str] = []
        for text in texts:
            across, down = _ACROSS.search(text), _DOWN.search(text)
            text = printed("{" + _INNER.sub("", _DOWN.sub("", _ACROSS.sub("", text))) + "}")
            for further in range(int(across[1]) if across else 1):
                if down:
                    height = int(down[1])
                    span = range(len(rows), len(rows) + height, -1 if height < 0 else 1)
                    tall.append((span, len(cells), shared(text)))
                    total += len(span) * (len(cells) + 1)
                cells.append(shared(text) if further else text)
            check_size(source, columns=len(cells), cells=total + len(cells))
        total += len(cells)
        rows.append((line, cells))
    for span, column, text in tall:
        for index in span:
            if 0 <= index < len(rows) and any(cells := rows[index][1]):
                put(cells, column, "".join(cells[column : column + 1]) or text)
    return [Row(line, cells) for line, cells in rows if any(cells)]


def _split(code: str, start: int, end: int) -> Iterator[tuple[int, list[str]]]:
    """Each row's line and cells. `&` and `\\\\` count only outside braces and inner tables."""
    body = _RULES.sub(lambda rule: "\n" * rule[0].count("\n"), code[start:end]) + r" \\"
    line = code.count("\n", 0, start) + 1
    depth = row_start = position = 0
    cells: list[str] = []
    for token in _TOKEN.finditer(body):
        depth += (token[0] == "{" or token["inner"] == "begin") - (
            token[0] == "}" or token["inner"] == "end"
        )
        if (token["row"] or token[0] == "&") and (depth <= 0 or token.end() == len(body)):
            cells.append(body[position : token.start()])
            position = token.end()
            if token["row"]:
                whole = body[row_start:position]
                yield line + whole.count("\n", 0, len(whole) - len(whole.lstrip())), cells
                line, row_start, cells = line + whole.count("\n"), position, []
