"""One claim as Markdown: its statement, steps and numerical evidence."""

from collections.abc import Iterable, Iterator

from qkdverify.proof import Outcome, Verdict
from qkdverify.proof.numerical import SERIES_TERMS, NumericalEvidence
from qkdverify.report import markdown
from qkdverify.report.proofs.outline import Lemma, Piece, Remark, outline, step_count
from qkdverify.terms.latex import definition_latex, latex, point_latex
from qkdverify.terms.layout import definitions
from qkdverify.terms.names import name_latex
from qkdverify.terms.term import Term, conjuncts, variable


def link(claim_id: str, folder: str = "") -> str:
    """A link to a claim's page."""
    return f"[{markdown.code(claim_id)}]({folder}{claim_id}.md)"


def claim_page(outcome: Outcome, numerical: NumericalEvidence | None, command: str) -> str:
    """The page. `command` is the command line that rechecks the claim."""
    claim = outcome.claim
    # The statement shown is the kernel's own, whenever the kernel has seen one.
    statement = outcome.checked.evidence.statement if outcome.checked else claim.statement
    facts = [f"**{outcome.verdict}**", markdown.code(claim.id), markdown.text(claim.source)]
    return markdown.document(
        f"# {markdown.text(claim.title)}",
        " · ".join(filter(None, facts)),
        *map(markdown.text, claim.explanation.split("\n\n")),
        _status(outcome),
        ("## Statement" + " (false)" * (outcome.verdict is Verdict.REFUTED)) * bool(statement),
        *(_statement(statement, *outcome.view.point or ()) if statement else ()),
        *_conditions(outcome),
        *_steps(outcome),
        *(_numbers(outcome, numerical) if numerical else ()),
        "## Recheck",
        markdown.code_block(command, "sh"),
    )


def _status(outcome: Outcome) -> str:
    claim, lines = outcome.claim, []
    if outcome.verdict is not claim.expected:
        lines.append(f"**The claim expects to be {claim.expected}.**")
    if outcome.reason:
        lines.append(f"Why it is undecided: {markdown.code(outcome.reason)}")
    if outcome.lemmas:
        lines.append(f"The claim uses {', '.join(link(o.claim.id) for o in outcome.lemmas)}.")
    if outcome.conditions:
        lines.append(
            f"**It holds on condition of** {', '.join(link(c.id) for c in outcome.conditions)}."
        )
    elif outcome.verdict is Verdict.PROVED:
        lines.append("It rests on no assumption but its hypotheses.")
    return " ".join(lines)


def _conditions(outcome: Outcome) -> Iterator[str]:
    yield "## Conditions" * bool(outcome.conditions)
    for claim in outcome.conditions:
        yield f"### {markdown.text(claim.title)}"
        yield f"{link(claim.id)} is assumed" + ("." if claim.statement else ", in words.")
        yield from _statement(claim.statement) if claim.statement else ()


def _statement(statement: Term, *point: Term) -> list[str]:
    *hypotheses, conclusion = statement.args
    kinds = {"r": "all real ", "f": "all real sequences "}
    groups = (
        kind + ", ".join(markdown.math(name_latex(n)) for n in names)
        for sort, kind in kinds.items()
        if (names := [name for name in statement.names if variable(name).sort == sort])
    )
    scope = " and ".join(groups)
    numbered = (f"**H{i}.** {markdown.math(latex(h))}" for i, h in enumerate(hypotheses, 1))
    named = definitions(statement, *point)
    return [
        (f"For {scope}" if scope else "Provided") + (" such that" if hypotheses else ":")
        if scope or hypotheses
        else "",
        markdown.bullets(numbered),
        "it holds that" if hypotheses else "",
        *(markdown.display_math(latex(part)) for part in conjuncts(conclusion) or [conclusion]),
        "where (dots stand for the arguments of the definition)" if named else "",
        *(markdown.display_math(definition_latex(definition)) for definition in named),
    ]


def _steps(outcome: Outcome) -> list[str]:
    if outcome.checked is None or outcome.verdict is Verdict.ASSUMED:
        return []
    evidence, steps = outcome.checked.evidence, outline(outcome)
    rows = (f"{'  ' * row.depth}- **{row.label}.** {_inline(row.pieces)}" for row in steps.rows)
    terms = [piece for row in steps.rows for piece in row.pieces if isinstance(piece, Term)]
    stated = definitions(evidence.statement, *outcome.view.point or ())
    # A definition with no body of its own only names a function for the mean value theorem.
    local = [
        d for d in definitions(*terms, *steps.abbreviations) if d.body.args and d not in stated
    ]
    meanings = [*map(definition_latex, local), *map(latex, steps.abbreviations)]
    refuted = outcome.verdict is Verdict.REFUTED
    return [
        "## Counterexample" if refuted else "## Proof",
        f"At {_point(outcome)} the hypotheses hold and the conclusion fails."
        * bool(refuted and evidence.point),
        "The steps write" * bool(meanings),
        *map(markdown.display_math, meanings),
        "\n".join(rows) or "The signs of the terms settle it.",
        f"The kernel checked {step_count(outcome.checked.lines)} steps. Those not shown are "
        "routine: that each term is defined, that the domain has a point, plain bounds, and "
        "rearranged equations.",
    ]


def _inline(pieces: Iterable[Piece]) -> str:
    def shown(piece: Piece) -> str:
        if isinstance(piece, Term):
            return markdown.math(latex(piece))
        if isinstance(piece, Remark):
            return f"*{markdown.text(piece.text)}.*"
        return link(piece.id) if isinstance(piece, Lemma) else piece.replace("<", r"\<")

    return "".join(map(shown, pieces))


def _point(outcome: Outcome) -> str:
    assert outcome.checked is not None
    evidence = outcome.checked.evidence
    return ", ".join(map(markdown.math, point_latex(evidence.statement, evidence.point)))


def _numbers(outcome: Outcome, numerical: NumericalEvidence) -> list[str]:
    point, sides = _point(outcome), numerical.sides
    proved = outcome.verdict is not Verdict.REFUTED
    rows = ((markdown.math(latex(s.relation)), s.left, s.right, s.difference) for s in sides)
    return [
        "## Numerical evidence",
        f"The domain contains {point}." if point and proved else "",
        markdown.table(("Comparison", "Left", "Right", "Difference"), rows, "lrrr")
        if sides
        else "",
        f"Each series is cut after {SERIES_TERMS} terms in this table, and nowhere else."
        * any(side.cut for side in sides),
        f"Arb also confirms the conclusion at {numerical.points} other seeded points of the domain."
        * bool(numerical.points),
    ]
