"""The hot loop: SISR's steps under simulated annealing, with adaptive penalties.

numba drops the branches on an argument that is None, and compiles each variant when it is first
used. So the paper's problem, whose `day` and `tangles` are None, pays nothing for them.
"""

from typing import NamedTuple

import numpy as np

from roadvrp._arrays import Floats, Ints
from roadvrp._jit import inner_kernel, kernel, shared_kernel
from roadvrp.search.rng import Stream, below, uniform
from roadvrp.search.tuned.archive import ArchiveBuffer, admit, empty_buffer
from roadvrp.search.tuned.crossings import LegPaths
from roadvrp.search.tuned.day import (
    CURRENT,
    TRIAL,
    Day,
    copy_day_route,
    empty_day,
    imbalance,
    refresh,
)
from roadvrp.search.tuned.day_model import Rules
from roadvrp.search.tuned.day_moves import (
    IMBALANCE,
    LATENESS,
    OVERLOAD,
    Insertion,
    recreate_day,
    retry_unserved,
    ruin_day,
    set_vehicle,
    sort_removed_day,
)
from roadvrp.search.tuned.model import Model
from roadvrp.search.tuned.objectives import Objective
from roadvrp.search.tuned.routes import (
    REMOVED,
    TOUCHED,
    UNSERVED,
    USED,
    RouteArrays,
    Step,
    clustering,
    copy_route,
    empty_routes,
    empty_step,
    insert,
    overload,
    remove,
    take_out,
    touch,
    write_tour,
)
from roadvrp.search.tuned.sisr import list_candidates, recreate, ruin, sort_removed
from roadvrp.search.tuned.untangling import (
    Tangles,
    accept_trial,
    count_trial,
    empty_tangles,
    stop_at_a_crossing,
    touched_crossings,
)

# The penalties adapt every so many steps.
PENALTY_PERIOD = 64
# Penalties are kept as multiples of their usual size, between these two.
_LEAST_PENALTY, _MOST_PENALTY = 1e-3, 1e4
# The share of steps that ruin at a crossing, where crossings have a price.
_AIMED_SHARE = 0.5
# A step seldom undoes more crossings than this, so one that would need to is not counted.
_MOST_UNDONE = 3
# On a day, the share of steps that force a new route; and, with a mixed fleet, the share that
# never give up early.
_OPENING_SHARE, _PATIENT_SHARE = 0.2, 0.4


class Settings(NamedTuple):
    """Settings for one annealing."""

    steps: int
    first_temperature: float
    last_temperature: float
    # The share of steps whose insertions try every route, not just those nearby.
    far_share: float
    # Each penalty moves, at the rate `adaptation`, towards keeping this share of steps feasible.
    feasible_share: float
    adaptation: float
    # The least and the greatest number of routes.
    fewest: int
    slots: int
    # Return the best feasible plan. An annealing that goes on takes the last, to keep its climbs.
    keep_best: bool
    # Return the last plan even if it breaks a rule, since another annealing goes on from it.
    goes_on: bool
    # Leave a stop out rather than break a rule.
    may_skip: bool
    # Change only the order within each route.
    keeps_routes: bool
    # End a step as soon as it cannot be accepted, so that the archive never sees its plan.
    gives_up: bool
    counts_crossings: bool
    seed: int


class Score(NamedTuple):
    """A plan's sums over its routes.

    `terms` is what the criterion's weight multiplies, and `shortfall` the worth of the unserved
    stops. `overloaded` and `late` count routes, and so never drift.
    """

    cost: float
    terms: float
    overload: float
    lateness: float
    imbalance: float
    overloaded: int
    late: int
    missing_routes: int
    shortfall: int


