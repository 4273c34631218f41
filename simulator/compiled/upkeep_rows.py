"""The rows for components that are looked after, and for stores."""

import math
from collections import defaultdict
from collections.abc import Iterator

from shipmodel.model.parts import Component
from shipmodel.model.scenario import Scenario
from simulator.compiled.wiring import Fields, Tables
from simulator.experiment import Experiment
from simulator.sampling.variates import CHANCE


def add_care(experiment: Experiment, tables: Tables, free_slots: Iterator[int]) -> Fields:
    """Add a row for each component that needs one, and return the header's fields for them."""
    scenario, logic = experiment.scenario, experiment.scenario.logic
    bills = defaultdict(list)
    for i, name in enumerate(experiment.billed):
        for part in logic.billed_to(name):
            if part.has_upkeep_costs:
                bills[part.name].append(experiment.bill_column(i))
    leaders = []
    for c, (part, row) in enumerate(zip(scenario.components, tables["component"], strict=True)):
        is_looked_after = part.test or part.inspection or part.flexible_maintenance
        if not (is_looked_after or part.keeps_age or bills[part.name]):
            continue
        turns = _turns(part, scenario)
        row["care"] = tables.add(
            "care",
            **_age(part),
            **_tests(part, tables, free_slots),
            **_inspections(part, tables, free_slots),
            **turns,
            **_costs(part),
            **tables.links("bills", bills[part.name]),
        )
        if turns["leader"] == c:
            leaders.append(c)
    tested = (c for c, part in enumerate(scenario.components) if part.test)
    return {
        "review_slot": next(free_slots) if leaders else -1,
        # An opportunity may come after any event.
        "turns_to_review": any(row["when_down"] >= 0 for row in tables["care"]),
        **tables.links("leaders", leaders),
        **tables.links("tested", tested),
    }


def _chance_stream(chance: float, part: Component, purpose: str, tables: Tables) -> int:
    return tables.stream(CHANCE, part.stream_owner, purpose) if 0 < chance < 1 else -1


def _age(part: Component) -> Fields:
    return {
        "keeps_age": part.keeps_age,
        "restores": part.restores,
        "kijima": part.kijima,
        "turn_restores": part.maintenance.restores if part.maintenance else 1.0,
    }


def _tests(part: Component, tables: Tables, free_slots: Iterator[int]) -> Fields:
    if (test := part.test) is None:
        return {"test_slot": -1, "faulty_stream": -1}
    unnoticed, uncovered = 1 - part.detected, 1 - test.coverage
    return {
        "test_slot": next(free_slots),
        "first_test": test.first,
        "test_interval": test.every,
        "test_duration": test.duration,
        "takes_out": test.takes_out,
        "test_ageing": test.ageing,
        "unnoticed": unnoticed,
        "unnoticed_stream": _chance_stream(unnoticed, part, "unnoticed", tables),
        "uncovered": uncovered,
        "uncovered_stream": _chance_stream(uncovered, part, "uncovered", tables),
        "finding": test.chance,
        "finding_stream": _chance_stream(test.chance, part, "finding", tables),
        "breaks": test.breaks,
        "breaks_stream": _chance_stream(test.breaks, part, "breaking", tables),
        "faulty_repair": part.faulty_repair,
        "faulty_stream": _chance_stream(part.faulty_repair, part, "faulty repair", tables),
    }


def _inspections(part: Component, tables: Tables, free_slots: Iterator[int]) -> Fields:
    if (inspection := part.inspection) is None:
        return {"inspection_slot": -1}
    return {
        "inspection_slot": next(free_slots),
        "inspection_interval": inspection.every,
        "warning": inspection.warning,
        "seeing": inspection.chance,
        "seeing_stream": _chance_stream(inspection.chance, part, "seeing", tables),
    }


def _turns(part: Component, scenario: Scenario) -> Fields:
    position = scenario.logic.position
    fields: Fields = dict.fromkeys(
        ("leader", "turn_crew", "turn_store", "keep_up", "when_down"), -1
    )
    fields |= {"ready_at": math.inf, "ripe_at": math.inf}
    if (plan := part.flexible_maintenance) is None:
        return fields
    leader = scenario.logic.served_together(part.name)[0]
    fields["leader"] = position[leader]
    if leader != part.name:
        return fields
    if plan.crew:
        fields["turn_crew"] = [crew.name for crew in scenario.crews].index(plan.crew)
    if plan.store:
        fields["turn_store"] = [store.name for store in scenario.stores].index(plan.store)
    if plan.keep_up:
        fields["keep_up"] = position[plan.keep_up]
    if plan.opportunity:
        fields["when_down"] = position[plan.opportunity.when_down]
        fields["ripe_share"] = plan.opportunity.after
    return fields


def _costs(part: Component) -> Fields:
    return {
        "repair_cost": part.repair_cost,
        "turn_cost": part.maintenance.cost if part.maintenance else 0.0,
        "test_cost": part.test.cost if part.test else 0.0,
        "inspection_cost": part.inspection.cost if part.inspection else 0.0,
    }


def add_stores(experiment: Experiment, tables: Tables, free_slots: Iterator[int]) -> None:
    """Add a row for each store, with room for all the orders that it can have under way."""
    scenario = experiment.scenario
    for i, store in enumerate(scenario.stores):
        row: Fields = {"lead_stream": -1, "slot": -1}
        if reordering := store.reordering:
            row |= {"batch": reordering.batch, "in_port": reordering.in_port}
        if reordering and reordering.lead_time:
            # A component awaits at most one part, for a repair or for a turn.
            users = sum(store.name in part.stores for part in scenario.components)
            row |= {
                "lead_stream": tables.stream(reordering.lead_time, store.name, "lead time"),
                "slot": next(free_slots),
                "orders": len(tables["order"]),
                "orders_end": len(tables["order"]),
            }
            tables["order"].extend([{}] * ((store.stock + users) // reordering.batch + 1))
        stock = dict.fromkeys(("stock", "full", "position"), store.stock)
        tables.add("store", column=experiment.store_column(i), **stock, **row)
