"""Accounts of weak points: single failures, importance and cut sets."""

from collections.abc import Iterator
from dataclasses import asdict

from shipmodel.errors import listed, plural
from shipmodel.results import in_phases
from shipram.presentation.accounts.account import (
    MOST_SHOWN,
    Account,
    columns,
    columns_if_known,
    leader_fields,
    when_in_words,
    who_is_first,
)
from shipram.presentation.accounts.capacity import margin_finding, margin_row
from shipram.presentation.wording import times_hours
from shipram.result_table import Record
from shipram.studies.cutsets import CutSetList
from shipram.studies.estimate import SIMULATED
from shipram.studies.outages.blame import MOST_SUSPECTS
from shipram.studies.rank import IMPORTANCES, Ranking
from shipram.studies.redundancy import MainFunction, Redundancy, SingleLoss

_MOST_MARGINS = 6  # in sentences; the table has all
_FOLDED = (
    "to fit the diagram into its limit on nodes, events of probability 0 or 1 are taken as given, "
    "like house events; they, and what only they could bring into play, are left out"
)


def of_redundancy(found: Redundancy, scenario: str) -> Account:
    """The single losses are the main table."""
    notes = ["holds have run out, standby units start, and every dependency strikes"]
    if found.exceeded_limit:
        notes.append(found.exceeded_limit)
    if found.follows_phases:
        notes.append("a function that follows the phase counts as down if it is so in any phase")
    required = [each for each in found.functions if each.is_required]
    account = Account(
        title=f"{scenario}: what each single loss takes down, worst first",
        rows=[_loss_row(loss) for loss in found.losses],
        fields={
            "maintenance": [_with_lists(asdict(each)) for each in found.exposures],
            "functions": [
                {
                    "function": each.name,
                    "single_points": len(each.lost_by),
                    "units_that_expose_it": each.units_that_expose_it,
                    "lost_by": list(each.lost_by),
                }
                for each in found.functions
            ],
            "required": [
                {
                    "function": each.name,
                    "met": each.survives,
                    "lost_by": list(each.lost_by),
                    "reason": single_failure_finding(each),
                }
                for each in required
            ],
            "passed": found.passed,
            "most_shown": MOST_SHOWN,
        },
        tables={
            "maintenance": "With one unit out for maintenance",
            "functions": "The main functions",
        },
        findings=[*map(single_failure_finding, dict.fromkeys([*found.functions[:3], *required]))],
        notes=notes,
    )
    if found.capacities:
        account.fields["capacities"] = [margin_row(each) for each in found.capacities]
        account.tables["capacities"] = "Capacity after the worst single loss"
        account.findings += map(margin_finding, found.capacities[:_MOST_MARGINS])
    return account


def _loss_row(loss: SingleLoss) -> Record:
    row = _with_lists(asdict(loss))
    left = {f"{capacity} left": amount for capacity, amount in row.pop("left").items()}
    return row | left


def _with_lists(row: Record) -> Record:
    return {key: list(value) if isinstance(value, tuple) else value for key, value in row.items()}


def single_failure_finding(function: MainFunction) -> str:
    """Whether it survives every single loss, in a sentence."""
    name, points = function.name, function.lost_by
    if function.is_never_up:
        return f"{name} is down even when nothing is lost."
    if points:
        return f"{name} has {plural(len(points), 'single point')} of failure: {listed(points, 5)}."
    if exposing := function.units_that_expose_it:
        units = plural(exposing, "unit")
        return f"{name} survives every single loss, but not while one of {units} is out."
    return f"{name} survives every single loss."


