"""What a fit means for its user, in sentences, and the lines to paste into a scenario."""

import math
from typing import Any

from shipmodel.errors import listed, plural
from shipmodel.fitting.repairs import RESTORES, Repairs
from shipmodel.readers.records.records import HOURS, Form
from shipmodel.results import significant
from shipram.digits import number
from shipram.studies.fits import Downtimes, Fits, FittedLaw

_TELLING = 4.0  # a difference in Akaike's criterion, below which both models remain likely
_DECISIVE = 10.0  # and one above which the worse model has next to no support
_FEW_FAILURES = 10
# What no table of that form can show, and what the user must therefore check.
_OF_LIVES = (
    "This assumes that the table has all lives, also the earliest and those that still run; and "
    "that a failure with one age or date came then, and was not only found then."
)
_OF_LOGS = (
    "This assumes that the log has all units, also those that did not fail, each under one name; "
    "and that each failure has exactly one row, with the time at which it came."
)
_ASSUMED = {
    Form.LIVES: _OF_LIVES,
    Form.TWO_DATES: _OF_LIVES,
    Form.METER_LOG: _OF_LOGS,
    Form.DATED_LOG: _OF_LOGS,
    Form.TOTALS: "This assumes that the totals hold all running time once, also that of units "
    "that did not fail.",
    Form.INSPECTION_COUNTS: "This assumes that no failed unit was taken out or repaired without "
    "being counted.",
}


def findings(found: Fits) -> list[str]:
    """Return how the table was read, what was found, and what to paste."""
    lines = [f"The table is read as {found.summary}.", _ASSUMED[found.summary.form]]
    if found.are_durations:
        lines[1] = "By their heading, these are times to repair, so each failure is one repair."
    if found.unconfirmed:
        return [
            *lines,
            "This fit is provisional, and nothing is offered to paste, because the table can be "
            "read in other ways. Go through the warnings above: name a column that matters with "
            "--column, and remove rows that should not count. If the table was read rightly, "
            "add these options:",
            "  " + " ".join(found.unconfirmed),
        ]
    if found.repairs and found.laws[0].law and (better := _better_model(found)):
        return [
            *lines,
            f"The model '{found.repairs}' fits clearly worse than '{better}', so nothing is "
            f"offered to paste. Use --repairs {better}.",
        ]
    if found.repairs:
        lines += _on_repairs(found) if found.laws[0].law else _verdict(found)
    elif _has_trend(found):
        lines.append(
            "The failures have a trend, so no one distribution describes all lives, and none is "
            "offered to paste for the whole unit. --repairs minimal ranks four models of repairs, "
            "and --repairs new gives the distribution regardless."
        )
    else:
        lines += [*_verdict(found), *(_on_modes(found) or _on_wear(found))]
    lines += [*_on_limits(found), *_on_downtime(found)]
    if found.has_warnings:
        lines.append("Check the warnings above before you use this result.")
    return lines + _to_paste(found)


def _has_trend(found: Fits) -> bool:
    return found.repairs is None and found.trend is not None and found.trend.is_clear


def _better_model(found: Fits) -> str | None:
    """Return the model of repairs that clearly beats the one that was asked for, if any does."""
    if found.prefers_renewal:
        return Repairs.NEW
    criteria = {each.name: each.criterion for each in found.repair_models}
    best = min(criteria, key=criteria.__getitem__, default=None)
    own = criteria.get(str(found.repairs), math.inf)
    is_beaten = best is not None and criteria[best] + _DECISIVE <= own < math.inf
    # `new` is how the user asks for a distribution of lives regardless.
    return best if is_beaten and found.repairs is not Repairs.NEW else None


def _on_repairs(found: Fits) -> list[str]:
    ranked = [each for each in found.repair_models if each.criterion < math.inf]
    lines = []
    if len(ranked) > 1:
        best = ranked[0]
        rivals = [each.name for each in ranked[1:] if each.criterion - best.criterion < _TELLING]
        doubt = (
            f", but the records cannot tell it from {listed([*map(repr, rivals)])}"
            if rivals
            else ""
        )
        lines.append(f"Of the models of repairs, '{best.name}' fits best{doubt}.")
        if 2 * best.failures < found.failures:
            lines.append("But that ranking rests on a minority of the failures, so it says little.")
        elif found.repairs not in (best.name, *rivals):
            lines.append(
                f"The model '{found.repairs}' fits less well; consider --repairs {best.name}."
            )
    elif len(found.repair_models) == 1:
        lines.append("The other models of repairs need units that were watched from new.")
    shape = found.laws[0].parameter("shape") if found.laws[0].name == "weibull" else None
    if found.repairs is Repairs.NEW:
        return lines + _on_wear(found)
    if not found.is_mixed and shape and shape.low is not None and shape.high is not None:
        if shape.low > 1:
            lines.append("The shape is above 1: a unit fails more often as it ages.")
        elif shape.high < 1:
            lines.append("The shape is below 1: a unit fails less often as it ages.")
        else:
            lines.append("The shape may be 1: the records do not show that age matters.")
    return lines


