"""`roadvrp.solve`."""

from dataclasses import replace

from roadvrp._files import PathLike
from roadvrp._progress import progress_bar, say
from roadvrp.api.finishing import check_max_extra, finish
from roadvrp.api.opening import ProblemOptions, Source, open_problem
from roadvrp.output.result import Result
from roadvrp.problem.criteria import Criterion
from roadvrp.problem.evaluation import score
from roadvrp.problem.fleet import Fleet
from roadvrp.problem.front import DEFAULT_MAX_EXTRA
from roadvrp.search import driver


def solve(
    instance: Source,
    *,
    criterion: Criterion = "mssc",
    preset: driver.Preset = "tuned",
    generations: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    k: int | None = None,
    fleet: Fleet = "exact",
    max_extra: float = DEFAULT_MAX_EXTRA,
    baseline: PathLike | None = None,
    progress: bool = False,
) -> Result:
    """Search for the front of an Instance, an instance.json or a VRPLIB file.

    The search ends at `generations` or `time_limit` seconds, whichever comes first; with neither,
    its effort follows the instance's size. Without a time limit, a seed gives the same front on any
    number of threads. Ctrl-C returns the best front so far. `baseline` names a file with today's
    plan, to start from and compare with. The chosen plan is the most compact one within
    `max_extra` per cent of the cheapest.
    """
    driver.check_settings(preset, generations, time_limit, seed, threads)
    check_max_extra(max_extra)
    problem, router = open_problem(instance, ProblemOptions(k, fleet), threads=threads)
    starts = []
    if baseline is not None:
        from roadvrp.api.evaluating import read_baseline

        starts.append(read_baseline(baseline, problem).routes)
    if progress and not driver.is_compiled(preset):
        say("Compiling the search. This takes up to half a minute, and only the first time.")
    with progress_bar("Searching", shown=progress) as report:
        front = driver.search(
            problem,
            criterion,
            preset=preset,
            generations=generations,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            starts=starts,
            report=report,
        )
    if starts:
        front = replace(front, baseline=score(problem, starts[0], criterion))
    return finish(problem, router, front, max_extra)
