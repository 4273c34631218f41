"""Remembering results, and refusals for size too, since those can take just as long."""

from collections.abc import Callable, Hashable
from typing import TypeVar

from shipmodel.errors import TooLarge

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")


def remembered(work: Callable[[K], T]) -> Callable[[K], T]:
    """The same function, which works each answer out only once."""
    results: dict[K, T] = {}
    refusals: dict[K, str] = {}  # the message alone, as the traceback would hold on to the memory

    def recall(name: K) -> T:
        if name not in results and name not in refusals:
            try:
                results[name] = work(name)
            except TooLarge as error:
                refusals[name] = str(error)
        if name in refusals:
            raise TooLarge(refusals[name])
        return results[name]

    return recall
