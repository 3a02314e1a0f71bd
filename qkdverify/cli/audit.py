"""`qkdverify audit`: the key length of a run. Its options come from the analyses' declarations."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import click

from qkdverify.audit import ANALYSES, audit
from qkdverify.audit.analyses import DEFAULT_ANALYSIS
from qkdverify.audit.disclosed import Place, read_disclosed
from qkdverify.audit.parameters import CLAIMED_BITS, EC_INEFFICIENCY, Amount, Choice
from qkdverify.cli.common import Exit, json_option, print_json, progress_display
from qkdverify.cli.table_options import TableReading, read_table, table_options
from qkdverify.errors import InputError
from qkdverify.tables import CountTable, example_names, example_path
from qkdverify.tables.counts import Value

_DEFAULT_EXAMPLE = "gys-100km"


def _analysis_options(function: Callable[..., Exit]) -> Callable[..., Exit]:
    """One option for each name that any analysis declares. The job checks the values."""
    declared: dict[str, dict[str, Amount | Choice]] = {}
    for name, analysis in ANALYSES.items():
        for parameter in analysis.parameters:
            declared.setdefault(parameter.option, {})[name] = parameter
    for option, by_analysis in reversed(declared.items()):
        first = next(iter(by_analysis.values()))
        users = "; ".join(
            f"{name}: {', '.join([f'{one.choices[0]} (default)', *one.choices[1:]])}"
            if isinstance(one, Choice)
            else name
            for name, one in by_analysis.items()
        )
        metavar = "NAME" if isinstance(first, Choice) else "NUMBER"
        function = click.option(option, metavar=metavar, help=f"{first.help} For {users}.")(
            function
        )
    return function


@click.command("audit")
@click.argument("run", required=False, type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--example",
    is_flag=False,
    flag_value=_DEFAULT_EXAMPLE,
    metavar="[NAME]",
    help=f"Audit a simulated run in place of RUN: {' or '.join(example_names())}.",
)
@click.option(
    "--analysis",
    type=click.Choice(list(ANALYSES), case_sensitive=False),
    default=DEFAULT_ANALYSIS,
    show_default=True,
    help="Whose analysis to follow.",
)
@_analysis_options
@click.option(EC_INEFFICIENCY.option, metavar="F", help=EC_INEFFICIENCY.help)
@click.option(
    "--disclosed-bits",
    "disclosed_texts",
    metavar="[BLOCK:]BASIS=BITS",
    multiple=True,
    help="The bits that error correction really disclosed, in place of F. Once for each key.",
)
@click.option(
    "--disclosed-file",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The same, as a table with the columns block, basis, bits.",
)
@click.option(CLAIMED_BITS.option, metavar="K", help=CLAIMED_BITS.help)
@click.option(
    "--cross-check",
    is_flag=True,
    help="Print the slower comparisons, such as the linear programs. A report always has them.",
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Write the Markdown report and its data here.",
)
@json_option
@table_options
def command(
    run: Path | None,
    example: str | None,
    analysis: str,
    disclosed_texts: tuple[str, ...],
    disclosed_file: Path | None,
    cross_check: bool,
    out: Path | None,
    as_json: bool,
    reading: TableReading,
    **parameters: str | None,
) -> Exit:
    """Certify the key length of a run from its counts.

    RUN is a CSV, TSV, xlsx or JSON table with the columns basis, state, intensity, sent, detected
    and errors, and optionally block.

    \b
    qkdverify audit --example
    qkdverify audit run.csv --epsilon 1e-10 --ec-inefficiency 1.22 --out report
    """
    from qkdverify.report.audit import AUDIT_FILES, audit_files
    from qkdverify.report.audit_data import audit_json
    from qkdverify.report.audit_summary import audit_summary
    from qkdverify.report.files import Outputs, below

    if (run is None) == (example is None):
        raise InputError("name one table of counts: a file, or --example")
    outputs = Outputs(run, disclosed_file, reading["mapping"])
    outputs.reserve_report(out, AUDIT_FILES)
    disclosed = [*map(_disclosed, disclosed_texts)]
    if disclosed_file is not None:
        disclosed += read_disclosed(disclosed_file)
    with progress_display(quiet_start=True) as progress:
        table = read_table(
            run or example_path(str(example)),
            reading,
            allow_nonzero_vacuum=ANALYSES[analysis].allows_nonzero_vacuum,
            progress=progress,
        )
        if example is not None:
            table = _with_example_settings(table, analysis, parameters)
        result = audit(
            table,
            analysis=analysis,
            disclosed_bits=disclosed or None,
            cross_check=cross_check or out is not None,
            progress=progress,
            **parameters,
        )
    written = outputs.write(below(out, audit_files(result))) if out is not None else []
    if as_json:
        print_json(audit_json(result))
    else:
        click.echo(audit_summary(result, cross_checks=cross_check))
        click.echo(f"\nReport: {written[0]}" if written else "\nAdd --out DIR for the full report.")
    return Exit.DOES_NOT_HOLD if result.claim_holds is False else Exit.HOLDS


def _disclosed(text: str) -> tuple[Place, Value]:
    place, _, bits = text.rpartition("=")
    block, _, basis = place.rpartition(":")
    return (block, basis.strip()), bits


def _with_example_settings(
    table: CountTable, analysis: str, given: dict[str, str | None]
) -> CountTable:
    stated = {
        parameter.name: parameter.parse(parameter.example)
        for parameter in (*ANALYSES[analysis].parameters, EC_INEFFICIENCY)
        if isinstance(parameter, Amount) and given[parameter.name] is None
    }
    return replace(table, parameters=stated)
