"""A time limit that long computations check as they go, without signals or threads."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


class OutOfTimeError(Exception):
    """The enclosing `time_limit` has run out."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Make `tick` raise after `seconds`, or sooner if an outer limit says so."""
    token = _deadline.set(min(_deadline.get(), time.monotonic() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def tick() -> None:
    """Raise `OutOfTimeError` if the time is up."""
    if time.monotonic() > _deadline.get():
        raise OutOfTimeError
