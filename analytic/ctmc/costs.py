"""What the repairs and turns of a chain cost, as a reward on its transitions."""

import numpy as np
from scipy import sparse

from analytic.answer import Answer, per
from analytic.calendar import BETWEEN_INSTANTS
from analytic.ctmc.explore import Chain, explore
from analytic.ctmc.process import ScenarioProcess
from analytic.ctmc.resources import accrued_along
from analytic.ctmc.states import StateEncoding
from analytic.ctmc.trajectory import Trajectory
from analytic.ctmc.transitions import AGEING, REPAIRING, STEADY
from shipmodel.limits import Limits


def chain_cost(encoding: StateEncoding, horizon: float | None, limits: Limits) -> Answer:
    """Of the billed components: up to `horizon` or, with None, per hour in the long run."""
    chain = explore(encoding, limits, ())
    process = ScenarioProcess(chain, limits)
    of_kind = {
        kind: chain.costs.get(kind, np.zeros(chain.size)) for kind in (AGEING, REPAIRING, STEADY)
    }
    hourly = np.array(
        [
            ageing * of_kind[AGEING] + repairs * of_kind[REPAIRING] + of_kind[STEADY]
            for ageing, repairs in process.timetable.regime_keys
        ]
    )
    path = Trajectory(process, sparse.csr_array(hourly))
    if horizon is not None:
        spent = _spent(chain, path, horizon)
        return spent._replace(value=spent.value + chain.initial_cost)
    cycle = process.cycle()
    cycle = cycle._replace(start=cycle.start + BETWEEN_INSTANTS * cycle.period)
    settled = path.long_run(cycle)
    if cycle.period:
        later = Trajectory(process, path.weights, settled.vector, cycle.start)
        rate = per(_spent(chain, later, cycle.start + cycle.period), cycle.period)
    else:
        rate = Answer(float(hourly[0] @ settled.vector), 0.0, process.name)
    return rate._replace(error=rate.error + (settled.error + 1e-12) * rate.value)


def _spent(chain: Chain, path: Trajectory, end: float) -> Answer:
    """From the path's origin: between instants, and in the jumps at them."""
    between = accrued_along(path, end)
    costs = {id(chain.matrices[kind]): cost for kind, cost in chain.costs.items()}
    total = between.value
    first = 0 if path.start is None else 1  # a given start is after its instant's jumps
    for k in range(first, path.locate(np.array([end]))[0] + 1):
        vector = path.before[k]
        for matrix in path.jumps[k]:
            total += vector @ costs[id(matrix)]
            vector = vector @ matrix
    return Answer(float(total), between.error + 1e-12 * total, between.method)
