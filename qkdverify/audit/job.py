"""From a count table to an `Audit`: settle the settings, then run the analysis on each block."""

import os
from collections.abc import Mapping
from fractions import Fraction

from qkdverify.audit.analyses import ANALYSES, DEFAULT_ANALYSIS
from qkdverify.audit.disclosed import Disclosed, disclosed_by_key
from qkdverify.audit.parameters import CLAIMED_BITS, EC_INEFFICIENCY, Amount, Choice
from qkdverify.audit.result import Audit, Key, Setting
from qkdverify.errors import InputError
from qkdverify.progress import Progress, silent
from qkdverify.tables import CountTable, read_counts
from qkdverify.tables.counts import Value, show
from qkdverify.tables.numbers import quote

CROSS_CHECKED_BLOCKS = 3


def audit(
    table: CountTable | str | os.PathLike[str],
    *,
    analysis: str = DEFAULT_ANALYSIS,
    ec_inefficiency: Value | None = None,
    disclosed_bits: Disclosed | None = None,
    claimed_bits: Value | None = None,
    cross_check: bool = False,
    progress: Progress = silent,
    **parameters: Value | None,
) -> Audit:
    """The published and the certified key length of a run, given as a table or a file.

    `parameters` are those that `ANALYSES[analysis]` declares: for zhang2017 `epsilon`, `method`,
    `interval` and `key_basis`; for lim2014 `epsilon_sec`, `epsilon_cor`, `interval` and
    `key_basis`. Numbers are exact, and a float stands for the decimal that it prints as.

    Give `ec_inefficiency`, or in its place `disclosed_bits`: a mapping from the basis, or from
    (block, basis) if there are several blocks. `cross_check` adds the slower comparisons of the
    report, such as the linear programs, for the first three blocks.
    """
    if analysis not in ANALYSES:
        raise InputError(f"no analysis is named {quote(analysis)}; try {', '.join(ANALYSES)}")
    if not isinstance(table, CountTable):
        table = read_counts(table, allow_nonzero_vacuum=ANALYSES[analysis].allows_nonzero_vacuum)
    notes = list(table.notes)
    settings = _settings(analysis, parameters, table, notes)
    claim = None if claimed_bits is None else CLAIMED_BITS.parse(claimed_bits)
    inefficiency = _inefficiency(ec_inefficiency, disclosed_bits, table, notes)

    from qkdverify.audit.leakage import Leakage

    procedure = ANALYSES[analysis].at(settings)
    names = [block.name for block in table.blocks]
    if disclosed_bits is None:
        leakage = Leakage(inefficiency=inefficiency)
    else:
        leakage = Leakage(disclosed=disclosed_by_key(disclosed_bits, names, procedure.key_bases))
    for block in table.blocks:
        procedure.require(block)
    keys: list[Key] = []
    for done, block in enumerate(table.blocks):
        progress(done, len(names), "auditing blocks")
        keys += procedure.keys(block, leakage)
    checked = table.blocks[:CROSS_CHECKED_BLOCKS] if cross_check else ()
    cross_checks = {block.name: procedure.cross_checks(block) for block in checked}
    progress(len(names), len(names), "auditing blocks")
    if inefficiency is not None:
        settings[EC_INEFFICIENCY.name] = inefficiency
    return Audit(
        analysis=analysis,
        citation=ANALYSES[analysis].citation,
        settings=settings,
        account=procedure.account(),
        table=table,
        keys=tuple(keys),
        cross_checks=cross_checks,
        notes=tuple(notes),
        claimed_bits=claim,
    )


def _settings(
    analysis: str, given: Mapping[str, Value | None], table: CountTable, notes: list[str]
) -> dict[str, Setting]:
    declared = {parameter.name: parameter for parameter in ANALYSES[analysis].parameters}
    for name, value in given.items():
        if value is not None and name not in declared:
            options = ", ".join(parameter.option for parameter in declared.values())
            raise InputError(
                f"--{name.replace('_', '-')} is not an option of {analysis}, which takes {options}"
            )
    settings: dict[str, Setting] = {}
    for name, parameter in declared.items():
        value = given.get(name)
        if isinstance(parameter, Choice):
            settings[name] = parameter.choices[0] if value is None else parameter.parse(value)
        elif (amount := _amount(parameter, value, table, notes)) is not None:
            settings[name] = amount
        else:
            raise InputError(
                f"{analysis} needs {parameter.option}, for example "
                f"{parameter.option} {parameter.example}"
            )
    return settings


def _inefficiency(
    given: Value | None, disclosed: Disclosed | None, table: CountTable, notes: list[str]
) -> Fraction | None:
    if disclosed is not None:
        if given is not None:
            raise InputError("give --ec-inefficiency or the disclosed bits, not both")
        return None
    inefficiency = _amount(EC_INEFFICIENCY, given, table, notes)
    if inefficiency is None:
        raise InputError(
            "the cost of error correction is missing: give --ec-inefficiency, for example "
            f"--ec-inefficiency {EC_INEFFICIENCY.example}, or --disclosed-bits"
        )
    return inefficiency


def _amount(
    parameter: Amount, given: Value | None, table: CountTable, notes: list[str]
) -> Fraction | None:
    """The caller's value, or else the one that the table states."""
    stated = table.parameters.get(parameter.name)
    if given is None:
        return None if stated is None else parameter.parse(stated)
    value = parameter.parse(given)
    if stated not in (None, value):
        notes.append(f"{parameter.option} replaces the table's own value, {show(stated)}.")
    return value
