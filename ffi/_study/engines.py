"""Running numbered tasks on local cores or on a cluster."""

import itertools
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent import futures
from dataclasses import dataclass
from functools import partial
from typing import Any

from ffi._errors import InputError, SolverError
from ffi._study.setup import memory_bytes
from ffi._threads import core_count, thread_limit

# A job holds all that its tasks share, and travels to each worker once.
Job = Callable[[int], Any]
Outcomes = Generator[tuple[int, Any], None, None]

_CAN_FORK = sys.platform == "linux"
_job: Job | None = None  # of a forked worker


@dataclass(frozen=True)
class Engine:
    """Where tasks run: on `workers` local cores (all, by default), or on a Dask cluster."""

    workers: int | None = None
    scheduler: str | None = None
    client: Any = None

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise InputError(f"Cannot run on {self.workers} workers. Give 1 or more.")
        if sum(choice is not None for choice in (self.workers, self.scheduler, self.client)) > 1:
            raise InputError("Give only one of workers, scheduler and client.")

    def run(self, job: Job, numbers: Iterator[int], task_bytes: float) -> Outcomes:
        """Each task's number and outcome, as it finishes.

        A task gets one thread, so that its arithmetic is the same on every engine.
        """
        if self.scheduler or self.client is not None:
            yield from _cluster_runner()(job, numbers, self.scheduler, self.client)
            return
        fitting = max(int(0.8 * memory_bytes() / task_bytes), 1)
        workers = self.workers or min(core_count(), fitting)
        with thread_limit(1):
            if workers == 1:
                yield from ((number, job(number)) for number in numbers)
            else:
                yield from _run_on_pool(job, numbers, workers)


def _cluster_runner() -> Callable[..., Outcomes]:
    try:
        from ffi._study.cluster import run_on_cluster
    except ImportError as error:
        raise InputError(
            'A cluster needs Dask. Install ffi with its "cluster" extra: pip install ".[cluster]".'
        ) from error
    return run_on_cluster


def run_task(job: Job, number: int) -> tuple[int, Any]:
    """Run one task on one thread."""
    with thread_limit(1, blas=False):
        return number, job(number)


def _start_worker(job: Job, parent: int) -> None:
    global _job
    _job = job
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


def _run_in_worker(number: int) -> tuple[int, Any]:
    assert _job is not None
    return run_task(_job, number)


def _run_on_pool(job: Job, numbers: Iterator[int], workers: int) -> Outcomes:
    """Fork where that is safe; elsewhere use threads.

    Spawned processes would run a user's script again, unless it guards its main code.
    """
    pool: futures.Executor
    if _CAN_FORK:
        import multiprocessing

        context = multiprocessing.get_context("fork")
        pool = futures.ProcessPoolExecutor(workers, context, _start_worker, (job, os.getpid()))
        task: Callable[[int], tuple[int, Any]] = _run_in_worker
    else:
        pool, task = futures.ThreadPoolExecutor(workers), partial(run_task, job)
    try:
        waiting = {pool.submit(task, number) for number in itertools.islice(numbers, 3 * workers)}
        while waiting:
            done, waiting = futures.wait(waiting, return_when=futures.FIRST_COMPLETED)
            waiting |= {pool.submit(task, n) for n in itertools.islice(numbers, len(done))}
            yield from (future.result() for future in done)
    except futures.BrokenExecutor as error:
        raise SolverError(
            "A worker was killed, perhaps for lack of memory. Run again with fewer workers."
        ) from error
    finally:
        pool.shutdown(cancel_futures=True)
