"""Run tasks here, in local processes or on a Dask cluster, with the same results."""

import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import zlib
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import cloudpickle

from epigauge._evaluation.installed import code_digest
from epigauge._messages import InputError

K = TypeVar("K")
R = TypeVar("R")

Prepare = Callable[[K], Callable[[], R]]  # makes a key's task, when its turn comes
Finished = Generator[tuple[K, R | Exception], None, None]  # in the order in which tasks end

# Each process has one core, so its libraries must not each start a thread for every core.
_ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMBA_NUM_THREADS",
        "POLARS_MAX_THREADS",
    ),
    "1",
)
_PATIENCE = 30  # seconds to wait for a scheduler, and for its first worker
_OTHER_CODE = (
    "lacks epigauge, or has other versions of it or its libraries, so it would give other "
    "results. Install the same versions as here, and restart it."
)


def worthwhile_jobs(tasks: int) -> int:
    """A process takes a second or two to start, and some memory, so each must have work."""
    from loky import cpu_count

    if multiprocessing.current_process().daemon:
        return 1  # such a process may not have children
    cores: int = cpu_count()
    return max(min(cores, tasks // 8, 8), 1)


def run_here(prepare: Prepare[K, R], keys: Iterable[K]) -> Finished[K, R]:
    for key in keys:
        result: R | Exception
        try:
            result = prepare(key)()
        except Exception as error:
            result = error
        yield key, result


def run_in_processes(prepare: Prepare[K, R], keys: Iterable[K], jobs: int) -> Finished[K, R]:
    waiting = deque(keys)
    suspects: deque[K] = deque()
    while waiting or suspects:
        # A process that dies takes the pool with it. What was running is then tried alone.
        alone = bool(suspects)
        queue = deque([suspects.popleft()]) if alone else waiting
        size = min(jobs, len(queue))
        pool = process_pool(size)
        try:
            for key, result in _feed(pool, prepare, queue, size + 1):
                if isinstance(result, BrokenExecutor) and not alone:
                    suspects.append(key)
                else:
                    yield key, result
        except BaseException:
            pool.shutdown(kill_workers=True)
            raise
        pool.shutdown()


def process_pool(size: int) -> Any:
    """Loky, unlike the standard pool, does not run the user's script again in each process."""
    from loky import ProcessPoolExecutor

    # Loky takes 300 MB of growth for a leak, and would spend seconds on starting another process.
    env = _ONE_THREAD | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e12"}
    return ProcessPoolExecutor(size, env=env, initializer=partial(_follow, os.getpid()))


def _follow(parent: int) -> None:
    """End this process when its parent is killed, or it would wait for tasks for ever."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":  # elsewhere a process keeps the number of a dead parent
        threading.Thread(target=watch, daemon=True).start()


def run_on_cluster(
    prepare: Prepare[K, R],
    keys: Iterable[K],
    address: str,
    waiting: Callable[[str], None] = lambda _: None,
) -> Finished[K, R]:
    """The scheduler gives the tasks of a worker that stops to another."""

    def checked(key: K) -> Callable[[], R]:
        return partial(_run_if_same_code, prepare(key), code_digest())

    with _connect(address) as client:
        if not client.nthreads():
            waiting(
                f"Waiting up to {_PATIENCE} s for workers: start them with `dask worker {address}`"
            )
        _check_workers(client, address)
        window = max(2 * sum(client.nthreads().values()), 8)
        for key, result in _feed(client.get_executor(pure=False), checked, deque(keys), window):
            if isinstance(result, Exception) and client.status != "running":
                raise InputError(
                    f"The scheduler at {address} was lost. Start it again and repeat the command, "
                    "which will resume."
                )
            yield key, result


@contextmanager
def _connect(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
        from distributed.utils import silence_logging_cmgr
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. In the folder of epigauge, run: pip install ".[cluster]"'
        ) from None
    # Dask logs tracebacks for the lost connections that we report in plain words.
    with silence_logging_cmgr(logging.CRITICAL):
        try:
            client = Client(address, timeout=_PATIENCE, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {address!r} ({error}). Give the address that "
                "`dask scheduler` prints, or use --jobs for this computer's cores."
            ) from None
        with client:
            yield client


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        raise InputError(
            f"The scheduler has no workers. Start some with `dask worker {address}`."
        ) from None
    digests = client.run(code_digest, on_error="return")
    if others := [worker for worker, digest in digests.items() if digest != code_digest()]:
        raise InputError(f"The worker {others[0]} {_OTHER_CODE}")


def _run_if_same_code(task: Callable[[], R], digest: str) -> R:
    """Workers may join after the first check."""
    if code_digest() != digest:
        raise InputError(f"A worker {_OTHER_CODE}")
    return task()


def _feed(executor: Executor, prepare: Prepare[K, R], queue: deque[K], most: int) -> Finished[K, R]:
    """Keep at most `most` tasks under way, as each carries its data. Ends if the pool breaks."""
    running: dict[Future[R], K] = {}
    broken = False
    while running or (queue and not broken):
        while queue and len(running) < most and not broken:
            key = queue.popleft()
            try:
                packed = _packed(prepare(key))
                with deaf_children():
                    running[executor.submit(_unpack_and_run, packed)] = key
            except Exception as error:
                broken = isinstance(error, BrokenExecutor)
                yield key, error
        # The timeout lets Ctrl+C through on Windows.
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            result: R | Exception
            try:
                result = future.result()
            except Exception as error:
                broken |= isinstance(error, BrokenExecutor)
                result = error
            yield running.pop(future), result


@contextmanager
def deaf_children() -> Iterator[None]:
    """Processes that start now never hear Ctrl+C, so they print no traceback. We end them."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _packed(task: Callable[[], Any]) -> bytes:
    return zlib.compress(cloudpickle.dumps(task), 1)


def _unpack_and_run(packed: bytes) -> Any:
    return run_pickled(zlib.decompress(packed))


def run_pickled(task: bytes) -> Any:
    return pickle.loads(task)()
