import multiprocessing
import os
import time
from functools import partial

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
