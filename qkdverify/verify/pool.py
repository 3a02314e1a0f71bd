"""Share independent tasks between this process and a few others."""

import gc
import multiprocessing
import signal
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from qkdverify.processes import guard, signals_held
from qkdverify.progress import Progress

_ALLOCATIONS = 30_000


@dataclass(frozen=True)
class Task:
    """A call. Only a `portable` one, which pickles, may run in another process.

    A `late` one is left to another process, while the caller works on the earlier results.
    """

    label: str
    call: Callable[[], Any]
    portable: bool = True
    late: bool = False


def run_tasks(tasks: Sequence[Task], jobs: int, progress: Progress) -> Generator[Any, None, None]:
    """The tasks' results, in order. Workers start at the front and this process at the back."""
    results: dict[int, Any] = {}
    with _workers(tasks, jobs - 1) as futures, _fewer_collections():
        for index, task in reversed(list(enumerate(tasks))):
            done = {*results, *(i for i, f in futures.items() if f.done() and not f.cancelled())}
            progress(len(done), len(tasks), task.label)
            if index not in futures or (not task.late and futures[index].cancel()):
                results[index] = task.call()
        for index, task in enumerate(tasks):
            try:
                result = results[index] if index in results else futures[index].result()
            except BrokenProcessPool:
                result = task.call()
            yield result


@contextmanager
def _fewer_collections() -> Iterator[None]:
    """The search makes few cycles, and each full collection walks all of SymPy."""
    before = gc.get_threshold()
    gc.set_threshold(_ALLOCATIONS)
    try:
        yield
    finally:
        gc.set_threshold(*before)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(_ALLOCATIONS)


@contextmanager
def _workers(tasks: Sequence[Task], count: int) -> Iterator[dict[int, Future[Any]]]:
    futures: dict[int, Future[Any]] = {}
    if count < 1:
        yield futures
        return
    others = set(multiprocessing.active_children())
    with ExitStack() as stack:
        # Tasks wait in threads. If a process dies, Python 3.11's pool of processes stumbles over
        # the futures that were cancelled in it, prints a traceback and leaves the rest hanging.
        threads = stack.enter_context(ThreadPoolExecutor(2 * count))
        try:
            # Where processes cannot be started, this one does all the work.
            with suppress(OSError, NotImplementedError, BrokenProcessPool):
                with signals_held():
                    watch = stack.enter_context(guard())
                    spawn = multiprocessing.get_context("spawn")
                    pool = stack.enter_context(ProcessPoolExecutor(count, spawn, _start_worker))
                # Held anew, since the resource tracker unblocks Ctrl-C once it has started.
                with signals_held():
                    for _ in range(count):
                        pool.submit(int)
                    for child in set(multiprocessing.active_children()) - others:
                        assert child.pid is not None
                        watch(child.pid)
                    for index, task in enumerate(tasks):
                        if task.portable:
                            futures[index] = threads.submit(_run_in, pool, task)
            yield futures
        except BaseException:
            threads.shutdown(wait=False, cancel_futures=True)
            for child in set(multiprocessing.active_children()) - others:
                child.terminate()
            raise


def _run_in(pool: ProcessPoolExecutor, task: Task) -> Any:
    return pool.submit(task.call).result()
