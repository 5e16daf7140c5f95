"""Running kernels, which release the GIL, side by side."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def map_threads(
    task: Callable[[Item], Answer], items: Iterable[Item], threads: int
) -> Iterator[Answer]:
    """Yield the answers in order. Ctrl-C waits only for the tasks that have begun."""
    if threads == 1:
        yield from map(task, items)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(task, items)
    finally:
        pool.shutdown(cancel_futures=True)
