"""Reading a table of a million rows, against another installation of qkdverify."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks.commands import CHECKOUT, interpreter, seeded_blocks
from qkdverify.limits import MAX_ROWS
from qkdverify.report import markdown

MAX_RATIO = 1 / 3
MAX_MEGABYTES = 400

# The peak is the kernel's own figure for this program: `ru_maxrss` would carry over the parent's.
_READ = """
import json, pathlib, re, time
import numpy
from qkdverify.tables import read_counts
start = time.process_time()
blocks = read_counts("blocks.csv").blocks
seconds = time.process_time() - start
peak = re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())
sample = [
    f"{block.name} {state.intensity} {state.sent} {state.detected} {state.errors}"
    for block in blocks[:: len(blocks) // 100 + 1]
    for state in block.z.states + block.x.states
]
print(json.dumps([seconds, int(peak[1]) * 1024 / 1e6, [len(blocks), *sample]]))
"""


class Reading(NamedTuple):
    seconds: float
    megabytes: float
    sample: list[object]


def read(installation: Path, folder: Path) -> Reading:
    """The CPU time and the peak memory of reading the folder's table, in a process of its own."""
    python, env = interpreter(installation.resolve(), folder)
    done = subprocess.run(
        [python, "-c", _READ], cwd=folder, env=env, capture_output=True, check=False
    )
    if done.returncode:
        raise click.ClickException(f"{installation}: {done.stderr.decode(errors='replace')[-300:]}")
    return Reading(*json.loads(done.stdout))


@click.command()
@click.argument("other", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--rows", default=MAX_ROWS, type=click.IntRange(6, MAX_ROWS), show_default=True)
def main(other: Path, rows: int) -> None:
    """Time the reader here and in OTHER, on Linux. Exits 1 if a target is missed."""
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "blocks.csv").write_text(seeded_blocks(rows // 6), encoding="utf-8")
        ours, theirs = (read(side, Path(name)) for side in (CHECKOUT, other))
    checks = {
        "the blocks differ": ours.sample == theirs.sample,
        "too slow": ours.seconds <= MAX_RATIO * theirs.seconds,
        "too much memory": ours.megabytes <= MAX_MEGABYTES,
    }
    faults = [fault for fault, holds in checks.items() if not holds]
    sides = (f"{one.seconds:.1f} s, {one.megabytes:,.0f} MB" for one in (ours, theirs))
    ratio = f"**{ours.seconds / theirs.seconds:.2f}**"
    row = (f"{rows // 6 * 6:,}", *sides, ratio, ", ".join(faults) or "holds")
    click.echo(markdown.table(("Rows", "Ours", "Theirs", "Ratio", "Result"), [row], "rrrrl"))
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
