"""The errors that mean bad input. The command line reports them with exit code 2."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the place."""


class DomainError(InputError):
    """An argument lies outside the domain of a formula."""


class LimitError(InputError):
    """Input is past one of the bounds in `qkdverify.limits`."""
