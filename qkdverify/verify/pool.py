"""Share independent tasks between this process and a few others."""

import multiprocessing
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from qkdverify.progress import Progress


@dataclass(frozen=True)
class Task:
    """A call. Only a `portable` one, which pickles, may run in another process."""

    label: str
    call: Callable[[], Any]
    portable: bool = True


def run_tasks(tasks: Sequence[Task], jobs: int, progress: Progress) -> list[Any]:
    """The tasks' results, in order. Helpers work from the front and this process from the back."""
    results: dict[int, Any] = {}
    with _helpers(tasks, jobs - 1) as futures:
        for index in reversed(range(len(tasks))):
            done = {*results, *(i for i, f in futures.items() if f.done() and not f.cancelled())}
            progress(len(done), len(tasks), tasks[index].label)
            if index not in futures or futures[index].cancel():
                results[index] = tasks[index].call()
        for index in (index for index in futures if index not in results):
            try:
                results[index] = futures[index].result()
            except BrokenProcessPool:
                results[index] = tasks[index].call()
    return [results[index] for index in range(len(tasks))]


@contextmanager
def _helpers(tasks: Sequence[Task], count: int) -> Iterator[dict[int, Future[Any]]]:
    futures: dict[int, Future[Any]] = {}
    if count < 1:
        yield futures
        return
    others, pool = set(multiprocessing.active_children()), None
    try:
        # Where processes cannot be started, this one does all the work.
        with _interrupts_ignored(), suppress(OSError, NotImplementedError, BrokenProcessPool):
            pool = ProcessPoolExecutor(
                count,
                multiprocessing.get_context("spawn"),
                initializer=signal.signal,
                initargs=(signal.SIGINT, signal.SIG_IGN),
            )
            futures.update((i, pool.submit(t.call)) for i, t in enumerate(tasks) if t.portable)
        yield futures
    except BaseException:
        if pool is not None:
            pool.shutdown(wait=False, cancel_futures=True)
        for child in set(multiprocessing.active_children()) - others:
            child.terminate()
        raise
    if pool is not None:
        pool.shutdown()


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """Children inherit this, so Ctrl-C cannot make one print a traceback while it starts."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