@kernel
def anneal_tour(
    model: Model,
    rules: Rules | None,
    paths: LegPaths | None,
    start: Ints,
    idle: Ints,
    centres: Ints,
    objective: Objective,
    settings: Settings,
    penalties: Floats,
    usual_penalties: Floats,
    known: Floats,
    room: int,
    known_shortfall: int,
) -> tuple[Ints, float, Score, ArchiveBuffer | None]:
    """Set up an annealing and run it, all without the GIL, for which threads would queue.

    `idle` counts the vehicles that it may use, by class, and `penalties` are adapted in place.
    It returns the routes, their clustering and their score, and any plans that the archive's
    `known` points do not dominate.
    """
    customers, count = np.empty(len(start), np.int32), 0
    for stop in start:
        customers[count] = stop
        count += stop >= 0
    slots, longest = settings.slots, min(model.longest_route, count)
    trial, current = empty_routes(slots, longest), empty_routes(slots, longest)
    step, day = empty_step(len(model.demand), slots), empty_day(rules, idle, slots, longest)
    tangles = empty_tangles(paths, slots if settings.counts_crossings else 0)
    tour = np.empty(count + slots, np.int32)
    buffer = empty_buffer(known, room, len(tour))
    rng = np.full(1, settings.seed, np.uint64)
    read_tour(model, day, trial, step, start, objective.diameter, settings.fewest)
    if len(centres) == 0:
        centres = customers[:count]
    length, value, score = _anneal(
        model, day, tangles, trial, current, step, centres, objective, settings,
        penalties, usual_penalties, buffer, known_shortfall, tour, rng,
    )  # fmt: skip
    has_news = False
    for found in buffer.lengths:
        has_news |= found > 0
    return tour[:length], value, score, buffer if has_news else None


@shared_kernel
def read_tour(
    model: Model,
    day: Day | None,
    routes: RouteArrays,
    step: Step,
    tour: Ints,
    bound: int,
    fewest: int,
) -> None:
    """Fill empty routes from a tour. Its unserved stops are left to be inserted.

    So are those that their vehicle may not take, and as many as it takes to open `fewest` routes.
    """
    first = 0
    for end in range(len(tour)):
        if tour[end] >= 0:
            continue
        route = step.counts[USED]
        vehicle_class = _claim_vehicle(model, day, routes, route, ~tour[end])
        for stop in tour[first:end]:
            size = routes.totals[route]["size"]
            if _may_take(day, vehicle_class, stop, size):
                touch(step, route)
                insert(model, routes, route, size, stop, bound)
                step.route_of[stop] = route
            else:
                take_out(step, stop, 0)
        if routes.totals[route]["size"]:
            step.counts[USED] += 1
            if day is not None:
                day.idle[TRIAL, vehicle_class] -= 1
        first = end + 1
    for stop in tour[first:]:
        take_out(step, stop, 0)
    for route in range(step.counts[USED]):
        while (
            routes.totals[route]["size"] > 1 and step.counts[USED] + step.counts[REMOVED] < fewest
        ):
            remove(model, routes, step, route, 1, 1, bound)


@inner_kernel
def _claim_vehicle(
    model: Model, day: Day | None, routes: RouteArrays, route: int, wanted: int
) -> int:
    """Give a route the class of vehicle that it wants, or else the next that has one idle."""
    if day is None:
        return 0
    vehicle_class = wanted
    # One is idle, since no tour has more routes than there are vehicles.
    while not day.idle[TRIAL, vehicle_class]:
        vehicle_class = (vehicle_class + 1) % len(day.rules.classes)
    set_vehicle(model, day, routes, route, vehicle_class)
    return int(vehicle_class)


@inner_kernel
def _may_take(day: Day | None, vehicle_class: int, stop: int, size: int) -> bool:
    if day is None:
        return True
    has_room = size < day.rules.classes[vehicle_class]["max_stops"]
    return bool(has_room and day.rules.allowed[stop, vehicle_class])


