"""Run tasks on an executor, so that one failure, even of a whole process, loses no other."""

from __future__ import annotations

import signal
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Any, TypeVar

from ..errors import InputError

_Task = TypeVar("_Task")
Outcomes = Generator[tuple[int, Any], None, None]

_CONNECTING_SECONDS = 10


def on_executor(
    function: Callable[[_Task], Any], tasks: Sequence[_Task], executor: Executor
) -> Outcomes:
    """Each task's number with its result or its exception, as they finish. The last start first."""
    futures = {
        executor.submit(function, tasks[index]): index for index in reversed(range(len(tasks)))
    }
    try:
        for future in as_completed(futures):
            cancelled = future.cancelled() and InputError("the row was cancelled")
            yield futures[future], cancelled or future.exception() or future.result()
    finally:
        for future in futures:
            future.cancel()


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    """Workers ignore Ctrl-C, which would pass off a stopped search as a finished row."""
    pool = ProcessPoolExecutor(
        jobs, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)
    )
    try:
        yield pool
    except BaseException:
        for process in list(pool._processes.values()):  # Public only from Python 3.14.
            process.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def on_processes(function: Callable[[_Task], Any], tasks: Sequence[_Task], jobs: int) -> Outcomes:
    """A process that dies breaks its pool, so each task caught in that gets a pool of its own."""
    caught = []
    with _processes(min(jobs, len(tasks))) as pool:
        for index, outcome in on_executor(function, tasks, pool):
            if isinstance(outcome, BrokenExecutor):
                caught.append(index)
            else:
                yield index, outcome
    for index in caught:
        with _processes(1) as pool:
            for _, outcome in on_executor(function, [tasks[index]], pool):
                yield index, outcome


def on_cluster(function: Callable[[_Task], Any], tasks: Sequence[_Task], address: str) -> Outcomes:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
    with client:
        yield from on_executor(function, tasks, client.get_executor(pure=False))
