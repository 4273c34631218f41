"""The report for a design review."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from shipmodel.errors import InputError, Where, unknown
from shipmodel.files import PathLike, make_folder, write_atomically
from shipram.api.documenting import documented
from shipram.api.reviewing import review_of
from shipram.api.validating import standard_for, validation_of
from shipram.options import Running, ScenarioLike, as_scenario, running
from shipram.presentation.report.review import VALIDATION
from shipram.presentation.report.tables import report_tables
from shipram.presentation.report.time_limit import time_limit_remarks
from shipram.presentation.report.writing import report_page
from shipram.presentation.style import save_figure
from shipram.presentation.workbook import workbook
from shipram.results import Validation
from shipram.studies.stated_targets import asking_its_targets
from shipram.studies.study import studying
from shipram.studies.sweep import Values

_VALIDATION_SHARE = 0.3  # of a time limit
_CONFIDENCE = 0.95
# Runs and events. The page's figures rest on these answers, so they get more than `validate` gives.
_EFFORT_OF_ANSWERS = (100_000, 1e8)


@documented
def report(
    scenario: ScenarioLike,
    path: PathLike,
    *,
    vary: Values | None = None,
    tables: PathLike | None = None,
    figures: PathLike | None = None,
    figure_format: str = "png",
    tolerance: float = 0.05,
    false_alarm: float = 0.001,
    runs: int | None = None,
    neighbours: bool = True,
    **options: Unpack[Running],
) -> Validation:
    """Validate, run the studies that the scenario calls for, and write one self-contained page.

    The page opens with a summary for the owner. Its causes and remedies are those of the first
    target that is missed, or else of the first target or measure.

    `runs` holds for every part of the page. A `time_limit` is shared out over them, and the page
    and `about["cut_short"]` name the parts that it stopped.

    Parameters
    ----------
    {scenario}
    path : path
        The .html file to write.
    vary : mapping, optional
        Adds a sweep over these values of parameters.
    tables : path, optional
        An .xlsx file in which the figures behind the page, and the input data, are also saved.
    figures : path, optional
        A folder in which the pictures are also saved.
    figure_format : "png" or "svg", default "png"
        Of those files.
    {standard}
    {running}

    Returns
    -------
    Validation
        As from `validate`, with the values that the page shows. If it was interrupted, no page is
        written.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> shipram.report(shipram.example("three_by_three"), "review.html").verdict
    'agrees'
    """
    model = as_scenario(scenario)
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError("the name must end in .html", Where(str(path)))
    if tables is not None and Path(tables).suffix.lower() != ".xlsx":
        raise InputError("the name must end in .xlsx", Where(str(tables)))
    if figure_format not in ("png", "svg"):
        raise unknown("figure format", figure_format, ("png", "svg"))
    folder = None if figures is None else make_folder(figures or ".")
    began = time.monotonic()
    seconds = options.get("time_limit")
    first: Running = options.copy()
    if seconds and seconds > 0:
        first["time_limit"] = _VALIDATION_SHARE * seconds
    asking = asking_its_targets(model)
    standard = replace(
        standard_for([asking], tolerance, false_alarm, runs, options),
        unchecked_effort=_EFFORT_OF_ANSWERS,
        second_alpha=1 - _CONFIDENCE,
    )
    with running(first, asking.digest) as runner:
        validation = validation_of([asking], standard, runner, neighbours)
    if validation.about["interrupted"]:
        return validation
    left = max(began + seconds - time.monotonic(), 1e-9) if seconds else None
    rest: Running = {**options, "checkpoint": None, "time_limit": left}
    with studying(rest, model.digest, runs, _CONFIDENCE) as study:
        review = review_of(study, model, validation, vary)
    if runner.ran_out_of_time:
        review.cut_short.insert(0, VALIDATION)
    if review.cut_short:
        notes = [*validation.about["notes"], *time_limit_remarks(review)]
        about = {**validation.about, "notes": notes, "cut_short": review.cut_short}
        review.validation = validation = replace(validation, about=about)
    page = report_page(review)
    write_atomically(path, page.html())
    if tables is not None:
        write_atomically(tables, workbook(report_tables(review)))
    if folder:
        for name, figure in page.figures.items():
            save_figure(figure, folder / f"{name}.{figure_format}")
    return validation
