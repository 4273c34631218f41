"""The account of laws that were fitted to failure records."""

import math
from typing import Any

import numpy as np

from shipmodel.errors import listed
from shipmodel.readers.records.records import HOURS
from shipmodel.results import significant
from shipram.digits import number
from shipram.presentation.accounts.account import Account
from shipram.presentation.wording import plural
from shipram.result_table import Record
from shipram.studies.fits import Fits, FittedLaw

_TELLING = 4.0  # a difference in Akaike's criterion, below which both laws remain likely
_MOST_POINTS = 400


def of_fits(found: Fits, table: str, confidence: float) -> Account:
    """A row for each parameter of each law."""
    best = found.laws[0]
    counts = f"{plural(found.failures, 'failure')} and {plural(found.suspensions, 'suspension')}"
    step = math.ceil(len(found.points) / _MOST_POINTS) or 1
    account = Account(
        title=f"{table}: {counts}, ages in {found.unit}; {100 * confidence:.10g} % intervals",
        rows=[{"law": law.name} | row for law in found.laws for row in _parameters(law)],
        fields={
            "failures": found.failures,
            "suspensions": found.suspensions,
            "unit": found.unit,
            "confidence": confidence,
            "law": best.law,
            "ranking": _ranking(found) if len(found.laws) > 1 else [],
            "modes": [
                {"mode": mode} | row
                for mode, law in found.modes.items()
                for row in _parameters(law)
            ],
            "curves": [_curve(law, found) for law in found.laws if law.law],
            "points": [{"age": age, "failed": share} for age, share in found.points[::step]],
        },
        tables={
            "ranking": "The laws by Akaike's criterion, the best first",
            "modes": f"The {best.name} law for each failure mode alone",
        },
        findings=[*_verdict(found), *_on_wear(found), *_to_paste(found)],
    )
    if step > 1:
        account.notes.append(f"the plot shows one failure age in {step}")
    if best.law and "wear" in best.law:
        account.notes.append(
            f"the wear law's mtbf and random fraction are those of a part that is renewed at "
            f"{number(best.law['wear']['interval'])} {found.unit}; --interval gives another age"
        )
    return account


def _parameters(law: FittedLaw) -> list[Record]:
    rows = []
    for each in law.parameters:
        row: Record = {"parameter": each.name, "value": each.value}
        row |= {"low": each.low, "high": each.high}
        if each.is_held:
            row["held"] = True
        rows.append(row | ({"reason": law.refusal} if law.refusal else {}))
    return rows


def _ranking(found: Fits) -> list[Record]:
    best = found.laws[0].criterion
    return [
        {
            "law": law.name,
            "mean_life": law.mean_life,
            "log_likelihood": law.log_likelihood,
            "behind": law.criterion - best if best and law.criterion < math.inf else None,
        }
        for law in found.laws
        if law.criterion is not None
    ]


def _curve(law: FittedLaw, found: Fits) -> Record:
    """The share failed by the law over the ages of the plot, so that a saved result can draw it."""
    from shipmodel.fitting.families import family_named

    assert law.law
    family = family_named(law.name, law.law.get("wear", {}).get("interval", 1.0))
    seen = [age for age, _ in found.points] or [law.mean_life or 1.0]
    ages = np.geomspace(min(seen) / 2, 2 * max(seen), 40)
    failed = -np.expm1(family.log_survival([each.value or 0.0 for each in law.parameters], ages))
    return {"law": law.name, "ages": ages.tolist(), "failed": failed.tolist()}


def _verdict(found: Fits) -> list[str]:
    best = found.laws[0]
    if best.refusal:
        scale = best.parameters[-1]
        if scale.low:
            bound = f"{number(significant(scale.low, 4))} {found.unit}"
            return [f"There is no best value, but the {scale.name} is above {bound}."]
        return [
            "If the shape is known from elsewhere, --shape holds it there and bounds the scale. "
            "--law exponential needs no failure for a bound."
        ]
    ranked = [law for law in found.laws if law.criterion and law.criterion < math.inf]
    if len(found.laws) == 1:
        return [f"The mean life is {number(significant(best.mean_life or 0.0, 4))} {found.unit}."]
    if len(ranked) < 2:
        return ["There are too few failures to choose between laws, so the simplest comes first."]
    lowest = best.criterion or 0.0
    if rivals := [law.name for law in ranked[1:] if (law.criterion or 0.0) - lowest < _TELLING]:
        return [
            f"The {best.name} law fits best, but the records cannot tell it from {listed(rivals)}."
        ]
    return [f"Of these laws, the {best.name} law fits clearly best."]


def _on_wear(found: Fits) -> list[str]:
    weibull = next((law for law in found.laws if law.name == "weibull"), None)
    shape = weibull.parameter("shape") if weibull else None
    if shape is None or shape.low is None or shape.high is None:
        return []
    if shape.low > 1:
        return ["The Weibull shape is above 1: the part wears out, so planned renewal can pay."]
    if shape.high < 1:
        return ["The Weibull shape is below 1: young parts fail most, so renewal does not help."]
    return ["The Weibull shape may be 1: the records do not show whether the part wears out."]


def _to_paste(found: Fits) -> list[str]:
    best = found.laws[0]
    if best.law is None:
        return []
    if found.unit != HOURS:
        return [
            f"In {found.unit}, the law is {_flow(best.law)}",
            f"A scenario runs on hours; say with --per-hour how many {found.unit} make one.",
        ]
    lines = ["To paste into a component:", f"  failure: {_flow(best.law)}"]
    if found.modes and all(law.law for law in found.modes.values()):
        lines += ["Or, by mode:", "  modes:"]
        for mode, law in found.modes.items():
            name = "'" + mode.replace("'", "''") + "'"
            lines.append(f"    {name}: {{failure: {_flow(law.law)}}}")
    return lines


def _flow(value: Any) -> str:
    """On one line of YAML."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(each)}" for key, each in value.items()) + "}"
    return f"{value:.7g}"
