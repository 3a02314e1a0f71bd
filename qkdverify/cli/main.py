"""The `qkdverify` program: finds the command and turns every failure into an exit code."""

import importlib
import io
import os
import signal
import sys
import threading
import traceback
from collections.abc import Sequence

import click

from qkdverify import __version__
from qkdverify.cli.common import Exit, print_json
from qkdverify.errors import InputError

COMMANDS = (
    "verify",
    "prove",
    "recheck",
    "audit",
    "check",
    "vectors",
    "list",
    "simulate",
    "reproduce",
)


class _Commands(click.Group):
    """Loads `qkdverify.cli.NAME.command` on demand, in the order of `COMMANDS`."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"qkdverify.cli.{cmd_name}").command
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="qkdverify")
def program() -> None:
    """Verify the finite-key mathematics of decoy-state quantum key distribution.

    Exit codes: 0 holds, 1 does not hold, 2 bad input, 3 undecided.
    """


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code."""
    try:
        # Click's own `main` would exit with 1, "does not hold", on a closed pipe.
        with program.make_context("qkdverify", list(arguments)) as context:
            code = program.invoke(context)
        sys.stdout.flush()
        return int(code or 0)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        error.show()
        message = error.format_message()
    except BrokenPipeError:
        raise
    except (InputError, OSError) as error:
        message = str(error)
        if isinstance(error, OSError) and error.filename:
            message = f"{error.filename}: {error.strerror}"
        click.echo(f"Error: {message}", err=True)
    if "--json" in arguments:
        print_json({"error": message})
    return Exit.BAD_INPUT


def _interrupt_again(unraisable: "sys.UnraisableHookArgs") -> None:
    """Python prints and drops a Ctrl-C that lands in a finaliser, so this one is sent again."""
    if isinstance(unraisable.exc_value, KeyboardInterrupt):
        threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
    else:
        sys.__unraisablehook__(unraisable)


def main() -> None:
    """Entry point of the console script."""
    sys.unraisablehook = _interrupt_again
    for stream in (sys.stdout, sys.stderr):
        # A legacy code page must not turn ε into a crash.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        code = run(sys.argv[1:])
    except (KeyboardInterrupt, click.Abort):
        click.echo("Interrupted.", err=True)
        code = Exit.INTERRUPTED
    except BrokenPipeError:
        # Python flushes both streams at exit, which would raise again.
        for stream in (sys.stdout, sys.stderr):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        code = Exit.CLOSED_PIPE
    except Exception:
        # Python's own exit code, 1, would read as "does not hold".
        traceback.print_exc()
        click.echo("This is a fault in qkdverify, not a verdict.", err=True)
        code = Exit.INTERNAL_ERROR
    sys.exit(int(code))
