"""The account of how sure the answers are, and words that keep the three uncertainties apart."""

from collections import Counter

import numpy as np

from shipmodel.errors import listed, plural
from shipmodel.model.scenario import Scenario
from shipmodel.model.uncertainty import InputKind
from shipmodel.results import label
from shipram.digits import number
from shipram.presentation.accounts.account import MOST_SHOWN, Account, columns_if_known, question
from shipram.result_table import Record
from shipram.studies.uncertainty import Spread, Uncertainty

_KINDS = {
    InputKind.PARAMETER: "parameter",
    InputKind.ERROR_FACTOR: "error factor",
    InputKind.FIT: "fitted value",
}
NOMINAL_OUTSIDE = (
    "lies outside that: an input that is off one way moves the answer more than one that is off "
    "the other way, and over many inputs that adds up."
)


def what_percentiles_show(scenario: Scenario) -> list[str]:
    """The notes of `simulate --percentiles`."""
    notes = [
        "P10, P50 and P90 show the spread of outcomes: what 10, 50 and 90 % of single runs do not "
        "exceed. The value is their mean, and each interval shows only the noise of the runs",
        "every input is taken as known; `shipram uncertainty` shows what doubt about them adds",
    ]
    return notes if scenario.uncertain else [notes[0], "every input is taken as known"]


def of_uncertainty(found: Uncertainty, scenario: Scenario) -> Account:
    """A row for each measure."""
    first, count = found.spreads[0], len(found.points)
    kinds = Counter(_KINDS[each.kind] for each in found.inputs)
    counted = [plural(how_many, kind) for kind, how_many in kinds.items()]
    influences = [
        {"input": each.input} | columns_if_known(rank_correlation=each.rank_correlation)
        for each in found.influences
    ]
    account = Account(
        title=f"{scenario.name}: the answers under {listed(counted)}",
        rows=[_row(spread) for spread in found.spreads],
        fields={
            "samples": count,
            "inputs": [each.name for each in found.inputs],
            "influences": influences,
            "curve": _curve(first),
            "most_shown": max(MOST_SHOWN // 2, len(found.spreads)),
        },
        tables={"influences": f"What {label(first.query)} moves with"},
        notes=_notes(found, scenario),
        findings=[*_range(first), *_target(found), *influence_findings(found)],
    )
    if found.target is not None:
        account.fields |= {"target": found.target, "chance": None}
        account.fields |= columns_if_known(chance=found.chance)
    return account


def _row(spread: Spread) -> Record:
    row = question(spread.query)
    for name in ("nominal", "mean", "sd", "p10", "p50", "p90"):
        row |= {name: None} | columns_if_known(**{name: getattr(spread, name)})
    if spread.noise is not None:
        row["noise"] = spread.noise
    if spread.reason:
        row["reason"] = f"{label(spread.query)}: {spread.reason}"
    elif spread.runs_needed:
        row["reason"] = (
            f"{label(spread.query)}: the noise is larger than the spread, so it has no "
            f"percentiles; that may take --runs {spread.runs_needed}"
        )
    return row


def _curve(spread: Spread) -> list[float]:
    """The values at each hundredth, for the picture."""
    if spread.reason:
        return []
    shares = np.linspace(0.005, 0.995, 100)
    return np.quantile(spread.values, shares, method="inverted_cdf").tolist()


def _notes(found: Uncertainty, scenario: Scenario) -> list[str]:
    count = len(found.points)
    basis = "these points and their runs" if found.runs else "these points"
    notes = [
        "nominal is the answer with every input at its point value",
        f"mean, sd and p10 to p90 show the uncertainty of the inputs: how each expected value "
        f"varies over {count:,} points drawn from their laws. For the spread of outcomes from one "
        "year to the next, use `simulate --percentiles`",
        f"each interval shows only how well {basis} fix its figure",
    ]
    if found.runs:
        notes.append(
            f"noise is the sd that the {found.runs:,} runs at a point add; it is taken out of the "
            "sd and the percentiles"
        )
    if any(s.noise is not None and s.query.measure == "lowest_availability" for s in found.spreads):
        notes.append("the lowest of many simulated availabilities comes out low; give more --runs")
    if count < found.planned:
        notes.append(f"only {count:,} of {found.planned:,} points were done")
    drawn = {each.name for each in found.inputs}
    if still := [
        each.name for each in scenario.parameters if each.range and each.name not in drawn
    ]:
        notes.append(f"a range is no law, so {listed(still, 4)} stayed fixed; --range draws one")
    return notes


def _range(spread: Spread) -> list[str]:
    if not (spread.p10 and spread.p90):
        return []
    low, high = (number(each.value, 3) for each in (spread.p10, spread.p90))
    findings = [f"With a chance of 80 %, {label(spread.query)} lies between {low} and {high}."]
    if spread.excludes_nominal:
        findings.append(f"The nominal value, {spread.nominal}, {NOMINAL_OUTSIDE}")
    return findings


def _target(found: Uncertainty) -> list[str]:
    if found.target is None:
        return []
    side = "at least" if found.spreads[0].query.kind.higher_is_better else "at most"
    what = f"that it is {side} {number(found.target)}"
    if found.chance is None:
        return [f"Cannot tell the chance {what} from these runs."]
    return [f"The chance {what} is {found.chance.scaled(100)} %."]


def influence_findings(found: Uncertainty) -> list[str]:
    """Say which inputs the first measure moves with most."""
    clear = [each for each in found.influences if each.rank_correlation.has_sign]
    if len(found.influences) < 2:
        return []
    if not clear:
        return ["Cannot tell which input matters most; give more --samples."]
    strongest = abs(clear[0].rank_correlation)
    leaders = [each.input for each in clear if not strongest.is_above(abs(each.rank_correlation))]
    others = (each for each in found.influences if not each.rank_correlation.has_sign)
    if any(not strongest.is_above(abs(each.rank_correlation)) for each in others):
        return [
            f"It surely moves with {listed([each.input for each in clear], 4)}; more --samples "
            "may show others that matter as much."
        ]
    return [f"Knowing more about {listed(leaders, 4)} would narrow it most."]
