"""Accounts of what to change: units to add, and designs side by side."""

from collections.abc import Iterator

from shipmodel.errors import listed, plural
from shipmodel.results import label
from shipram.presentation.accounts.account import (
    Account,
    cannot_tell,
    columns,
    columns_if_known,
    decision_fields,
    question,
)
from shipram.result_table import Record
from shipram.studies.compare import (
    Advantage,
    DesignComparison,
    DesignValue,
    TotalCost,
    grows_with_horizon,
    open_cost_gaps,
)
from shipram.studies.duplication.designs import Standing, UnclearDesign
from shipram.studies.estimate import SIMULATED
from shipram.studies.improve import Improvement, PricedDesign

_STANDINGS = {
    Standing.PROVEN_BEST: "proven best",
    Standing.PROVEN_CHEAPEST: "proven cheapest",
    Standing.WITHIN_BRACKETS: "not proven",
    Standing.GREEDY: "found greedily, not proven best",
    Standing.SCREENED: (
        "screened by the outages that each unit would have prevented, not proven best"
    ),
    Standing.BEST_SIMULATED: "the best of all designs as far as the runs tell",
    Standing.CHEAPEST_SIMULATED: "the cheapest that surely meets the target",
    Standing.BEST_THAT_SURELY_GAINS: "the best of those that surely gain",
}
_EXHAUSTIVE = {Standing.PROVEN_BEST: "the best", Standing.PROVEN_CHEAPEST: "the cheapest"}


def of_improvement(found: Improvement, scenario: str, is_simulated: bool) -> Account:
    """A row for each unit that is added, with the value of all so far."""
    account = Account(
        title=f"{scenario}: {found.arrangement} units to improve {label(found.query)}",
        rows=[
            {"add": unit, **_design_columns(design)}
            for unit, design in zip(["nothing", *found.units], found.steps, strict=True)
        ],
        fields={
            **question(found.query),
            "design": list(found.chosen.units),
            "cost": found.chosen.cost,
            **columns(value=found.chosen.value),
            "proven": found.proven,
            "reached": found.reached,
            "target": found.target,
            "edit": found.edit,
            **decision_fields(found.decision),
        },
        findings=[_outcome(found)],
    )
    if found.doubt:
        account.findings.append(cannot_tell(_open_question(found, found.doubt), found.doubt.gap))
    if is_simulated:
        tried = [
            {"units": list(each.units) or ["nothing"], **_design_columns(each)}
            for each in found.tried
        ]
        account.fields |= {"tried": tried, "most_shown": 100}
        account.tables["tried"] = "The designs that were simulated"
    if found.together:
        account.notes.append(
            f"all copies of {listed(list(found.together), 3)} get a unit together, and each cost "
            "is for all; a design with only some of them was not tried"
        )
    if found.left_out:
        names = ", ".join(found.left_out)
        account.notes.append(
            f"not duplicated, as the scenario does not say how a {found.arrangement} unit of them "
            f"would behave; write such a design out and use `shipram compare`: {names}"
        )
    return account


def _design_columns(design: PricedDesign) -> Record:
    return {"cost": design.cost} | columns(value=design.value) | columns_if_known(gain=design.gain)


def _outcome(found: Improvement) -> str:
    chosen = found.chosen
    if found.target is not None and found.reached and not chosen.units:
        return f"The target {found.target:.12g} is already met, with {chosen.value}."
    gain = f", a gain of {chosen.gain}" if chosen.gain else ""
    standing = _STANDINGS[found.standing]
    if found.may_gain_from_left_out:
        standing = _EXHAUSTIVE.get(found.standing, standing)
    if found.standing in _EXHAUSTIVE:
        standing += f" with at most {found.most} more of each" if found.reached else ""
        standing += " while copies are duplicated together" if found.together else ""
    if found.may_gain_from_left_out:
        standing += f", leaving out {listed(found.left_out)}"
    count = sum(found.together.get(part, 1) for part in chosen.units)
    outcome = (
        f"Adding {plural(count, 'unit')} at cost {chosen.cost:g} gives {chosen.value}"
        f"{gain}: {standing}, after {plural(len(found.tried), 'design')}."
    )
    if found.reached:
        return outcome
    missed = f"is out of reach with at most {found.most} more of each"
    if found.left_out:
        missed += " part that can be duplicated"
    if found.doubt or (chosen.value and chosen.value.runs):
        missed = "was not surely reached"
    return f"The target {found.target:.12g} {missed}. {outcome}"


