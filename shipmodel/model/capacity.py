"""How much a plant gives, and how much is asked of it.

Amounts are counted in *quanta*, of which every rating is a whole number. So sums are exact, and
0.1 + 0.2 meets a demand of 0.3 in every method.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from shipmodel.model.names import helper_name

FORMS = SUM, MIN, MAX = "sum", "min", "max"
# A step of a table begins on the calendar's grid, which may be just before its exact time.
STEP_SLACK = 1e-7


@dataclass(frozen=True)
class Flow:
    """The sum, least or most of the flows `inputs`; or, without any, its `rating`.

    It is 0 while the node `when` is down.
    """

    name: str
    form: str = SUM
    inputs: tuple[str, ...] = ()
    rating: int = 0
    when: str | None = None

    def combined(self, amounts: Sequence[int]) -> int:
        """What it gives while `when` is up, if its inputs give these amounts."""
        if not amounts:
            return self.rating
        if self.form == SUM:
            return sum(amounts)
        return min(amounts) if self.form == MIN else max(amounts)


Flows = tuple[Flow, ...]  # inputs come before their users, and the last is the one that is meant


def conditions_of(flows: Flows) -> tuple[str, ...]:
    """The nodes on which these flows depend."""
    return tuple(dict.fromkeys(flow.when for flow in flows if flow.when))


def flows_under(top: Flow, by_name: Mapping[str, Flow]) -> Flows:
    """This flow, after all that it is made of. Inputs stay in the order in which they are named."""
    found: dict[str, Flow] = {}
    pending = [(top, False)]
    while pending:
        flow, has_its_inputs = pending.pop()
        if has_its_inputs:
            found[flow.name] = flow
        elif flow.name not in found:
            pending += [(flow, True), *((by_name[name], False) for name in reversed(flow.inputs))]
    return tuple(found.values())


def full_amounts(flows: Flows) -> dict[str, int]:
    """The quanta that each flow gives while everything is up."""
    amounts: dict[str, int] = {}
    for flow in flows:
        amounts[flow.name] = flow.combined([amounts[name] for name in flow.inputs])
    return amounts


@dataclass(frozen=True)
class Demand:
    """One amount for each phase, or one alone. With a `step` in hours, a table that repeats."""

    amounts: tuple[float, ...]
    step: float = 0.0

    @property
    def period(self) -> float:
        """The hours after which a table repeats."""
        return self.step * len(self.amounts)

    def at(self, time: float, phase: int) -> float:
        """What is asked after all events at this time, which lies in this phase."""
        position = math.floor((time + STEP_SLACK) / self.step) if self.step else phase
        return self.amounts[position % len(self.amounts)]


@dataclass(frozen=True)
class Reaches:
    """A function that is up while a flow is at least `least`, or what its `table` now asks."""

    name: str
    flows: Flows
    least: float
    table: Demand | None = None

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The nodes on which it depends."""
        return conditions_of(self.flows)


@dataclass(frozen=True)
class Capacity:
    """A flow with a name. One `quantum` is so much of its `unit`.

    With a `demand`, the function of the same name is up while that is met.
    """

    name: str
    flows: Flows
    quantum: float
    unit: str = ""
    demand: Demand | None = None

    @property
    def node(self) -> str:
        """Its function. Without a demand that is a helper, through which the logic knows of it."""
        return self.name if self.demand else helper_name(self.name, "capacity")

    @cached_property
    def full(self) -> int:
        """The quanta that it gives while everything is up."""
        return full_amounts(self.flows)[self.flows[-1].name]

    def in_units(self, quanta: float) -> float:
        """So many quanta in its unit: 8.4, and not 8.399999999999999."""
        return float(f"{quanta * self.quantum:.13g}")


def snapped(quanta: float) -> float:
    """A demand that is a whole number of quanta but for rounding becomes that number."""
    return float(round(quanta)) if math.isclose(quanta, round(quanta), rel_tol=1e-12) else quanta
