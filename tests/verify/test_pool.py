import multiprocessing
import os
import signal
import subprocess
import sys
import time
from functools import partial

import pytest

from qkdverify.progress import silent
from qkdverify.verify.pool import Task, run_tasks


def test_results_keep_their_order_and_a_late_task_runs_elsewhere():
    tasks = [Task("", partial(pow, n, 2)) for n in range(20)]
    tasks += [Task("", lambda: os.getpid(), portable=False), Task("", os.getpid, late=True)]
    *squares, here, elsewhere = run_tasks(tasks, 2, silent)
    assert squares == [n**2 for n in range(20)]
    assert here == os.getpid() != elsewhere


def test_the_work_of_a_process_that_dies_is_done_here():
    others = set(multiprocessing.active_children())

    def stop_the_worker():
        for child in set(multiprocessing.active_children()) - others:
            child.kill()

    tasks = [Task("", partial(time.sleep, 0.1)), Task("", os.getpid, late=True)]
    tasks += [Task("", stop_the_worker, portable=False), *[Task("", int)] * 20]
    assert list(run_tasks(tasks, 2, silent))[1] == os.getpid()


PROGRAM = """
import multiprocessing.util, os, signal, sys, time
from qkdverify.verify.pool import Task, run_tasks

def stuck():
    print("started", flush=True)
    sum(range(10**10))  # Holds the interpreter's lock.

def spawn_and_interrupt(*arguments, spawn=multiprocessing.util.spawnv_passfds):
    child = spawn(*arguments)
    if sys.argv[1] in str(arguments):
        os.killpg(0, signal.SIGINT)
    return child

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    multiprocessing.util.spawnv_passfds = spawn_and_interrupt
    try:
        list(run_tasks([Task("", stuck, late=True)], 2, lambda *_: None))
    except KeyboardInterrupt:
        sys.exit(130)
"""


@pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
@pytest.mark.parametrize("moment", ["resource_tracker", "spawn_main", "SIGKILL"])
def test_workers_end_with_their_parent_and_ctrl_c_is_not_lost_as_they_start(tmp_path, moment):
    (tmp_path / "program.py").write_text(PROGRAM, encoding="utf-8")
    with subprocess.Popen(
        [sys.executable, tmp_path / "program.py", moment],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as process:
        if moment == "SIGKILL":
            assert process.stdout.readline() == b"started\n"
            process.kill()
        # The pipes close only when every process that inherited them has ended.
        _, errors = process.communicate(timeout=40)
    assert process.returncode == (-signal.SIGKILL if moment == "SIGKILL" else 130)
    assert b"Traceback" not in errors
