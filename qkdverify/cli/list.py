"""`qkdverify list`: the targets of `check`."""

import textwrap

import click

from qkdverify.cli.analysis_options import analysis_option
from qkdverify.cli.common import Exit, json_option, print_json


@click.command("list", short_help="List what `check` can compare code with.")
@click.argument("target", required=False)
@analysis_option("List the key and each step of this analysis")
@json_option
def command(target: str | None, analysis: str | None, as_json: bool) -> Exit:
    """List the targets of `check`, or just TARGET, with signature, convention and safe side."""
    from qkdverify.check.targets import find_target, list_targets
    from qkdverify.report.check.formats import target_json
    from qkdverify.report.check.words import safe_sides

    listed = [find_target(target, analysis)] if target else list(list_targets(analysis).values())
    if as_json:
        print_json({"targets": [target_json(item) for item in listed]})
        return Exit.HOLDS
    blocks = []
    for item in listed:
        facts = {
            "formula": f"{item.summary} ({item.source})",
            "signature": item.signature,
            "convention": item.convention,
            "safe side": safe_sides(item),
        }
        lines = [
            textwrap.fill(text, 100, initial_indent=f"  {label:<12}", subsequent_indent=" " * 14)
            for label, text in facts.items()
            if text
        ]
        blocks.append("\n".join([" ".join(item.words) or item.name, *lines]))
    if not (target or analysis):
        blocks.append("Add --analysis NAME for a target for each step of an analysis.")
    click.echo("\n\n".join(blocks))
    return Exit.HOLDS
