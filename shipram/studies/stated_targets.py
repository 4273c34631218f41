"""Whether the targets that a scenario states are met, by the rows of its validation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from shipmodel.model.measures import StatedTarget
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from shipram.studies.estimate import EXACT, Estimate
from validation.verdicts import DISAGREES, Comparison


@dataclass(frozen=True)
class TargetCheck:
    """`is_met` is None if the `value` is missing, or its interval holds the target."""

    scenario: str
    target: StatedTarget
    value: Estimate | None
    is_met: bool | None


def asking_its_targets(scenario: Scenario) -> Scenario:
    """The scenario with a measure for each target, after its own."""
    asked = {query.key for query in scenario.measures}
    more = dict.fromkeys(each.query for each in scenario.targets if each.query.key not in asked)
    return replace(scenario, measures=(*scenario.measures, *more)) if more else scenario


def check_targets(scenario: Scenario, rows: Sequence[Comparison]) -> Iterator[TargetCheck]:
    """`rows` answer the scenario's measures. A row that disagrees decides nothing."""
    row_of = {query.key: row for query, row in zip(scenario.measures, rows, strict=True)}
    for target in scenario.targets:
        row = row_of[target.query.key]
        answers = [each for each in (row.exact, row.compiled) if each.value is not None]
        trusted = [each for each in answers if not each.warning and row.verdict != DISAGREES]
        # A bracket may be too wide to tell, where the runs can.
        deciding = next((each for each in trusted if _is_met(target, each) is not None), None)
        shown = deciding or next(iter(answers), None)
        yield TargetCheck(
            scenario.name,
            target,
            value=Estimate.of(shown) if shown else None,
            is_met=_is_met(target, deciding) if deciding else None,
        )


def _is_met(target: StatedTarget, row: Row) -> bool | None:
    value = Estimate.of(row)
    ends = {target.is_met_by(value.low), target.is_met_by(value.high)}
    if len(ends) == 1:
        return ends.pop()
    # An exact value that only rounding parts from the target has reached it.
    return True if value.method == EXACT and not row.numerical else None
