"""Compute the travel times and distances between an instance's stops."""

import os

from roadvrp.api.opening import Source
from roadvrp.errors import InputError, option
from roadvrp.problem.instance import Instance, TravelMatrix
from roadvrp.problem.units import seconds_per_unit


def travel_matrix(
    instance: Source, *, distances: bool = False, threads: int | None = None, progress: bool = False
) -> TravelMatrix:
    """Return the seconds, and perhaps the metres, from each stop of an instance to each other.

    Parameters
    ----------
    instance
        An `Instance`, or the path of an instance.json. One with its own matrix gives that back.
    distances
        Whether to find the length of each quickest path too.
    threads
        How many cores to use. By default it is all of them.
    progress
        Whether to show progress on the terminal.

    Returns
    -------
    TravelMatrix
        In the order of the instance's stops. On TIGER networks the seconds are nominal.

    Raises
    ------
    InputError
        If the instance cannot be read, its network's weights are not times, or it has neither
        distances nor streets to measure them on.
    """
    from roadvrp.graph.router import Router

    if not isinstance(instance, Instance | str | os.PathLike):
        raise InputError(
            f"`instance` must be an Instance or the path of one, not {type(instance).__name__}."
        )
    instance = instance if isinstance(instance, Instance) else Instance.load(instance)
    seconds, metres = (
        (instance.matrix.seconds, instance.matrix.metres) if instance.matrix else (None, None)
    )
    lacks_metres = distances and metres is None
    if seconds is not None and lacks_metres and instance.network is None:
        raise InputError(
            f"{instance.name} has travel times, but no distances and no streets to measure them "
            f"on. Leave out {option('distances')}."
        )
    if seconds is None or lacks_metres:
        router = Router(instance, threads, progress)
        if seconds is None:
            if not (scale := seconds_per_unit(router.network.cost_unit)):
                raise InputError(f"The weights of {instance.name}'s network are not times.")
            seconds = scale * router.times()
        metres = router.metres() if lacks_metres else None
    return TravelMatrix(seconds, metres if distances else None)
