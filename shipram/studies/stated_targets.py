"""Whether the targets that a scenario states are met, by the rows of its validation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from shipmodel.model.measures import Query, StatedTarget
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from shipram.studies.estimate import Estimate
from shipram.studies.targets import lead_over, outcome
from simulator.running.stopping import relative_width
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
        answer = best_answer(scenario, target.query, row)
        has_value = answer.value is not None
        is_trusted = has_value and not answer.warning and row.verdict != DISAGREES
        yield TargetCheck(
            scenario.name,
            target,
            value=Estimate.of(answer) if has_value else None,
            is_met=_is_met(target, answer) if is_trusted else None,
        )


def best_answer(scenario: Scenario, query: Query, row: Comparison) -> Row:
    """Choose between a measure's exact and simulated rows. Its targets are judged by that one.

    The exact row is taken unless it is missing, has a warning, leaves open a target that the runs
    decide, or is a bracket that is wider than their interval.
    """
    targets = [each for each in scenario.targets if each.query.key == query.key]

    def drawbacks(answer: Row) -> tuple[bool, int, float]:
        undecided = sum(_is_met(target, answer) is None for target in targets)
        width = relative_width(answer) if answer.bracket or answer.runs else 0.0
        return bool(answer.warning), undecided, width

    answers = (each for each in (row.exact, row.compiled) if each.value is not None)
    return min(answers, key=drawbacks, default=row.compiled)


def _is_met(target: StatedTarget, row: Row) -> bool | None:
    return outcome(lead_over(target, Estimate.of(row)))
