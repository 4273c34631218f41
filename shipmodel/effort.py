"""Bounds on the work of the exact methods.

Their long loops report what they are about to do, in *steps*: roughly multiplications, of which a
core makes a billion a second. Unlike seconds, steps are the same on every machine, so what counts
as too costly is reproducible.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from shipmodel.errors import NotComputable

STEPS_PER_NODE = 150_000  # of finding a scenario's blocks and building its diagram
TAKES_LONG = "the exact method would take long; give --time-limit to let it try for longer"


class TooCostly(NotComputable):
    """An exact method ran out of steps or time."""


@dataclass
class Allowance:
    """So many steps, until a time on the monotonic clock.

    `reused` has the steps that were saved, since their results had been kept.
    """

    steps: float = math.inf
    deadline: float = math.inf
    spent: float = 0.0
    reused: "dict[KeptWork, float]" = field(default_factory=dict)

    @property
    def from_scratch(self) -> float:
        """The steps that it would have taken with nothing kept, from which to foresee like work."""
        return self.spent + sum(self.reused.values())


_current: ContextVar[Allowance | None] = ContextVar("allowance", default=None)


class KeptWork:
    """The steps that went into a result which is kept for later questions."""

    def __init__(self) -> None:
        self.steps = 0.0

    @contextmanager
    def used(self) -> Iterator[None]:
        """Note that the result is used, and add the work inside to it."""
        allowance = _current.get() or Allowance()
        allowance.reused.setdefault(self, self.steps)
        steps, spent = self.steps, allowance.spent
        try:
            yield
        finally:
            self.steps = steps + allowance.spent - spent


@contextmanager
def within(allowance: Allowance) -> Iterator[None]:
    """Charge the exact work inside to this allowance. Outside any, work is unbounded."""
    token = _current.set(allowance)
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def metered(most: float, refusal: NotComputable) -> Iterator[Allowance]:
    """Count the work inside, and end it with `refusal` beyond `most` steps.

    It is still charged to the allowance around it.
    """
    outer = _current.get() or Allowance()
    meter = Allowance(min(most, outer.steps - outer.spent), outer.deadline)
    try:
        with within(meter):
            yield meter
    except TooCostly:
        if meter.steps == most < meter.spent:
            raise refusal from None
        raise
    finally:
        outer.spent += meter.spent


def spend(steps: float) -> None:
    """Raises TooCostly if the allowance does not cover these steps, or its time is up."""
    if allowance := _current.get():
        allowance.spent += steps
        if allowance.spent > allowance.steps:
            raise TooCostly(TAKES_LONG)
        check_time()


def check_time() -> None:
    """For work that has a limit of its own on size, and so only needs to heed the clock."""
    allowance = _current.get()
    if allowance and time.monotonic() > allowance.deadline:
        raise TooCostly("the exact method did not finish within its share of --time-limit")
