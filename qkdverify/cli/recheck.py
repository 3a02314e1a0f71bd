"""`qkdverify recheck`: replay a certificate through the kernel alone."""

import math
from pathlib import Path

import click

from qkdverify.cli.common import Exit, json_option, print_json
from qkdverify.errors import InputError


@click.command("recheck")
@click.argument("certificate", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--budget", default=60.0, show_default=True, help="Seconds for the replay.")
@json_option
def command(certificate: Path, budget: float, as_json: bool) -> Exit:
    """Replay a certificate and print what it establishes.

    Nothing in the file is run. Exits 0 if the kernel accepts the proof or the counterexample in
    it, and the first word printed says which; exits 1 if the kernel rejects it.
    """
    from qkdverify.proof import Verdict, recheck
    from qkdverify.report.proofs import terminal

    if not 0 < budget < math.inf:
        raise InputError(f"the budget must be a positive number of seconds, not {budget}")
    result = recheck(certificate, budget=budget)
    if as_json:
        print_json(terminal.rechecked_json(result))
    else:
        click.echo(terminal.rechecked(result))
    if result.verdict is None:
        return Exit.DOES_NOT_HOLD
    return Exit.HOLDS if result.verdict in (Verdict.PROVED, Verdict.REFUTED) else Exit.UNDECIDED
