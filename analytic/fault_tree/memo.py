"""Remembering results, and refusals for size too, since those can take just as long."""

from collections.abc import Callable
from typing import TypeVar

from shipmodel.errors import TooLarge

T = TypeVar("T")


def remembered(work: Callable[[str], T]) -> Callable[[str], T]:
    """The same function, which works each name out only once."""
    results: dict[str, T] = {}
    refusals: dict[str, str] = {}  # the message alone, as the traceback would hold on to the memory

    def recall(name: str) -> T:
        if name not in results and name not in refusals:
            try:
                results[name] = work(name)
            except TooLarge as error:
                refusals[name] = str(error)
        if name in refusals:
            raise TooLarge(refusals[name])
        return results[name]

    return recall
