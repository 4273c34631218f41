"""The two pair workloads in other simulators. A peer makes so many runs, and returns their mean."""

import random
from collections.abc import Callable, Generator
from itertools import count
from typing import Any

import numpy as np
import simpy

PAIRS, HORIZON = 10, 10_000.0
Peer = Callable[[int], float]


def plain_simpy(weibull: bool) -> Peer:
    """One process per component, as a SimPy user would write it."""
    rng = random.Random(1)

    def one_run() -> float:
        env = simpy.Environment()
        crews = simpy.Resource(env, 2)
        failed = [0] * PAIRS
        lost, since, down_time = 0, 0.0, 0.0

        def component(pair: int) -> Generator[simpy.Event, Any, None]:
            nonlocal lost, since, down_time
            while True:
                yield env.timeout(
                    rng.weibullvariate(1000, 2) if weibull else rng.expovariate(0.001)
                )
                failed[pair] += 1
                if failed[pair] == 2:
                    since = since if lost else env.now
                    lost += 1
                if weibull:
                    with crews.request() as request:
                        yield request
                        yield env.timeout(rng.lognormvariate(2, 0.5))
                else:
                    yield env.timeout(rng.expovariate(0.1))
                if failed[pair] == 2:
                    lost -= 1
                    down_time += 0 if lost else env.now - since
                failed[pair] -= 1

        for number in range(2 * PAIRS):
            env.process(component(number // 2))
        env.run(until=HORIZON)
        return 1 - (down_time + (HORIZON - since if lost else 0)) / HORIZON

    return lambda runs: sum(one_run() for _ in range(runs)) / runs


def repyability(weibull: bool, antithetic: bool = False) -> Peer:
    """RePyability's own simulation, on its numba engine. Each call has new random numbers."""
    import surpyval
    from repyability import RepairableRBD

    if weibull:
        life = surpyval.Weibull.from_params([1000, 2])
        repair = surpyval.LogNormal.from_params([2, 0.5])
    else:
        life = surpyval.Exponential.from_params([0.001])
        repair = surpyval.Exponential.from_params([0.1])
    unit = {"reliability": life, "repairability": repair}
    stages = [["in"], *([f"a{i}", f"b{i}"] for i in range(PAIRS)), ["out"]]
    edges = [
        (a, b)
        for before, after in zip(stages, stages[1:], strict=False)
        for a in before
        for b in after
    ]
    system = RepairableRBD(
        edges,
        {name: unit for stage in stages[1:-1] for name in stage},
        repair_crews=2 if weibull else None,
    )

    seeds = count(1)

    def simulate(runs: int) -> float:
        plain = {"control_variate": False, "conditional": False}  # else it returns its exact value
        found = system.availability(
            HORIZON,
            mc_samples=runs,
            seed=next(seeds),
            antithetic=antithetic,
            engine="numba",
            **plain,
        )
        return float(found.system_uptime) / runs / HORIZON

    return simulate


def cimba(weibull: bool) -> Peer:
    """The model in `cimba_model`, on one worker."""
    import cimba as cb

    from benchmarks.cimba_model import Pairs

    model = Pairs()
    model.weibull = int(weibull)

    def simulate(runs: int) -> float:
        experiment = cb.Experiment(
            model, replications=runs, window=cb.Window(warmup=0, duration=HORIZON), seed=1
        )
        return float(np.mean(experiment.run(workers=1)[model].availability.values))

    return simulate