def _on_limits(found: Fits) -> list[str]:
    """Say in which scenarios the result may be used."""
    if found.laws[0].law is None or _has_trend(found) or found.are_durations:
        return []
    lines = []
    if found.failures < _FEW_FAILURES:
        lines.append(
            f"Take care: the fit rests on {plural(found.failures, 'failure')}, and pasted values "
            "do not carry its wide intervals."
        )
    if found.extrapolation:
        lines.append(f"Take care: {found.extrapolation}.")
    elif found.repairs not in (None, Repairs.NEW):
        lines.append(
            "This takes all units to be alike, and each overhaul to make a unit as new. Advice "
            f"for ages above {found.oldest:,.6g} {found.unit} is an extrapolation. A scenario "
            "starts with new units, so its first years are not those of an old fleet."
        )
    if found.extrapolated_modes:
        lines.append(
            f"Take care: many lives of {listed(found.extrapolated_modes)} end beyond the ages in "
            "the records, which cannot show later wear. Do not lengthen an interval by this fit."
        )
    if found.lacks_overhauls:
        lines.append(
            "Take care: the records have no overhaul. If the units were overhauled, add those "
            "rows; without them the lives come out too long, and say nothing about the interval."
        )
    if found.is_by_calendar:
        are = "are" if found.summary.form.is_by_calendar else "seem to be"
        lines.append(
            f"The lives {are} calendar hours, which include idle time. So do not also set a "
            "`duty`, a phase's `ageing`, `shared` units, or standby with a `dormancy` below 1."
        )
    return lines


def _on_downtime(found: Fits) -> list[str]:
    jobs = found.downtime
    if jobs is None:
        return []
    means = [
        f"{number(significant(mean, 4))} h for {plural(count, noun)}"
        for mean, count, noun in (
            (jobs.mean_of_repairs, jobs.repairs, "repair"),
            (jobs.mean_of_planned, jobs.planned, "planned renewal"),
        )
        if mean is not None
    ]
    lines = [f"The mean downtime is {listed(means)}, with any waiting that the table counts."]
    if found.summary.form is Form.TOTALS:
        lines.append(
            "Each row's downtime is read as the sum over its failures, and not as their mean. "
            "Totals cannot give the shape of the repair times."
        )
    elif jobs.is_coarse:
        lines.append(
            "The downtimes are too coarse, or too often 0, to give a shape, so only their mean is "
            "used."
        )
    return lines


def repair_law(jobs: Downtimes | None) -> dict[str, Any] | None:
    """Return the distribution of the repair time as a scenario spells it, if there is one."""
    if jobs is None or jobs.mean_of_repairs is None:
        return None
    if jobs.law:
        return jobs.law.law
    is_usual = jobs.repairs > 1 or not jobs.mean_of_repairs
    return {"fixed" if is_usual else "mean": jobs.mean_of_repairs}


def _verdict(found: Fits) -> list[str]:
    best = found.laws[0]
    if best.refusal:
        scale = [each for each in best.parameters if each.name != RESTORES.name][-1]
        if scale.low:
            bound = f"{number(significant(scale.low, 4))} {found.unit}"
            return [f"There is no best value, but the {scale.name} is above {bound}."]
        return [
            "If the shape is known from elsewhere, --shape holds it there and bounds the scale. "
            "--law exponential needs no failure for a bound."
        ]
    ranked = [law for law in found.laws if law.criterion and law.criterion < math.inf]
    if found.summary.form is Form.TOTALS:
        return ["Totals give only a constant failure rate, and cannot show wear."]
    if len(found.laws) == 1:
        mean = f"{number(significant(best.mean_life or 0.0, 4))} {found.unit}"
        return [f"The mean {'time to repair' if found.are_durations else 'life'} is {mean}."]
    if len(ranked) < 2:
        return ["There are too few failures to choose between laws, so the simplest comes first."]
    if rivals := [law.name for law in ranked[1:] if _is_rival(law, best)]:
        lines = [
            f"The {best.name} law fits best, but the records cannot tell it from {listed(rivals)}."
        ]
        means = [law.mean_life or 0.0 for law in ranked if law is best or law.name in rivals]
        if max(means) > 1.25 * min(means):
            low, high = (number(significant(end(means), 3)) for end in (min, max))
            lines.append(f"Their means range from {low} to {high} {found.unit}, so try each.")
        return lines
    return [f"Of these laws, the {best.name} law fits clearly best."]


def _is_rival(law: FittedLaw, best: FittedLaw) -> bool:
    """The correction for few failures puts the simplest distribution first, but is no evidence."""
    extra = sum(not p.is_held for p in law.parameters) - sum(not p.is_held for p in best.parameters)
    uncorrected = 2 * (extra + (best.log_likelihood or 0.0) - (law.log_likelihood or 0.0))
    corrected = (law.criterion or 0.0) - (best.criterion or 0.0)
    return corrected < _TELLING or (law.name != "wear" and uncorrected < _TELLING)


