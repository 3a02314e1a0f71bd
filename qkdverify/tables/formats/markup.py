r"""The text that LaTeX or Markdown prints: `$1.3\times10^{-4}$` is `1.3×10^-4`.

A command that is not known here stays as it is, so that its cell is not understood.
"""

import re

GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
OPTION = r"(?:\s*\[[^\[\]]*+\])?"

_SIGNS = {
    name: sign
    for sign, names in {
        "μ": "mu upmu textmu",
        "ν": "nu upnu",
        "ω": "omega",
        "ε": "epsilon varepsilon",
        "×": "times texttimes cdot",
        "±": "pm",
        "%": "percent",
        "‰": "permil permille perthousand textperthousand",
        "‱": "textpertenthousand",
        "/": "per",
        "k": "kilo",
        "M": "mega",
        "G": "giga",
        "m": "meter metre",
        "s": "second",
        "Hz": "hertz",
        "dB": "decibel",
        "†": "dagger dag",
        "-": "textendash textemdash textminus",
        " ": "quad qquad thinspace enspace newline",
        "": "text textrm textbf textit textsf texttt textsc textnormal emph mathrm mathbf mathit "
        "mathsf mathtt mathbb mathcal boldsymbol bm rm bf it sf bfseries itshape mbox ensuremath "
        "underline small footnotesize scriptsize centering left right displaystyle strut num "
        "tablenum numprint si unit makecell thead shortstack langle rangle",
    }.items()
    for name in names.split()
}
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (
            r"\\(?:[hv]?phantom|[hv]space\*?|label|cite|(?:cell|row|text)?color|tnote)"
            rf"{OPTION}{GROUP}|\\rule{OPTION}{GROUP}{GROUP}",
            "",
        ),
        (rf"\\(?:SI|qty){OPTION}({GROUP})\s*({GROUP})", r"\1 \2"),
        (r"(\\(?:num|tablenum|si|unit|makecell|thead|shortstack))\[[^\[\]]*+\]", r"\1"),
        (r"\\num\{(?=[eE])", "{1"),
        (r"\\[dt]?frac\{([0-9]+)\}\{([0-9]+)\}", r"\1/\2"),
        (r"\\textsuperscript|<sup>", "^"),
        (r"\\textsubscript|<sub>", "_"),
        (r"\\[,;: \\]|~|<br ?/?>|&nbsp;|&thinsp;", " "),
        (r"\\[!()]|\$|</su[bp]>|`|^\*\*|\*\*$", ""),
        (r"\\([%#&_])", r"\1"),
    )
]
_COMMAND = re.compile(r"\\([a-zA-Z]+) *")
_MARKED = re.compile(r"[\\${`]|\*\*$|<su[bp]>|<br|&\w+;")


def printed(text: str) -> str:
    """The text without its markup, on one line."""
    if not _MARKED.search(text):
        return text
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    text = _COMMAND.sub(lambda command: _SIGNS.get(command[1], command[0]), text)
    # A digit after a raised group is no part of the exponent.
    text = re.sub(r"(\^\{[^{}]*\})(?=[0-9])", r"\1|", text)
    return " ".join(text.replace("{", "").replace("}", "").split())
