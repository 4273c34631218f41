"""How long an outage the runs may have missed, however many short ones they saw.

Let M(x) be a node's tail: the probability that it is down and stays down for x more hours. Then n
runs of T hours are expected to hold n T M(x) hours down that lie beyond the first x of an outage.
Where that is far more than x, the runs have seen such outages. Where it is far less, such outages
add little to the mean. So an interval allows for one more run with

    the largest, over x, of min(x, 3 n T M(x))

hours down, where 3 is a margin. With many outages of one kind, that is about the longest that the
runs saw anyway.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shipmodel.model.parts import Gate, Latch
from simulator.experiment import Experiment
from simulator.planning.outage_lengths import OutageLengths
from simulator.planning.votes import Vote, votes_under
from simulator.sampling.chain_steps import exits_by_state

_MARGIN = 3.0


class Exposure(NamedTuple):
    """The `tails` of nodes that can harm a target, a row for each.

    For each hour that such a node is down, the target has `shares` hours down and `frequencies`
    outages.
    """

    tails: np.ndarray
    shares: np.ndarray
    frequencies: np.ndarray

    @classmethod
    def of(cls, tail: np.ndarray) -> "Exposure":
        """Return the exposure of a target that has only its own tail."""
        return cls(tail[None], np.ones(1), np.zeros(1))


@dataclass(frozen=True)
class Source:
    """What a long outage may be of: `nodes` in series, a chain's `states`, or a `crew`'s work.

    With `queue`, it is of the jobs that wait for that crew.
    """

    nodes: tuple[str, ...] = ()
    states: tuple[int, ...] = ()
    crew: str | None = None
    queue: bool = False


class LongOutages:
    """The long outages that one experiment can have. Each is worked out when first needed."""

    def __init__(self, experiment: Experiment) -> None:
        self.scenario = experiment.scenario
        self.window = experiment.window
        self._span = 2 * experiment.warm_up + experiment.window
        self._exposures: dict[Source, Exposure] = {}

    @cached_property
    def lengths(self) -> OutageLengths:
        """The outages of the components."""
        return OutageLengths(self.scenario, self._span)

    def unseen(self, source: Source, runs: int, weight: float | np.ndarray) -> tuple[float, float]:
        """Return the hours down and the outages of the one more run, after so many runs.

        `weight` limits the share of an outage that one run counts, for each length.
        """
        if not self.window:
            return 0.0, 0.0
        if source not in self._exposures:
            self._exposures[source] = self._exposure(source)
        tails, shares, frequencies = self._exposures[source]
        sizes = np.minimum(self.lengths.hours, self.window)
        expected = _MARGIN * runs * self.window * tails
        hours = np.minimum(sizes * np.minimum(weight, shares[:, None]), expected * shares[:, None])
        outages = np.minimum(sizes, expected).max(axis=1) * frequencies
        return float(hours.max()), float(outages.max())

    def _exposure(self, source: Source) -> Exposure:
        if source.crew:
            return self._of_crew(source.crew, source.queue)
        if self.scenario.chain:
            return Exposure.of(self._chain_tail(source))
        logic = self.scenario.logic
        below = [logic.nodes[name] for name in logic.support(source.nodes)]
        parts = [node.name for node in below if node.name in logic.components]
        tails = {name: self.lengths.tails(logic.components[name]) for name in parts}
        latched = logic.support(node.name for node in below if isinstance(node, Latch))
        for name in latched.intersection(parts):
            lost = self.lengths.rates[name] * (self._span - self.lengths.hours)
            for_good = np.maximum(tails[name][0], -np.expm1(-lost))
            tails[name] = for_good, for_good
        if any(isinstance(node, Gate) and not node.is_monotone for node in below):
            votes = [Vote(1, tuple(sorted(parts)))]
        else:
            votes = votes_under(self.scenario, *source.nodes)
        return _through_logic(votes, tails, self.lengths)

    def _of_crew(self, crew: str, queue: bool) -> Exposure:
        lengths = self.lengths
        if not queue:
            return Exposure.of(np.minimum(lengths.work_tails[crew], 1.0))
        rates = [lengths.rates[part.name] for part in self.scenario.components if part.crew == crew]
        waiting = np.minimum(np.outer(rates, lengths.hours), 1.0).sum(axis=0)
        # A row for each length, at which the crew's tail is weighed by the jobs that come by then.
        return Exposure(np.diag(np.minimum(lengths.crew_waits[crew], 1.0)), waiting, 0 * waiting)

    def _chain_tail(self, source: Source) -> np.ndarray:
        """A state is entered no faster than by its fastest transition, or at the start."""
        chain, hours = self.scenario.chain, self.lengths.hours
        assert chain
        states = source.states
        if source.nodes:
            up = self.scenario.logic.support(source.nodes)
            states = tuple(i for i, name in enumerate(chain.states) if name not in up)
        entries = np.array(chain.start) / self._span
        for _, state, rate in chain.transitions:
            entries[state] = max(entries[state], rate)
        exits = exits_by_state(chain)
        starts = np.zeros_like(hours)
        for state in states:
            if exits[state].scale:
                starts += entries[state] * np.exp(-hours / exits[state].scale)
        return np.minimum(self.lengths.beyond(starts), 1.0)


def _through_logic(
    votes: Sequence[Vote],
    of_parts: dict[str, tuple[np.ndarray, np.ndarray]],
    lengths: OutageLengths,
) -> Exposure:
    """The target's tail, and those of the redundant inputs below it.

    While such an input is down for long, the short outages of the others become the target's.
    `of_parts` has what `OutageLengths.tails` gives for each component.
    """
    never, always = np.zeros_like(lengths.hours), np.ones_like(lengths.hours)
    tails: dict[int | str, np.ndarray] = {name: each[0] for name, each in of_parts.items()}
    joint: dict[int | str, np.ndarray] = {name: each[1] for name, each in of_parts.items()}
    ties: dict[int | str, int] = {name: lengths.ties[name] for name in of_parts}
    any_part = np.minimum(sum(tails.values(), never), 1.0)
    for i, vote in enumerate(votes):
        ties[i], are_tied = 0, False
        for each in vote.inputs:
            are_tied |= bool(ties[i] & ties.get(each, 0))
            ties[i] |= ties.get(each, 0)
        # A leaf without a tail is a phase, which may last or come back.
        inputs = np.reshape([tails.get(each, always) for each in vote.inputs], (-1, len(always)))
        together = sum((joint.get(each, never) for each in vote.inputs), never)
        tails[i] = _bound_on_at_least(vote.fatal, inputs)
        if vote.fatal > 1 and not are_tied:
            tails[i] = np.minimum(tails[i], _at_least(vote.fatal, inputs) + together)
        joint[i] = np.minimum(together, tails[i])
    top = len(votes) - 1
    harms = _harms(votes, {key: tail[:2] for key, tail in tails.items()})
    redundant = {each for vote in votes if vote.fatal > 1 for each in vote.inputs if ties.get(each)}
    rows = [top, *redundant]
    now, soon = np.array([harms[each] for each in rows]).T
    found = np.minimum([tails[each] for each in rows], any_part)
    return Exposure(found, now, (now - soon) / lengths.hours[1])


def _harms(
    votes: Sequence[Vote], tails: dict[int | str, np.ndarray]
) -> dict[int | str, np.ndarray]:
    """The target's tail at the first two lengths, given that each vote or leaf stays down."""
    harms: dict[int | str, np.ndarray] = {len(votes) - 1: np.ones(2)}
    for i in reversed(range(len(votes))):
        vote = votes[i]
        inputs = np.array([tails.get(each, np.ones(2)) for each in vote.inputs]).reshape(-1, 2)
        by_tail: dict[bytes, np.ndarray] = {}  # copies of one unit need the work only once
        for position, each in enumerate(vote.inputs):
            if (key := inputs[position].tobytes()) not in by_tail:
                by_tail[key] = _at_least(vote.fatal - 1, np.delete(inputs, position, 0))
            harm = harms.get(i, np.zeros(2)) * by_tail[key]
            harms[each] = np.maximum(harms.get(each, 0.0), harm)
    return harms


def _at_least(count: int, chances: np.ndarray) -> np.ndarray:
    """The probability of at least `count` independent events, whose `chances` are the rows."""
    at_least = np.zeros((count + 1, chances.shape[1]))
    at_least[0] = 1.0
    for chance in chances if count else ():
        at_least[1:] += (at_least[:-1] - at_least[1:]) * chance
    return at_least[count]


def _bound_on_at_least(count: int, chances: np.ndarray) -> np.ndarray:
    """The same under any dependence: one of the n - count + 1 least likely events must occur."""
    least_likely = np.sort(chances, axis=0)[: max(len(chances) - count + 1, 0)]
    return np.minimum(least_likely.sum(axis=0), 1.0)
