"""Where a batch's searches run: in processes on this machine, or on a Dask cluster."""

import logging
import multiprocessing
import os
import pickle
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from pkgutil import resolve_name
from typing import Any, Protocol

from roadvrp import __version__
from roadvrp._progress import say
from roadvrp.errors import InputError, RoadVRPError, option

_CONNECT_SECONDS = 10
# These log tracebacks when a connection breaks. The batch says in a sentence what happened.
_DASK_LOGGERS = ("distributed", "tornado", "asyncio")

Task = Callable[[], Any]


class ClusterError(InputError):
    """The cluster cannot be used, which ends the whole batch and not just one run."""


class Workers(Protocol):
    """Does tasks, which are pickled and touch no file."""

    threads_a_run: int

    def slots(self) -> int:
        """Return how many tasks to have under way."""

    def submit(self, task: Task) -> Future[Any]:
        """Start a task."""

    def result(self, future: Future[Any]) -> Any:
        """Return what a task that has ended returned, or raise why it failed."""

    def close(self) -> None:
        """Abandon whatever is under way."""


class LocalWorkers:
    """Processes on this machine. Each is a pool of its own, so a kill fails a single run."""

    def __init__(self, cores: int, runs: int) -> None:
        self._count = min(cores, runs)
        self.threads_a_run = cores // self._count
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._held_end = self._context.Pipe(duplex=False)
        self._latest: dict[ProcessPoolExecutor, Future[Any]] = {}

    def slots(self) -> int:
        return self._count

    def submit(self, task: Task) -> Future[Any]:
        for pool in [pool for pool, future in self._latest.items() if future.done()]:
            try:
                self._latest[pool] = pool.submit(task)
                return self._latest[pool]
            except BrokenExecutor:
                del self._latest[pool]
        pool = ProcessPoolExecutor(1, self._context, _start_worker, (self._lifeline,))
        with _ignoring_ctrl_c():
            self._latest[pool] = pool.submit(task)
        return self._latest[pool]

    def result(self, future: Future[Any]) -> Any:
        return future.result()

    def close(self) -> None:
        self._held_end.close()
        for pool in self._latest:
            pool.shutdown(cancel_futures=True)
        self._lifeline.close()


def _start_worker(lifeline: Connection) -> None:
    """Leave Ctrl-C to the batch, and end when it ends, however it does."""

    def watch() -> None:
        wait([lifeline])
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """Ignore Ctrl-C. A process started meanwhile does too, even while it still imports."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


class ClusterWorkers:
    """The workers of a Dask scheduler. Arrays go out and fronts come back; no file is shared."""

    threads_a_run = 1

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            raise InputError(
                f'{option("scheduler")} needs Dask: pip install "roadvrp[cluster]"'
            ) from error
        self._address = address
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ClusterError(
                f"No Dask scheduler answers at {address} ({error}). Start one with "
                "`dask scheduler`, and give the address that it prints."
            ) from error
        names = [name for name in logging.root.manager.loggerDict if name.startswith(_DASK_LOGGERS)]
        self._muted = [logging.getLogger(name) for name in names]
        for logger in self._muted:
            logger.addFilter(_has_no_traceback)
        try:
            self._check_workers()
        except BaseException:
            self.close()
            raise
        self._executor = self._client.get_executor(pure=False)

    def slots(self) -> int:
        # Twice the threads, so that no worker waits while this machine saves a run.
        with self._connected():
            return 2 * max(sum(self._client.nthreads().values()), 1)

    def submit(self, task: Task) -> Future[Any]:
        # A worker may join at any time, so each task checks its own. Dask sends a local function
        # as code, which a worker of any version can run.
        def checked(version: str, pickled: bytes) -> tuple[str, str | None, Any]:
            from distributed import get_worker

            try:
                found = resolve_name("roadvrp:__version__")
            except ImportError:
                found = None
            return get_worker().address, found, found == version and pickle.loads(pickled)()

        pickled = pickle.dumps(task)
        with self._connected(), warnings.catch_warnings():
            # Dask advises scattering large data, but scattered data dies with its worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            future: Future[Any] = self._executor.submit(checked, __version__, pickled)
        return future

    def result(self, future: Future[Any]) -> Any:
        try:
            worker, version, outcome = future.result()
        except (CancelledError, OSError) as error:
            self.slots()  # Raises if the scheduler is gone.
            raise RoadVRPError(f"The cluster gave it up. {error}".strip()) from error
        _check_version(worker, version)
        return outcome

    def close(self) -> None:
        with suppress(OSError):
            self._client.close()
        for logger in self._muted:
            logger.removeFilter(_has_no_traceback)

    def _check_workers(self) -> None:
        with self._connected():
            if not self._client.nthreads():
                say(f"Waiting for a worker. Start one with: dask worker {self._address}")
                self._client.wait_for_workers(1)
            versions = self._client.run(resolve_name, "roadvrp:__version__", on_error="return")
        for worker, found in versions.items():
            if isinstance(found, str | ImportError):
                _check_version(worker, found if isinstance(found, str) else None)

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            raise ClusterError(
                f"The scheduler at {self._address} no longer answers. Finished runs are kept: "
                "start it again and repeat the command."
            ) from error


def _check_version(worker: str, version: str | None) -> None:
    if version != __version__:
        raise ClusterError(
            f"The worker at {worker} has {f'roadvrp {version}' if version else 'no roadvrp'}. "
            f"Install roadvrp {__version__} on every worker, so that all give the same fronts, "
            "and repeat the command. Finished runs are kept."
        )


def _has_no_traceback(record: logging.LogRecord) -> bool:
    return not record.exc_info
