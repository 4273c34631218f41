"""How often nominal 95 % intervals hold the exact value, and how wide they are."""

import statistics
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from support.stiff import stiff_scenario

import shipram
from shipmodel.model.measures import Query
from simulator.jobs import rare
from simulator.planning.probing import AT_AN_INSTANT, OVER_THE_WINDOW
from simulator.running.runner import Runner
from simulator.running.stopping import Goal, relative_width
from simulator.simulation import Settings, simulate_rows
from simulator.statistics.intervals import Interval

_OF_THE_PAIR = (
    "unavailability unreliability mean_availability lowest_availability failures mttf "
    "steady_unavailability failure_frequency mean_up_time mean_down_time"
).split()
MODES = {
    "100 runs": Settings(runs=100),
    "to ±20 %": Settings(goal=Goal(0.2, 1e5)),
    "rare, to ±20 %": Settings(goal=Goal(0.2, 1e5), rare=True),
}
LONG_OUTAGE_RUNS = 1000
LONG_OUTAGE_MODES = {
    "default": Settings(runs=LONG_OUTAGE_RUNS, probes=True),
    "--plain": Settings(runs=LONG_OUTAGE_RUNS),
    "--rare": Settings(runs=LONG_OUTAGE_RUNS, rare=True),
}
PROBED = {
    "100 runs, probed": Settings(runs=100, probes=True),
    "to ±20 %, probed": Settings(goal=Goal(0.2, 1e5), probes=True),
}


def pair(unavailability):
    """Two units and one crew, at about this unavailability."""
    unit = {
        "failure": {"rate": 0.1 * (unavailability / 2) ** 0.5},
        "repair": {"rate": 0.1},
        "crew": "crew",
    }
    others = {
        "effectiveness": "job",
        "loss": "job",
        "crew_utilisation": "crew",
        "crew_waiting_time": "crew",
    }
    return shipram.build(
        horizon=2000,
        crews={"crew": 1},
        components={"a": unit, "b": unit},
        functions={"pair": {"any": ["a", "b"]}},
        tasks={
            "job": {
                "levels": [{"when": "pair", "degree": 1}],
                "cost_per_loss": 100,
                "cost_per_hour": 10,
            }
        },
        measures=[
            {"measure": m, "of": of}
            for m, of in (dict.fromkeys(_OF_THE_PAIR, "pair") | others).items()
        ],
    )


def skewed(unavailability):
    """A wearing unit whose repair times have a long tail."""
    life = {"weibull": {"shape": 2, "scale": 15 / unavailability}}
    measures = ("mean_availability", "steady_unavailability", "mean_down_time")
    return shipram.build(
        horizon=10 / unavailability**0.75,
        components={"a": {"failure": life, "repair": {"lognormal": {"mu": 2, "sigma": 1}}}},
        measures=[{"measure": measure, "of": "a"} for measure in measures],
    )


def stocked(chance):
    """A store that runs out, and two hits that are fatal, with about this chance."""
    unit = {
        "failure": {"rate": chance**0.5 / 1000},
        "repair": {"rate": 0.1},
        "store": "kits",
        "in": "inside",
    }
    asked = [
        {"measure": measure, "of": "kits"} for measure in ("parts_used", "stockout_probability")
    ]
    return shipram.build(
        horizon=1000,
        stores={"kits": 1},
        compartments={"inside": chance, "outside": 2},
        components={"a": unit},
        measures=[*asked, {"measure": "survival", "of": "a", "hits": 2}],
    )


def kept_up(chance):
    """A tested unit that is failed with about this chance, and whose repairs are the main cost.

    Its store is empty from each of those until the next delivery.
    """
    unit = {
        "failure": {"rate": chance / 100},
        "repair": {"rate": 0.1},
        "store": "kits",
        "repair_cost": 1 / chance,
        "test": {"every": 200, "cost": 0.1},
    }
    asked = {"upkeep": "a", "upkeep_rate": "a", "holding": "kits"}
    return shipram.build(
        horizon=2000,
        stores={"kits": {"stock": 1, "lead_time": {"mean": 300}, "holding_cost": 1}},
        components={"a": unit},
        measures=[{"measure": m, "of": of} for m, of in asked.items()],
    )


def hidden(unavailability):
    """Two units whose failures hide until their staggered tests, at about this unavailability."""
    unit = {"failure": {"rate": unavailability**0.5 / 100}, "repair": {"rate": 0.1}}
    return shipram.build(
        horizon=2000,
        components={
            "a": unit | {"test": {"every": 200}},
            "b": unit | {"test": {"every": 200, "first": 100}},
        },
        functions={"pair": {"any": ["a", "b"]}},
        measures=[{"measure": "mean_unavailability", "of": "pair"}],
    )


def rated(chance):
    """Three sets of which two meet the demand, so that it is missed with about this chance."""
    unit = {
        "failure": {"rate": 0.1 * (chance / 3) ** 0.5},
        "repair": {"rate": 0.1},
        "capacity": 2,
        "copies": 3,
    }
    demand = {"table": [3, 4, 2.5], "step": 8}
    asked = ["shortfall", "production_availability", "mean_capacity"]
    return shipram.build(
        horizon=2000,
        compartments={"inside": chance, "outside": 2},
        components={"dg": unit, "board": {"in": "inside"}},
        capacities={"power": {"sum": ["dg1", "dg2", "dg3"], "when": "board", "demand": demand}},
        measures=[
            {"measure": asked, "of": "power"},
            {"measure": "surviving_capacity", "of": "power", "hits": 2},
        ],
    )


