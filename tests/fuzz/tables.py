"""Fuzz the readers of count tables. From the top of the checkout:

    pip install atheris
    python tests/fuzz/tables.py CORPUS -max_total_time=600 -timeout=20

CORPUS is any folder outside the checkout; it is filled with the tests' tables. An input must be
refused with an `InputError`, or give blocks that lie within their ranges if rounded and that read
back from what `--show-table` prints.
"""

import io
import runpy
import sys
import tempfile
import zipfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["qkdverify"]):
    from qkdverify.errors import InputError
    from qkdverify.report.csv_text import csv_text
    from qkdverify.tables import read_counts
    from qkdverify.tables.blocks import sums  # noqa: F401  The reader imports it late.
    from qkdverify.tables.canonical import canonical_rows
    from qkdverify.tables.reader import Reading

TESTS = Path(__file__).resolve().parents[1] / "tables"
SHEET = "xl/worksheets/sheet1.xml"
LENIENT = {"allow_missing": True, "allow_nonzero_vacuum": True}
# The first byte of an input chooses among these.
OPTIONS = (
    {},
    {"intensities": ("0.37", "0.126", "0"), "probabilities": ("0.65", "0.25", "0.1")},
    {"columns": {"gain": "Q", "block": "distance"}},
    {"qber_unit": "percent", "decimal": ",", "sheet": None},
)


def in_workbook(sheet):
    """A workbook around a sheet's markup, since a changed byte of a zip file only breaks it."""
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(TESTS / "data/literal-percent.xlsx") as source,
        zipfile.ZipFile(packed, "w") as target,
    ):
        for name in source.namelist():
            target.writestr(name, sheet if name == SHEET else source.read(name))
    return packed.getvalue()


def read_once(data, path):
    options, content = OPTIONS[data[0] % len(OPTIONS)] if data else {}, data[1:]
    path.write_bytes(in_workbook(content) if b"<worksheet" in content[:99] else content)
    try:
        reading = Reading(path, **options, **LENIENT)
    except InputError:
        return
    table = reading.table
    for typed, loose in zip(table.blocks, table.if_rounded, strict=bool(table.rounded)):
        pairs = zip(typed.z.states + typed.x.states, loose.z.states + loose.x.states, strict=True)
        for inner, outer in pairs:
            for name in ("sent_range", "detected_range", "errors_range"):
                (low, high), (least, most) = getattr(inner, name), getattr(outer, name)
                assert least <= low <= high <= most
    path.write_text(csv_text(*canonical_rows(reading)), encoding="utf-8")
    again = read_counts(path, separate_blocks=True, **LENIENT)
    assert [(one.z, one.x) for one in again.blocks] == [(one.z, one.x) for one in table.blocks]


def seeds():
    for text in runpy.run_path(str(TESTS / "test_table_papers.py"))["FORMS"].values():
        yield text.encode()
    for path in (*(TESTS / "data").iterdir(), *(TESTS.parents[1] / "examples/tables").iterdir()):
        yield zipfile.ZipFile(path).read(SHEET) if path.suffix == ".xlsx" else path.read_bytes()


if __name__ == "__main__":
    corpus = Path(sys.argv[1])
    corpus.mkdir(exist_ok=True)
    for index, seed in enumerate(seeds()):
        for choice in range(2):
            (corpus / f"seed-{index}-{choice}").write_bytes(bytes([choice]) + seed)
    with tempfile.TemporaryDirectory() as folder:
        atheris.Setup(sys.argv, lambda data: read_once(data, Path(folder) / "run.csv"))
        atheris.Fuzz()
