"""The account of the best values of parameters."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context

from shipmodel.errors import listed
from shipmodel.model.measures import HORIZON_TOTALS
from shipmodel.results import label
from shipram.digits import number
from shipram.presentation.accounts.account import (
    MEETS,
    Account,
    cannot_tell,
    columns,
    decision_fields,
    question,
)
from shipram.result_table import Record
from shipram.studies.estimate import EXACT
from shipram.studies.optimise import Optimum, Setting
from shipram.studies.optimising.goals import Requirement
from shipram.studies.optimising.problem import is_judged_by_complement

_ROUGH = 1e-6  # an exact value with a larger relative error is a numerical one


def of_optimum(found: Optimum, scenario: str) -> Account:
    """A row for each point of each parameter's curve."""
    best, baseline = found.best, found.run_to_failure
    objective = " + ".join(map(label, found.objective))
    if found.with_investment:
        objective += " + investment"
    account = Account(
        title=f"{scenario}: {objective} by {listed(list(found.curves), 9)}",
        rows=[_row(found, name, each) for name, curve in found.curves.items() for each in curve],
        fields={
            **question(found.objective[0]),
            "objective": objective,
            "requirements": list(map(_in_words, found.requirements)),
            "best": best.parameters if best.meets else None,
            **columns(value=best.value if best.meets else None),
            "near_best": {name: list(ends) for name, ends in found.near_best.items()},
            **columns(
                run_to_failure=baseline.value if baseline else None,
                saving=baseline.gap if baseline and best.meets else None,
            ),
            "edit": found.edit,
            "pays": found.pays,
            "evaluations": found.evaluations,
            **decision_fields(found.decision),
        },
        findings=[*_of_best(found), *_of_saving(found)] if best.meets else list(_of_miss(found)),
    )
    if _has_jumps(found):
        account.notes.append(
            "a total jumps wherever one more turn fits into the horizon, also within the range "
            "near the best, and settings beyond that range can be as near; solve the interval that "
            "you choose"
        )
    if best.value.method == EXACT and best.value.margin > _ROUGH * abs(best.value.value):
        error = number(best.value.margin, 1)
        account.notes.append(f"the best value has an estimated error of {error}")
    return account


def _has_jumps(found: Optimum) -> bool:
    is_total = any(query.measure in HORIZON_TOTALS for query in found.objective)
    return is_total and bool(found.run_to_failure or found.why_no_saving)


def _row(found: Optimum, name: str, setting: Setting) -> Record:
    at = setting.parameters[name]
    row = {"parameter": name, "setting": at} | columns(value=setting.value)
    for requirement, value in zip(found.requirements, setting.required, strict=True):
        row |= columns(**{label(requirement.query): value})
    if found.requirements:
        row["meets"] = MEETS[setting.meets]
    low, high = found.near_best.get(name, (1, 0))
    is_best = setting.meets and setting.parameters == found.best.parameters
    return row | {"standing": "best" if is_best else "near" if low <= at <= high else ""}


def _in_words(requirement: Requirement) -> str:
    sign = ">=" if requirement.is_least else "<="
    return f"{label(requirement.query)} {sign} {requirement.value:.12g}"


def _place(setting: Setting) -> str:
    return listed([f"{name} = {number(x, 5)}" for name, x in setting.parameters.items()], 9)


def _best_place(found: Optimum) -> str:
    """An interval is rounded up, since one more turn may fit into the horizon just below it."""
    values = []
    for name, x in found.best.parameters.items():
        low, high = found.near_best[name]
        low = x if _has_jumps(found) and x < high else low
        values.append(f"{name} = {_within(x, 5, low, high)}")
    return listed(values, 9)


def _within(value: float, digits: int, low: float, high: float) -> str:
    """Round it so that it stays in this range, since the measure may jump just outside."""
    for rounding in (ROUND_HALF_EVEN, ROUND_CEILING, ROUND_FLOOR):
        rounded = float(Context(digits, rounding).create_decimal(repr(value)))
        if low <= rounded <= high:
            return number(rounded, digits)
    return number(value, 9)


