"""Models in which rare long outages stand beside frequent short ones.

Each takes about the chance of a long outage in a run. The short ones are scaled with it, so that
the long ones are a large part of the hours down.
"""

import shipram

YEAR = 8760
_HOURS = ["downtime"]


def _build(of, measures=_HOURS, **keys):
    return shipram.build(horizon=YEAR, measures=[{"measure": measures, "of": of}], **keys)


def _unit(failures, repair, **keys):
    """A unit with so many failures a year, and this mean repair time."""
    return {"failure": {"rate": failures / YEAR}, "repair": {"mean": repair}, **keys}


def _frequent(chance, length):
    """A unit that fails twice a year, and is down as long on average as the long outages."""
    return _unit(2, chance * length / 2)


def _in_series(chance, length, components, functions=None, **keys):
    """The node `rare` in series with a frequent unit."""
    return _build(
        "plant",
        components={"often": _frequent(chance, length), **components},
        functions={"plant": {"all": ["often", "rare"]}, **(functions or {})},
        **keys,
    )


def stockout(chance, stock=1):
    """A pump whose one spare part takes two months to replace."""
    failures = (chance * YEAR / 1200) ** 0.5
    return _build(
        "pump",
        stores={"spares": {"stock": stock, "lead_time": {"mean": 1440}}},
        components={"pump": _unit(failures, 1200 * chance / failures, store="spares")},
    )


def undetected(chance):
    """A unit whose failures are nearly always detected at once, and else by a test."""
    unit = _unit(2, 1000 * chance, detected=1 - chance / 2, test={"every": YEAR / 2})
    return _build("a", components={"a": unit})


def long_repair(chance):
    """A rare failure mode with a long repair."""
    modes = {"often": _frequent(chance, 1000), "rare": _unit(chance, 1000)}
    return _build("a", components={"a": {"modes": modes}})


def long_run(chance):
    """A rare failure with a long repair, in the long run."""
    return _in_series(
        chance,
        1000,
        {"rare": _unit(chance / 2, 1000)},
        measures=["steady_unavailability", "mean_down_time"],
    )


def start_failure(chance):
    """A standby unit that rarely fails to start, while the main one has a long repair."""
    components = {
        "main": _unit(1, 500),
        "spare": {"start_failure": chance, "repair": {"mean": 500}},
    }
    return _in_series(chance, 250, components, {"rare": {"standby": ["main", "spare"]}})


def busy_crew(chance):
    """A unit whose crew is rarely tied up by a long repair of another one."""
    components = {"a": _frequent(chance, 500), "other": _unit(4 * chance, 1000)}
    for unit in components.values():
        unit["crew"] = "crew"
    return shipram.build(
        horizon=YEAR,
        crews={"crew": 1},
        components=components,
        measures=[
            {"measure": "downtime", "of": "a"},
            {"measure": "crew_utilisation", "of": "crew"},
        ],
    )


def wait_for_port(chance):
    """A unit that is repaired only in port. It seldom fails at sea, or just before sailing."""
    sea = {"name": "sea", "duration": 1460, "repairs": False, "ageing": chance / 2}
    port = {"name": "port", "duration": 1460, "port": True}
    return _build("a", voyage={"phases": [sea, port]}, components={"a": _unit(4, 365 * chance)})


def faulty_repair(chance):
    """A unit whose repair is rarely faulty, and then takes a second part from a store of one."""
    failures = chance**0.5
    unit = _unit(failures, 1000 * chance / failures, faulty_repair=failures, store="spares")
    unit |= {"detected": 1, "test": {"every": YEAR}}
    stores = {"spares": {"stock": 1, "lead_time": {"mean": 1440}}}
    return _build("a", stores=stores, components={"a": unit})


def common_cause(chance):
    """Three redundant units with long repairs, which a common cause rarely fails together."""
    return _in_series(
        chance,
        100,
        {"p": _unit(0.01, 300, copies=3)},
        {"rare": {"any": ["p1", "p2", "p3"]}},
        common_cause={"pumps": {"members": ["p1", "p2", "p3"], "beta": min(100 * chance, 0.9)}},
    )


def heavy_tail(chance):
    """A lognormal repair time with an error factor of 60, and about 300 failures per long one."""
    repair = {"lognormal": {"median": 1, "sigma": 2.5}}
    return _build("a", components={"a": _unit(min(300 * chance, 3), 1) | {"repair": repair}})


def lost_redundancy(chance):
    """A backup that is rarely lost for good, after which each outage of the main unit counts."""
    components = {"main": _unit(40, 5), "backup": {"failure": {"rate": chance / YEAR}}}
    functions = {"rare": {"any": ["main", "backup"]}}
    return _in_series(chance, 100, components, functions, measures=["downtime", "failures"])


def shortfall(chance):
    """Two sets that are both needed, with a store that rarely runs out, and a price on the loss."""
    failures = (chance * YEAR / 1200) ** 0.5 / 2
    unit = _unit(failures, 600 * chance / failures, store="spares", capacity=2, copies=2)
    return shipram.build(
        horizon=YEAR,
        stores={"spares": {"stock": 1, "lead_time": {"mean": 1440}}},
        components={"dg": unit},
        functions={"both": {"all": ["dg1", "dg2"]}},
        capacities={"power": {"sum": ["dg1", "dg2"], "demand": 4}},
        tasks={"job": {"levels": [{"when": "both", "degree": 1}], "cost_per_hour": 100}},
        measures=[
            {"measure": ["shortfall", "mean_capacity"], "of": "power"},
            {"measure": ["loss", "effectiveness"], "of": "job"},
        ],
    )


