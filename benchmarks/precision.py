"""Precision per second: 1 / (variance x time), on one core."""

from collections.abc import Callable
from functools import partial
from statistics import NormalDist

import numpy as np

import shipram
from benchmarks import models, peers
from benchmarks.timing import WORKLOADS, in_turns, line

_RUNS, _PEERS_RUNS, _ROUNDS = 40_000, 4000, 11


def _variance_of_a_run(scenario: shipram.Scenario, plain: bool) -> float:
    """As the interval shows it, with its allowance for what was not seen."""
    (row,) = shipram.simulate(scenario, runs=10 * _RUNS, plain=plain)
    return row.runs * ((row.high - row.low) / 2 / NormalDist().inv_cdf(0.975)) ** 2


def _ours(scenario: shipram.Scenario, plain: bool) -> Callable[[], object]:
    return partial(shipram.simulate, scenario, runs=_RUNS, plain=plain, workers=1)


def _compare(name: str, scenario: shipram.Scenario, others: dict, target: float) -> None:
    """`others` has each rival's work, its runs, and the variance of a run."""
    rivals = others | {
        "shipram": (_ours(scenario, False), _RUNS, _variance_of_a_run(scenario, False))
    }
    times = in_turns({rival: work for rival, (work, _, _) in rivals.items()}, _ROUNDS)
    rate = {rival: runs / variance / times[rival] for rival, (_, runs, variance) in rivals.items()}
    ratios = {rival: float(np.median(rate["shipram"] / rate[rival])) for rival in others}
    for rival, ratio in ratios.items():
        is_best = ratio == min(ratios.values())
        goal = f">= {target}" if is_best else ""
        line(f"{name}: precision per second / {rival}", f"{ratio:.1f}", goal, ratio >= target)


def precision() -> None:
    """Beside the peers on the pair workloads, and beside our own plain runs on the DP2 plant.

    Plain runs have the same variance in every simulator, so ours stands for theirs.
    """
    for name in ("pairs_exponential", "pairs_weibull_crews"):
        weibull = "weibull" in name
        try:
            cimba, antithetic = peers.cimba(weibull), peers.repyability(weibull, antithetic=True)
        except ImportError:
            return line("precision: the peers", "not installed; pip install '.[benchmarks]'")
        cimba(2)  # it must compile before our engine has run
        scenario = shipram.load(WORKLOADS / f"{name}.yaml")
        plain = _variance_of_a_run(scenario, True)
        paired = 100 * float(np.var([antithetic(100) for _ in range(300)], ddof=1))
        peers_work = {
            "cimba": (cimba, plain),
            "RePyability": (peers.repyability(weibull), plain),
            "RePyability, antithetic": (antithetic, paired),
        }
        others = {
            peer: (partial(simulate, _PEERS_RUNS), _PEERS_RUNS, variance)
            for peer, (simulate, variance) in peers_work.items()
        }
        _compare(name, scenario, others, 20)
    plant = models.losing_position()
    counting = _ours(plant, True), _RUNS, _variance_of_a_run(plant, True)
    return _compare("DP2 plant", plant, {"plain runs": counting}, 5)