@shared_kernel
def _anneal(
    model: Model,
    day: Day | None,
    tangles: Tangles | None,
    trial: RouteArrays,
    current: RouteArrays,
    step: Step,
    centres: Ints,
    objective: Objective,
    settings: Settings,
    penalties: Floats,
    usual_penalties: Floats,
    buffer: ArchiveBuffer,
    known_shortfall: int,
    tour: Ints,
    rng: Stream,
) -> tuple[int, float, Score]:
    """Complete the plan in `trial`, improve it around `centres`, and offer each plan to `buffer`.

    It writes the best or the last feasible plan to `tour`, or the last of all if none was
    feasible, and returns that tour's length, clustering and score.
    """
    weight, bound = objective.weight, objective.diameter
    score = Score(0.0, 0.0, 0.0, 0.0, 0.0, 0, 0, 0, 0)
    kept, best, used = (0, 0.0, score), np.inf, 0
    within_load = in_time = in_balance = 0
    temperature = settings.first_temperature
    cooling = (settings.last_temperature / temperature) ** (1 / max(settings.steps, 1))
    for number in range(settings.steps + 1):
        # The threshold is drawn first, so that a step which cannot pass it is given up early.
        threshold = -temperature * np.log(1 - uniform(rng))
        centre, max_rise = centres[below(rng, len(centres))], threshold
        if tangles is not None:  # noqa: SIM102 (numba drops only a whole branch)
            if settings.counts_crossings:
                max_rise += weight * min(score.terms, _MOST_UNDONE)
                if uniform(rng) < _AIMED_SHARE:
                    centre = stop_at_a_crossing(tangles, centre, rng)
        mean_size = (len(tour) - settings.slots) / max(used, 1)
        new, rise, retried = _propose(
            model, day, trial, current, step, score, number, centre, centres, mean_size,
            objective, settings, penalties, max_rise, rng,
        )  # fmt: skip
        if tangles is not None:  # noqa: SIM102
            if settings.counts_crossings:
                new, rise = _with_crossings(
                    tangles, trial, step, score, new, rise, weight, threshold
                )
        accepted = rise <= threshold

        feasible, was_feasible = is_feasible(new), is_feasible(score)
        changed = number == 0 or new.cost != score.cost or new.terms != score.terms
        is_news = feasible and (changed or not was_feasible) and new.shortfall == known_shortfall
        # Rejected plans are offered too, but not where that means measuring every diameter.
        if len(buffer.rows) and is_news and (accepted or not bound):
            row = admit(buffer, new.cost, clustering(model, trial, new.terms))
            if row >= 0:
                buffer.lengths[row] = write_tour(trial, buffer.tours[row])
        if accepted:
            if settings.keep_best:
                value = new.cost + weight * new.terms
                if feasible and (value < best or new.shortfall < kept[2].shortfall):
                    best = value
                    kept = write_tour(trial, tour), clustering(model, trial, new.terms), new
            elif number and was_feasible and not feasible:
                kept = write_tour(current, tour), clustering(model, current, score.terms), score
            score, used = new, step.counts[USED]
            if tangles is not None:
                accept_trial(tangles, step)
        _commit_or_undo(day, trial, current, step, accepted, retried)
        step.counts[USED] = used

        temperature *= cooling
        within_load += score.overloaded == 0
        in_time += score.late == 0
        in_balance += score.imbalance == 0
        if number % PENALTY_PERIOD == PENALTY_PERIOD - 1:
            for rule, count in enumerate((within_load, in_time, in_balance)):
                penalties[rule] = adapted(penalties[rule], usual_penalties[rule], count, settings)
            within_load = in_time = in_balance = 0
    may_stay = is_feasible(score) or settings.keeps_routes or settings.goes_on
    if kept[0] and (settings.keep_best or not may_stay):
        return kept
    return write_tour(current, tour), clustering(model, current, score.terms), score


