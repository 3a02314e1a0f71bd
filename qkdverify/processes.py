"""Signals that must wait, and child processes that must not outlive this one."""

import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_ENDINGS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if name in dir(signal)
]

# Its input ends when this process does, however that comes about. 9 is SIGKILL.
_GUARD = """
import os, sys
for pid in sys.stdin.read().split():
    try:
        os.kill(int(pid), 9)
    except OSError:
        pass
"""


@contextmanager
def signals_held() -> Iterator[None]:
    """Deliver Ctrl-C and its like after the block. A child started in it never sees Ctrl-C."""
    with ExitStack() as later, ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            # A mask is not enough: any other thread would take the signal.
            for number in _ENDINGS:
                if (handler := signal.getsignal(number)) not in (None, signal.SIG_IGN):
                    restore.callback(signal.signal, number, handler)
                    signal.signal(number, lambda got, _: later.callback(signal.raise_signal, got))
        if sys.platform != "win32":
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            restore.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


@contextmanager
def guard() -> Iterator[Callable[[int], object]]:
    """Gives a function to name processes that are killed should this one die within the block.

    A negative id names a process group. The watching is done by a process of its own, since a
    child cannot watch its parent while it is stuck in compiled code.
    """
    with subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", _GUARD],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as watcher:
        pipe = watcher.stdin
        assert pipe is not None
        try:
            yield lambda pid: pipe.write(b"%d " % pid)
        finally:
            watcher.kill()
