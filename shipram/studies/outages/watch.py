"""Runs that watch a function, and record the states of the plant."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from shipmodel.derived.phases import counted_hours, positions
from shipmodel.digest import digest
from shipmodel.errors import NotComputable
from shipmodel.model.capacity import Capacity
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipram.studies.outages.states import States
from shipram.studies.questions import When
from shipram.studies.study import Study
from simulator.census import WHILE_DOWN, Census, CensusEngine
from simulator.planning.allowances import Allowance, Allowances
from simulator.planning.pilots import pilot_runs
from simulator.planning.plans import Plan
from simulator.statistics.tally import Tally

# Runs that only choose what to measure, and so stay out of the measurement.
_SURVEY = range(2**41, 2**42)
_ENOUGH_STATES = 30_000
YEAR = 8760.0


@dataclass(frozen=True)
class Watch:
    """A plan that watches targets over the horizon, in the long run, or up to the time `at`."""

    plan: Plan
    during: tuple[str, ...] = ()
    at: float | None = None

    @classmethod
    def of(
        cls,
        study: Study,
        scenario: Scenario,
        targets: Sequence[str],
        during: tuple[str, ...],
        at: float | None = None,
    ) -> "Watch":
        """Up to `at` if that is given; else over the horizon, or without one in the long run."""
        if scenario.chain:
            raise NotComputable(
                "a chain of states has no components; `shipram solve` gives the share of each state"
            )
        if at is not None:
            measure = "unreliability"
        else:
            measure = "downtime" if scenario.horizon else "steady_unavailability"
        plan = study.plan(
            scenario, [Query(measure, target, at, during=during) for target in targets]
        )
        counted = positions(scenario.voyage, during) if scenario.voyage else ()
        experiment = replace(
            plan.experiment,
            counted_phases=counted,
            window=plan.experiment.window if at is None else at,
        )
        return cls(replace(plan, experiment=experiment), during, at)

    @property
    def scenario(self) -> Scenario:
        """The scenario that is run, with its hidden targets."""
        return self.plan.experiment.scenario

    @property
    def is_long_run(self) -> bool:
        """Whether its runs have a warm-up."""
        return self.plan.experiment.warm_up > 0

    @property
    def hours(self) -> float:
        """The hours of a run that count."""
        return counted_hours(self.scenario, self.during, self.plan.experiment.window)

    @property
    def when(self) -> When:
        """When its figures hold."""
        if self.at is not None:
            return When(self.at)
        return When() if self.is_long_run else When(horizon=self.scenario.horizon)

    @cached_property
    def allowances(self) -> Allowances:
        """The maker of allowances for long outages that its runs may have missed."""
        return Allowances(self.plan.experiment)

    def unseen(self, per_hour: float = 1.0, per_outage: float = 0.0) -> tuple[Allowance, ...]:
        """Return the allowances for the first target's hours down, or for its outages."""
        target = self.plan.experiment.watched[0]
        return self.allowances.of_node(target, self.during, per_hour, per_outage)

    def unseen_chance(self) -> tuple[Allowance, ...]:
        """Return the allowances for the sum of `chances`. An instant needs none."""
        return self.unseen(1 / self.hours) if self.at is None else ()

    def unseen_shortfall(self, capacity: Capacity) -> tuple[Allowance, ...]:
        """Return the allowances for a shortfall, in the capacity's unit times hours."""
        return self.allowances.of_shortfall(capacity, self.during, capacity.quantum)

    def most_shortfall(self, capacity: Capacity) -> float:
        """What a run's shortfall cannot exceed, in the capacity's unit times hours."""
        assert capacity.demand
        return self.hours * max(capacity.demand.amounts) * capacity.quantum

    def chances(self, census: Census) -> np.ndarray:
        """What each spell adds to its state's probability: its share of time, or holding `at`."""
        return census.hours() / self.hours if self.at is None else census.covers(self.at) * 1.0

    def states(self, census: Census) -> States:
        """The distinct states in a census."""
        return States(self.scenario, self.plan.experiment.watched, census.spells, census.items)


def by_run(census: Census, states: States, amounts: np.ndarray) -> sparse.csr_array:
    """The sum of the spells' amounts, with a row for each state and a column for each run."""
    return sparse.csr_array(
        (amounts, (states.of_spell, census.spells["run"])), shape=(len(states), census.runs)
    )


