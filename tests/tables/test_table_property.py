"""One run, written in random layouts, units and roundings, never gives a longer key."""

import io
import json
import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from itertools import product

import pytest
from openpyxl import Workbook

from qkdverify.audit import audit
from qkdverify.errors import InputError
from qkdverify.report.csv_text import csv_text
from qkdverify.tables import BASES, STATES
from qkdverify.tables.canonical import canonical_rows
from qkdverify.tables.reader import Reading

INTENSITIES = {"signal": "0.48", "weak": "0.11", "vacuum": "0"}
RUN = {
    ("Z", "signal"): (43_611_713_207, 84_216_431, 2_813_877),
    ("Z", "weak"): (3_137_481_144, 1_383_659, 48_143),
    ("Z", "vacuum"): (3_093_834_671, 5_311, 2_657),
    ("X", "signal"): (4_361_120_513, 8_421_097, 281_743),
    ("X", "weak"): (313_793_871, 138_651, 4_787),
    ("X", "vacuum"): (309_407_399, 547, 269),
}
NAMES = {
    "sent": ("sent", "Pulses sent", "N"),
    "probability": ("probability", "p"),
    "detected": ("detected", "Clicks", "No. of detections"),
    "errors": ("errors", "Bit errors"),
    "gain": ("gain", "Measured gain", "Q"),
    "qber": ("QBER", "error rate", "E"),
}
# The power of ten by which the printed value exceeds the true one. Some units are unknown.
RATE_UNITS = [(0, "")] * 5 + [
    *((2, unit) for unit in ("%", "in percent", "[1e-2]", "in Prozent", "×100")),
    *((3, unit) for unit in ("‰", "per mille", "×10⁻³", "10^-3", "×10³", "tuhannesosa")),
    *((6, unit) for unit in ("ppm", "×10−6", "per million", "µ")),
    (4, "Zehntausendstel"),
]
COUNT_UNITS = [(0, "")] * 12 + [
    (-3, "thousands"),
    (-3, "×10³"),
    (-3, "k"),
    (-6, "millions"),
    (-3, "/s"),
]


