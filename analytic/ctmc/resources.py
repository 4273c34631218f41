"""The use of crews and stores over the horizon, as rewards on the chain of their components.

If only some phases count, the chain also holds whether the present one does. `counts` says so for
each state.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from analytic.answer import Answer, per
from analytic.ctmc.explore import Chain, explore
from analytic.ctmc.process import MarkovProcess, ScenarioProcess
from analytic.ctmc.states import AWAITING_PART, DELAYED, IN_REPAIR, StateEncoding
from analytic.ctmc.trajectory import Trajectory
from analytic.ctmc.transitions import AGEING, REFILL, REPAIRING, STEADY
from analytic.partition import Influences
from analytic.quadrature import graded, integrate
from shipmodel.derived.phases import counted_hours, positions
from shipmodel.errors import SIMULATE_INSTEAD, NotComputable
from shipmodel.limits import Limits
from shipmodel.model.names import hidden_name
from shipmodel.model.parts import OutsidePhases
from shipmodel.model.scenario import Scenario


def answer(
    scenario: Scenario, measure: str, name: str, during: Sequence[str], limits: Limits
) -> Answer:
    """A measure of the crew or store of this name.

    Utilisation is the integral of those at work over the crew's hours. The mean wait is the
    integral of the queue over the expected number of jobs.
    """
    users, watched, names, outside = users_and_their_setting(scenario, measure, name, during)
    chain = explore(StateEncoding(watched, names, [outside] if outside else []), limits, ())
    counts = ~chain.encoding.own(chain.rows, outside) if outside else np.ones(chain.size, bool)
    horizon = scenario.horizon or 0.0
    status = chain.rows[:, [chain.encoding.index[user] for user in users]]
    if measure == "stockout_probability":
        return _ever_rises(chain, (status == AWAITING_PART).sum(axis=1), counts, horizon, limits)
    process = ScenarioProcess(chain, limits)
    if not measure.startswith("crew"):
        store, byte = next(pair for pair in chain.encoding.stock.items() if pair[0].name == name)
        if measure == "holding":
            hourly = store.holding_cost * chain.rows[:, byte] * counts
            return accrued(process, [hourly] * len(process.generators), horizon)
        if store.reordering:
            have_a_part = (status >= DELAYED).sum(axis=1) * 1.0
            return _total_rise(process, have_a_part, counts, horizon, emptied_by_refill=False)
        missing = store.stock - chain.rows[:, byte].astype(float)
        return _total_rise(process, missing, counts, horizon, emptied_by_refill=True)
    size = next(crew.size for crew in scenario.crews if crew.name == name)
    present = (status >= IN_REPAIR).sum(axis=1) * 1.0
    working = np.minimum(present, size)
    if measure == "crew_utilisation":
        regimes = process.timetable.regime_keys
        worked = accrued(process, [working * counts * repairs for _, repairs in regimes], horizon)
        return per(worked, counted_hours(scenario, during, horizon) * size)
    waited = accrued(process, [(present - working) * counts] * len(process.generators), horizon)
    jobs = _total_rise(process, present, counts, horizon, emptied_by_refill=False).value
    if not jobs:
        raise NotComputable(f"undefined: the crew '{name}' gets no job")
    return per(waited, jobs)


def users_and_their_setting(
    scenario: Scenario, measure: str, name: str, during: Sequence[str]
) -> tuple[list[str], Scenario, tuple[str, ...], str | None]:
    """What the chain for a measure of a crew or store must hold.

    Returns the components that use it; the scenario, with a function that is up while the phase
    does not count; all components that bear on the users; and that function, if there is one.
    """
    key = "crew" if measure.startswith("crew") else "store"
    users = [part.name for part in scenario.components if name in getattr(part, f"{key}s")]
    if not users:
        raise NotComputable(f"no component uses the {key} '{name}'")
    logic = scenario.logic
    names = logic.in_file_order(Influences(scenario).closure(users) & logic.components.keys())
    if measure in ("parts_used", "crew_waiting_time"):
        _refuse_repairs_that_begin_as_others_end(scenario, names)
    if not (scenario.voyage and during):
        return users, scenario, names, None
    outside = OutsidePhases(hidden_name("uncounted phases"), positions(scenario.voyage, during))
    return users, replace(scenario, functions=(*scenario.functions, outside)), names, outside.name


def _refuse_repairs_that_begin_as_others_end(scenario: Scenario, names: Sequence[str]) -> None:
    """Jobs and parts are counted by how many more units are under repair after a transition."""
    logic = scenario.logic
    shared = (tested for (_, member), tested in logic.hiding.items() if logic.nodes[member].inputs)
    found_on_return = {name for tested in shared for name in tested}
    for name in names:
        if logic.components[name].faulty_repair or name in found_on_return:
            raise NotComputable(
                f"a repair of '{name}' can be ordered just as another ends, and no exact method "
                f"counts such jobs and parts; {SIMULATE_INSTEAD}"
            )


def accrued(process: MarkovProcess, rewards: list[np.ndarray], horizon: float) -> Answer:
    """The integral of a reward per hour, given for each regime and state."""
    return accrued_along(Trajectory(process, sparse.csr_array(np.array(rewards))), horizon)


def accrued_along(path: Trajectory, horizon: float) -> Answer:
    """The same from the origin of a path whose sums are the rewards of the regimes."""
    process = path.process

    def curve(times: np.ndarray) -> np.ndarray:
        values = path.values(times)
        return values[path.regimes[path.locate(times)], np.arange(len(times))]

    edges = np.unique(np.minimum(np.append(path.instants(horizon), horizon), horizon))
    fastest = max(max(chain.leaving.max() for chain in process.generators), 1e-300)
    return Answer(*integrate(curve, graded(edges, 1 / fastest)), process.name)


def _rises(matrix: sparse.csr_array, level: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """For each state, the expected rise of `level` by those transitions of a matrix that count."""
    cells = matrix.tocoo()
    rise = np.maximum(level[cells.col] - level[cells.row], 0) * counts[cells.col]
    return np.bincount(cells.row, cells.data * rise, len(level))


def _total_rise(
    process: ScenarioProcess,
    level: np.ndarray,
    counts: np.ndarray,
    horizon: float,
    emptied_by_refill: bool,
) -> Answer:
    """The expected sum of the rises of a level: a crew's jobs, or the parts a store lacks."""
    between = accrued(
        process, [_rises(each.rates, level, counts) for each in process.generators], horizon
    )
    total = between.value + process.initial @ (level * counts)
    path = Trajectory(process, sparse.csr_array(level[None]))
    for k in range(path.locate(np.array([horizon]))[0] + 1):
        vector, jumps = path.before[k], path.jumps[k]
        for i, matrix in enumerate(jumps):
            after = vector @ matrix
            if matrix is not process.matrices.get(REFILL):
                total += vector @ _rises(matrix, level, counts)
            # A refill belongs to the phase that the next jump enters.
            elif counts.all() or after @ jumps[i + 1] @ counts > 0.5:
                total += after @ level if emptied_by_refill else (after - vector) @ level
            vector = after
    return Answer(total, between.error + 1e-12 * (1 + total), process.name)


def _ever_rises(
    chain: Chain, level: np.ndarray, counts: np.ndarray, horizon: float, limits: Limits
) -> Answer:
    """The chance that a level rises while that counts.

    Those transitions lead to one more state, for good.
    """
    sink, matrices = chain.size, {}
    for kind, matrix in chain.matrices.items():
        cells = matrix.tocoo()
        targets = np.where(
            (level[cells.col] > level[cells.row]) & counts[cells.col], sink, cells.col
        )
        stays = 0.0 if kind in (AGEING, REPAIRING, STEADY) else 1.0
        entries = (
            np.append(cells.data, stays),
            (np.append(cells.row, sink), np.append(targets, sink)),
        )
        matrices[kind] = sparse.csr_array(entries, shape=(sink + 1, sink + 1))
    at_once = (level > 0) & counts
    initial = np.append(chain.initial * ~at_once, chain.initial @ at_once)
    rows = np.vstack([chain.rows, chain.rows[:1]])
    process = ScenarioProcess(replace(chain, rows=rows, initial=initial, matrices=matrices), limits)
    path = Trajectory(process, sparse.csr_array((np.arange(sink + 1) == sink)[None] * 1.0))
    return Answer(path.values(np.array([horizon]))[0, 0], 1e-12, process.name)
