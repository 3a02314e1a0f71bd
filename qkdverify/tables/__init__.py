"""Count tables, and the tolerant reader of CSV, TSV, xlsx and JSON files under them."""

from qkdverify.tables.counts import BASES, STATES, BasisCounts, Block, CountTable, StateCounts

__all__ = ["BASES", "STATES", "BasisCounts", "Block", "CountTable", "StateCounts"]