class Writer:
    def __init__(self, seed):
        self.source = source = random.Random(seed)
        self.quantities = [
            source.choice(choices)
            for choices in (
                ("sent", "sent", "probability"),
                ("detected", "gain"),
                ("errors", "qber"),
            )
        ]
        if "probability" in self.quantities:
            self.quantities[1] = "detected"
        self.units = {
            name: source.choice(
                RATE_UNITS if name in ("gain", "qber", "probability") else COUNT_UNITS
            )
            for name in self.quantities
        }
        self.names = {name: source.choice(NAMES[name]) for name in self.quantities}
        self.digits = source.choice((2, 3, 4, 14, 14))
        self.notation = source.choice("ffe×")
        self.unit_place = source.choice(("name", "name", "above", "below", "caption", "cell"))
        self.blocks = {"90 km": 1} if source.random() < 0.7 else {"90 km": 1, "95 km": 1, "Σ": 2}

    def cell(self, name, slot, size):
        sent, detected, errors = (Decimal(size * count) for count in RUN[slot])
        total = size * sum(RUN[slot[0], state][0] for state in STATES)
        values = {"sent": sent, "probability": sent / total, "detected": detected, "errors": errors}
        value = (values | {"gain": detected / sent, "qber": errors / detected})[name]
        power, unit = self.units[name]
        value = value.scaleb(power)
        if len(value.as_tuple().digits) > self.digits:
            value = Decimal(f"{value:.{self.digits - 1}e}")
        text = f"{value:f}" if self.notation == "f" else f"{value:e}"
        text = text.replace("e+", "e").replace("e", "×10^") if self.notation == "×" else text
        return f"{text} {unit}".strip() if self.unit_place == "cell" else text

    def records(self):
        """The columns, as their names' parts, and the rows."""
        across = self.source.choice(((), (), ("basis",), ("state",), ("basis", "state")))
        labels = {"basis": BASES, "state": STATES}
        down = [label for label in labels if label not in across]
        shown = [label for label in down if label == "basis" or self.source.random() < 0.7]
        groups = list(product(*(labels[label] for label in across)))
        columns = [((), "block")] * (len(self.blocks) > 1) + [((), label) for label in shown]
        columns += [((), "intensity")] if "state" in down else [((s,), "intensity") for s in STATES]
        columns += list(product(groups, self.quantities))
        rows = []
        for block, own in product(self.blocks, product(*(labels[label] for label in down))):
            rows.append([])
            for group, name in columns:
                slot = tuple(sorted((*own, *group)))
                if name == "intensity":
                    rows[-1].append(INTENSITIES[slot[-1]])
                elif name in self.quantities:
                    rows[-1].append(self.cell(name, slot, self.blocks[block]))
                else:
                    rows[-1].append(block if name == "block" else own[down.index(name)])
        self.source.shuffle(rows)
        return columns, rows

    def grid(self):
        columns, rows = self.records()
        units = [self.units.get(name, (0, ""))[1] for _, name in columns]
        names = [self.names.get(name, name) for _, name in columns]
        if self.unit_place == "name":
            form = self.source.choice(("{} ({})", "{} [{}]", "{} {}"))
            names = [
                form.format(*pair) if pair[1] else pair[0]
                for pair in zip(names, units, strict=True)
            ]
        groups = [" ".join(group) for group, _ in columns]
        head = [[f"{group} {name}".strip() for group, name in zip(groups, names, strict=True)]]
        if any(groups) and self.source.random() < 0.5:
            head = [groups, names]
        if any(units) and self.unit_place in ("above", "below"):
            head.insert(len(head) * (self.unit_place == "below"), units)
        table = head + rows
        if self.source.random() < 0.3:
            table = [list(column) for column in zip(*table, strict=True)]
        stated = [f"{self.names[name]} in {unit}" for name, (_, unit) in self.units.items() if unit]
        return table, "; ".join(["Run 5", *stated * (self.unit_place == "caption")])

    def file(self):
        table, caption = self.grid()
        kind = self.source.choice(("csv", "csv", "tsv", "pdf", "md", "tex", "json", "xlsx"))
        if kind == "json":
            return json.dumps({"title": caption, "rows": table})
        if kind == "xlsx":
            book, packed = Workbook(), io.BytesIO()
            for row in ([caption], *table):
                book.active.append(row)
            book.save(packed)
            return packed.getvalue()
        if kind == "tex":
            body = "".join(" & ".join(row) + " \\\\\n" for row in table)
            text = f"\\caption{{{caption}}}\\begin{{tabular}}{{l}}\n{body}\\end{{tabular}}"
            return text.replace("%", r"\%").replace("×", r"$\times$")
        if kind == "md":
            first, *lines = (f"| {' | '.join(row)} |" for row in table)
            return "\n".join(
                [caption, "", first, "|---" * len(table[0]) + "|", *lines, "", "Done."]
            )
        delimiter = {"csv": ",", "tsv": "\t", "pdf": " "}[kind]
        return "\n".join([caption, *(delimiter.join(row) for row in table)])


def key(table):
    return audit(table, epsilon="1e-10", ec_inefficiency="1.22").key_bits_certified


@pytest.fixture
def true_key(read):
    rows = (",".join(map(str, (*slot, INTENSITIES[slot[1]], *RUN[slot]))) for slot in RUN)
    return key(read("\n".join(["basis,state,intensity,sent,detected,errors", *rows])))


def outcome(seed, read, true_key):
    writer = Writer(seed)
    try:
        table = read(writer.file())
        shown = csv_text(*canonical_rows(Reading("run.csv")))
    except InputError as error:
        assert str(error).startswith("run.csv")
        return "refused"
    again = read(shown)
    assert (again.blocks, again.if_rounded) == (table.blocks, table.if_rounded), seed
    whole = true_key * min(len(writer.blocks), 2)
    found = key(replace(table, blocks=table.if_rounded or table.blocks, if_rounded=(), rounded=()))
    assert found <= whole, seed
    assert found == whole or table.notes or table.rounded, seed
    return "clean" if found == whole else "shorter"


def test_no_way_of_writing_a_run_lengthens_its_key(read, true_key):
    outcomes = Counter(outcome(seed, read, true_key) for seed in range(80))
    assert outcomes["clean"] > 8 and outcomes["shorter"] > 20 and outcomes["refused"] < 40
