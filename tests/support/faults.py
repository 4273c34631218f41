"""Planted faults: the simulators are handed a subtly wrong scenario, and the exact methods the
right one.
"""

import copy
import math

import shipram
from analytic.solver import solve_rows
from shipmodel.limits import DEFAULT_LIMITS
from simulator.running.runner import Runner
from validation import harness


def unit(failure, repair, **keys):
    return {"failure": {"mean": failure}, "repair": {"mean": repair}, **keys}


def asking(target, *measures):
    return [{"measure": measure, "of": target} for measure in measures]


USUAL = ("availability", "reliability", "mean_availability", "failures")
PLANT = {
    "horizon": 2000,
    "components": {
        "pump": unit(500, 50, start_failure=0.05),
        "spare": unit(500, 50, start_failure=0.05),
    },
    "functions": {"top": {"standby": ["pump", "spare"]}},
    "measures": asking("top", *USUAL),
}
SERIES = {
    "horizon": 2000,
    "suspend_when_down": "top",
    "components": {"a": unit(1000, 100), "b": unit(2000, 150, duty=0.5)},
    "functions": {"top": {"all": ["a", "b"]}},
    "measures": asking("top", *USUAL),
}
CREW = {
    "horizon": 2000,
    "crews": {"crew": {"size": 1, "order": "fifo"}},
    "components": {f"dg{i}": unit(1000 / i, 50 * i, crew="crew") for i in (1, 2, 3, 4)},
    "functions": {"top": {"at_least": 2, "of": ["dg1", "dg2", "dg3", "dg4"]}},
    "measures": asking("top", *USUAL),
}
VOYAGE = {
    "horizon": 3000,
    "stores": {"kits": 1},
    "voyage": {
        "phases": [
            {"name": "sea", "duration": 240, "repairs": False},
            {"name": "port", "duration": 48, "port": True, "ageing": 0.1},
        ]
    },
    "components": {
        "filter": {
            "failure": {
                "wear": {"mtbf": 4000, "shape": 3, "random_fraction": 0.5, "interval": 800}
            },
            "maintenance": {"every": 800, "duration": 10},
        },
        "pump": unit(1000, 10, store="kits"),
        "fan": unit(1000, 10, store="kits"),
    },
    "functions": {"top": {"all": ["filter", "pump", "fan"]}},
    "tasks": {
        "job": {
            "levels": [{"when": "top", "degree": 1}, {"when": "pump", "degree": 0.5}],
            "cost_per_loss": {"sea": 100},
        }
    },
    "measures": asking(["top", "filter"], "mean_availability", "lowest_availability")
    + asking("job", "loss"),
}
HITS = {
    "horizon": 1000,
    "compartments": {"fore": 1, "middle": 2, "aft": 1},
    "hits": {"at": [100, 500]},
    "components": {
        "a": unit(5000, 200, **{"in": ["fore", "middle"]}),
        "b": unit(5000, 200, **{"in": ["aft"]}),
    },
    "functions": {"top": {"any": ["a", "b"]}},
    "measures": asking("top", "mean_availability", "failures")
    + [{"measure": "survival", "of": "top", "hits": 2}],
}
NETWORK = {
    "horizon": 2000,
    "components": {
        "dg": unit(500, 50),
        "port": unit(2000, 20, needs={"power": ["dg", "starboard"]}),
        "starboard": unit(2000, 20, needs={"power": ["port"]}),
    },
    "measures": asking("starboard", *USUAL),
}
GENERAL = {
    "horizon": 3000,
    "components": {
        "a": {
            "failure": {"weibull": {"shape": 2, "scale": 1000}},
            "repair": {"lognormal": {"mu": 4, "sigma": 0.5}},
        }
    },
    "measures": asking("a", "mean_availability", "failures", "mttf")
    + [{"measure": "reliability", "of": "a", "at": 500}],
}
STORE = {
    "horizon": 2000,
    "stores": {"kits": 2},
    "components": {"a": unit(1000, 10, store="kits")},
    "measures": asking("a", *USUAL),
}
BATTERY = {
    "horizon": 1000,
    "components": {"mains": unit(100, 1)},
    "functions": {"top": {"hold": "mains", "for": 0.5}},
    "measures": asking("top", "mean_availability", "failures"),
}
WEARING = {"weibull": {"shape": 2.5, "scale": 1000}}
TESTED = {
    "horizon": 3000,
    "components": {
        "valve": unit(
            2000,
            10,
            detected=0.2,
            faulty_repair=0.1,
            repair_cost=100,
            test={
                "every": 400,
                "first": 200,
                "coverage": 0.9,
                "chance": 0.8,
                "breaks": 0.02,
                "cost": 10,
                "duration": 20,
            },
        ),
        "siren": unit(2000, 10, test={"every": 400, "duration": 50, "online": True, "ageing": 3}),
    },
    "measures": asking(["valve", "siren"], "mean_unavailability") + asking("valve", "upkeep"),
}
PATCHED = {
    "horizon": 3000,
    "components": {
        "pump": {"failure": WEARING, "repair": {"mean": 10}, "restores": 0.5, "kijima": 1},
        "fan": {"failure": WEARING, "maintenance": {"every": 300, "restores": 0.7}},
    },
    "measures": asking(["pump", "fan"], "failures"),
}
INSPECTED = {
    "horizon": 3000,
    "components": {
        "bearing": {
            "failure": WEARING,
            "repair": {"mean": 50},
            "inspection": {"every": 200, "warning": 250, "chance": 0.7, "cost": 10},
            "maintenance": {"cost": 100},
        }
    },
    "measures": asking("bearing", "failures", "upkeep"),
}
REORDERED = {
    "horizon": 3000,
    "voyage": {
        "phases": [{"name": "sea", "duration": 240}, {"name": "port", "duration": 48, "port": True}]
    },
    "stores": {
        "kits": {
            "stock": 2,
            "reorder_at": 0,
            "lead_time": {"mean": 200},
            "delivery": "port",
            "holding_cost": 1,
        }
    },
    "components": {"a": unit(400, 10, store="kits")},
    "measures": asking("a", "mean_unavailability") + asking("kits", "holding"),
}


