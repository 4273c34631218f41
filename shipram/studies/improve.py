"""Which components to duplicate: the cheapest way to a target, or the best within a budget."""

from typing import Any, Unpack

from shipmodel.errors import InputError, NotComputable, unknown
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.results import label
from shipram import wording
from shipram.options import ScenarioLike, Simulating, as_scenario, question, whole
from shipram.results import Sheet
from shipram.studies.duplication.designs import ARRANGEMENTS, Catalogue, Choice
from shipram.studies.duplication.exact import ExactSearch
from shipram.studies.duplication.simulated import best_by_simulation, cheapest_by_simulation
from shipram.studies.estimate import SIMULATED
from shipram.studies.study import Study, cannot_tell, decision, studying
from shipram.studies.targets import Target
from simulator.running.runner import Progress

_SIMULATED_EFFORT = 2.5  # of one study's, as it screens and then simulates several designs


def improve(
    scenario: ScenarioLike,
    *,
    target: float | None = None,
    budget: float | None = None,
    arrangement: str = "parallel",
    most: int = 1,
    runs: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
    progress: Progress | None = None,
    **options: Unpack[Simulating],
) -> Sheet:
    """Duplications that bring the scenario's first measure to `target` most cheaply, or as far as `budget` allows.

    Up to `most` units join each component: in "parallel", in cold "standby", or with "shared" running hours.
    The search uses exact values where they are cheap, and else simulation; `about["method"]` says which. Simulated,
    it buys only what surely gains, and has a value only in the rows whose design it simulated.
    """
    if (target is None) == (budget is None) or (budget is not None and not budget >= 0):
        raise InputError("give either a target or a budget of at least 0")
    if arrangement not in ARRANGEMENTS:
        raise unknown("arrangement", arrangement, ARRANGEMENTS)
    model = as_scenario(scenario)
    catalogue = Catalogue(model, arrangement, whole("most", most, 1, 20))
    goal = None if target is None else Target(catalogue.query, target)
    with studying({**options, "limits": limits, "progress": progress}, model.digest, runs) as study:
        choice = _search(study, catalogue, goal, budget or 0.0)
    value = choice.values[choice.design]
    facts: dict[str, Any] = {
        "title": f"{model.name}: {arrangement} units to improve {label(catalogue.query)}",
        "findings": _findings(choice, catalogue, goal),
        **question(catalogue.query),
        "design": list(choice.design),
        "cost": catalogue.cost(choice.design),
        **value.columns("value"),
        "proven": choice.proven,
        "reached": goal is None or goal.is_met(value),
        "target": target,
        **decision([gap for _, gap in choice.doubts]),
    }
    if study.method == SIMULATED:
        facts |= {"tables": {"tried": "The designs that were simulated"}, "tried": _tried(choice, catalogue)}
        facts["most_shown"] = 100
    notes = (
        [f"not duplicated, as a common cause or another rule names them: {', '.join(catalogue.left_out)}"]
        if catalogue.left_out
        else []
    )
    return Sheet(
        _rows(choice, catalogue), study.about("improve", [model], asked=[catalogue.query], notes=notes, **facts)
    )


def _search(study: Study, catalogue: Catalogue, goal: Target | None, budget: float) -> Choice:
    try:
        search = ExactSearch(study, catalogue)
        return search.cheapest(goal) if goal else search.best(budget)
    except NotComputable:
        study.events *= _SIMULATED_EFFORT
    return cheapest_by_simulation(study, catalogue, goal) if goal else best_by_simulation(study, catalogue, budget)


def _rows(choice: Choice, catalogue: Catalogue) -> tuple[dict[str, Any], ...]:
    rows = []
    for count, part in enumerate(["nothing", *choice.units]):
        design = tuple(sorted(choice.units[:count]))
        row: dict[str, Any] = {"add": part, "cost": catalogue.cost(design)}
        row |= choice.values[design].columns("value") if design in choice.values else {"value": None}
        rows.append(row | (choice.gains[design].columns("gain") if design in choice.gains else {}))
    return tuple(rows)


def _tried(choice: Choice, catalogue: Catalogue) -> list[dict[str, Any]]:
    return [
        {"units": list(design) or ["nothing"], "cost": catalogue.cost(design), **choice.values[design].columns("value")}
        | (choice.gains[design].columns("gain") if design in choice.gains else {})
        for design in sorted(choice.values, key=catalogue.cost)
    ]


def _findings(choice: Choice, catalogue: Catalogue, goal: Target | None) -> list[str]:
    design, value = choice.design, choice.values[choice.design]
    gain = f", a gain of {choice.gains[design]}" if design in choice.gains else ""
    result = (
        f"Adding {wording.plural(len(design), 'unit')} at cost {catalogue.cost(design):g} gives {value}{gain}: "
        f"{choice.how}, after {wording.plural(len(choice.values), 'design')}."
    )
    if goal and not goal.is_met(value):
        out_of_reach = f"is out of reach with at most {catalogue.most} more of each"
        is_certain = not choice.doubts and not value.runs
        result = f"The target {goal.value:.12g} {out_of_reach if is_certain else 'was not surely reached'}. {result}"
    return [result, *(cannot_tell(*doubt) for doubt in choice.doubts)]