def _open_question(found: Improvement, doubt: UnclearDesign) -> str:
    chosen = found.chosen.units
    units = listed(doubt.units, 4) or "nothing"
    is_simulated = doubt.gap.method == SIMULATED
    if found.target is not None:
        design = f"adding {units}" if is_simulated else f"a design at cost {doubt.cost:g}"
        return f"whether {design} meets the target"
    if not is_simulated:
        return "it from the next best design"
    if set(chosen) < set(doubt.units):
        more = listed([part for part in doubt.units if part not in chosen], 4)
        adding = "also adding" if chosen else "adding"
        return f"whether {adding} {more}, at cost {doubt.cost:g} in all, gains anything"
    return f"whether adding {units} instead is better"


def of_comparison(found: DesignComparison) -> Account:
    """A row for each measure and design."""
    first = found.designs[0]
    leading = found.values[0].query
    verdicts = [_advantage(each, f"{first} in {label(leading)}") for each in found.advantages]
    if found.has_different_horizons and grows_with_horizon(leading):
        verdicts = [
            f"No design is called better, as {label(leading)} depends on the horizon and theirs "
            "differ. Give them the same horizon, or compare a mean."
        ]
    return Account(
        title=f"Designs compared with {first}",
        rows=[_value_row(each, is_first=each.design == first) for each in found.values],
        fields={
            "costs": list(map(_cost_row, found.costs)),
            "units": found.units,
            **decision_fields(found.decision),
        },
        tables={"costs": "Total cost over the horizon"},
        findings=[*verdicts, *_cheapest(found)],
        notes=list(_comparison_notes(found)),
    )


def _value_row(value: DesignValue, is_first: bool) -> Record:
    row = question(value.query) | {"design": value.design}
    figures = {"exact": value.exact, "simulated": value.simulated}
    if not is_first:
        figures |= {"exact_difference": value.exact_difference, "difference": value.difference}
    row |= dict.fromkeys(figures)  # The released order of columns has all values before their ends.
    row |= columns(**figures)
    return row | {"reason": value.reason} if value.reason else row


def _cost_row(cost: TotalCost) -> Record:
    row = {"design": cost.design, "investment": cost.investment}
    row |= columns_if_known(
        loss=cost.loss, upkeep=cost.upkeep, holding=cost.holding, total=cost.total
    )
    row |= columns_if_known(above_lowest=cost.above_lowest)
    return row | {"method": cost.total.method}


def _advantage(advantage: Advantage, against: str) -> str:
    design, lead = advantage.design, advantage.lead
    if advantage.is_open:
        return cannot_tell(f"{design} from {against}", lead)
    if not lead.has_sign:
        return f"{design} equals {against}."
    return f"{design} is {'better' if lead.value > 0 else 'worse'} than {against}, by {abs(lead)}."


def _cheapest(found: DesignComparison) -> Iterator[str]:
    names = [each.design for each in found.costs if each.may_be_lowest]
    if found.why_no_costs:
        yield f"The total costs could not be compared: {found.why_no_costs}."
    elif gaps := open_cost_gaps(found.costs):
        yield cannot_tell(f"which of {listed(names)} has the lowest total cost", gaps[0])
    elif names:
        verb = "has" if len(names) == 1 else "have"
        yield f"{listed(names)} {verb} the lowest total cost, {found.costs[0].total}."


def _comparison_notes(found: DesignComparison) -> Iterator[str]:
    for name, unit in found.units.items():
        if unit:
            yield f"here, {name} is in {unit} for all designs, and its shortfall in {unit} × h"
    if found.has_unshared_measures:
        yield "only the measures that all designs share are shown"
    if found.has_different_horizons:
        yield "the designs have different horizons"
    for design, tasks in found.unpriced.items():
        yield f"total costs are not compared, as {design} has no costs for the task {listed(tasks)}"
    for query in found.unequal_hours:
        yield f"{label(query)} is a total over more hours in some designs; compare a mean too"
    if found.without_costs:
        yield f"total costs are not compared, as there are none for {listed(found.without_costs)}"
    elif found.has_only_investments:
        yield "total costs are not compared, as no design has a horizon and 'tasks' with costs"
    for query in found.unpaired:
        yield f"{label(query)} is no mean over runs, so its difference gains nothing from pairing"