def by_hand(target, measure, value):
    """No exact method takes maintenance that waits or comes early, so a formula stands in."""
    printed = {"value": value, "source": "worked by hand", "precision": 1e-9}
    return [{"measure": measure, "of": target, "printed": printed}]


def served_after(wait):
    """A unit whose turn falls due at 100 h, and its chance of lasting until that starts."""
    fan = {"failure": {"weibull": {"shape": 4, "scale": 150}}, "maintenance": {"every": 100}}
    lasting = math.exp(-(((100 + wait) / 150) ** 4) - ((60 - wait) / 150) ** 4)
    return fan, by_hand("fan", "reliability", lasting)


def planned(wait, plan, other, **keys):
    fan, measures = served_after(wait)
    fan["maintenance"] |= plan
    return {"horizon": 160, "components": {"fan": fan, "other": other}, "measures": measures} | keys


OUT_FROM_90_TO_130 = {"maintenance": {"every": 90, "duration": 40, "crew": "crew"}}
MANNED = planned(30, {"crew": "crew"}, OUT_FROM_90_TO_130, crews={"crew": 1})
SUPPLIED = planned(
    30, {"store": "kits"}, {}, stores={"kits": {"stock": 0, "lead_time": {"fixed": 30}}}
)
EARLY = planned(
    -20,
    {"opportunity": {"when_down": "other", "after": 0.8}},
    {"failure": {"fixed": 50}, "repair": {"fixed": 40}},
)
IN_TURN = {
    "horizon": 150,
    "defaults": {"failure": {"mean": 100}, "maintenance": {"every": 100, "duration": 20}},
    "components": {"a": {}, "b": {"maintenance": {"keep_up": "top"}}},
    "functions": {"top": {"any": ["a", "b"]}},
    # At 110 h, only b can be up: it goes on running unless it has failed, and is then served.
    "measures": [by_hand("top", "availability", math.exp(-1.1))[0] | {"at": 110}],
}