def of_ranking(found: Ranking, top: int | None) -> Account:
    """A row for each of the `top` components, or for all."""
    target = f"{found.of}{in_phases(found.during)}"
    chance = found.unavailability
    is_simulated = chance.method == SIMULATED
    shown = str(chance) if is_simulated else f"{chance.value:.6g}"
    account = Account(
        title=(
            f"Weak points of {target} {when_in_words(found.when)}, by {found.by.replace('_', ' ')}"
        ),
        rows=[
            {"component": point.component}
            | columns(**{name: getattr(point, name) for name in IMPORTANCES})
            | columns_if_known(shortfall=point.shortfall, shortfall_share=point.shortfall_share)
            | {"peak_hazard": point.peak_hazard}
            for point in found.components[:top]
        ],
        fields={"of": found.of, "during": list(found.during), "by": found.by}
        | columns(unavailability=chance),
        findings=[f"{found.of} is then down with probability {shown}."],
        notes=list(_ranking_notes(found, top)),
    )
    if found.shortfall:
        account.fields |= {"unit": found.unit, **columns(shortfall=found.shortfall)}
        account.findings = [
            f"{found.of} misses {times_hours(found.shortfall, found.unit)}. Each row has how much "
            "of that would be gone were the unit never out; these overlap."
        ]
    if is_simulated:
        account.fields["most_shown"] = MOST_SHOWN
    if is_simulated and found.by != "peak_hazard":
        account.fields |= leader_fields(found.leaders)
        if found.leaders:
            account.findings.append(who_is_first(found.leaders))
        else:
            account.findings.append(
                f"Cannot tell the order: {found.of} was not down in {plural(chance.runs, 'run')}. "
                "Give more with --runs, or rank --by birnbaum."
            )
    return account


def _ranking_notes(found: Ranking, top: int | None) -> Iterator[str]:
    others = "while the others stay as they are"
    if found.unavailability.method == SIMULATED:
        yield f"each unit is set failed or intact in the states that the runs saw, {others}"
    if found.interact:
        yield f"components interact; each is set failed or intact here, {others}"
    if found.uncredited:
        yield f"the faster wear that {listed(found.uncredited)} cause is not credited to them"
    if found.has_negation:
        yield (
            "criticality counts the outages that a unit's return would end, "
            "not those that it would begin"
        )
    if found.is_folded:
        yield _FOLDED
    if found.unresolved:
        yield (
            f"in {100 * found.unresolved:.2g} % of the time down, more than {MOST_SUSPECTS} units "
            "are out together, and fussell vesely counts them all; so it is an upper bound"
        )
    if top is not None and top < len(found.components):
        yield f"showing the first {top} of {len(found.components)} rows"


def of_cut_sets(found: CutSetList, runs: int) -> Account:
    """A row for each cut set. `runs` is how many were made, if any."""
    target = f"{found.of}{in_phases(found.during)}"
    account = Account(
        title=f"Minimal cut sets of {target}, most likely first, {when_in_words(found.when)}",
        rows=[
            {"components": list(cut.components), "order": len(cut.components)}
            | columns(probability=cut.probability)
            | columns_if_known(share=cut.share)
            for cut in found.likeliest
        ],
        fields={
            "of": found.of,
            "during": list(found.during),
            "count": found.count,
            "orders": [{"order": size, "count": n} for size, n in (found.orders or {}).items()],
        },
        tables={"orders": "By order"},
        findings=list(_cut_set_findings(found, runs)),
    )
    if found.measured is not None:
        account.fields |= leader_fields(found.leaders)
    if found.members_alone:
        account.notes.append(
            f"a probability is that of {found.of} being down if only the set's members could fail"
        )
    if found.has_negation:
        account.notes.append(
            "the logic has negation; negated events are dropped from the sets, so a set takes "
            f"{found.of} down if nothing else has failed, but may not otherwise"
        )
    if found.is_folded:
        account.notes.append(_FOLDED)
    if found.why_not_counted:
        seen = "only sets that were seen to take it down are listed"
        account.notes.append(f"not counted, and {seen}: {found.why_not_counted}")
    return account


def _cut_set_findings(found: CutSetList, runs: int) -> Iterator[str]:
    if found.count is not None:
        yield f"{found.of} has {plural(found.count, 'minimal cut set')}."
    if any(not cut.components for cut in found.likeliest):
        cause = "nothing need fail to take" if found.has_negation else "the house events alone take"
        yield f"It is empty: {cause} {found.of} down."
    if found.leaders:
        yield (
            f"The {found.measured:,} that were measured account for "
            f"{found.covered} of the time down."
        )
        yield who_is_first(found.leaders)
    elif found.measured is not None:
        yield (
            f"Cannot tell which are likeliest, as none failed in {plural(runs, 'run')}; the "
            "smallest are listed. Give more --runs."
        )
