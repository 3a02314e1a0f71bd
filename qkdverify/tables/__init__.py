"""Count tables, and the tolerant reader of CSV, TSV, xlsx and JSON files under them."""

from qkdverify.tables.counts import BASES, STATES, BasisCounts, Block, CountTable, StateCounts
from qkdverify.tables.examples import example_names, example_path
from qkdverify.tables.formats.cells import Row
from qkdverify.tables.grid import Grid, read_grid
from qkdverify.tables.numbers import NotFinite, Number, parse_number
from qkdverify.tables.reader import read_counts

__all__ = [
    "BASES",
    "STATES",
    "BasisCounts",
    "Block",
    "CountTable",
    "Grid",
    "NotFinite",
    "Number",
    "Row",
    "StateCounts",
    "example_names",
    "example_path",
    "parse_number",
    "read_counts",
    "read_grid",
]
