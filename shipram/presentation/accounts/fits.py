"""The account of laws that were fitted to failure records."""

import math
from dataclasses import asdict

import numpy as np

from shipmodel.errors import plural
from shipmodel.readers.records.records import Form, Summary
from shipram.digits import number
from shipram.presentation.accounts.account import Account
from shipram.presentation.accounts.fit_findings import findings, repair_law
from shipram.result_table import Record
from shipram.studies.fits import Fits, FittedLaw
from shipram.studies.repairable import Curve

_MOST_POINTS = 400


def of_fits(found: Fits, table: str, confidence: float) -> Account:
    """A row for each parameter of each law."""
    best = found.laws[0]
    counts = plural(found.failures, "failure")
    if found.summary.form is not Form.TOTALS:
        counts += f" and {plural(found.suspensions, 'suspension')}"
    step = math.ceil(len(found.points) / _MOST_POINTS) or 1
    repair = found.downtime and found.downtime.law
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
                {"mode": mode, "law": law.name} | row
                for mode, law in found.modes.items()
                for row in _parameters(law)
            ],
            "curves": [_curve(law, found) for law in found.laws if law.law],
            "points": [{"age": age, "failed": share} for age, share in found.points[::step]],
            "records": _records(found.summary) | {"unconfirmed": list(found.unconfirmed)},
            "are_repair_times": found.are_durations,
            "trend": asdict(found.trend) if found.trend else None,
            "mean_cumulative": _thinned(found.mean_cumulative),
            "repairs": found.repairs and str(found.repairs),
            "repair_models": _repair_models(found),
            "expected_cumulative": [
                {"repairs": model.name, "points": _thinned(model.expected)}
                for model in found.repair_models
            ],
            "repair": repair_law(found.downtime),
            "repair_times": [
                {"law": law.name} | row for law in [repair] if law for row in _parameters(law)
            ],
        },
        tables={
            "ranking": "The laws by Akaike's criterion with a penalty for wear, the best first",
            "modes": "Each failure mode alone",
            "repair_models": "The models of repairs by Akaike's criterion, the best first",
            "repair_times": "Repair times in h: the best distribution that keeps their mean",
        },
        findings=findings(found),
    )
    if step > 1:
        account.notes.append(f"the plot shows one failure age in {step}")
    if best.law and "wear" in best.law:
        account.notes.append(
            f"the wear law's mtbf and random fraction are those of a part that is renewed at "
            f"{number(best.law['wear']['interval'])} {found.unit}; --interval gives another age. "
            "That mtbf is a parameter, and not the mean time between failures of these records"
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
    values = [each.value or 0.0 for each in law.parameters[: len(family.parameters)]]
    failed = -np.expm1(family.log_survival(values, ages))
    return {"law": law.name, "ages": ages.tolist(), "failed": failed.tolist()}


def _records(summary: Summary) -> Record:
    known = {"form": str(summary.form), "span": summary.span or None}
    return asdict(summary) | known | {"exposure_per_failure": summary.exposure_per_failure}


def _thinned(curve: Curve) -> list[Record]:
    """Return the curve's points, or so many of them that a plot shows no difference."""
    step = math.ceil(len(curve) / _MOST_POINTS) or 1
    return [{"age": age, "failures": count} for age, count in curve[::-step][::-1]]


def _repair_models(found: Fits) -> list[Record]:
    """Return a row for each model of repairs."""
    models = found.repair_models
    return [
        {
            "repairs": each.name,
            "shape": each.shape,
            "scale": each.scale,
            "restores": each.restores,
            "log_likelihood": each.log_likelihood,
            "behind": each.criterion - models[0].criterion if each.criterion < math.inf else None,
        }
        for each in models
    ]
