"""The engines beside other simulators."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

import shipram
from benchmarks import models, peers
from benchmarks.timing import WORKLOADS, in_own_process, in_turns, line, median_seconds, medians
from simulator.compiled.engine import CompiledEngine
from simulator.experiment import Experiment

# cimba goes first: it must register its types with numba before others compile anything with
# records.
_PEERS = {
    "cimba": (peers.cimba, 4000),
    "RePyability": (peers.repyability, 4000),
    "plain SimPy": (peers.plain_simpy, 150),
}
_SHIPPED = ("patrol_manned", "patrol_unmanned", "network_4")


def _ours(scenario: shipram.Scenario, runs: int, **options: object) -> Callable[[], object]:
    return partial(shipram.simulate, scenario, runs=runs, plain=True, **options)  # type: ignore[arg-type]


def engines() -> None:
    """Plain runs per second on the two pair workloads, once each peer is seen to agree with us."""
    for name in ("pairs_exponential", "pairs_weibull_crews"):
        scenario = shipram.load(WORKLOADS / f"{name}.yaml")
        runs = {"compiled": 20_000, "two cores": 40_000, "SimPy engine": 150}
        rivals = {
            "compiled": _ours(scenario, runs["compiled"], workers=1),
            "two cores": _ours(scenario, runs["two cores"], workers=2),
            "SimPy engine": _ours(scenario, runs["SimPy engine"], workers=1, engine="simpy"),
        }
        for peer, (make, its_runs) in _PEERS.items():
            try:
                simulate = make("weibull" in name)
            except ImportError:
                line(f"{name}: {peer}", "not installed; pip install '.[benchmarks]'")
                continue
            runs[peer] = its_runs
            rivals[peer] = partial(simulate, its_runs)
            theirs = simulate(4000)
            (ours,) = shipram.simulate(scenario, runs=2000, plain=True, confidence=0.999999)
            assert ours.low <= theirs <= ours.high, f"{peer} simulates another model"
        speeds = {rival: runs[rival] / times for rival, times in in_turns(rivals, 21).items()}
        speed = {rival: np.median(values) for rival, values in speeds.items()}
        line(
            f"{name}: runs/s", ", ".join(f"{rival} {value:,.0f}" for rival, value in speed.items())
        )
        fastest = max(_PEERS.keys() & speed.keys(), key=speed.get)
        for top, bottom, target in (
            ("compiled", "plain SimPy", 30),
            ("compiled", fastest, 7),
            ("two cores", "compiled", 1.8),
            ("SimPy engine", "plain SimPy", 0.25),
        ):
            ratio = np.median(speeds[top] / speeds[bottom])
            line(f"{name}: {top} / {bottom}", f"{ratio:.2f}", f">= {target}", ratio >= target)
    pool = medians({str(n): _ours(scenario, 2000, workers=n, engine="simpy") for n in (1, 2)}, 2)
    line(f"{name}: SimPy engine, two processes / one", f"{pool['1'] / pool['2']:.2f}")


def studies() -> None:
    """Runs per second of both engines, on three shipped scenarios and the DP2 plant."""
    runs = 4000
    scenarios = {name: shipram.example(name) for name in _SHIPPED}
    for name, scenario in (scenarios | {"DP2 plant": models.losing_position()}).items():
        slow = runs // 200
        times = medians(
            {
                "compiled": _ours(scenario, runs, workers=1),
                "simpy": _ours(scenario, slow, workers=1, engine="simpy"),
            },
            3,
        )
        line(
            f"{name}: runs/s",
            f"compiled {runs / times['compiled']:,.0f}, SimPy engine {slow / times['simpy']:,.0f}",
        )


def plant_profile() -> None:
    """Where a run of the DP2 plant takes its time, from runs that each leave one thing out."""
    plant = models.losing_position()
    even = replace(plant.voyage, phases=tuple(replace(p, ageing=1.0) for p in plant.voyage.phases))
    unserved = tuple(replace(part, maintenance=None) for part in plant.components)
    variants = {
        "whole": (plant, 8760),
        "start": (plant, 1),
        "one pace": (replace(plant, voyage=even), 8760),
        "no maintenance": (replace(plant, components=unserved), 8760),
    }
    engines = {
        name: CompiledEngine(Experiment(variant, ("position",), until=until))
        for name, (variant, until) in variants.items()
    }
    runs = range(2000)
    times = medians({name: partial(each.observe, 1, runs) for name, each in engines.items()}, 15)
    whole = times["whole"]
    shares = {
        "starting": times["start"],
        "changes of pace": whole - times["one pace"],
        "maintenance": whole - times["no maintenance"],
    }
    parts = ", ".join(f"{name} {100 * time / whole:.0f} %" for name, time in shares.items())
    line("DP2 plant: one run", f"{1e6 * whole / len(runs):.0f} µs; {parts}")


def scaling() -> None:
    """How the cost of an event grows with the plant, and memory with the runs."""
    rivals, events = {}, {}
    for count in (20, 2000):
        engine = CompiledEngine(
            Experiment(models.independent_pairs(count), ("system",), window=10_000)
        )
        rivals[str(count)] = partial(engine.observe, 1, range(200_000 // count))
        events[str(count)] = rivals[str(count)]().events
    cost = {count: 1e9 * time / events[count] for count, time in medians(rivals, 7).items()}
    ratio = cost["2000"] / cost["20"]
    line(
        "cost per event, 2,000 components / 20",
        f"{cost['2000']:.0f} ns / {cost['20']:.0f} ns = {ratio:.2f}",
        "<= 3",
        ratio <= 3,
    )
    few, many = (in_own_process(__name__, "run_many", runs)[1] for runs in (10**4, 10**7))
    line("peak memory, 1e7 runs / 1e4", f"{many:.0f} MB / {few:.0f} MB", "flat", many < 1.1 * few)


def run_many(runs: int) -> None:
    """The work whose memory `scaling` measures."""
    shipram.simulate(
        shipram.example("cooling").with_measures(
            [{"measure": "mean_availability", "of": "cooling"}]
        ),
        runs=runs,
    )


def rare() -> None:
    """The time in which importance sampling reaches 10 %, on two very reliable systems."""
    unit = {"failure": {"rate": 1e-6}, "repair": {"rate": 1}, "crew": "one"}
    stiff = shipram.build(
        name="three units, one crew",
        crews={"one": 1},
        components=dict.fromkeys("abc", unit),
        functions={"system": {"any": list("abc")}},
        measures=[{"measure": "steady_unavailability", "of": "system"}],
    )
    for scenario in (stiff, shipram.example("rare_outage")):
        work = partial(shipram.simulate, scenario, rare=True, precision=0.1)
        time = median_seconds(work, 1)
        row = work()[0]
        exact = shipram.solve(scenario)[0].value
        found = f"{exact:.3g} in [{row.low:.3g}, {row.high:.3g}], {time:.2f} s"
        line(
            f"--rare to ±10 %: {scenario.name}",
            found,
            "< 30 s",
            time < 30 and row.low <= exact <= row.high,
        )
