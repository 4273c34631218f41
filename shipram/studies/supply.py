"""For each node of a supply network: working, failed, or intact but unsupplied."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from shipmodel.errors import NotComputable
from shipmodel.model.measures import Query
from shipmodel.model.names import is_helper
from shipmodel.model.scenario import Scenario
from shipram.studies.estimate import Estimate
from shipram.studies.outages.states import States
from shipram.studies.outages.watch import CensusJob, Watch, by_run
from shipram.studies.study import Study
from simulator.census import ALWAYS, Census
from simulator.planning.allowances import largest
from simulator.statistics import intervals

# For each component: down, failed, and unsupplied.
Shares = list[tuple[Estimate, Estimate, Estimate]]


@dataclass(frozen=True)
class NodeShares:
    """A `component`'s long-run shares of time: `working`, `failed`, and intact but `unsupplied`."""

    component: str
    working: Estimate
    failed: Estimate
    unsupplied: Estimate


@dataclass(frozen=True)
class Supply:
    """What `supply` found: the `nodes`' shares, and the `edges` as (from, to, commodity)."""

    nodes: tuple[NodeShares, ...]
    edges: tuple[tuple[str, str, str], ...]


def find_supply(study: Study, model: Scenario, may_simulate: bool = True) -> Supply:
    """Exact where that is cheap, and else simulated."""
    if model.chain:
        raise NotComputable("a chain of states has no components to supply")
    shares = _exact(study, model)
    if shares is None and not may_simulate:
        raise NotComputable(f"{study.ledger.why_not_exact}; `shipram supply` simulates the shares")
    shares = shares or _simulated(study, model)
    wholes = _wholes(model)
    needs = {
        part.name: [need for need in part.needs if not is_helper(need.commodity)]
        for part in model.components
    }
    always = Estimate.exactly(1.0)
    never = Estimate.exactly(0.0)
    nodes = tuple(
        NodeShares(name, always - down, failed, unsupplied if needs.get(name) else never)
        for name, (down, failed, unsupplied) in zip(wholes, shares, strict=True)
    )
    edges = tuple(
        (supplier, name, need.commodity)
        for name, its_needs in needs.items()
        for need in its_needs
        for supplier in need.suppliers
    )
    return Supply(nodes, edges)


def _wholes(model: Scenario) -> list[str]:
    return list(dict.fromkeys(part.written_as for part in model.components))


def _exact(study: Study, model: Scenario) -> Shares | None:
    if model.logic.members:
        study.give_up_exact("the shares of a component with modes or units are only simulated")
        return None
    if model.logic.groups or model.ageing_rules or model.dependencies:
        study.give_up_exact(
            "with standby, suspension or dependencies, what fails depends on what is supplied"
        )
        return None
    whole = replace(
        model,
        measures=tuple(Query("steady_unavailability", part.name) for part in model.components),
    )
    # Supply does not change when a component fails or is repaired, so without needs it is down
    # exactly when failed.
    alone = replace(whole, components=tuple(replace(part, needs=()) for part in model.components))
    if (solved := study.solve_all((whole, alone), 2, "solving the shares")) is None:
        return None
    return [(down, failed, abs(down - failed)) for down, failed in zip(*solved, strict=True)]


class _SharesJob(CensusJob):
    def columns(self, census: Census, states: States) -> list[sparse.csr_array]:
        chances = by_run(census, states, self.watch.chances(census))
        down = ~np.array([states.up[name] for name in states.targets])
        logic = states.logic
        failed = ~np.array(
            [
                states.up[logic.series_of(name)]
                if name in logic.members
                else states.own[logic.position[name]]
                for name in states.targets
            ]
        )
        return [sparse.csr_array(truths) @ chances for truths in (down, failed, down & ~failed)]


def _simulated(study: Study, model: Scenario) -> Shares:
    names = _wholes(model)
    watch = Watch.of(study, replace(model, horizon=None), names, ())
    look = study.simulate(
        _SharesJob(watch, study.runner.seed, "shares of time", ALWAYS), lambda look: True
    )
    tally = look.tally
    unseen = [
        largest(watch.allowances.of_node(name, (), 1 / watch.hours), tally.runs) for name in names
    ]
    found = [
        Estimate.simulated(
            intervals.mean(tally, column, look.alpha, 0.0, 1.0, 1.0, allowance), tally.runs
        )
        for column, allowance in enumerate(3 * unseen)
    ]
    return [(found[i], found[len(names) + i], found[2 * len(names) + i]) for i in range(len(names))]
