"""A scenario's whole chain with its states in words, for other tools."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.ctmc.explore import explore
from analytic.ctmc.process import ScenarioProcess
from analytic.ctmc.states import QUEUED, STATUS_NAMES, StateEncoding
from analytic.dtmc.hit_chain import HitChain
from analytic.user_chain import UserChain
from shipmodel.errors import InputError, unknown
from shipmodel.limits import Limits
from shipmodel.model.features import (
    CORE,
    Feature,
    Method,
)
from shipmodel.model.names import is_helper, visible
from shipmodel.model.scenario import Scenario

LISTING = Method(
    "an exported chain", CORE | {Feature.CHAIN}, "convert the scenario to .yaml instead"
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
    LISTING.require(scenario)
    logic = scenario.logic
    names = [
        name
        for name, node in logic.nodes.items()
        if not is_helper(name) and (node.inputs or name in logic.tops)
    ]
    phases = (
        {each.name: each for each in scenario.voyage.phases if each.duration}
        if scenario.voyage
        else {}
    )
    if phase is not None and phase not in phases:
        raise unknown("phase that takes time", phase, phases)
    if scenario.chain:
        own = UserChain(scenario, limits)
        matrix = own.moves.rates + sparse.diags_array(scenario.chain.discrete - own.moves.leaving)
        members = {name: own.members(name) for name in names}
        return ChainListing(
            list(scenario.chain.states), matrix.tocsr(), own.start, members, scenario.chain.discrete
        )
    if (
        scenario.compartments
        and not scenario.hits
        and not any(part.failure for part in scenario.components)
    ):
        hits = HitChain(scenario, limits)
        off = (
            [name for name in hits.components if name not in hits.on(k + 1)]
            for k in range(hits.matrix.shape[0])
        )
        states = [", ".join(f"{name} hit" for name in each) or "all intact" for each in off]
        return ChainListing(
            states,
            hits.matrix,
            hits.probabilities(0),
            {name: hits.up(name) for name in names},
            True,
        )
    encoding = StateEncoding(scenario, logic.components, names)
    chain = explore(encoding, limits)
    process = ScenarioProcess(chain, limits)
    if len(process.generators) > 1 and phase is None:
        raise InputError(
            f"the rates change with the phase; choose one with --phase: {', '.join(phases)}"
        )
    regime = (
        process.regime_of_phase[scenario.voyage.phases.index(phases[phase])]
        if scenario.voyage and phase
        else 0
    )
    rates, up = process.generators[regime], encoding.up(chain.rows)
    notes = (
        "only the rates are exported, not the jumps of maintenance, refills, phases or timed hits",
    ) * bool(process.jump_matrices)
    matrix = (rates.rates - sparse.diags_array(rates.leaving)).tocsr()
    states = [_in_words(encoding, row) for row in chain.rows.tolist()]
    return ChainListing(
        states, matrix, chain.initial, {name: up[name] for name in names}, False, notes
    )


def _in_words(encoding: StateEncoding, row: list[int]) -> str:
    preemptive = {crew.name for crew in encoding.scenario.crews if crew.order == "preemptive"}
    words = []
    for c, part in enumerate(encoding.parts):
        status, stage = row[c], row[encoding.stage[c]]
        word = (
            "failed"
            if status and part.crew in preemptive and status == QUEUED - 1
            else STATUS_NAMES[min(status, QUEUED)]
        )
        extras = (
            f" behind {status - QUEUED}" * (status > QUEUED)
            + " after a hit" * row[encoding.damaged[c]]
        )
        words += [f"{part.name} {word}{extras}" + f" (stage {stage + 1})" * bool(stage)] * bool(
            status or stage
        )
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
    return ", ".join(
        words + [f"{row[byte]} in {store.name}" for store, byte in encoding.stock.items()]
    )
