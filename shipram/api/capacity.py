"""How much a plant gives, for how much of the time."""

from collections.abc import Sequence
from typing import Unpack

from shipmodel.errors import InputError
from shipmodel.model.scenario import Scenario
from shipram.api.documenting import documented
from shipram.api.wrapping import study_result
from shipram.options import Running, ScenarioLike, as_scenario, whole
from shipram.presentation.accounts.capacity import of_distribution
from shipram.results import StudyResult
from shipram.studies.capacity import CapacityDistribution, find_distribution
from shipram.studies.questions import capacity_question
from shipram.studies.study import Study, studying


@documented
def capacity(
    scenario: ScenarioLike,
    *,
    of: str | None = None,
    during: str | Sequence[str] | None = None,
    bands: int = 40,
    runs: int | None = None,
    confidence: float = 0.95,
    **options: Unpack[Running],
) -> StudyResult[CapacityDistribution]:
    """Find the share of the horizon that a capacity spends at each level, and below it.

    The values are exact where that is cheap, and else simulated; `about["method"]` says which. The
    result's picture is the duration curve.

    Parameters
    ----------
    {scenario}
    of : str, optional
        The capacity. By default the first that the scenario measures.
    {during}
    bands : int, default 40
        The most rows. If it has more levels, they are put into bands of a round width.
    {runs}
    {confidence}
    {running}

    Returns
    -------
    StudyResult
        A row for each level, the highest first. Its `details` are a `CapacityDistribution`.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> dg = {"failure": {"probability": 0.1}, "capacity": "2 MW", "copies": 2}
    >>> plant = shipram.build(
    ...     horizon=100, components={"dg": dg}, capacities={"power": {"sum": ["dg1", "dg2"]}}
    ... )
    >>> [(row["capacity"], round(row["share"], 9)) for row in shipram.capacity(plant)]
    [(4.0, 0.81), (2.0, 0.18), (0.0, 0.01)]
    """
    model = as_scenario(scenario)
    if not (model.capacities and model.horizon):
        raise InputError("this needs 'capacities' and a 'horizon'")
    name, phases = capacity_question(model, of, during)
    most = whole("bands", bands, 2, 100_000)
    with studying(options, model.digest, runs, confidence) as study:
        return capacity_in(study, model, name, phases, most)


def capacity_in(
    study: Study, model: Scenario, name: str, during: tuple[str, ...], bands: int = 40
) -> StudyResult[CapacityDistribution]:
    """`capacity`, on the effort of a study that is under way."""
    found = find_distribution(study, model, name, during, bands)
    return study_result("capacity", [model], found, of_distribution(found, model.name), study)
