"""Run the benchmarks and print the tables of docs/benchmarks.md."""

import os
import platform
import sys
from importlib.util import find_spec

import click
import numpy as np
import scipy

from benchmarks.curve import CURVE
from benchmarks.intervals import CHERNOFF
from benchmarks.keys import LIM, ZHANG
from benchmarks.timing import GROWTH, Measurement, measure
from qkdverify.report import markdown

BENCHMARKS = {"interval": CHERNOFF, "key": ZHANG, "lim": LIM, "curve": CURVE}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(BENCHMARKS)))
@click.option("--rounds", default=5, type=click.IntRange(1), help="Timings behind each median.")
@click.option(
    "--percent", default=100, type=click.IntRange(1, 100), help="Share of each size to run."
)
def main(names: tuple[str, ...], rounds: int, percent: int) -> None:
    """Time the named benchmarks, or all. Exits 1 if a target is missed or the answers differ."""
    names = names or tuple(BENCHMARKS)
    if "lim" in names and find_spec("qkd") is None:
        raise click.UsageError("the lim benchmark needs qkd: pip install -e '.[benchmark]'")
    results = []
    for name in names:
        click.echo(f"timing {name}", err=True)
        results.append(measure(BENCHMARKS[name], scale=percent / 100, rounds=rounds))
    click.echo(_tables(results, rounds), nl=False)
    sys.exit(any(result.faults for result in results))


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
        f"Medians of {rounds} CPU times. {platform.system()} {platform.machine()}, "
        f"{os.cpu_count()} cores, Python {platform.python_version()}, NumPy {np.__version__}, "
        f"SciPy {scipy.__version__}.",
    )


def _milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.1f} ms"


if __name__ == "__main__":
    main()