def _end(end: float, best: float, low: float, high: float) -> str:
    """An end next to the best point needs as many digits, or that would seem to lie outside."""
    return _within(end, 5 if abs(end - best) < 1e-3 * abs(best) else 4, low, high)


def _of_best(found: Optimum) -> Iterator[str]:
    best = found.best
    limits = list(map(_in_words, found.requirements))
    under = f", under {listed(limits, 9)}" if limits else ""
    better = _better_beyond(found)
    opening = "The best in the range" if better or found.pays is False else "The best"
    if (len(found.curves) > 1 or _has_jumps(found) and found.pays) and not found.is_exhaustive:
        opening = f"The best of {found.evaluations:,} settings that were tried"
    if rival := found.may_be_better:
        under = f", and surely meets {listed(limits, 9)}"
    yield f"{opening} is {_best_place(found)}, which gives {best.value}{under}."
    if rival:
        leads = (each.lead(v) for each, v in zip(found.requirements, rival.required, strict=True))
        yield f"{_place(rival)} would give {rival.value}."
        yield cannot_tell("whether that meets it too", min(leads, key=lambda each: each.low))
    stretches = [
        f"{name} from {_end(low, best.parameters[name], low, high)} "
        f"to {_end(high, best.parameters[name], low, high)}"
        for name, (low, high) in found.near_best.items()
        if low < high
    ]
    if stretches:
        noise = ", or within the noise" if best.value.runs else ""
        alone = ", each with the others held at the best point" if len(found.curves) > 1 else ""
        that = "that"
        if is_judged_by_complement(found.objective[0], best.value.value):
            that = f"its complement, {number(1 - best.value.value, 3)}"
        yield f"Within 1 % of {that}{noise}: {listed(stretches, 9)}{alone}."
    if better:
        yield f"Beyond the range, {_place(better)} gives {better.value}; widen the range."
    elif found.pays is not False:
        for name, curve in found.curves.items():
            ends = (curve[0].parameters[name], curve[-1].parameters[name])
            if len(curve) > 1 and best.parameters[name] in ends:
                yield f"The best setting is at an end of the range of {name}."


def _better_beyond(found: Optimum) -> Setting | None:
    """Unless it is better only by coming nearer to running to failure."""
    better, baseline = found.better_beyond, found.run_to_failure
    if better and baseline and baseline.meets and not baseline.gap.is_above(better.gap):
        return None
    return better


def _of_saving(found: Optimum) -> Iterator[str]:
    baseline = found.run_to_failure
    if found.why_no_saving:
        yield f"Running to failure has no value: {found.why_no_saving}."
    if baseline is None:
        return
    gives = f"Running to failure gives {baseline.value}"
    if baseline.meets is False:
        yield f"{gives}, but misses what is required."
    elif found.pays:
        if found.objective[0].kind.higher_is_better:
            yield f"{gives}, so the best gains {baseline.gap}."
        else:
            percent = 100 * baseline.gap.value / baseline.value.value
            yield f"{gives}, so the best saves {baseline.gap}, or {percent:.3g} %."
    elif found.pays is None:
        yield f"{gives}."
        yield cannot_tell("whether any interval pays", baseline.gap)
    elif _better_beyond(found) or not found.beyond:
        yield f"{gives}, so no interval in the range pays."
    else:
        nothing = f"{gives}, and nothing that was tried up to {_place(found.beyond[-1])} beats that"
        if found.has_tried_long_enough and len(found.curves) == 1:
            yield f"No finite interval pays. {nothing}."
        else:
            yield f"{nothing}. A longer interval may pay; widen the range."


def _of_miss(found: Optimum) -> Iterator[str]:
    nearest = found.best
    limits = zip(found.requirements, nearest.required, strict=True)
    unmet = [(each, value) for each, value in limits if not each.verdict(value)]
    surely = "surely " if nearest.meets is None else ""
    yield f"Nothing in the range {surely}meets what is required. The nearest is {_place(nearest)}."
    for requirement, value in unmet:
        yield f"There, {label(requirement.query)} is {value}."
        if requirement.verdict(value) is None:
            yield cannot_tell(
                f"whether that meets {requirement.value:.12g}", requirement.lead(value)
            )