def lopsided(chance):
    """A small unit that is often out, and all of the capacity lost with about this chance."""
    return shipram.build(
        horizon=2000,
        components={
            "small": {"failure": {"rate": 0.01}, "repair": {"rate": 0.1}, "capacity": 1},
            "large": {
                "failure": {"rate": 0.01 * chance},
                "repair": {"rate": 0.01},
                "capacity": 1000,
            },
        },
        capacities={"power": {"sum": ["small", "large"], "demand": 1001}},
        measures=[{"measure": ["shortfall", "mean_capacity"], "of": "power"}],
    )


def bridged(unavailability):
    """A wearing pump in series with a battery, which runs out as often and which no probe sees."""
    life = {"weibull": {"shape": 2, "scale": 2000 / (100 * unavailability) ** 0.5}}
    return shipram.build(
        horizon=2000,
        components={
            "pump": {"failure": life, "repair": {"rate": 0.1}},
            "charger": {"failure": {"rate": 0.1 * unavailability}, "repair": {"rate": 0.1}},
        },
        functions={"battery": {"hold": "charger", "for": 7}, "both": {"all": ["pump", "battery"]}},
        measures=[{"measure": ["mean_unavailability", "failures"], "of": "both"}],
    )


def chained(chance):
    moves = [
        ["good", "worn", 0.1 * chance**0.5],
        ["worn", "good", 0.1],
        ["worn", "bad", 0.1 * chance**0.5],
        ["bad", "good", 0.1],
    ]
    rewards, waits = {"cost": {"bad": 10}}, {"wait": {"from": "worn", "to": "bad"}}
    asked = {"total_reward": "cost", "steady_reward": "cost", "waiting_time": "wait"}
    chain = {"start": "good", "transitions": moves, "rewards": rewards, "waits": waits}
    return shipram.build(
        horizon=2000, chain=chain, measures=[{"measure": m, "of": of} for m, of in asked.items()]
    )


MODELS = {
    "pair": pair,
    "skewed": skewed,
    "stocked": stocked,
    "kept up": kept_up,
    "hidden": hidden,
    "rated": rated,
    "lopsided": lopsided,
    "chained": chained,
}
PROBED_MODELS = {"pair": pair, "skewed": skewed, "hidden": hidden, "bridged": bridged}


class Found(NamedTuple):
    coverage: float
    # The median of the interval's longer arm, over the exact value or its distance from 1.
    width: float


def intervals(scenario, mode, seeds):
    """For each measure, how often its interval holds the exact value, and how wide it is.

    None counts as a miss.
    """
    settings, asked = (MODES | PROBED | LONG_OUTAGE_MODES)[mode], scenario.measures
    if settings.rare:
        asked = [query for query in asked if rare.applies(scenario, query)]
    if mode in PROBED:
        asked = [query for query in asked if query.measure in OVER_THE_WINDOW | AT_AN_INSTANT]
    scenario = replace(scenario, measures=tuple(asked))
    exact, seen = shipram.solve(scenario), defaultdict(list)
    for seed in seeds if scenario.measures else ():
        for truth, row in zip(
            exact, simulate_rows(scenario, settings, Runner(seed, 1)), strict=True
        ):
            seen[row.measure].append(judged(row, truth))
    return {measure: summed_up(rows) for measure, rows in seen.items()}


def judged(row, truth):
    return row.low is not None and row.low <= truth.value <= row.high, relative_width(
        row, truth.value
    )


def summed_up(judgements):
    holds, widths = zip(*judgements, strict=True)
    return Found(sum(holds) / len(holds), statistics.median(widths))


def stiff(seed, large=False, runs=500):
    """Importance sampling on one random stiff model: for each measure, whether it holds, and how
    wide it is.
    """
    scenario = stiff_scenario(seed, large)
    rows = shipram.simulate(scenario, rare=True, runs=runs, seed=seed, workers=1)
    return {
        row.measure: judged(row, truth)
        for row, truth in zip(rows, shipram.solve(scenario), strict=True)
    }


def repair_work(scenario, seeds):
    """How often `downtime` holds the hours of repair work of a lone unit, its share and the total.

    The hours of work are the failures times the mean repair time, which is far below the horizon.
    """
    (part,) = scenario.components
    asked = Query("downtime", part.name), Query("failures", part.name)
    total, failures = (row.value for row in shipram.solve(replace(scenario, measures=asked)))
    work = failures / part.repair.rate
    seen = defaultdict(list)
    for seed in seeds:
        found = shipram.downtime(
            scenario, of=part.name, runs=LONG_OUTAGE_RUNS, seed=seed, workers=1
        ).details
        portion = next(each for each in found.waits if each.name == "repair work")
        seen["total"].append(_judged_estimate(found.hours, total))
        seen["hours of work"].append(_judged_estimate(portion.hours, work))
        seen["share of work"].append(_judged_estimate(portion.share, work / total))
    return {name: summed_up(each) for name, each in seen.items()}


def difference(first, second, seeds):
    """How often `compare` holds the exact difference of two designs in their one measure."""
    judgements = []
    for seed in seeds:
        row = shipram.compare([first, second], runs=LONG_OUTAGE_RUNS, seed=seed, workers=1).rows[1]
        found = Interval(row["difference"], row["difference_low"], row["difference_high"])
        judgements.append(_judged_estimate(found, row["exact_difference"]))
    return summed_up(judgements)


def _judged_estimate(found, exact):
    arm = max(found.high - found.value, found.value - found.low)
    return found.low <= exact <= found.high, arm / abs(exact)