RATED = {
    "horizon": 2000,
    "voyage": {"phases": [{"name": "sea", "duration": 100}, {"name": "work", "duration": 50}]},
    "components": {
        "dg1": unit(500, 50, capacity="2 MW"),
        "dg2": {
            "capacity": "1500 kW",
            "repair": {"mean": 50},
            "modes": {
                "stops": {"failure": {"mean": 1000}},
                "fouled": {"failure": {"mean": 200}, "leaves": 0.6},
            },
        },
        "cooler": unit(1000, 30),
        "drive": unit(2000, 40, capacity="3 MW"),
    },
    "capacities": {
        "power": {
            "sum": ["dg1", "dg2"],
            "when": "cooler",
            "demand": {"table": [1, 2, 3.4], "unit": "MW", "step": "30 d"},
        },
        "thrust": {"min": ["power", "drive"], "demand": {"sea": "3 MW", "work": "1.8 MW"}},
    },
    "tasks": {"job": {"share_of": "thrust"}},
    "measures": asking(["power", "thrust"], "shortfall", "mean_capacity")
    + asking("job", "effectiveness"),
}

# What is wrong -> the right scenario, the path of the key that the simulators get wrong, and its
# wrong value.
FAULTS = {
    "a failure rate 5 % high": (SERIES, "components.a.failure", {"mean": 1000 / 1.05}),
    "a repair 5 % slow": (SERIES, "components.a.repair", {"mean": 105}),
    "duty ignored": (SERIES, "components.b.duty", 1),
    "ageing while suspended": (SERIES, "suspend_when_down", None),
    "a horizon 5 % long": (SERIES, "horizon", 2100),
    "a cold spare that ages": (PLANT, "functions.top.dormancy", 0.1),
    "start failure ignored": (PLANT, "components.spare.start_failure", 0),
    "priority for first come, first served": (CREW, "crews.crew.order", "priority"),
    "a crew that interrupts": (CREW, "crews.crew.order", "preemptive"),
    "one crew member too many": (CREW, "crews.crew.size", 2),
    "a vote off by one": (CREW, "functions.top.at_least", 1),
    "maintenance one port late": (VOYAGE, "components.filter.maintenance.every", 800 + 288),
    "the wrong port strategy": (VOYAGE, "voyage.maintenance", "before_due"),
    "maintenance that takes no time": (VOYAGE, "components.filter.maintenance.duration", 0),
    "the wrong wear convention": (
        VOYAGE,
        "components.filter.failure.wear.convention",
        "hazard_times_age",
    ),
    "repairs at sea": (VOYAGE, "voyage.phases.0.repairs", True),
    "full ageing in port": (VOYAGE, "voyage.phases.1.ageing", 1),
    "one spare part too many": (STORE, "stores.kits", 3),
    "a cost 5 % high": (VOYAGE, "tasks.job.cost_per_loss.sea", 105),
    "a hit counted twice": (HITS, "hits.at", [100, 500, 500]),
    "compartment weights ignored": (HITS, "compartments.middle", 1),
    "tied boards that power each other": (
        NETWORK,
        "components.starboard.needs",
        {"other": ["port"]},
    ),
    "a Weibull shape 5 % high": (GENERAL, "components.a.failure.weibull.shape", 2.1),
    "a lognormal median taken for its mean": (
        GENERAL,
        "components.a.repair.lognormal.mu",
        4 - 0.125,
    ),
    "an exponential for a Weibull life": (
        GENERAL,
        "components.a.failure",
        {"mean": 1000 * math.gamma(1.5)},
    ),
    "a battery that lasts 10 % longer": (BATTERY, "functions.top.for", 0.55),
    "tests 10 % further apart": (TESTED, "components.valve.test.every", 440),
    "the first test a whole interval in": (TESTED, "components.valve.test.first", None),
    "tests that cover every failure": (TESTED, "components.valve.test.coverage", None),
    "tests that miss nothing": (TESTED, "components.valve.test.chance", None),
    "tests that break nothing": (TESTED, "components.valve.test.breaks", None),
    "tests that take no time": (TESTED, "components.valve.test.duration", None),
    "a test's cost 10 % high": (TESTED, "components.valve.test.cost", 11),
    "an online test that takes it out": (
        TESTED,
        "components.siren.test",
        {"every": 400, "duration": 50},
    ),
    "no extra wear in a test": (TESTED, "components.siren.test.ageing", None),
    "no failure detected at once": (TESTED, "components.valve.detected", None),
    "no faulty repairs": (TESTED, "components.valve.faulty_repair", None),
    "a repair's cost 5 % high": (TESTED, "components.valve.repair_cost", 105),
    "a repair that restores 10 % more": (PATCHED, "components.pump.restores", 0.55),
    "the wrong Kijima model": (PATCHED, "components.pump.kijima", 2),
    "maintenance that restores 10 % more": (PATCHED, "components.fan.maintenance.restores", 0.77),
    "inspections 10 % further apart": (INSPECTED, "components.bearing.inspection.every", 220),
    "a warning 10 % longer": (INSPECTED, "components.bearing.inspection.warning", 275),
    "inspections that see 10 % more": (INSPECTED, "components.bearing.inspection.chance", 0.77),
    "an inspection's cost 5 % high": (INSPECTED, "components.bearing.inspection.cost", 10.5),
    "a turn's cost 5 % high": (INSPECTED, "components.bearing.maintenance.cost", 105),
    "maintenance without its crew": (MANNED, "components.fan.maintenance.crew", None),
    "maintenance without its part": (SUPPLIED, "components.fan.maintenance.store", None),
    "both units served at once": (IN_TURN, "components.b.maintenance.keep_up", None),
    "an opportunity in the wrong outage": (
        EARLY,
        "components.fan.maintenance.opportunity.when_down",
        "fan",
    ),
    "an opportunity taken too early": (EARLY, "components.fan.maintenance.opportunity.after", 0.5),
    "a lead time 10 % long": (REORDERED, "stores.kits.lead_time.mean", 220),
    "deliveries at sea": (REORDERED, "stores.kits.delivery", None),
    "a reorder level one too high": (REORDERED, "stores.kits.reorder_at", 1),
    "a holding cost 5 % high": (REORDERED, "stores.kits.holding_cost", 1.05),
    "a rating 5 % high": (RATED, "components.dg1.capacity", "2.1 MW"),
    "a mode that leaves 10 % more": (RATED, "components.dg2.modes.fouled.leaves", 0.66),
    "a capacity that needs no cooler": (RATED, "capacities.power.when", None),
    "the most in place of the least": (
        RATED,
        "capacities.thrust",
        {"max": ["power", "drive"], "demand": {"sea": "3 MW", "work": "1.8 MW"}},
    ),
    "one phase's demand 5 % high": (RATED, "capacities.thrust.demand.sea", "3.15 MW"),
    "steps of demand 10 % long": (RATED, "capacities.power.demand.step", "33 d"),
    "the share of the wrong capacity": (RATED, "tasks.job.share_of", "power"),
}


def planted(name):
    right, path, value = FAULTS[name]
    wrong = inner = copy.deepcopy(right)
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        inner = inner[step]
    if value is None:
        del inner[last]
    else:
        inner[last] = value
    return shipram.build(right), shipram.build(wrong)


def is_caught(right, wrong, seed, workers=2):
    """Whether `validate`, at its default settings, says that some row disagrees."""
    standard = harness.Standard(rows=len(right.measures))
    simulated = harness.simulate_twice(wrong, standard, Runner(seed, workers))
    rows = harness.verdicts(right, solve_rows(right, DEFAULT_LIMITS), simulated, standard)
    return any(row.verdict == "disagrees" for row in rows)
