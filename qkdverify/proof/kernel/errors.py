"""The two ways in which the kernel refuses a step."""

from qkdverify.terms.term import Term


class RejectedError(Exception):
    """The step is not a use of the rule that it names, or is too large to check."""


class MissingError(RejectedError):
    """The step needs `premise`, which has not been shown."""

    def __init__(self, premise: Term) -> None:
        super().__init__("a premise has not been shown")
        self.premise = premise
