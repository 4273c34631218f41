"""The capacity that is expected to be left after a number of hits.

The mean of a sum is the sum of the means. That of any other flow is the sum, over its levels, of
the step up to each times the survival of "it reaches that level".
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from analytic.answer import Answer
from analytic.dtmc.survival import SurvivalDiagram
from shipmodel.derived.capacity import levels_of_each
from shipmodel.errors import SIMULATE_INSTEAD, TooLarge
from shipmodel.limits import Limits
from shipmodel.model.capacity import SUM, Flow, Flows, Reaches, flows_under
from shipmodel.model.names import hidden_name
from shipmodel.model.scenario import Scenario

_MOST_LEVELS = 2000  # each takes a diagram


def surviving_capacity(
    scenario: Scenario, name: str, hits: Sequence[int], limits: Limits
) -> list[Answer]:
    """For each number of hits, in the capacity's unit."""
    capacity = scenario.capacity(name)
    steps = list(_steps_up(capacity.flows))
    functions = (*scenario.functions, *(reaches for _, reaches in steps))
    with_levels = replace(scenario, functions=functions)
    curve = capacity.quantum * sum(
        step * SurvivalDiagram(with_levels, reaches.name, limits).survival(max(hits))
        for step, reaches in steps
    )
    method = f"{len(steps)} decision diagrams over sets of compartments"
    return [Answer(left, 1e-12 * left, method) for left in np.asarray(curve)[list(hits)].tolist()]


def _steps_up(flows: Flows) -> Iterator[tuple[int, Reaches]]:
    """Functions, each with the quanta that its being up adds to the last flow."""
    count = 0
    by_name = {flow.name: flow for flow in flows}
    for term in _terms(flows[-1], by_name):
        under = flows_under(term, by_name)
        found = levels_of_each(under, _MOST_LEVELS)
        if found is None:
            raise TooLarge(f"the capacity has over {_MOST_LEVELS:,} levels; {SIMULATE_INSTEAD}")
        levels = np.union1d(found[term.name], [0]).tolist()
        for lower, level in zip(levels, levels[1:], strict=False):
            count += 1
            yield level - lower, Reaches(hidden_name(f"capacity level:{count}"), under, level)


def _terms(flow: Flow, by_name: dict[str, Flow]) -> Iterator[Flow]:
    """Flows that add up to this one."""
    if flow.inputs and flow.form == SUM and not flow.when:
        for name in flow.inputs:
            yield from _terms(by_name[name], by_name)
    else:
        yield flow
