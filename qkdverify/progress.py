"""How a job tells its caller how far it has come. Jobs print nothing themselves."""

from collections.abc import Callable

Progress = Callable[[int, int, str], None]
"""Called with the steps done, the steps in all, and what is being worked on."""


def silent(done: int, total: int, label: str) -> None:
    """Ignore progress: the default of every job."""
