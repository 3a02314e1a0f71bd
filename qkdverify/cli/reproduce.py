"""`qkdverify reproduce`: the paper's tables and figures, beside the paper's values."""

from pathlib import Path

import click

from qkdverify.cli.common import Exit, json_option, print_json, progress_display


@click.command("reproduce")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="reports",
    show_default=True,
    help="The files go in a folder `reproduce` below this one.",
)
@json_option
def command(out: Path, as_json: bool) -> Exit:
    """Remake the paper's tables and figures.

    Also finds how often each bound really fails. A number that differs from the paper's is a
    finding and no failure, so the exit code stays 0.
    """
    from qkdverify.report import reproduce as report
    from qkdverify.report.files import Outputs, below
    from qkdverify.simulate import reproduce

    folder, outputs = out / "reproduce", Outputs()
    outputs.reserve_report(folder, report.NAMES)
    with progress_display() as progress:
        result = reproduce(progress=progress)
        written = outputs.write(below(folder, report.files(result)))
    if as_json:
        print_json(report.as_json(result) | {"files": [str(path) for path in written]})
    else:
        click.echo(report.summary(result))
        click.echo(f"Wrote {written[0]} and {len(written) - 1} more files")
    return Exit.HOLDS