class CensusJob:
    """Subclasses turn the states of a batch into columns of outcomes that are never negative."""

    in_python = False

    def __init__(
        self, watch: Watch, seed: int, title: str, kind: int = WHILE_DOWN, identity: object = ()
    ) -> None:
        self.watch = watch
        self.title = title
        self.engine = CensusEngine(watch.plan.experiment, kind)
        self.key = digest((type(self).__name__, watch, identity))
        pilot = self.engine.census(seed, pilot_runs(watch.plan.cost))
        nodes = len(watch.scenario.logic.nodes)
        states = len(np.unique(pilot.spells["key"]))
        # The work of analysing a run, in events: reading the census, and trying each state.
        trying = states * nodes * (1 + nodes / 200) / 4
        analysis = (2 * len(pilot.spells) + len(pilot.items) + trying) / pilot.runs
        self.trying = trying / pilot.runs
        self.cost = watch.plan.cost + analysis
        self.work = watch.plan.work + analysis

    def columns(self, census: Census, states: States) -> list[sparse.csr_array]:
        """Blocks with a row for each outcome, and a column for each run."""
        raise NotImplementedError

    def __call__(self, seed: int, runs: range) -> Tally:
        census = self.engine.census(seed, runs)
        columns = sparse.vstack(self.columns(census, self.watch.states(census)), format="csr")
        return Tally.of_sparse(columns, census.seen.events, census.seen.cut)


@dataclass(frozen=True)
class Survey:
    """The down states seen in some runs, each with its weight per run and the runs that had it."""

    states: States
    weights: np.ndarray
    sightings: np.ndarray

    def weightiest(self, count: int) -> "Survey":
        """The same for so many states of the most weight."""
        chosen = np.sort(np.argsort(-self.weights, kind="stable")[:count])
        chosen, old = chosen[self.weights[chosen] > 0], self.states
        states = States(old.scenario, old.targets, old.spells[chosen], old.items)
        return Survey(states, self.weights[chosen], self.sightings[chosen])


Weigh = Callable[[Watch, Census, States], np.ndarray]  # an amount for each spell


class _Batch(NamedTuple):
    spells: np.ndarray
    items: np.ndarray
    weights: np.ndarray
    sightings: np.ndarray
    runs: int


def _survey_batch(job: CensusJob, weigh: Weigh, seed: int, runs: range) -> _Batch:
    census = job.engine.census(seed, runs)
    states = job.watch.states(census)
    amounts = by_run(census, states, weigh(job.watch, census, states))
    amounts.eliminate_zeros()
    sightings = np.diff(amounts.indptr)
    return _Batch(states.spells, states.items, amounts.sum(axis=1), sightings, len(runs))


def survey(study: Study, watch: Watch, weigh: Weigh, title: str, enough: int) -> Survey:
    """Look at runs until `enough` down states have been sighted, or the effort is spent."""
    job = CensusJob(watch, study.runner.seed, title)
    batches: list[_Batch] = []
    runs = _SURVEY[: study.most_runs(job.work)]
    done = 0
    sighted = 0
    keys: set[int] = set()
    with closing(study.runner.batches(partial(_survey_batch, job, weigh), runs, job.cost)) as found:
        for batch in found:
            batches.append(batch)
            keys.update(batch.spells["key"].tolist())
            done += batch.runs
            sighted += int(batch.sightings.sum())
            study.progress(title, done, len(runs))
            if sighted >= enough or len(keys) >= _ENOUGH_STATES or study.is_out_of_time:
                break
    study.charge(done, job.work)
    offset = 0
    for spells, items, *_ in batches:
        spells["items"] += offset
        spells["items_end"] += offset
        offset += len(items)
    spells = np.concatenate([batch.spells for batch in batches])
    items = np.concatenate([batch.items for batch in batches])
    weights = np.concatenate([batch.weights for batch in batches])
    sightings = np.concatenate([batch.sightings for batch in batches])
    states = States(watch.scenario, watch.plan.experiment.watched, spells, items)
    weights, sightings = (
        np.bincount(states.of_spell, each, len(states)) for each in (weights, sightings)
    )
    return Survey(states, weights / done, sightings)
