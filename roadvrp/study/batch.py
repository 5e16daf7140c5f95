"""Do a batch's unfinished runs: open and save each here, and search wherever the workers are."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import closing
from functools import partial

from roadvrp._parallel import usable_cores
from roadvrp._progress import say
from roadvrp.api.finishing import check_max_extra, finish
from roadvrp.api.opening import ProblemOptions, open_problem
from roadvrp.errors import InputError, RoadVRPError
from roadvrp.graph.router import Router
from roadvrp.problem.front import Front
from roadvrp.problem.problem import Problem
from roadvrp.search import driver
from roadvrp.study.cluster import ClusterWorkers
from roadvrp.study.runs import RECORD_FILE, Job
from roadvrp.study.workers import LocalWorkers, Workers

# Told of each run as it ends, with the reason where it failed.
Listener = Callable[[Job, str | None], None]

Opened = tuple[Problem, Router | None]


def unfinished(jobs: Sequence[Job], overwrite: bool = False) -> list[Job]:
    """The jobs left to do. Results from other settings are replaced only on request."""
    stale = {job: changes for job in jobs if (changes := job.changes())}
    if stale and not overwrite:
        job, changes = next(iter(stale.items()))
        more = f" and {len(stale) - 1} more" if len(stale) > 1 else ""
        raise InputError(
            f"{job.folder}{more} came from a different command: {'; '.join(changes)}. "
            "Write to another folder with -o, or add --overwrite to do those runs again."
        )
    return [job for job in jobs if job in stale or not job.is_finished()]


def run_jobs(
    jobs: Sequence[Job], ended: Listener, threads: int | None = None, scheduler: str | None = None
) -> None:
    if not jobs:
        return
    settings = jobs[0].settings
    driver.check_settings(settings.preset, settings.generations, settings.time_limit, 0, threads)
    check_max_extra(settings.max_extra)
    workers: Workers
    if scheduler is None:
        if not driver.is_compiled(settings.preset):
            say("Compiling the search. This takes up to half a minute, and only the first time.")
        workers = LocalWorkers(threads or usable_cores(), len(jobs))
    else:
        workers = ClusterWorkers(scheduler)
    with closing(workers):
        _Dispatcher(workers, ended, threads).run(jobs)


class _Dispatcher:
    """Only the instances of runs under way are in memory, however long the batch is."""

    def __init__(self, workers: Workers, ended: Listener, threads: int | None) -> None:
        self._workers, self._ended, self._threads = workers, ended, threads
        self._running: dict[Future[Front], tuple[Job, Opened]] = {}
        self._opened: dict[str, Opened | str] = {}

    def run(self, jobs: Sequence[Job]) -> None:
        waiting = deque(jobs)
        self._fill(waiting)
        while self._running:
            done, _ = wait(self._running, return_when=FIRST_COMPLETED)
            searched = [(future, *self._running.pop(future)) for future in done]
            try:
                self._fill(waiting)
            finally:
                for future, job, case in searched:
                    self._ended(job, _save(future, job, case))

    def _fill(self, waiting: deque[Job]) -> None:
        slots = self._workers.slots()
        while waiting and len(self._running) < slots:
            job = waiting.popleft()
            case = self._open(job)
            if isinstance(case, str):
                self._ended(job, case)
                continue
            search = partial(
                driver.search,
                case[0],
                job.criterion,
                preset=job.settings.preset,
                generations=job.settings.generations,
                time_limit=job.settings.time_limit,
                seed=job.seed,
                threads=self._workers.threads_a_run,
            )
            self._running[self._workers.submit(search)] = job, case

    def _open(self, job: Job) -> Opened | str:
        """The job's instance, or why it cannot be had. An instance's jobs come in a row."""
        if job.label not in self._opened:
            self._opened.clear()
            try:
                options = ProblemOptions(job.settings.k, job.settings.fleet)
                case = open_problem(job.source, options, threads=self._threads)
                self._opened[job.label] = case
            except Exception as error:
                self._opened[job.label] = _reason(error)
        return self._opened[job.label]


def _save(future: Future[Front], job: Job, case: Opened) -> str | None:
    """Store a search's front. Whatever goes wrong is this run's failure alone, and is returned."""
    try:
        front = future.result()
        if not front.complete:
            return "The search was interrupted."
        result = finish(*case, front, job.settings.max_extra)
        (job.folder / RECORD_FILE).unlink(missing_ok=True)
        result.save(job.folder, report=False)
        job.mark_finished()
    except Exception as error:
        return _reason(error)
    return None


def _reason(error: Exception) -> str:
    if isinstance(error, RoadVRPError):
        return str(error)
    if isinstance(error, BrokenExecutor | MemoryError):
        return "Its process was killed or ran out of memory. Fewer --threads need less memory."
    if isinstance(error, CancelledError):
        return "The cluster cancelled it."
    return f"{type(error).__name__}: {error}"
