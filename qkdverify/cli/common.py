"""What all commands share: exit codes, `--json` and the progress display.

A command module imports its job inside the command, so that `--help` stays quick, and returns
an `Exit`.
"""

import json
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from enum import IntEnum

import click

from qkdverify.progress import Progress

JSON_SCHEMA = 1
_SECONDS_BETWEEN_LINES = 2.0


class Exit(IntEnum):
    """Exit codes. The last two are the shell's for SIGINT and SIGPIPE."""

    HOLDS = 0
    DOES_NOT_HOLD = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    INTERNAL_ERROR = 70
    INTERRUPTED = 130
    CLOSED_PIPE = 141


json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object on standard output."
)


def print_json(payload: Mapping[str, object]) -> None:
    """Print the one object of `--json`. NaN and infinities are not JSON and raise."""
    click.echo(json.dumps({"schema": JSON_SCHEMA, **payload}, indent=2, allow_nan=False))


@contextmanager
def progress_display(*, quiet_start: bool = False) -> Iterator[Progress]:
    """Show progress on standard error: a bar on a terminal, an occasional line in a log.

    With `quiet_start`, a job that ends within a moment writes nothing to a log.
    """
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress as Bar

        with Bar(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task("", total=None)
            yield lambda done, total, label: bar.update(
                task, completed=done, total=total, description=escape(label)
            )
        return
    due = time.monotonic() + (_SECONDS_BETWEEN_LINES if quiet_start else 0.0)

    def log(done: int, total: int, label: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            click.echo(f"[{done}/{total}] {label}", err=True)
            due = time.monotonic() + _SECONDS_BETWEEN_LINES

    yield log
