"""The use of crews and stores over the horizon, as rewards on the chain of their components."""

import numpy as np
from scipy import sparse

from analytic.chains.explore import Chain, explore
from analytic.chains.process import Process, ScenarioProcess
from analytic.chains.states import AWAITING_PART, IN_REPAIR, Coding
from analytic.chains.trajectory import Trajectory
from analytic.chains.transitions import REFILL
from analytic.partition import Influences
from analytic.quadrature import graded, integrate
from analytic.system import Answer, per
from shipmodel.errors import NotComputable
from shipmodel.limits import Limits
from shipmodel.scenario import Scenario


def answer(scenario: Scenario, measure: str, name: str, limits: Limits) -> Answer:
    key = "crew" if measure.startswith("crew") else "store"
    users = [part.name for part in scenario.components if getattr(part, key) == name]
    if not users:
        raise NotComputable(f"no component uses the {key} '{name}'")
    logic, horizon = scenario.logic, scenario.horizon or 0.0
    names = logic.in_file_order(Influences(scenario).closure(users) & logic.components.keys())
    chain = explore(Coding(scenario, names, []), limits, distinct=())
    columns = [chain.coding.index[user] for user in users]
    status = chain.rows[:, columns]
    if measure == "stockout_probability":
        process = ScenarioProcess(chain, limits, absorbing=(status == AWAITING_PART).any(axis=1))
        path = Trajectory(process, sparse.csr_array((np.arange(process.size) == chain.size)[None] * 1.0))
        return Answer(path.values(np.array([horizon]))[0, 0], 1e-12, process.name)
    process = ScenarioProcess(chain, limits)
    if measure == "parts_used":
        return _parts_used(chain, process, name, horizon)
    size = next(crew.size for crew in scenario.crews if crew.name == name)
    present = (status >= IN_REPAIR).sum(axis=1) * 1.0
    working = np.minimum(present, size)
    if measure == "crew_utilisation":
        return per(accrued(process, [working * repairs for _, repairs in process.regime_keys], horizon), horizon * size)
    waited = accrued(process, [present - working] * len(process.generators), horizon)
    # Jobs that arrived are those that are finished and those that are left.
    finished = accrued(process, [_falls(each.rates, present) for each in process.generators], horizon)
    jobs = finished.value + Trajectory(process, sparse.csr_array(present[None])).values(np.array([horizon]))[0, 0]
    if not jobs:
        raise NotComputable(f"undefined: the crew '{name}' gets no job")
    return per(waited, jobs)


def _falls(matrix: sparse.csr_array, level: np.ndarray) -> np.ndarray:
    """For each state, the expected fall of `level` by the transitions of a matrix."""
    cells = matrix.tocoo()
    return np.bincount(cells.row, cells.data * np.maximum(level[cells.row] - level[cells.col], 0), len(level))


def accrued(process: Process, rewards: list[np.ndarray], horizon: float) -> Answer:
    """The integral of a reward per hour, given for each regime and state."""
    path = Trajectory(process, sparse.csr_array(np.array(rewards)))

    def curve(times: np.ndarray) -> np.ndarray:
        values = path.values(times)
        return values[path.regimes[path.locate(times)], np.arange(len(times))]

    edges = np.unique(np.minimum(np.append(path.instants(horizon), horizon), horizon))
    fastest = max(max(chain.leaving.max() for chain in process.generators), 1e-300)
    return Answer(*integrate(curve, graded(edges, 1 / fastest)), process.name)


def _parts_used(chain: Chain, process: ScenarioProcess, name: str, horizon: float) -> Answer:
    """Parts used are the first stock and the refills, less what is left."""
    store, byte = next(pair for pair in chain.coding.stock.items() if pair[0].name == name)
    missing = store.stock - chain.rows[:, byte].astype(float)
    path = Trajectory(process, sparse.csr_array(missing[None]))
    used = path.values(np.array([horizon]))[0, 0]
    for k in range(path.locate(np.array([horizon]))[0] + 1):
        vector = path.before[k]
        for matrix in path.jumps[k]:
            used += vector @ missing if matrix is process.matrices.get(REFILL) else 0.0
            vector = vector @ matrix
    return Answer(used, 1e-12 * (1 + used), process.name)
