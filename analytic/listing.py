"""A scenario's whole chain with its states in words, for other tools."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.ctmc.explore import explore
from analytic.ctmc.process import ScenarioProcess
from analytic.ctmc.states import IN_REPAIR, QUEUED, STATUS_NAMES, StateEncoding
from analytic.dtmc.hit_chain import HitChain
from analytic.user_chain import UserChain
from shipmodel.errors import InputError, unknown
from shipmodel.limits import Limits
from shipmodel.model.features import CORE_AND_CAPACITY, Feature, Method
from shipmodel.model.names import is_helper, visible
from shipmodel.model.scenario import Scenario

LISTING = Method(
    "an exported chain",
    CORE_AND_CAPACITY | {Feature.CHAIN},
    "convert the scenario to .yaml instead",
)


_NO_JUMPS = (
    "only the rates are exported, not the jumps of maintenance, tests, ports, phases or timed hits"
)


@dataclass(frozen=True)
class ChainListing:
    """`matrix` is the generator or, if `discrete`, the transition matrix.

    `up` has a mask of states for each name.
    """

    states: list[str]
    matrix: sparse.csr_array
    initial: np.ndarray
    up: dict[str, np.ndarray]
    discrete: bool
    notes: tuple[str, ...] = ()


def list_chain(scenario: Scenario, phase: str | None, limits: Limits) -> ChainListing:
    """The user's own chain, the chain of hits of a bare layout, or else the CTMC in `phase`."""
    LISTING.require(scenario)
    logic = scenario.logic
    names = [
        name
        for name, node in logic.nodes.items()
        if not is_helper(name) and (node.inputs or name in logic.tops)
    ]
    if phase is not None and phase not in _lasting_phases(scenario):
        raise unknown("phase that takes time", phase, _lasting_phases(scenario))
    if scenario.chain:
        return _own_chain(UserChain(scenario, limits), names)
    wears = any(part.failure for part in scenario.components)
    if scenario.compartments and not scenario.hits and not wears:
        return _chain_of_hits(HitChain(scenario, limits), names)
    return _generated_chain(scenario, names, phase, limits)


def _lasting_phases(scenario: Scenario) -> dict[str, int]:
    """The name of each phase that takes time, and a position that it has in the voyage."""
    phases = scenario.voyage.phases if scenario.voyage else ()
    return {phase.name: i for i, phase in enumerate(phases) if phase.duration}


def _own_chain(own: UserChain, names: list[str]) -> ChainListing:
    discrete = own.chain.discrete
    diagonal = 1 - own.moves.leaving if discrete else -own.moves.leaving
    matrix = (own.moves.rates + sparse.diags_array(diagonal)).tocsr()
    members = {name: own.members(name) for name in names}
    return ChainListing(list(own.chain.states), matrix, own.start, members, discrete)


def _chain_of_hits(hits: HitChain, names: list[str]) -> ChainListing:
    states = []
    for state in range(1, hits.matrix.shape[0] + 1):
        on = hits.on(state)
        off = ", ".join(f"{name} hit" for name in hits.components if name not in on)
        states.append(off or "all intact")
    up = {name: hits.up(name) for name in names}
    return ChainListing(states, hits.matrix, hits.probabilities(0), up, discrete=True)


def _generated_chain(
    scenario: Scenario, names: list[str], phase: str | None, limits: Limits
) -> ChainListing:
    encoding = StateEncoding(scenario, scenario.logic.components, names)
    chain = explore(encoding, limits)
    process = ScenarioProcess(chain, limits)
    phases = _lasting_phases(scenario)
    if len(process.generators) > 1 and phase is None:
        choices = ", ".join(phases)
        raise InputError(f"the rates change with the phase; choose one with --phase: {choices}")
    rates = process.generators[process.timetable.regime_of_phase[phases[phase]] if phase else 0]
    up = encoding.up(chain.rows)
    return ChainListing(
        states=[_in_words(encoding, row) for row in chain.rows.tolist()],
        matrix=(rates.rates - sparse.diags_array(rates.leaving)).tocsr(),
        initial=chain.initial,
        up={name: up[name] for name in names},
        discrete=False,
        notes=(_NO_JUMPS,) if process.jump_matrices else (),
    )


def _component_in_words(encoding: StateEncoding, row: list[int], c: int) -> str:
    part, status, stage = encoding.parts[c], row[c], row[encoding.stage[c]]
    preemptive = {crew.name for crew in encoding.scenario.crews if crew.order == "preemptive"}
    if status == IN_REPAIR and part.crew in preemptive:  # it may be waiting as well
        words = f"{part.name} failed"
    else:
        words = f"{part.name} {STATUS_NAMES[min(status, QUEUED)]}"
    if status > QUEUED:
        words += f" behind {status - QUEUED}"
    if row[encoding.damaged[c]]:
        words += " after a hit"
    if row[encoding.under_test[c]]:
        words += " during a test"
    if stage:
        words += f" (stage {stage + 1})"
    return words


def _in_words(encoding: StateEncoding, row: list[int]) -> str:
    marks = zip(encoding.stage, encoding.under_test, strict=True)
    not_new = (c for c, (stage, tested) in enumerate(marks) if row[c] or row[stage] or row[tested])
    words = [_component_in_words(encoding, row, c) for c in not_new]
    words = words or ["all intact"]
    for group in encoding.groups:
        words += [
            f"{group.name} on {member}"
            for member in group.inputs
            if row[encoding.seats[group.name, member]]
        ]
    switches = {switch.name: switch for switch in encoding.switches}
    for name in (name for name, byte in encoding.tripped.items() if row[byte]):
        if name in switches and encoding.scenario.voyage:
            phases = dict.fromkeys(
                encoding.scenario.voyage.phases[i].name for i in switches[name].phases
            )
            words.append(f"in phase {' or '.join(phases)}")
        else:
            words.append(f"{visible(name)} spent")
    words += [f"{row[byte]} in {store.name}" for store, byte in encoding.stock.items()]
    for where, orders in (("under way", encoding.under_way), ("ashore", encoding.ashore)):
        words += [
            f"{row[i]} orders {where} for {each.name}" for each, i in orders.items() if row[i]
        ]
    return ", ".join(words + (["in port"] if row[encoding.in_port] else []))
