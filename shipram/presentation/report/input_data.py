"""The scenario as tables: every component with every law, and all else that it states."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from shipmodel.derived.copies import copies_in, parts_of_copies
from shipmodel.errors import listed
from shipmodel.model.capacity import Capacity, full_amounts
from shipmodel.model.names import is_helper, visible
from shipmodel.model.parts import Component, Store, Task
from shipmodel.model.scenario import Scenario
from shipmodel.model.uncertainty import InputKind
from shipram.presentation.diagrams.drawing import Shape
from shipram.presentation.diagrams.events import event_of
from shipram.presentation.diagrams.folding import shown_name
from shipram.presentation.report.amounts import duration, given
from shipram.presentation.report.laws import law_in_words
from shipram.presentation.views import View
from shipram.presentation.wording import with_unit

Cells = dict[str, str]


def input_tables(scenario: Scenario) -> list[View]:
    """Those that are not empty. The plan of upkeep has a table of its own."""
    causes = (part for part in scenario.components if part.is_common_cause)
    rules = dict.fromkeys(_rules(scenario))
    tables = [
        _by_part(scenario, "Components", lambda p: {} if p.is_common_cause else _component(p)),
        _view("Common causes", map(_common_cause, causes)),
        _view("Logic", _functions(scenario)),
        _view("Capacities", (_capacity(scenario, each) for each in scenario.capacities)),
        _view("Voyage, which repeats", _phases(scenario)),
        _view("Crews and stores", _resources(scenario)),
        _view("Tasks", (_task(scenario, task) for task in scenario.tasks if not scenario.chain)),
        _view("Dependencies and hits", ({"rule": rule} for rule in rules)),
        _view("Transitions", _transitions(scenario)),
        _view("Parameters, in hours or per hour", _parameters(scenario)),
    ]
    return [view for view in tables if view.columns]


def upkeep_table(scenario: Scenario) -> View:
    """The maintenance, tests and inspections of each component that has any."""
    return _by_part(scenario, "The plan", _upkeep)


def _view(title: str, rows: Iterable[Cells]) -> View:
    rows = list(rows)
    keys = dict.fromkeys(key for row in rows for key in row)
    return View(title, {key: [row.get(key, "") for row in rows] for key in keys})


def _joined(*phrases: object) -> str:
    """Those that are text and not empty."""
    return "; ".join(phrase for phrase in phrases if isinstance(phrase, str) and phrase)


def _by_part(scenario: Scenario, title: str, describe: Callable[[Component], Cells]) -> View:
    """Copies share a row, as far as all their cells are the same."""
    part_of = parts_of_copies(copies_in(scenario))
    names = defaultdict(list)
    for part in scenario.components:
        if any((cells := describe(part)).values()):
            names[part_of.get(part.name, part.name), tuple(cells.items())].append(part.name)
    rows = ({"component": ", ".join(alike), **dict(cells)} for (_, cells), alike in names.items())
    return _view(title, rows)


def _component(part: Component) -> Cells:
    needs = (need for need in part.needs if not is_helper(need.commodity))
    restores = f"restores {given(100 * part.restores)} % (Kijima {part.kijima})"
    cells = {
        "life": _joined(
            law_in_words(part.failure),
            part.duty != 1 and f"duty {given(part.duty)}",
            part.dormancy != 1 and f"dormancy {given(part.dormancy)}",
            part.start_failure and f"fails to start with {given(part.start_failure)}",
            part.failed_at_start and f"failed at the start with {given(part.failed_at_start)}",
        ),
        "repair": _joined(
            law_in_words(part.repair),
            part.delay and f"first a delay: {law_in_words(part.delay)}",
            part.hit_repair and f"after a hit: {law_in_words(part.hit_repair)}",
            part.restores < 1 and restores,
            part.faulty_repair and f"faulty with {given(part.faulty_repair)}",
            part.repair_cost and f"costs {given(part.repair_cost)}",
        ),
        "crew, store": ", ".join(filter(None, [part.crew, part.store])),
        "needs": _joined(*(f"{n.commodity} from {listed(n.suppliers, 100, 'or')}" for n in needs)),
        "in": ", ".join(part.compartments),
        "unit cost": given(part.cost) if part.cost != 1 else "",
    }
    return cells if any(cells.values()) else cells | {"life": "no data"}


def _common_cause(event: Component) -> Cells:
    duty = event.duty != 1 and f"duty {given(event.duty)}"
    return {
        "event": event.name,
        "time to it": _joined(law_in_words(event.failure), duty) or "no data",
        "fails": listed(event.strikes or event.shared_by, 100),
    }


def _on_the_clock(hours: float, duty: float) -> str:
    """A maintenance interval, which counts clock time × duty whether or not the part runs."""
    if duty == 1:
        return f"{given(hours)} clock hours"
    on_the_clock = f"{given(hours / duty)} clock hours" if duty else "never"
    return f"{given(hours)} h at a duty of {given(duty)} ({on_the_clock})"


def _upkeep(part: Component) -> Cells:
    cells = dict.fromkeys(("maintenance", "test", "inspection"), "")
    if plan := part.maintenance:
        chance = plan.opportunity
        cells["maintenance"] = _joined(
            plan.every < math.inf and f"every {_on_the_clock(plan.every, part.duty)}",
            plan.on_condition and "on condition",
            plan.first is not None and f"first after {_on_the_clock(plan.first, part.duty)}",
            plan.duration and f"takes {given(plan.duration)} h",
            plan.reset_by_repair and "counted anew after a repair",
            plan.restores < 1 and f"restores {given(100 * plan.restores)} %",
            plan.crew and f"by {plan.crew}",
            plan.store and f"with a part from {plan.store}",
            plan.keep_up and f"keeps {plan.keep_up} up",
            chance
            and f"early while {chance.when_down} is down, after {given(100 * chance.after)} %",
            plan.cost and f"costs {given(plan.cost)}",
        )
    if test := part.test:
        cells["test"] = _joined(
            f"every {given(test.every)} h",
            test.first != test.every and f"first at {given(test.first)} h",
            test.duration
            and f"takes {given(test.duration)} h{', in service' if test.online else ''}",
            test.coverage < 1 and f"coverage {given(test.coverage)}",
            test.chance < 1 and f"finds a failure with {given(test.chance)}",
            test.breaks and f"breaks it with {given(test.breaks)}",
            test.ageing != 1 and f"ages it at the pace {given(test.ageing)}",
            part.detected and f"a failure is seen at once with {given(part.detected)}",
            test.cost and f"costs {given(test.cost)}",
        )
    if look := part.inspection:
        cells["inspection"] = _joined(
            f"every {given(look.every)} h; sees the last {given(look.warning)} h",
            look.chance < 1 and f"with {given(look.chance)}",
            look.cost and f"costs {given(look.cost)}",
        )
    return cells


def _functions(scenario: Scenario) -> Iterator[Cells]:
    """From the side of failure, which can say every kind of gate."""
    if scenario.chain:
        return
    capacities = {each.node for each in scenario.capacities}
    pending = [name for name in reversed(scenario.logic.functions) if not is_helper(name)]
    seen = set(capacities)
    while pending:
        if (name := pending.pop()) in seen:
            continue
        seen.add(name)
        event = event_of(scenario, name)
        inputs = [each for each in event.inputs if isinstance(each, str)]
        pending += (each for each in reversed(inputs) if is_helper(each))
        how_many = {Shape.OR: "any", Shape.AND: "all", Shape.PRIORITY_AND: "all"}.get(
            event.shape, ""
        )
        if event.text.partition("/")[2]:
            how_many = event.text.partition("/")[0]
        elif event.is_negated or event.text:
            how_many = ""
        rule = _joined(
            how_many and f"{how_many} of these", event.note, not event.node and event.title
        )
        yield {
            "function": shown_name(name),
            "is down with": rule,
            "inputs": ", ".join(map(shown_name, inputs)),
        }


def _by_phase(scenario: Scenario, amounts: Sequence[float]) -> str:
    if len(set(amounts)) == 1 or not scenario.voyage:
        return given(amounts[0]) if amounts[0] else ""
    pairs = zip(scenario.voyage.phases, amounts, strict=True)
    return _joined(
        *dict.fromkeys(f"{given(each)} in {phase.name}" for phase, each in pairs if each)
    )


def _capacity(scenario: Scenario, capacity: Capacity) -> Cells:
    own, demand = capacity.flows[-1], ""
    flows = {flow.name: flow for flow in capacity.flows}
    full = full_amounts(capacity.flows)
    inputs = (
        f"{flow.when} ({given(capacity.in_units(full[flow.name]))})"
        if flow.when and is_helper(flow.name)
        else shown_name(flow.name)
        for flow in map(flows.__getitem__, own.inputs)
    )
    if asked := capacity.demand:
        amounts = [capacity.in_units(each) for each in asked.amounts]
        if asked.step:
            span = f"{given(min(amounts))} to {given(max(amounts))}"
            demand = f"{len(amounts):,} steps of {given(asked.step)} h, from {span}"
        else:
            demand = _by_phase(scenario, amounts)
    return {
        "capacity": capacity.name,
        "is": _joined(f"{own.form} of {', '.join(inputs)}", own.when and f"while {own.when} is up"),
        "in full": with_unit(given(capacity.in_units(capacity.full)), capacity.unit),
        "demand": demand,
    }


def _phases(scenario: Scenario) -> Iterator[Cells]:
    voyage = scenario.voyage
    for phase in voyage.phases if voyage else ():
        is_early = voyage and voyage.before_due
        due = "what would be overdue by the next" if is_early else "what is due"
        yield {
            "phase": phase.name,
            "lasts": duration(phase.duration),
            "repairs": "yes" if phase.repairs else "no",
            "pace of ageing": given(phase.ageing),
            "port": f"maintains {due}" if phase.port else "",
        }


def stock_in_words(scenario: Scenario, store: Store) -> str:
    """Its stock, and how that is kept up."""
    order, has_ports = store.reordering, bool(scenario.voyage and scenario.voyage.port_offsets)
    return _joined(
        str(store.stock),
        not order and ("refilled in port" if has_ports else "never refilled"),
        order and f"reorders {order.batch} at a time",
        order and order.lead_time and f"lead time {law_in_words(order.lead_time)}",
        order and order.in_port and "delivered in port",
        store.holding_cost and f"holding a part costs {given(8760 * store.holding_cost)} a year",
    )


def _resources(scenario: Scenario) -> Iterator[Cells]:
    for crew in scenario.crews:
        yield {
            "name": crew.name,
            "kind": "crew",
            "size or stock": f"{crew.size}; order {crew.order}",
        }
    for store in scenario.stores:
        yield {
            "name": store.name,
            "kind": "store",
            "size or stock": stock_in_words(scenario, store),
        }


def _task(scenario: Scenario, task: Task) -> Cells:
    levels = (
        f"{given(level.degree)} with "
        + (
            listed([*(f"{n} up" for n in level.up), *(f"{n} down" for n in level.down)], 100)
            or "anything"
        )
        for level in task.levels
    )
    return {
        "task": task.name,
        "degree": _joined(*levels, task.share_of and f"the met share of {task.share_of}"),
        "cost of a loss": _by_phase(scenario, task.cost_per_loss),
        "cost of an hour": _by_phase(scenario, task.cost_per_hour),
    }


def _rules(scenario: Scenario) -> Iterator[str]:
    for each in scenario.dependencies:
        chance = f", with the probability {given(each.probability)}" if each.probability < 1 else ""
        dependents = listed(each.dependents, 100)
        yield f"When {shown_name(each.trigger)} goes down, it fails {dependents}{chance}."
    of_modes = set(map(scenario.logic.series_of, scenario.logic.modes))
    for rule in (rule for rule in scenario.ageing_rules if rule.trigger not in of_modes):
        pace = f"at {given(rule.factor)} times the pace" if rule.factor else "not at all"
        trigger = shown_name(rule.trigger)
        if is_helper(rule.trigger) and visible(rule.trigger) in scenario.logic.members:
            yield f"The units of {trigger} that are up share its running hours."
            continue
        if is_helper(rule.trigger):
            trigger = f"the constraint {trigger}"
        yield f"While {trigger} is down, these age {pace}: {listed(rule.components, 20)}."
    if places := scenario.compartments:
        weights = {place.weight for place in places}
        names = [
            p.name if len(weights) == 1 else f"{p.name} (weight {given(p.weight)})" for p in places
        ]
        yield f"A hit strikes one of {len(places):,} compartments: {listed(names, 1000)}."
    if hits := scenario.hits:
        times = listed([f"{given(time)} h" for time in hits.times], 100)
        yield f"Hits come at {times or f'a rate of {given(hits.rate)} per hour'}."


def _transitions(scenario: Scenario) -> Iterator[Cells]:
    if chain := scenario.chain:
        what = "chance per step" if chain.discrete else "rate per hour"
        for source, target, rate in chain.transitions:
            yield {"from": chain.states[source], "to": chain.states[target], what: given(rate)}


def _parameters(scenario: Scenario) -> Iterator[Cells]:
    drawn = {each.name: each for each in scenario.uncertain}
    for each in scenario.parameters:
        law = drawn.pop(each.name).law if each.name in drawn else None
        span = f"{given(each.range[0])} to {given(each.range[1])}" if each.range else ""
        yield {
            "name": each.name,
            "value": given(each.value),
            "range": span,
            "uncertainty": law_in_words(law, ""),
        }
    for other in drawn.values():
        is_fitted = other.kind is InputKind.FIT
        yield {
            "name": other.name,
            "uncertainty": "from the fit" if is_fitted else "an error factor",
        }
