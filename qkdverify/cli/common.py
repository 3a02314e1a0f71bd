"""What all commands share: exit codes, `--json` and the progress display.

A command module imports its job inside the command, so that `--help` stays quick, and returns
an `Exit`.
"""

import json
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from enum import IntEnum
from pathlib import Path

import click

from qkdverify.progress import Progress

JSON_SCHEMA = 1
_SECONDS_BETWEEN_LINES = 2.0
_FILES_NAMED = 12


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


def print_csv(text: str) -> None:
    """Print a table as UTF-8 whatever the console's code page, so that it reads back."""
    click.echo(text.encode() if hasattr(sys.stdout, "buffer") else text, nl=False)


def note(line: str) -> None:
    """Say something on standard error. A log on a full disk must not cost the verdict."""
    with suppress(OSError):
        click.echo(line, err=True)


def note_files(heading: str, paths: Sequence[Path]) -> None:
    """Name the first of some files, if there are any."""
    if paths:
        more = f" and {len(paths) - _FILES_NAMED} more" * (len(paths) > _FILES_NAMED)
        note(f"{heading}: {', '.join(map(str, paths[:_FILES_NAMED]))}{more}")


def note_removed(paths: Sequence[Path]) -> None:
    """Name the files that `Outputs.write` removed."""
    note_files("Removed, since this run does not bear them out", paths)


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
            note(f"[{done}/{total}] {label}")
            due = time.monotonic() + _SECONDS_BETWEEN_LINES

    yield log
