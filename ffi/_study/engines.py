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
from typing import Any

from ffi._errors import InputError, SolverError
from ffi._study.setup import memory_bytes
from ffi._threads import core_count, thread_limit

# A job holds all that its tasks share, and travels to each worker once.
Job = Callable[[int], Any]
Outcomes = Generator[tuple[int, Any], None, None]

# Waking this process for every quick task would take a twentieth of the cores.
_BATCH_S = 0.2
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


def _run_batch(job: Job | None, numbers: list[int]) -> tuple[float, list[tuple[int, Any]]]:
    """The seconds that each task took on average, and the outcomes. No job means the worker's."""
    job, start = job or _job, time.perf_counter()
    assert job is not None
    outcomes = [run_task(job, number) for number in numbers]
    return (time.perf_counter() - start) / len(numbers), outcomes


def _run_on_pool(job: Job, numbers: Iterator[int], workers: int) -> Outcomes:
    """Fork where that is safe; elsewhere use threads.

    Spawned processes would run a user's script again, unless it guards its main code.
    """
    pool: futures.Executor
    if _CAN_FORK:
        import multiprocessing

        context = multiprocessing.get_context("fork")
        pool = futures.ProcessPoolExecutor(workers, context, _start_worker, (job, os.getpid()))
    else:
        pool = futures.ThreadPoolExecutor(workers)
    waiting: set[futures.Future[Any]] = set()
    size = 1
    try:
        while True:
            while len(waiting) < 2 * workers and (batch := list(itertools.islice(numbers, size))):
                waiting.add(pool.submit(_run_batch, None if _CAN_FORK else job, batch))
            if not waiting:
                break
            done, waiting = futures.wait(waiting, return_when=futures.FIRST_COMPLETED)
            for future in done:
                task_s, outcomes = future.result()
                size = max(int(_BATCH_S / max(task_s, 1e-3)), 1)
                yield from outcomes
    except futures.BrokenExecutor as error:
        raise SolverError(
            "A worker was killed, perhaps for lack of memory. Run again with fewer workers."
        ) from error
    finally:
        pool.shutdown(cancel_futures=True)
