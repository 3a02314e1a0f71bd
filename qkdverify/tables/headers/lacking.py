"""The message for a table that lacks a quantity, with the advice that fits it."""

from collections.abc import Collection

from qkdverify.errors import InputError
from qkdverify.tables.formats.cells import MAX_NAME
from qkdverify.tables.grid import Grid
from qkdverify.tables.headers.bands import holds_number
from qkdverify.tables.headers.names import read_name
from qkdverify.tables.headers.vocabulary import RATE_OF, Key
from qkdverify.tables.numbers import quote


def lacking(
    grid: Grid, choices: tuple[str, ...], basis: str, state: str, labels: Collection[str]
) -> InputError:
    """`choices` are the quantities of which one is needed for this basis and state."""
    quantity = choices[0]
    if quantity in ("intensity", "probability") or "basis" in labels:
        basis = ""
    key = Key(quantity, basis, "" if "state" in labels else state)
    wanted = " or ".join((str(key), *choices[1:]))
    fix = f"name it with --column {key}=NAME or --mapping"
    names = {text: read_name(text[:MAX_NAME]) for text in grid.header}
    keys = filter(None, (name.key or name.loose for name in names.values()))
    present = [key for key in keys if key.quantity in choices]
    if quantity in RATE_OF and present:
        if "basis" not in labels and not any(key.basis for key in present):
            return InputError(f"{grid.source}: {_without_basis(grid)}. {grid.listing}")
        if "state" not in labels and not any(key.state for key in present):
            wanted, fix = "state", "add one, or name it with --column state=NAME"
    elif quantity == "intensity":
        fix += ", or give --intensities"
    elif quantity not in RATE_OF:
        fix += ", or give --probabilities"
    for text, name in names.items():
        mentioned = [word.value for word in name.words if word.value in choices]
        if mentioned and not present and (unknown := name.aside or " ".join(name.unknown)):
            return InputError(
                f"{grid.source}, column {quote(text)}: {quote(unknown)} is not understood, so "
                f"there is no column for {wanted}; if this is it, give --column "
                f"{mentioned[0]}=NAME, and its unit as in --unit {mentioned[0]}=1"
            )
    return InputError(f"{grid.source}: no column for {wanted}; {fix}. {grid.listing}")


def _without_basis(grid: Grid) -> str:
    pairs = [
        name
        for index, name in enumerate(grid.header)
        if len(texts := grid.sample(index)) == 2 and not any(map(holds_number, texts))
    ]
    advice = f". If {quote(pairs[0])} is the basis, write Z and X in it" if pairs else ""
    return (
        "counts for each basis are needed, since the errors in one bound what Eve knows of the "
        f"other; give rows for Z and for X, or names such as Z_signal_detected{advice}"
    )
