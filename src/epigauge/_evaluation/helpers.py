"""Spare cores for the long parts of one command."""

import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from queue import SimpleQueue
from typing import Any, TypeVar

import cloudpickle

from epigauge._evaluation.executors import deaf_children, process_pool, run_pickled, worthwhile_jobs

R = TypeVar("R")


class Helpers:
    """Processes on the spare cores, for tasks whose results are needed later.

    A task that no helper has begun is run by whoever asks for its result, so no core waits while
    there is work, and with no helpers all is done here. A task must not change until then.
    """

    def __init__(self, wanted: int = 0, module: str = __name__) -> None:
        """Each helper imports `module` at once."""
        self._waiting: SimpleQueue[_Job | None] = SimpleQueue()
        self._jobs: list[_Job] = []
        self._pools = []
        for _ in range(min(wanted, worthwhile_jobs(64) - 1) if wanted else 0):
            self._pools.append(pool := process_pool(1))
            with deaf_children():
                pool.submit(import_module, module)
            threading.Thread(target=self._serve, args=[pool], daemon=True).start()

    @property
    def at_hand(self) -> bool:
        return bool(self._pools)

    def start(self, task: Callable[[], R]) -> Callable[[], R]:
        """Call what this returns to get the result."""
        job = _Job(task, Future())
        self._jobs.append(job)
        self._waiting.put(job)
        return partial(self._result, job)

    def close(self) -> None:
        for job in self._jobs:
            job.claim()
        for pool in self._pools:
            self._waiting.put(None)
            pool.shutdown(kill_workers=True)

    def _serve(self, pool: Executor) -> None:
        while job := self._waiting.get():
            if job.claim():
                try:
                    sent = pool.submit(run_pickled, cloudpickle.dumps(job.task))
                    job.future.set_result(sent.result())
                except BaseException as error:
                    job.future.set_exception(error)

    def _result(self, job: "_Job") -> Any:
        for other in (job, *reversed(self._jobs)):
            if not job.future.done() and other.claim():
                try:
                    other.future.set_result(other.task())
                except Exception as error:
                    other.future.set_exception(error)
        self._jobs.remove(job)
        while not wait([job.future], timeout=1).done:  # which lets Ctrl+C through on Windows
            pass
        try:
            return job.future.result()
        except BrokenExecutor:  # as when memory is capped
            return job.task()


@dataclass(eq=False)
class _Job:
    task: Callable[[], Any]
    future: Future[Any]
    lock: Any = field(default_factory=threading.Lock)

    def claim(self) -> bool:
        return bool(self.lock.acquire(blocking=False))