def _on_modes(found: Fits) -> list[str]:
    """Name the modes that wear out, unless the whole unit shows that too."""

    def wears(law: FittedLaw) -> bool:
        shape = law.parameter("shape") if law.name in ("weibull", "gamma") else None
        return bool(shape and shape.low and shape.low > 1)

    wearing = [mode for mode, law in found.modes.items() if wears(law)]
    if not wearing or found.are_durations or found.modes_with_trend or any(map(wears, found.laws)):
        return []
    return [
        f"The shape is above 1 for {listed(wearing)}, so planned renewal can pay, although the "
        "modes together do not show wear."
    ]


def _on_wear(found: Fits) -> list[str]:
    weibull = next((law for law in found.laws if law.name == "weibull"), None)
    shape = weibull.parameter("shape") if weibull else None
    if shape is None or shape.low is None or shape.high is None:
        return []
    if found.are_durations:
        return []
    if found.is_mixed:
        return []  # a mix of long lives with short ones lowers the shape
    of_wear = found.laws[0].parameter("shape") if found.laws[0].name == "wear" else None
    if of_wear and (of_wear.low or 0) > 1 >= shape.low:  # one Weibull shape averages the two kinds
        return ["The part wears out, beside its random failures, so planned renewal can pay."]
    if shape.low > 1:
        wear = "The Weibull shape is above 1: the part wears out, so planned renewal can pay."
        hint = " The exponential distribution cannot show that; use --law weibull."
        return [wear + hint * (found.laws[0].name == "exponential")]
    if shape.high < 1 and found.summary.form.is_log:
        return [
            "The Weibull shape is below 1: failures come soon after work on a unit, or the units "
            "differ from each other."
        ]
    if shape.high < 1:
        return ["The Weibull shape is below 1: young parts fail most, so renewal does not help."]
    open_point = "The Weibull shape may be 1: the records do not show whether the part wears out."
    hint = " For a machine that is repaired in place, also try --repairs minimal."
    return [open_point + hint * (found.summary.form.is_log and not found.repairs)]


def _to_paste(found: Fits) -> list[str]:
    best = found.laws[0]
    if best.law is None:
        return []
    if found.unit != HOURS:
        return [
            *([] if _has_trend(found) else [f"In {found.unit}, the law is {_flow(best.law)}"]),
            f"A scenario runs on hours; say with --per-hour how many {found.unit} make one.",
        ]
    if found.are_durations:
        return ["To paste into a component:", f"  repair: {_flow(best.law)}"]
    repair = [f"  repair: {_flow(law)}"] if (law := repair_law(found.downtime)) else []
    lines = []
    if not _has_trend(found):
        restoring = _restoring(found, best)
        whose = "a component that has a repair" if restoring and not repair else "a component"
        lines += [f"To paste into {whose}:", f"  failure: {_flow(best.law)}", *repair, *restoring]
    if found.modes and all(law.law for law in found.modes.values()) and not found.modes_with_trend:
        opening = (
            "Or better, by mode, if a repair renews only the mode that failed:"
            if lines
            else "No single failure mode shows the trend. To paste:"
        )
        if found.replaces_whole_units:
            opening = (
                "In these records a failure ends the life of the whole unit. Use the following "
                "block by mode only if your repairs renew just the mode that failed:"
            )
        lacking = [m for m in found.modes if not repair_law(found.downtime_of_modes.get(m))]
        if law and lacking:
            lines.insert(
                0, f"{listed(lacking)}: no downtime is given, so that of the others is used."
            )
        lines += [opening, "  modes:"]
        for mode, law_of_mode in found.modes.items():
            name = "'" + mode.replace("'", "''") + "'"
            own = repair_law(found.downtime_of_modes.get(mode)) or law
            keys = {"failure": law_of_mode.law} | ({"repair": own} if own else {})
            lines.append(f"    {name}: {_flow(keys)}")
    elif found.modes:
        unfit = [mode for mode, each in found.modes.items() if not each.law]
        reason = "too few failures at known ages" if unfit else "a trend"
        modes = listed(unfit or found.modes_with_trend)
        lines.insert(0, f"There is no block by mode, because of {reason} in {modes}; use --mode.")
    return lines


def _restoring(found: Fits, law: FittedLaw) -> list[str]:
    restores = law.parameter(RESTORES.name)
    if found.repairs in (None, Repairs.NEW) or restores is None:
        return []
    kijima = [] if restores.is_held else [f"  kijima: {found.repairs.kijima}"]
    return [f"  restores: {_flow(restores.value)}", *kijima]


def _flow(value: Any) -> str:
    """On one line of YAML."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(each)}" for key, each in value.items()) + "}"
    return f"{value:.15g}" if 0.999 < value < 1 else f"{value:.7g}"
