"""How long an outage the runs may have missed, however many short ones they saw.

Let M(x) be a node's tail: the probability that it is down and stays down for x more hours. Then n
runs of T hours are expected to hold n T M(x) hours down that lie beyond the first x of an outage.
Where that is far more than x, the runs have seen such outages. Where it is far less, such outages
add little to the mean. So an interval allows for one more run with

    the largest, over x, of min(x, 3 n T M(x))

hours down, where 3 is a margin. With many outages of one kind, that is about the longest that the
runs saw anyway.

A long outage may also stress other components, and so bring many short outages. The one more run
then has the hours of the trigger, times what each of those hours adds at the higher failure rates.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shipmodel.model.parts import Gate, Latch
from simulator.experiment import Experiment
from simulator.planning.outage_lengths import OutageLengths
from simulator.planning.stresses import Stress, stresses_of
from simulator.planning.votes import Vote, votes_under
from simulator.sampling.chain_steps import exits_by_state

_MARGIN = 3.0


class Exposure(NamedTuple):
    """The `tails` of nodes that can harm a target, a row for each.

    For each hour that such a node is down, the target has `shares` hours down and `frequencies`
    outages. `stressed` has the most that each component adds to those two in an hour of stress.
    """

    tails: np.ndarray
    shares: np.ndarray
    frequencies: np.ndarray
    stressed: Mapping[str, tuple[float, float]]

    @classmethod
    def of(cls, tail: np.ndarray, per_hour: Mapping[str, float] | None = None) -> "Exposure":
        """Return the exposure of a target with its own tail, and what stress adds `per_hour`."""
        stressed = {name: (amount, 0.0) for name, amount in (per_hour or {}).items()}
        return cls(tail[None], np.ones(1), np.zeros(1), stressed)


@dataclass(frozen=True)
class Source:
    """What a long outage may be of: `nodes` in series, a chain's `states`, or a `crew`'s work.

    With `in_parallel`, all the nodes must be down, and with `any_component` any one in the plant.
    With `queue`, it is of the jobs that wait for that crew. With `per_failure`, the hours stand for
    a sum to which each failure of these components adds so much.
    """

    nodes: tuple[str, ...] = ()
    states: tuple[int, ...] = ()
    crew: str | None = None
    queue: bool = False
    in_parallel: bool = False
    any_component: bool = False
    per_failure: tuple[tuple[str, float], ...] | None = None


class LongOutages:
    """The long outages that one experiment can have. Each is worked out when first needed."""

    def __init__(self, experiment: Experiment) -> None:
        self.scenario = experiment.scenario
        self.window = experiment.window
        self._span = 2 * experiment.warm_up + experiment.window
        self._exposures: dict[Source, Exposure] = {}
        self._under_stress: dict[tuple[Source, int], tuple[float, float]] = {}

    @cached_property
    def lengths(self) -> OutageLengths:
        """The outages of the components."""
        return OutageLengths(self.scenario, self._span)

    def unseen(self, source: Source, runs: int, weight: float | np.ndarray) -> tuple[float, float]:
        """Return the hours down and the outages of the one more run, after so many runs.

        `weight` limits the share of an outage that one run counts, for each length. It does not
        limit the effect of stress, as probes do not fail a trigger.
        """
        if not self.window:
            return 0.0, 0.0
        if (source, runs) not in self._under_stress:
            self._under_stress[source, runs] = self._by_stress(source, runs)
        hours, outages = self._by_outage(source, runs, weight)
        stressed_hours, stressed_outages = self._under_stress[source, runs]
        return max(hours, stressed_hours), max(outages, stressed_outages)

    @cached_property
    def _stresses(self) -> list[Stress]:
        return stresses_of(self.scenario)

    def _by_stress(self, source: Source, runs: int) -> tuple[float, float]:
        stressed, found = self._exposure_of(source).stressed, np.zeros(2)
        for stress in self._stresses if stressed else ():
            if names := sorted(stressed.keys() & stress.components):
                per_hour = np.sum([stressed[name] for name in names], axis=0)
                if source.nodes:
                    per_hour[0] = min(per_hour[0], 1.0)
                hours, _ = self._by_outage(Source(stress.triggers), runs, math.inf)
                found = np.maximum(found, hours * per_hour)
        return float(found[0]), float(found[1])

    def _exposure_of(self, source: Source) -> Exposure:
        if source not in self._exposures:
            self._exposures[source] = self._exposure(source)
        return self._exposures[source]

    def _by_outage(
        self, source: Source, runs: int, weight: float | np.ndarray
    ) -> tuple[float, float]:
        tails, shares, frequencies, _ = self._exposure_of(source)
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
        logic, lengths = self.scenario.logic, self.lengths
        if source.per_failure is not None:
            per_hour = {name: each * lengths.frequency(name) for name, each in source.per_failure}
            return Exposure.of(np.zeros_like(lengths.hours), per_hour)
        if source.any_component:
            units = (part for part in self.scenario.components if not part.strikes)
            summed = sum((lengths.tails(part)[0] for part in units), np.zeros_like(lengths.hours))
            return Exposure.of(np.minimum(summed, 1.0))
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
            if source.in_parallel:
                votes[-1] = votes[-1]._replace(fatal=len(source.nodes))
        return _through_logic(votes, tails, self.lengths)

    def _of_crew(self, crew: str, queue: bool) -> Exposure:
        lengths = self.lengths
        users = [part.name for part in self.scenario.components if part.crew == crew]
        if not queue:
            work = {name: lengths.frequency(name) * lengths.mean_work[name] for name in users}
            return Exposure.of(np.minimum(lengths.work_tails[crew], 1.0), work)
        rates = [lengths.rates[name] for name in users]
        mean_wait = lengths.beyond(lengths.crew_waits[crew])[0]
        queued = {name: (min(lengths.rates[name] * mean_wait, 1.0), 0.0) for name in users}
        waiting = np.minimum(np.outer(rates, lengths.hours), 1.0).sum(axis=0)
        # A row for each length, at which the crew's tail is weighed by the jobs that come by then.
        tails = np.diag(np.minimum(lengths.crew_waits[crew], 1.0))
        return Exposure(tails, waiting, 0 * waiting, queued)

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
    stressed = {}
    for name, (tail, with_others) in of_parts.items():
        # An outage that begins with others' outages may take the redundant units too.
        harm = max(harms.get(name, never)[0], with_others[0] / tail[0] if tail[0] else 0.0)
        stressed[name] = harm * tail[0], harm * lengths.frequency(name)
    return Exposure(found, now, (now - soon) / lengths.hours[1], stressed)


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
