"""A rough picture of the logic, by which importance sampling aims its extra failures.

Among hundreds of components, a failure that is picked blindly seldom completes an outage. The
picture tells which would. It only decides where the effort goes, so its faults cost precision and
bias nothing. It is made from the simplified logic of `votes`.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, chain

import numpy as np

from shipmodel.model.scenario import Scenario
from simulator.compiled.aiming import Guide
from simulator.planning.timescales import typical_life, typical_outage
from simulator.planning.votes import Vote, votes_under

_FEW = 12  # components, among which blind picks do well enough
_WIDEST = 8  # inputs of a series gate; a wider one becomes a tree, so that a change is quick
_MOST_WORK = 100_000  # inputs to read for one aim
_TRAIN, _SWITCH, _GATE = range(3)

_Node = tuple[int, int]  # one of those kinds, and its position among them


def guide_for(scenario: Scenario, target: str, window: float) -> Guide:
    """It has no trains if the plant is too small to need it, or too tangled for it to be quick."""
    if len(scenario.components) > _FEW:
        guide = _Layout(scenario, votes_under(scenario, target)).guide(window)
        widths = guide.gates[:, 0] * (guide.gates[:, 2] - guide.gates[:, 1])
        if widths[guide.above].sum() <= _MOST_WORK:
            return guide
    return _Layout(scenario, []).guide(window)


class _Layout:
    """The votes as a guide's nodes. Components in series, with no other use, become one train."""

    def __init__(self, scenario: Scenario, votes: list[Vote]) -> None:
        self.scenario = scenario
        self.trains: list[list[str]] = []
        self.switches: list[str] = []
        self.gates: list[tuple[int, list[_Node]]] = []
        uses = Counter(each for vote in votes for each in vote.inputs)
        merged = {  # the votes in series that only one other in series uses
            each
            for vote in votes
            for each in vote.inputs
            if vote.fatal == 1 and isinstance(each, int) and uses[each] == votes[each].fatal == 1
        }
        inputs_of: dict[int, list[int | str]] = {}
        self.nodes: dict[int, _Node] = {}
        for i, vote in enumerate(votes):
            opened = (inputs_of.pop(int(n)) if n in merged else [n] for n in vote.inputs)
            inputs_of[i] = list(chain.from_iterable(opened))
            if i not in merged:
                self.nodes[i] = self._node(vote.fatal, inputs_of[i], is_top=i == len(votes) - 1)

    def _node(self, fatal: int, inputs: list[int | str], is_top: bool) -> _Node:
        sources = [self.nodes[each] for each in inputs if isinstance(each, int)]
        leaves = [each for each in inputs if isinstance(each, str)]
        if train := [name for name in leaves if name in self.scenario.logic.components]:
            sources.append((_TRAIN, len(self.trains)))
            self.trains.append(train)
        for name in (name for name in leaves if name not in self.scenario.logic.components):
            sources.append((_SWITCH, len(self.switches)))
            self.switches.append(name)
        while fatal == 1 and len(sources) > _WIDEST:
            sources = [*sources[_WIDEST:], self._gate(1, sources[:_WIDEST])]
        return sources[0] if len(sources) == 1 and not is_top else self._gate(fatal, sources)

    def _gate(self, fatal: int, sources: list[_Node]) -> _Node:
        self.gates.append((fatal, sources))
        return _GATE, len(self.gates) - 1

    def guide(self, window: float) -> Guide:
        """The arrays for the kernel. What is not repaired is taken to be out for the `window`."""
        scenario, parts = self.scenario, self.scenario.components if self.trains else ()
        firsts = 0, len(self.trains), len(self.trains) + len(self.switches)
        inputs = [[firsts[kind] + i for kind, i in sources] for _, sources in self.gates]
        ends = list(accumulate(map(len, inputs), initial=0))
        below: list[set[int]] = [{train} for train in range(len(self.trains))]
        below += [set() for _ in self.switches]
        above: list[list[int]] = [[] for _ in self.trains]
        for g, sources in enumerate(inputs):
            below.append(set().union(*(below[n] for n in sources)))
            for train in below[-1]:
                above[train].append(g)
        train_of = {name: t for t, train in enumerate(self.trains) for name in train}
        gates = [(fatal, *ends[g : g + 2]) for g, (fatal, _) in enumerate(self.gates)]
        return Guide(
            train_of=_whole(train_of.get(part.name, -1) for part in parts),
            outages=np.array([typical_outage(scenario, p) if p.repair else window for p in parts]),
            rates=np.array([1 / (typical_life(part) or np.inf) for part in parts]),
            switches=_whole(scenario.logic.position[name] for name in self.switches),
            gates=np.array(gates, np.int64).reshape(-1, 3),
            inputs=_whole(chain.from_iterable(inputs)),
            above_ends=_whole(accumulate(map(len, above), initial=0)),
            above=_whole(chain.from_iterable(above)),
            scratch=np.zeros((4, len(below) + max(map(len, inputs), default=0))),
            stakes=np.zeros(2),
        )


def _whole(numbers: Iterable[int]) -> np.ndarray:
    return np.fromiter(numbers, np.int64)
