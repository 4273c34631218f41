"""Building one diagram in several variable orders side by side, until one of them is done.

No rule for the order suits all logic, and a bad order can cost a hundred times more. In each round
the room for nodes doubles. The order that has got furthest goes first, and gets the most room; but
none is given up, since one that starts badly may be the only one that can finish.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from analytic.fault_tree.bdd.manager import BddManager
from shipmodel.errors import TooLarge
from shipmodel.limits import Limits

T = TypeVar("T")
FIRST_ROOM = 30_000  # nodes, below which the order makes no difference that matters
_ROOM_FOR_ALL = 250_000


@dataclass
class Attempt(Generic[T]):
    """The `steps` that fill in `result` in one order. Rival attempts have the same steps."""

    bdd: BddManager
    steps: Sequence[Callable[[], object]]
    result: T
    steps_done: int = field(default=0, init=False)
    nodes_for_those: int = field(default=0, init=False)

    def __post_init__(self) -> None:
        self._variables = self.bdd.size

    def finishes_within(self, room: int) -> bool:
        """Go on until it is done, or has made so many nodes. It keeps what it has built."""
        limits = self.bdd.limits
        most = min(self._variables + room, limits.nodes)
        self.bdd.limits = replace(limits, nodes=most)
        try:
            while self.steps_done < len(self.steps):
                self.steps[self.steps_done]()
                self.steps_done += 1
                self.nodes_for_those = self.bdd.size
        except TooLarge:
            if self.bdd.size < most:  # it is too large in another way, in any order
                raise
        finally:
            self.bdd.limits = limits
        return self.steps_done == len(self.steps)


def winner(attempts: Iterable[Attempt[T]], limits: Limits) -> Attempt[T]:
    """The first to finish. An attempt is not asked for if one before it is easy."""
    rivals = []
    for attempt in attempts:
        if attempt.finishes_within(FIRST_ROOM):
            return attempt
        rivals.append(attempt)
    room = FIRST_ROOM
    while room < limits.nodes:
        room = 2 * room if 3 * room < limits.nodes else limits.nodes
        rivals.sort(key=_standing)
        for place, attempt in enumerate(rivals):
            if attempt.finishes_within(max(room // 3**place, min(room, _ROOM_FOR_ALL))):
                return attempt
    # The leader has failed. One more may try, which keeps a refusal to about twice that work.
    rivals = sorted(rivals[1:], key=_standing)[:1]
    if rivals and rivals[0].finishes_within(limits.nodes):
        return rivals[0]
    raise limits.exceeded("nodes", "the decision diagram")


def _standing(attempt: Attempt[T]) -> tuple[int, int]:
    """The furthest comes first; of equals, the one that took fewest nodes to get there."""
    return -attempt.steps_done, attempt.nodes_for_those
