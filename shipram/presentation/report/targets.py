"""The targets on a report's first screen, each beside the answer by which it was judged."""

from collections.abc import Iterator

from shipmodel.model.measures import Query, StatedTarget
from shipmodel.model.scenario import Scenario
from shipram.presentation.page import Fact
from shipram.presentation.report import amounts
from shipram.presentation.report.review import Review
from shipram.presentation.targets import OUTCOMES
from shipram.result_table import Record
from shipram.studies.estimate import SIMULATED, Estimate
from validation.verdicts import DISAGREES

_TONES = {True: "good", False: "bad", None: ""}


def _limit(scenario: Scenario, target: StatedTarget) -> str:
    side = "at least" if target.is_least else "at most"
    if amounts.is_in_percent(scenario, target.query, target.value):
        return f"{side} {100 * target.value:.10g} %"
    return f"{side} {target.value:,.10g}{amounts.unit_of(scenario, target.query)}"


def limits_in_words(scenario: Scenario, query: Query) -> str:
    """The targets on one measure, as in "at most 10 h". Empty if it has none."""
    targets = (each for each in scenario.targets if each.query.key == query.key)
    return " and ".join(_limit(scenario, each) for each in targets)


def target_facts(review: Review) -> Iterator[Fact]:
    """A line for each target: its outcome, its limit, and the answer with its range."""
    scenario = review.scenario
    checks = review.validation.about.get("targets", ())
    for target, check in zip(scenario.targets, checks, strict=True):
        question = amounts.capitalised(amounts.question(scenario, target.query))
        text = f"{question} must be {_limit(scenario, target)}"
        if answer := review.answer(target.query):
            figure = amounts.of_measure(scenario, target.query, answer).in_full
            text += f", and is {figure}.{_explanation(review, target, answer, check)}"
        else:
            text += ", but no method gave a value."
        yield Fact(text, OUTCOMES[check["met"]], _TONES[check["met"]])


def _explanation(review: Review, target: StatedTarget, answer: Estimate, check: Record) -> str:
    """Why the outcome is not the one that the answer beside it suggests, if it is not."""
    key = target.query.key
    rows = zip(review.scenario.measures, review.validation, strict=True)
    if any(query.key == key and row.verdict == DISAGREES for query, row in rows):
        return " The checks disagree on this figure."
    if warning := review.answers[key].warning:
        return f" This figure has a warning: {warning}."
    outcomes = {target.is_met_by(answer.low), target.is_met_by(answer.high)}
    suggested = outcomes.pop() if len(outcomes) == 1 else None
    if answer.method != SIMULATED or suggested == check["met"]:
        return ""
    if check["met"] is None:
        return " A target is judged by the verification's wider interval, which holds the limit."
    return " A target is judged by the verification's interval, which does not hold the limit."
