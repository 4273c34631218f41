"""Weak points: single failures, importance measures and cut sets."""

from collections.abc import Sequence
from typing import Unpack

from shipmodel.errors import unknown
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.model.scenario import Scenario
from shipram.api.documenting import documented
from shipram.api.wrapping import study_result
from shipram.options import ScenarioLike, Simulating, as_scenario, whole
from shipram.presentation.accounts.weak_points import of_cut_sets, of_ranking, of_redundancy
from shipram.presentation.copies import leading_modes
from shipram.results import StudyResult
from shipram.studies.cutsets import CutSetList, find_cut_sets
from shipram.studies.questions import Focus, with_demand_on
from shipram.studies.rank import RANKINGS, Ranking, find_ranking
from shipram.studies.redundancy import Redundancy, find_redundancy
from shipram.studies.study import Study, studying
from simulator.running.runner import Progress


@documented
def redundancy(
    scenario: ScenarioLike,
    *,
    require: str | Sequence[str] = (),
    limits: Limits = DEFAULT_LIMITS,
    progress: Progress | None = None,
) -> StudyResult[Redundancy]:
    """Find what goes down when any one component, common cause or compartment is lost.

    It needs no failure data. For the main functions it also tries each loss while any one unit is
    out for maintenance. Of each capacity it finds what is left, and holds the worst case against
    the demand of each phase.

    Parameters
    ----------
    {scenario}
    require : str or list of str, optional
        Functions that must survive every single loss. `details.passed` says whether they do.
    {limits}
    {progress}

    Returns
    -------
    StudyResult
        A row for each loss, the worst first. Its `details` are a `Redundancy`.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> found = shipram.redundancy(shipram.example("cooling"), require="cooling").details
    >>> found.passed, found.functions[0].lost_by
    (False, ('dg',))
    """
    model = as_scenario(scenario)
    found = find_redundancy(
        model, [require] if isinstance(require, str) else list(require), limits, progress
    )
    return study_result("redundancy", [model], found, of_redundancy(found, model.name))


@documented
def rank(
    scenario: ScenarioLike,
    *,
    of: str | None = None,
    at: float | str | None = None,
    during: str | Sequence[str] | None = None,
    by: str = "criticality",
    top: int | None = None,
    runs: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
    progress: Progress | None = None,
    **options: Unpack[Simulating],
) -> StudyResult[Ranking]:
    """Rank the components by their importance for a function being down.

    The values are exact where that is cheap, and else simulated; `about["method"]` says which.

    Parameters
    ----------
    {scenario}
    {of}
    {at}
    {during}
    by : str, default "criticality"
        Or "probability", "birnbaum", "fussell_vesely", "achievement_worth", "reduction_worth" or
        "peak_hazard". For a capacity also "shortfall": how much of it would be gone were the
        unit never out.
    top : int, optional
        How many rows to list. By default all.
    {runs}
    {running}

    Returns
    -------
    StudyResult
        A row for each component, the most important first. Its `details` are a `Ranking`.

    Raises
    ------
    {errors}

    Examples
    --------
    In a parallel pair, one unit's Birnbaum importance is the chance that the other has failed:

    >>> parts = {"a": {"failure": {"probability": 0.1}}, "b": {"failure": {"probability": 0.2}}}
    >>> pair = shipram.build(components=parts, functions={"pair": {"any": ["a", "b"]}})
    >>> first = shipram.rank(pair, by="birnbaum").details.components[0]
    >>> print(first.component, first.birnbaum)
    a 0.2
    """
    if by not in RANKINGS:
        raise unknown("ranking", by, RANKINGS)
    model = as_scenario(scenario)
    most = None if top is None else whole("top", top, 1)
    focus = Focus.of(with_demand_on(model, of)[0], of, at, during)
    with studying({**options, "limits": limits, "progress": progress}, model.digest, runs) as study:
        return rank_in(study, model, focus, by, most)


def rank_in(
    study: Study, model: Scenario, focus: Focus, by: str, top: int | None
) -> StudyResult[Ranking]:
    """`rank`, on the effort of a study that is under way."""
    demanded, notes = with_demand_on(model, focus.target)
    found = find_ranking(study, demanded, focus, by)
    account = of_ranking(found, top)
    if by == "criticality":
        shares = {each.component: each.criticality for each in found.components if each.criticality}
        account.findings += leading_modes(model, shares, "a criticality")
    account.notes += notes
    causes = {part.name for part in model.components if part.is_common_cause}
    if any(each.component in causes for each in found.components):
        account.notes.append(
            "a component counts as failed whatever failed it, so the figures of a common cause "
            "and of its members overlap; a common cause lasts until all that it failed are repaired"
        )
    if by != "shortfall" and any(each.name == focus.target for each in model.capacities):
        account.notes.append("each hour short counts alike; --by shortfall weighs what is missed")
    return study_result("rank", [model], found, account, study, [focus.query(model)])


@documented
def cutsets(
    scenario: ScenarioLike,
    *,
    of: str | None = None,
    at: float | str | None = None,
    during: str | Sequence[str] | None = None,
    top: int = 20,
    runs: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
    progress: Progress | None = None,
    **options: Unpack[Simulating],
) -> StudyResult[CutSetList]:
    """Count a function's minimal cut sets by order, and list the likeliest.

    The probabilities are exact where that is cheap, and else simulated; `about["method"]` says
    which.

    Parameters
    ----------
    {scenario}
    {of}
    {at}
    {during}
    top : int, default 20
        How many to list.
    {runs}
    {running}

    Returns
    -------
    StudyResult
        A row for each cut set, the likeliest first. Its `details` are a `CutSetList`.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> found = shipram.cutsets(shipram.example("cooling")).details
    >>> found.orders, [cut.components for cut in found.likeliest]
    ({1: 1, 2: 1}, [('dg',), ('pump1', 'pump2')])
    """
    model = as_scenario(scenario)
    most = whole("top", top, 0, 1e6)
    focus = Focus.of(model, of, at, during)
    with studying({**options, "limits": limits, "progress": progress}, model.digest, runs) as study:
        return cutsets_in(study, model, focus, most)


def cutsets_in(study: Study, model: Scenario, focus: Focus, top: int) -> StudyResult[CutSetList]:
    """`cutsets`, on the effort of a study that is under way."""
    found = find_cut_sets(study, model, focus, top)
    account = of_cut_sets(found, study.ledger.runs)
    return study_result("cutsets", [model], found, account, study, [focus.query(model)])