def chain_state(chance):
    """A user's chain with a state that is rarely entered, and left slowly."""
    moves = [
        ["good", "tripped", 2 / YEAR],
        ["tripped", "good", 1 / (500 * chance)],
        ["good", "wrecked", chance / YEAR],
        ["wrecked", "good", 1 / 1000],
    ]
    rewards = {"cost": {"tripped": 10, "wrecked": 10}}
    chain = {"start": "good", "transitions": moves, "rewards": rewards}
    return _build("cost", ["total_reward"], chain=chain)


def _task(chance, **task):
    """`often` fails 30 times a year, and `rare` has a long repair."""
    units = {"often": _unit(30, 1), "rare": _unit(chance, 3000)}
    tasks = {"job": {"cost_per_hour": 100, **task}}
    functions = {"both": {"all": ["often", "rare"]}}
    measures = ["loss", "effectiveness"]
    return _build("job", measures, components=units, functions=functions, tasks=tasks)


def task_table(chance):
    """A table in which a rare long outage stops the task, and frequent ones cost 1 % of it."""
    rows = [{"failed": ["rare"], "degree": 0}, {"failed": ["often"], "degree": 0.99}]
    return _task(chance, table=rows)


def rising_levels(chance):
    """A task that is done better while a unit is down, which is rare and lasts long."""
    levels = [{"when": "both", "degree": 0.5}, {"when": "often", "degree": 1}]
    return _task(chance, levels=levels)


def full_drop(chance):
    """A task with a price on each drop in degree. Small drops are frequent, and a full one rare."""
    rows = [{"failed": ["rare"], "degree": 0}, {"failed": ["often"], "degree": 0.9999}]
    tasks = {"job": {"table": rows, "cost_per_loss": 100}}
    units = {"often": _unit(10, 1), "rare": _unit(chance, 1)}
    return _build("job", ["loss"], components=units, tasks=tasks)


def faster_ageing(chance, factor=1000, failures=3):
    """A pump that ages at another rate once its mount has failed, which is rare and for good."""
    return _build(
        "pump",
        ["downtime", "failures", "upkeep"],
        components={
            "pump": _unit(failures, 2, repair_cost=1),
            "mount": {"failure": {"rate": chance / YEAR}},
        },
        dependencies={"shake": {"trigger": "mount", "speeds": ["pump"], "factor": factor}},
    )


def stopped_ageing(chance):
    """A pump that fails very often, until a rare failure stops it for good."""
    return faster_ageing(4 * chance, factor=0, failures=400)


def stressed_resources(chance):
    """A crew and a store that serve a pump, which rarely ages much faster for months."""
    return shipram.build(
        horizon=YEAR,
        crews={"crew": 1},
        stores={"spares": {"stock": 3, "lead_time": {"mean": 5}, "holding_cost": 1}},
        components={
            "pump": _unit(3, 2, crew="crew", store="spares"),
            "mount": _unit(chance, 4000),
        },
        dependencies={"shake": {"trigger": "mount", "speeds": ["pump"], "factor": 1000}},
        measures=[
            {"measure": "crew_utilisation", "of": "crew"},
            {"measure": ["parts_used", "holding"], "of": "spares"},
        ],
    )


def poor_standby(chance):
    """A standby unit that fails very often, behind a unit that is rarely lost for good."""
    components = {
        "often": _unit(3, 1, repair_cost=1),
        "main": {"failure": {"rate": chance / YEAR}},
        "spare": _unit(876, 1, repair_cost=1),
    }
    functions = {"pair": {"standby": ["main", "spare"]}, "plant": {"all": ["often", "pair"]}}
    return _build("plant", ["upkeep"], components=components, functions=functions)


def stressed_long_run(chance):
    """A pump that rarely ages much faster for weeks, in the long run."""
    return _build(
        "pump",
        ["upkeep_rate", "failure_frequency", "mean_up_time"],
        components={"pump": _unit(3, 2, repair_cost=1), "mount": _unit(chance / 2, 1000)},
        dependencies={"shake": {"trigger": "mount", "speeds": ["pump"], "factor": 1000}},
    )


MODELS = {
    "a store that runs out": stockout,
    "an undetected failure": undetected,
    "a mode with a long repair": long_repair,
    "a long repair, in the long run": long_run,
    "a failure to start": start_failure,
    "a busy crew": busy_crew,
    "a wait for port": wait_for_port,
    "a faulty repair": faulty_repair,
    "a common cause": common_cause,
    "a heavy-tailed repair": heavy_tail,
    "a lost redundancy": lost_redundancy,
    "a store, under a capacity and a task": shortfall,
    "a state of a chain": chain_state,
    "a row of a task's table": task_table,
    "a level with a higher degree": rising_levels,
    "a full drop of a task": full_drop,
    "a trigger of faster ageing": faster_ageing,
    "a trigger that stops ageing": stopped_ageing,
    "faster ageing, with a crew and a store": stressed_resources,
    "faster ageing, in the long run": stressed_long_run,
    "a poor standby unit": poor_standby,
}