@inner_kernel
def adapted(penalty: float, usual: float, feasible: int, settings: Settings) -> float:
    """Raise or lower a penalty, given how many steps of the last period kept its rule."""
    penalty *= np.exp(settings.adaptation * (settings.feasible_share - feasible / PENALTY_PERIOD))
    return min(max(penalty, _LEAST_PENALTY * usual), _MOST_PENALTY * usual)


@inner_kernel
def _propose(
    model: Model,
    day: Day | None,
    trial: RouteArrays,
    current: RouteArrays,
    step: Step,
    score: Score,
    number: int,
    centre: int,
    centres: Ints,
    mean_size: float,
    objective: Objective,
    settings: Settings,
    penalties: Floats,
    threshold: float,
    rng: Stream,
) -> tuple[Score, float, int]:
    """Ruin and recreate the trial. Step 0 only inserts the stops that the first tour lacks.

    It returns the trial's score, how far the objective has risen, and how many unserved stops
    were tried again. A step that was given up has the current score, and rises infinitely.
    """
    shortfall, retried, keeps_routes = score.shortfall, 0, settings.keeps_routes
    gives_up, opens_route = number > 0 and settings.gives_up, False
    if day is not None:
        # Steps that only reorder undo any detour that made a route look balanced.
        keeps_routes |= day.rules.balance > 0 and number % 2 == 1
        gives_up &= not (shortfall or score.missing_routes)
        # A better vehicle may repay a step only after its last insertion.
        gives_up &= len(day.rules.classes) == 1 or uniform(rng) > _PATIENT_SHARE
        # Greedy insertion hardly ever opens a route, whose first stop bears the whole way there.
        opens_route = step.counts[USED] < settings.slots and uniform(rng) < _OPENING_SHARE
    how = Insertion(objective, settings.fewest, settings.may_skip, keeps_routes, opens_route)
    if number:
        ruin(model, trial, step, centre, mean_size, keeps_routes, objective.diameter, rng)
        sort_removed(model, step, rng)
    if day is not None:
        if number:
            ruin_day(model, day, trial, step, how, rng)
            if shortfall and not keeps_routes:
                retried = retry_unserved(model, day, step, centre, centres, rng)
            sort_removed_day(day, step, shortfall > 0, rng)
        for route in step.touched[: step.counts[TOUCHED]]:
            refresh(model, day, trial, route, 1, trial.totals[route]["size"])
    list_candidates(model, step, centre, settings.far_share if number else 1.0, rng)

    max_rise = np.inf
    if gives_up:
        ruined = _rescored(model, day, trial, current, step, score, 0, 0)
        max_rise = threshold - _rise(ruined, score, objective.weight, penalties)
    if day is None:
        penalty = penalties[OVERLOAD]
        if not recreate(model, trial, step, settings.fewest, objective, penalty, max_rise, rng):
            return score, np.inf, 0
    else:
        lost = recreate_day(model, day, trial, step, how, penalties, max_rise, rng)
        if lost < 0:
            return score, np.inf, retried
        shortfall += lost
        for stop in day.retried[:retried]:
            shortfall -= day.rules.stops[stop]["worth"]
    new = _rescored(model, day, trial, current, step, score, settings.fewest, shortfall)
    rise = _rise(new, score, objective.weight, penalties)
    if day is not None:
        rise = _rise_on_a_day(rise, new, score, penalties, settings.may_skip, keeps_routes)
    return new, rise if number else -np.inf, retried


@inner_kernel
def _with_crossings(
    tangles: Tangles,
    trial: RouteArrays,
    step: Step,
    score: Score,
    new: Score,
    rise: float,
    weight: float,
    threshold: float,
) -> tuple[Score, float]:
    """Add the trial's crossings to its score and its rise, unless it is bound to fail."""
    before = touched_crossings(tangles.counts, step)
    # Most steps that cost the same have rebuilt the very same routes.
    if rise == 0 or rise - weight * min(before, _MOST_UNDONE) > threshold:
        return score, np.inf
    more = count_trial(tangles, trial, step) - before
    return Score(new.cost, new.terms + more, *new[2:]), rise + weight * more


