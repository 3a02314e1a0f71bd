"""Run the benchmarks and print the tables of docs/benchmarks.md."""

import os
import platform
import sys
from importlib.util import find_spec
from pathlib import Path

import click
import numpy as np
import scipy

from benchmarks.commands import COMMANDS, compare
from benchmarks.curve import CURVE
from benchmarks.intervals import CHERNOFF
from benchmarks.keys import LIM, ZHANG
from benchmarks.timing import GROWTH, Measurement, measure
from qkdverify.report import markdown

BENCHMARKS = {"interval": CHERNOFF, "key": ZHANG, "lim": LIM, "curve": CURVE}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice([*BENCHMARKS, *COMMANDS]))
@click.option("--rounds", default=5, type=click.IntRange(1), help="Timings behind each median.")
@click.option(
    "--percent", default=100, type=click.IntRange(1, 100), help="Share of each size to run."
)
@click.option(
    "--against",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Time verify and audit against the qkdverify of this checkout or virtual environment.",
)
def main(names: tuple[str, ...], rounds: int, percent: int, against: Path | None) -> None:
    """Time the named benchmarks, or all. Exits 1 if a target is missed or the answers differ."""
    if not set(names) <= set(COMMANDS if against else BENCHMARKS):
        raise click.UsageError("verify and audit need --against, and the others take none")
    if against:
        sys.exit(_against(against, names or tuple(COMMANDS), percent / 100, rounds))
    names = names or tuple(BENCHMARKS)
    if "lim" in names and find_spec("qkd") is None:
        raise click.UsageError("the lim benchmark needs qkd: pip install -e '.[benchmark]'")
    results = []
    for name in names:
        click.echo(f"timing {name}", err=True)
        results.append(measure(BENCHMARKS[name], scale=percent / 100, rounds=rounds))
    click.echo(_tables(results, rounds), nl=False)
    sys.exit(any(result.faults for result in results))


def _against(other: Path, names: tuple[str, ...], scale: float, rounds: int) -> bool:
    """Print the table of whole commands, and return whether one has a fault."""
    rows = []
    for name in names:
        click.echo(f"timing {name}", err=True)
        result = compare(COMMANDS[name], other, scale=scale, rounds=rounds)
        seconds = f"{result.ours:.1f} s", f"{result.theirs:.1f} s"
        ratios = f"**{result.ours / result.theirs:.2f}**", f"{result.command.target:.2f}"
        rows.append((f"`{name}`", *seconds, *ratios, ", ".join(result.faults) or "holds"))
    header = ("Command", "Ours", "Theirs", "Ratio", "At most", "Result")
    click.echo(
        markdown.document(markdown.table(header, rows, "lrrrrl"), _setting(rounds)), nl=False
    )
    return any(row[-1] != "holds" for row in rows)


def _tables(results: list[Measurement], rounds: int) -> str:
    speed = [
        (
            f"{result.benchmark.work}: {result.size:,}",
            result.benchmark.against,
            _milliseconds(result.ours),
            _milliseconds(result.baseline),
            f"**{result.ratio:.0f}x**",
            f"{result.benchmark.target:g}x",
            f"{result.difference:.2g} {result.benchmark.unit}",
            ", ".join(result.faults) or "holds",
        )
        for result in results
    ]
    growth = [
        (
            f"{result.benchmark.work}: {GROWTH * result.size:,}",
            f"{result.time_growth:.1f}x",
            f"{result.total_time_growth:.1f}x",
            f"{result.memory_growth:.1f}x",
            f"{result.memory * result.memory_growth / 1e6:.0f} MB",
        )
        for result in results
    ]
    header = ("Work", "Against", "Ours", "Baseline", "Ratio", "Target", "Difference", "Result")
    larger = ("At ten times the size", "User time", "With system time", "Memory", "Peak")
    return markdown.document(
        markdown.table(header, speed, "llrrrrll"),
        markdown.table(larger, growth, "lrrrr"),
        _setting(rounds),
    )


def _setting(rounds: int) -> str:
    return (
        f"Medians of {rounds} CPU times. {platform.system()} {platform.machine()}, "
        f"{os.cpu_count()} cores, Python {platform.python_version()}, NumPy {np.__version__}, "
        f"SciPy {scipy.__version__}."
    )


def _milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.1f} ms"


if __name__ == "__main__":
    main()
