"""From failure records to a law, and from uncertain inputs to how sure an answer is."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Unpack

from shipmodel.errors import InputError, Where, listed, unknown
from shipmodel.files import PathLike
from shipmodel.fitting.repairs import Repairs
from shipmodel.format.draft import table_options
from shipmodel.format.fitted import FITTED, check_law_options, records_of
from shipmodel.format.keys import Entry
from shipmodel.format.targets import target_value
from shipmodel.format.values import Scope
from shipmodel.model.scenario import Scenario
from shipmodel.model.uncertainty import UncertainInput
from shipmodel.readers.document import to_node
from shipram.api.about import about
from shipram.api.documenting import documented
from shipram.api.wrapping import study_result
from shipram.options import Running, ScenarioLike, as_scenario, fraction, whole
from shipram.presentation.accounts.fits import of_fits
from shipram.presentation.accounts.uncertainty import of_uncertainty
from shipram.results import StudyResult
from shipram.studies.fits import Fits, find_fits
from shipram.studies.study import Study, studying
from shipram.studies.sweep import Values, study_digest
from shipram.studies.tornado import ranges_of
from shipram.studies.uncertain.evaluation import FEWEST_POINTS, MOST_POINTS
from shipram.studies.uncertain.inputs import inputs_digest, refuse_if_changed, with_uniform
from shipram.studies.uncertainty import Uncertainty, find_uncertainty
from shipram.studies.varied_parameters import with_unit_warnings


@documented
def fit(
    table: PathLike,
    *,
    law: str | None = None,
    mode: str | None = None,
    shape: float | None = None,
    interval: float | str | None = None,
    repairs: str | None = None,
    confidence: float = 0.95,
    **reading: str | float | date | Sequence[str] | Mapping[str, str],
) -> StudyResult[Fits]:
    """Fit laws to failure records by maximum likelihood, and rank them.

    Parameters
    ----------
    table : path
        A .csv or .xlsx file of lives, totals or inspection counts, or a maintenance log.
    law : str, optional
        One of "exponential", "weibull", "lognormal", "gamma" and "wear". By default all.
    mode : str, optional
        Fit only this failure mode. In a log, a repair renews only the mode that failed. In a
        table of lives, failures of the other modes count as suspensions.
    shape : float, optional
        Hold the law's shape at this value, as where failures are few.
    interval : float or str, optional
        The age at renewal, for the wear law. By default the greatest age.
    repairs : str, optional
        For a log: what a repair does to the age. One of "new", "minimal" (the power-law process),
        "kijima1" and "kijima2". The distribution is then Weibull by default, the rows include
        `restores`, and `about["repair_models"]` ranks all four.
    {confidence}
    **reading : as under `fitted` in a scenario
        How to read the table: `part`, `events`, `start`, `end`, `dates`, `per_hour`, `population`,
        `after_failure`, `sheet`, `encoding`, `decimal`, `columns`, `units` and `ignore`.

    Returns
    -------
    StudyResult
        A row for each parameter of each law, the best law first. `about["law"]` is that law, for a
        component's `failure`. `about["records"]` says how the table was read. Its `details` are
        `Fits`. Its picture is a probability plot, or with `repairs` the mean cumulative failures.

    Raises
    ------
    InputError
        If the table or an argument is wrong. The message says where, and the likely fix.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("seals.csv").write_text("Hours,Event\\n900,failed\\n1500,failed\\n600,running")
    >>> shipram.fit("seals.csv", law="exponential").about["law"]
    {'mean': 1500.0}
    """
    alpha = 1 - fraction("confidence", confidence, "0.95 or 95%")
    law = law or ("weibull" if repairs else None)
    given = {"law": law, "mode": mode, "shape": shape, "interval": interval, **reading}
    given |= {key: str(value) for key, value in given.items() if isinstance(value, date)}
    node = to_node({key: value for key, value in given.items() if value is not None}, Where())
    asked = Entry(FITTED, node, node.fields(optional=FITTED.keys), Scope())
    check_law_options(asked)
    if repairs is not None and repairs not in tuple(Repairs):
        raise unknown("model of repairs", str(repairs), Repairs, Where(path="repairs"))
    model = Repairs(repairs) if repairs else None
    records = records_of(asked, Path(table), table_options(asked))
    found = find_fits(asked, records, alpha, model)
    used = (f"'{each.column.text}' as {role}" for role, each in records.table.columns.items())
    notes = [f"{table}: read {listed(list(used), 20)}", *records.table.all_notes()]
    account = of_fits(found, ", ".join(filter(None, [Path(table).name, mode])), confidence)
    facts = about("fit", [], notes=[*notes, *account.notes], fields=account.about())
    facts |= {"table": str(table), "warnings": records.table.warnings}
    return StudyResult(tuple(account.rows), facts, found)


@documented
def uncertainty(
    scenario: ScenarioLike,
    ranges: Values | None = None,
    *,
    error_factor: float | None = None,
    target: float | str | None = None,
    samples: int | None = None,
    runs: int | None = None,
    confidence: float = 0.95,
    **options: Unpack[Running],
) -> StudyResult[Uncertainty]:
    """Find how each measure varies over the laws of the scenario's uncertain inputs.

    Those are parameters with a `law`, lives with an `error_factor`, `fitted` laws and Open-PSA's
    random deviates. Values are exact where that is cheap, and else simulated, with the noise kept
    apart from the spread.

    Parameters
    ----------
    {scenario}
    ranges : mapping, optional
        The two ends of parameters that are to be uniform, in place of any law.
    error_factor : float, optional
        That of every life that has no uncertainty of its own.
    target : float or str, optional
        A value that the first measure should reach. `about["chance"]` is the chance that it does.
    samples : int, optional
        How many points to draw. By default from 256 to 16,384, the more the cheaper they are.
    runs : int, optional
        At each point, for measures that are simulated. By default as many as are affordable.
    {confidence}
    {running}

    Returns
    -------
    StudyResult
        A row for each measure, with its `mean`, `sd`, `p10`, `p50` and `p90`. Its `details` are an
        `Uncertainty`. After Ctrl-C it holds the points that were done.

    Raises
    ------
    {errors}

    Examples
    --------
    A mean life that is known within a factor of 3:

    >>> pump = {"failure": {"mean": 1000}, "error_factor": 3}
    >>> asked = [{"measure": "mttf", "of": "pump"}]
    >>> plant = shipram.build(components={"pump": pump}, measures=asked)
    >>> row = shipram.uncertainty(plant, samples=64)[0]
    >>> row["p50_low"] < 1000 < row["p50_high"]
    True
    """
    model = as_scenario(scenario)
    refuse_if_changed(model)
    if error_factor is not None:
        model = _with_error_factor(model, error_factor)
    model, ranges = with_unit_warnings(model, ranges)
    inputs = with_uniform(model.uncertain, ranges_of(model, ranges) if ranges else {})
    if not inputs and error_factor is not None:
        raise InputError("the error factor finds no life to widen; give a parameter a 'law'")
    if not inputs:
        raise InputError(
            "nothing in the scenario is uncertain. Give a parameter a 'law' or a component an "
            "'error_factor'; or try --error-factor 3 for all lives, or --range shape=2:4"
        )
    if target is not None:
        target = target_value(model, target)
    count = None if samples is None else whole("samples", samples, FEWEST_POINTS, MOST_POINTS)
    if runs is not None:
        whole("runs", runs, 4)
    with studying(
        options, study_digest(model, inputs_digest(model, inputs)), runs, confidence
    ) as study:
        return uncertainty_in(study, model, inputs, count, target)


def uncertainty_in(
    study: Study,
    model: Scenario,
    inputs: Sequence[UncertainInput],
    samples: int | None,
    target: float | None,
) -> StudyResult[Uncertainty]:
    """`uncertainty`, on the effort of a study that is under way."""
    found = find_uncertainty(study, model, inputs, samples, target)
    return study_result("uncertainty", [model], found, of_uncertainty(found, model), study, None)


def _with_error_factor(model: Scenario, factor: float) -> Scenario:
    assert model.source
    changed = model.source.with_key("error_factor", factor).build()
    return replace(changed, measures=model.measures)