@inner_kernel
def _rise(new: Score, old: Score, weight: float, penalties: Floats) -> float:
    """Return how far the objective and the penalties for overload and lateness have risen."""
    rise = new.cost - old.cost + weight * (new.terms - old.terms)
    rise += penalties[OVERLOAD] * (new.overload - old.overload)
    return float(rise + penalties[LATENESS] * (new.lateness - old.lateness))


@inner_kernel
def is_feasible(score: Score) -> bool:
    return not (score.overloaded or score.late or score.imbalance or score.missing_routes)


@inner_kernel
def _rescored(
    model: Model,
    day: Day | None,
    trial: RouteArrays,
    current: RouteArrays,
    step: Step,
    score: Score,
    fewest: int,
    shortfall: int,
) -> Score:
    """Return the trial's score, from the current one and the routes that the step touched."""
    cost, terms, excess, lateness, uneven, overloaded, late, missing, _ = score
    for turn in range(step.counts[TOUCHED]):
        route = step.touched[turn]
        new, old = trial.totals[route], current.totals[route]
        terms += new["term"] - old["term"]
        if day is None:
            cost += new["travel"] - old["travel"]
            new_excess, old_excess = overload(model, new["load"]), overload(model, old["load"])
        else:
            now, before = day.figures[TRIAL, route], day.figures[CURRENT, route]
            cost += now["cost"] - before["cost"]
            new_excess, old_excess = now["overload"], before["overload"]
            lateness += now["lateness"] - before["lateness"]
            late += int(now["lateness"] > 0) - int(before["lateness"] > 0)
        excess += new_excess - old_excess
        overloaded += int(new_excess > 0) - int(old_excess > 0)
    if day is not None:
        missing = max(fewest - step.counts[USED], 0)
        uneven = imbalance(day, trial, step.counts[USED]) if day.rules.balance else 0.0
    excess = excess if overloaded else 0.0
    return Score(cost, terms, excess, lateness, uneven, overloaded, late, missing, shortfall)


@inner_kernel
def _rise_on_a_day(
    rise: float, new: Score, old: Score, penalties: Floats, may_skip: bool, keeps_routes: bool
) -> float:
    """Add the penalty for imbalance to a rise. What must never be traded makes it infinite."""
    if may_skip and (new.overload != old.overload or new.lateness != old.lateness):
        return np.inf if new.overload > old.overload or new.lateness > old.lateness else -np.inf
    if new.shortfall != old.shortfall:
        return np.inf if new.shortfall > old.shortfall else -np.inf
    if new.missing_routes != old.missing_routes:
        return np.inf if new.missing_routes > old.missing_routes else -np.inf
    if keeps_routes:
        return np.inf if rise > 0 else rise
    return float(rise + penalties[IMBALANCE] * (new.imbalance - old.imbalance))


@inner_kernel
def _commit_or_undo(
    day: Day | None,
    trial: RouteArrays,
    current: RouteArrays,
    step: Step,
    accepted: bool,
    retried: int,
) -> None:
    """Make the two copies of the plan equal again."""
    source, target = (trial, current) if accepted else (current, trial)
    copy = TRIAL if accepted else CURRENT
    for turn in range(step.counts[TOUCHED]):
        route = step.touched[turn]
        copy_route(source, target, step.route_of, route)
        if day is not None:
            copy_day_route(day, copy, route, source.totals[route]["size"])
        step.is_touched[route] = False
    step.counts[TOUCHED] = step.counts[REMOVED] = 0
    if day is not None:
        for vehicle_class in range(day.idle.shape[1]):
            day.idle[1 - copy, vehicle_class] = day.idle[copy, vehicle_class]
        for stop in day.retried[: 0 if accepted else retried]:
            step.route_of[stop] = UNSERVED
