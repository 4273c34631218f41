"""An experiment as the block of memory from which every run starts."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, count

import numpy as np

from shipmodel.model.laws import Exponential, Law
from shipmodel.model.parts import Component, Hold, Latch, OutsidePhases, Spare
from shipmodel.model.scenario import Scenario
from simulator.compiled import state
from simulator.compiled.capacity_rows import add_capacities
from simulator.compiled.census import ALWAYS
from simulator.compiled.probe_rows import add_probes
from simulator.compiled.upkeep_rows import add_care, add_stores
from simulator.compiled.wiring import Fields, Tables, Wiring
from simulator.experiment import FIRST_DOWN, Experiment
from simulator.sampling.chain_steps import exits_by_state
from simulator.sampling.variates import CHANCE

_ORDERS = {"fifo": state.FIFO, "priority": state.PRIORITY, "preemptive": state.PREEMPTIVE}
_NEVER = int(np.float64(math.inf).view(np.int64))  # as a timer holds it


# The header's field for the number of rows in each of these tables.
_COUNTS = {
    "component": "components",
    "stream": "streams",
    "watch": "watches",
    "point": "points",
    "task": "tasks",
    "crew": "crews",
    "store": "stores",
    "phase": "phases",
    "port": "ports",
    "compartment": "compartments",
}


def flatten(experiment: Experiment, log_room: int = 0, census: int = 0) -> np.ndarray:
    """The block, with room for so many events of a trace, and for this kind of census if any."""
    scenario, tables = experiment.scenario, Tables()
    wiring = Wiring(scenario, tables)
    _components(scenario, wiring)
    _crews(experiment, tables)
    _watches(experiment, wiring)
    # Timer c serves component c, or the first a chain. The others follow.
    free_slots = count(len(scenario.components) or 1)
    add_stores(experiment, tables, free_slots)
    header = (
        _voyage(experiment, tables)
        | _hits(scenario, tables)
        | _chain(scenario, tables)
        | add_care(experiment, tables, free_slots)
        | add_capacities(experiment, wiring, free_slots, census == ALWAYS)
        | add_probes(experiment, wiring)
        | _timers(scenario, tables, free_slots)
    )
    wiring.finish()
    remembering = (
        index
        for name, index in wiring.index.items()
        if isinstance(scenario.logic.nodes[name], Hold | Spare | Latch)
    )
    header |= tables.links("remembering", remembering)
    if wiring.hiding:
        header |= tables.links("hiding", wiring.hiding)
    header |= {field: len(tables[name]) for name, field in _COUNTS.items()}
    header |= {
        "columns": experiment.columns,
        "resources": experiment.resources or census > 0,  # either needs a look at every instant
        "most_events": experiment.most_events,
        "await_failure": experiment.await_failure,
        "awaited": len(experiment.watched) if experiment.await_failure else 0,
        "changed_watches": len(experiment.watched),
        "changed_loops": len(tables["loop"]),
        "tasks_changed": bool(tables["task"] or tables["gauge"]),
        "repairable": any(c.is_repairable for c in scenario.components),
        "initial_failures": any(c.initial_failure for c in scenario.components),
        "calendar_takes_out": bool(tables["switch"])
        or any(map(_is_taken_out_on_plan, scenario.components)),
        "log_room": log_room,
        "census": census,
        "fastest_ageing": _fastest_ageing(experiment),
        "most_aged": math.inf,
        "culprit": -1,
        "last_port_call": -1.0,
        "logging": log_room > 0 or census > 0,
    }
    scratch = {"stack": len(tables["node"]), "agenda": len(tables["reaction"]), "cursor": 1}
    rows = {name: tables[name] for name in state.MEMORY.tables}
    block = state.MEMORY.pack(header, {**rows, **scratch, "entry": log_room})
    fields = state.MEMORY.header_of(block)
    fields["changing_words"] = fields["at_link"] // 8
    return block


def _fastest_ageing(experiment: Experiment) -> float:
    """A little more, so that rounding cannot end a life that was taken to outlast the run."""
    if experiment.await_failure:
        return math.inf
    voyage = experiment.scenario.voyage
    return 1.001 * (max(phase.ageing for phase in voyage.phases) if voyage else 1.0)


def _is_taken_out_on_plan(part: Component) -> bool:
    by_tests = part.test and not part.test.leaves_intact_alone
    return bool(by_tests or (part.maintenance and part.maintenance.duration))


def _components(scenario: Scenario, wiring: Wiring) -> None:
    tables, logic = wiring.tables, scenario.logic
    crews = {crew.name: i for i, crew in enumerate(scenario.crews)}
    stores = {store.name: i for i, store in enumerate(scenario.stores)}
    ageing_factors = defaultdict(list)
    for ageing_rule in scenario.ageing_rules:
        for name in ageing_rule.components:
            ageing_factors[name].append(
                {"node": logic.position[ageing_rule.trigger], "factor": ageing_rule.factor}
            )
    for part in scenario.components:
        plan = part.maintenance if part.duty else None
        is_paced_by_tests = bool(part.test and part.test.ageing != 1)
        tables.add(
            "component",
            leaf=wiring.leaves[part.name],
            crew=crews.get(part.crew or "", -1),
            store=stores.get(part.store or "", -1),
            paced=part.name in logic.governors
            or bool(ageing_factors[part.name])
            or is_paced_by_tests,
            care=-1,
            governed=part.name in logic.governors,
            spare=part.name in logic.spares,
            duty=part.duty,
            dormancy=part.dormancy,
            start_failure=part.start_failure,
            initial_failure=part.initial_failure,
            interval=part.maintenance_interval,
            first_due=part.first_maintenance,
            duration=plan.duration if plan else 0.0,
            reset_by_repair=bool(plan and plan.reset_by_repair),
            last_start=-1.0,
            **_streams(part, tables),
            **tables.span("ageing_factors", "ageing_factor", ageing_factors[part.name]),
            **tables.links("strikes", (logic.position[name] for name in part.strikes)),
            **tables.links("served_with", (logic.position[name] for name in part.served_with)),
        )


def _streams(part: Component, tables: Tables) -> Fields:
    def optional(law: Law | None, purpose: str) -> int:
        return tables.stream(law, part.stream_owner, purpose) if law else -1

    repair = optional(part.repair, "repair")
    return {
        "life_stream": tables.stream(part.failure, part.stream_owner, "life"),
        "repair_stream": repair,
        "hit_repair_stream": optional(part.hit_repair, "hit repair") if part.hit_repair else repair,
        "delay_stream": optional(part.delay, "delay"),
        "start_stream": optional(CHANCE if part.start_failure else None, "start"),
        "initial_stream": optional(CHANCE if part.initial_failure else None, "initial"),
        "hiding_stream": optional(CHANCE if part.shares_detection else None, "hiding"),
    }


def _crews(experiment: Experiment, tables: Tables) -> None:
    scenario = experiment.scenario
    for i, crew in enumerate(scenario.crews):
        members = tables.links(
            "members", (c for c, part in enumerate(scenario.components) if part.crew == crew.name)
        )
        column = experiment.crew_column(i)
        tables.add(
            "crew",
            size=crew.size,
            order=_ORDERS[crew.order],
            first=-1,
            last=-1,
            column=column,
            **members,
        )


def _watches(experiment: Experiment, wiring: Wiring) -> None:
    tables, index = wiring.tables, wiring.index
    tables["value"].extend({"value": 0.0} for _ in range(experiment.columns))
    tables["point"].extend({"time": time} for times in experiment.points for time in times)
    for i, name in enumerate(experiment.watched):
        column = experiment.node_column(i)
        first, end = experiment.first_points[i : i + 2]
        tables.add(
            "watch",
            node=index[name],
            changed=1,
            seen_up=1,
            point=first,
            point_end=end,
            column=column,
        )
        tables.add("changed", watch=i)
        tables["node"][index[name]]["watch"] = i
        tables["value"][column + FIRST_DOWN]["value"] = math.inf
    gauges = {each.name: i for i, each in enumerate(experiment.scenario.capacities)}
    for i, task in enumerate(experiment.scenario.tasks if experiment.tasks else ()):
        levels = (
            {"degree": row.degree}
            | tables.links("up", (index[name] for name in row.up))
            | tables.links("down", (index[name] for name in row.down))
            for row in task.levels
        )
        column = experiment.task_column(i)
        tables.add(
            "task",
            costs=len(tables["cost"]),
            gauge=gauges.get(task.share_of or "", -1),
            column=column,
            **tables.span("levels", "level", levels),
        )
        for per_loss, per_hour in zip(task.cost_per_loss, task.cost_per_hour, strict=True):
            tables.add("cost", per_loss=per_loss, per_hour=per_hour)
        wiring.hook(task.inputs, state.TASK, i)


def _voyage(experiment: Experiment, tables: Tables) -> Fields:
    scenario, voyage = experiment.scenario, experiment.scenario.voyage
    if voyage is None:
        return {"ageing": 1.0, "repairing": 1, "counting": 1}
    switches = [function for function in scenario.functions if isinstance(function, OutsidePhases)]
    for i, (phase, offset) in enumerate(zip(voyage.phases, voyage.offsets, strict=False)):
        settings = (
            {"node": scenario.logic.position[each.name], "up": i not in each.phases}
            for each in switches
        )
        tables.add(
            "phase",
            repairs=phase.repairs,
            port=phase.port,
            offset=offset,
            ageing=phase.ageing,
            counted=experiment.counts_phase(i),
            **tables.span("switches", "switch", settings),
        )
    tables["port"].extend({"offset": offset} for offset in voyage.port_offsets)
    first = voyage.phases[0]
    return {
        "period": voyage.period,
        "before_due": voyage.before_due,
        "phase": -1,
        "ageing": first.ageing,
        "repairing": first.repairs,
        "in_port": first.port,
        "counting": experiment.counts_phase(0),
    }


def _hits(scenario: Scenario, tables: Tables) -> Fields:
    if scenario.hits is None:
        return {}
    inside = defaultdict(list)
    for c, part in enumerate(scenario.components):
        for name in part.compartments:
            inside[name].append(c)
    totals = accumulate(compartment.weight for compartment in scenario.compartments)
    for compartment, total in zip(scenario.compartments, totals, strict=True):
        tables.add(
            "compartment", cumulative=total, **tables.links("members", inside[compartment.name])
        )
    tables["hit"].extend({"time": time} for time in scenario.hits.times)
    gaps = -1 if scenario.hits.times else tables.stream(Exponential(scenario.hits.rate), "", "hit")
    return {
        "hit_rate": scenario.hits.rate,
        "hit_times": len(scenario.hits.times),
        "hit_stream": gaps,
        "pick_stream": tables.stream(CHANCE, "", "compartment"),
    }


def _chain(scenario: Scenario, tables: Tables) -> Fields:
    if scenario.chain is None:
        return {}
    for each in exits_by_state(scenario.chain):
        moves = (
            {"to": to, "cumulative": total}
            for to, total in zip(each.targets, each.cumulative, strict=True)
        )
        tables.add("place", scale=each.scale, **tables.span("moves", "move", moves))
    return {
        "states": len(scenario.chain.states),
        "place": len(scenario.chain.states),
        "discrete": scenario.chain.discrete,
        "pick_stream": tables.stream(CHANCE, "", "next state"),
        "stay_stream": tables.stream(Exponential(1), "", "stay"),
    }


def _timers(scenario: Scenario, tables: Tables, free: Iterator[int]) -> Fields:
    """Number the last timers, and make room for all."""
    for c, row in enumerate(tables["component"]):
        leader = tables["care"][row["care"]]["leader"] if row["care"] >= 0 else -1
        keeps_calendar = row["interval"] < math.inf and leader in (-1, c)
        row["maintenance_slot"] = next(free) if keeps_calendar else -1
    for row in tables["hold"]:
        row["slot"] = next(free)
    hit_slot = next(free) if scenario.hits else -1
    phase_slot = next(free) if scenario.voyage else -1
    leaves = 2 ** math.ceil(math.log2(next(free)))
    tables["timer"].extend([{"time": _NEVER}] * (2 * leaves))
    return {"hit_slot": hit_slot, "phase_slot": phase_slot, "leaves": leaves}
