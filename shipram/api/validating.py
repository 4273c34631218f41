"""The main job: exact answers held against simulated ones."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Unpack

from shipmodel.errors import InputError, NotComputable
from shipmodel.format.unmatched import refuse_unmatched
from shipmodel.model.scenario import Scenario
from shipram.api.about import about
from shipram.api.documenting import documented
from shipram.api.simulating import most_runs
from shipram.options import (
    Running,
    ScenarioLike,
    fraction,
    limits_of,
    running,
    whole,
)
from shipram.presentation.accounts.targets import target_record
from shipram.result_table import Record
from shipram.results import Validation
from shipram.scenario_files import files_in, load_all, with_distinct_names
from shipram.studies.stated_targets import TargetCheck, asking_its_targets, check_targets
from simulator.running.runner import Runner
from simulator.simulation import share_of_time
from validation.harness import Standard, compare
from validation.verdicts import Comparison


@documented
def validate(
    scenario: ScenarioLike | Sequence[ScenarioLike],
    *,
    tolerance: float = 0.05,
    false_alarm: float = 0.001,
    runs: int | None = None,
    neighbours: bool = True,
    **options: Unpack[Running],
) -> Validation:
    """Compare the exact values with both engines, and give a verdict on each measure.

    The scenario's `targets` are checked too. One that is missed keeps the result from passing.

    Parameters
    ----------
    scenario : Scenario, path, or list of those
        A folder stands for all scenario files in and below it.
    {standard}
    {running}

    Returns
    -------
    Validation
        A `Comparison` for each measure, and any targets in `about["targets"]`. After Ctrl-C it
        holds what was done, and has not `passed`.

    Raises
    ------
    {bad_input}

    Examples
    --------
    >>> found = shipram.validate(shipram.example("three_by_three"))
    >>> found.verdict, len(found)
    ('agrees', 9)
    """
    models = [asking_its_targets(model) for model in with_distinct_names(_loaded(scenario))]
    standard = standard_for(models, tolerance, false_alarm, runs, options)
    if not models:
        raise InputError("give at least one scenario")
    with running(options, ", ".join(model.digest for model in models)) as runner:
        return validation_of(models, standard, runner, neighbours)


def standard_for(
    models: Sequence[Scenario],
    tolerance: float,
    false_alarm: float,
    runs: int | None,
    options: Running,
) -> Standard:
    """Check the user's arguments, and return what the verdicts on these scenarios must meet."""
    return Standard(
        tolerance=fraction("tolerance", tolerance, "0.05 or 5%"),
        false_alarm=fraction("the false-alarm rate", false_alarm, "0.001"),
        rows=sum(len(model.measures) for model in models),
        runs=None if runs is None else whole("runs", runs, 2),
        limits=limits_of(options),
    )


def validation_of(
    models: Sequence[Scenario], standard: Standard, runner: Runner, neighbours: bool
) -> Validation:
    """Validate scenarios that already have a measure for each of their targets."""
    rows: list[Comparison] = []
    checks: list[TargetCheck] = []
    deadline = runner.deadline
    for done, model in enumerate(models):
        if runner.interrupted:
            break
        runner.deadline = share_of_time(deadline, len(models) - done)
        its_rows = compare(model, standard, runner, neighbours)
        rows += its_rows
        checks += check_targets(model, its_rows)
    made = most_runs([row.compiled for row in rows])
    fields: Record = {
        "runs": made,
        "tolerance": standard.tolerance,
        "false_alarm": standard.false_alarm,
    }
    if checks:
        fields["targets"] = list(map(target_record, checks))
    if unmatched := [warning for model in models for warning in model.unmatched]:
        fields["unmatched"] = unmatched
    return Validation(tuple(rows), about("validate", models, runner, fields=fields))


def _loaded(scenario: ScenarioLike | Sequence[ScenarioLike]) -> list[Scenario]:
    given: list[ScenarioLike] = []
    items: Sequence[Any] = scenario if isinstance(scenario, list | tuple) else [scenario]
    for item in items:
        given += [item] if isinstance(item, Scenario) else files_in(Path(item))
    return load_all(given)


@documented
def assert_agrees(
    scenario: ScenarioLike | Sequence[ScenarioLike],
    *,
    strict: bool = True,
    tolerance: float = 0.05,
    false_alarm: float = 0.001,
    runs: int | None = None,
    neighbours: bool = True,
    **options: Unpack[Running],
) -> Validation:
    """Validate, for a test suite: fail unless simulation confirms the exact values.

    It also fails if one of the scenario's `targets` is missed.

    Parameters
    ----------
    scenario : Scenario, path, or list of those
        A folder stands for all scenario files in and below it.
    strict : bool, default True
        Whether every row must agree, and every target be surely met. If not, it is enough that
        none disagrees or is missed.
    {standard}
    {running}

    Returns
    -------
    Validation
        As from `validate`, if it passed.

    Raises
    ------
    AssertionError
        If it did not pass. The message has the rows that failed.
    InputError
        If the scenario or an argument is wrong; if `strict`, also if an entry names a row, part
        or failure mode that does not exist.
    NotComputable
        If a cluster was lost.

    Examples
    --------
    >>> def test_the_layout():
    ...     shipram.assert_agrees(shipram.example("three_by_three"))
    >>> test_the_layout()
    """
    __tracebackhide__ = True  # pytest then points at the caller
    models = _loaded(scenario)
    if strict:
        refuse_unmatched(models, "a strict validation")
    result = validate(
        models,
        tolerance=tolerance,
        false_alarm=false_alarm,
        runs=runs,
        neighbours=neighbours,
        **options,
    )
    if lost := result.about.get("cluster_lost"):
        raise NotComputable(lost)
    if result.about["interrupted"]:
        raise KeyboardInterrupt
    failing = Validation(tuple(row for row in result if row.fails(strict)), result.about)
    if failing.rows:
        raise AssertionError(
            f"{len(failing)} of {len(result)} rows do not agree (seed {result.about['seed']}; a "
            f"right model is said to disagree at most once in {1 / false_alarm:,.0f} "
            f"validations).\n\n{failing}"
        )
    if not result.passed(strict):
        raise AssertionError(f"Not every target is met.\n\n{result}")
    return result
