"""What hits take away, and which change to the layout wins most back."""

from collections.abc import Sequence

from shipmodel.errors import plural
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipram.api.documenting import documented
from shipram.api.wrapping import study_result
from shipram.options import ScenarioLike, as_scenario, whole
from shipram.presentation.accounts.hits import of_rerouting, of_vulnerability
from shipram.results import StudyResult
from shipram.studies.reroute import Rerouting, find_rerouting
from shipram.studies.vulnerability import Vulnerability, find_vulnerability
from simulator.running.runner import Progress


@documented
def vulnerability(
    scenario: ScenarioLike,
    *,
    of: str | None = None,
    hits: int = 3,
    terms: bool = False,
    limits: Limits = DEFAULT_LIMITS,
    progress: Progress | None = None,
) -> StudyResult[Vulnerability]:
    """Find each capability's survival of hits, and for one the compartments that matter most.

    Parameters
    ----------
    {scenario}
    of : str, optional
        The capability. By default the first whose survival the scenario measures.
    hits : int, default 3
        The most hits.
    terms : bool, default False
        Also expand its survival as a sum of powers of eigenvalues.
    {limits}
    {progress}

    Returns
    -------
    StudyResult
        A row for each capability and number of hits. Its `details` are a `Vulnerability`.

    Raises
    ------
    {errors}

    Examples
    --------
    `a` lies in three of nine compartments, so it survives h hits with the chance (2/3)^h:

    >>> found = shipram.vulnerability(shipram.example("three_by_three"), hits=2).details
    >>> [round(chance, 4) for chance in found.capabilities[0].survival]
    [1.0, 0.6667, 0.4444]
    """
    model = as_scenario(scenario)
    hits = whole("hits", hits, 1, 1000)
    found = find_vulnerability(model, of, hits, terms, limits, progress)
    return study_result("vulnerability", [model], found, of_vulnerability(found, model.name))


@documented
def reroute(
    scenario: ScenarioLike,
    *,
    of: str | None = None,
    hits: int = 2,
    reach: int = 2,
    keep: Sequence[str] = (),
    top: int = 10,
    limits: Limits = DEFAULT_LIMITS,
    progress: Progress | None = None,
) -> StudyResult[Rerouting]:
    """Find the single re-routes and relocations that raise a capability's survival most.

    Parameters
    ----------
    scenario : Scenario or path
        One with a `layout`.
    of : str, optional
        The capability. By default the first whose survival the scenario measures.
    hits : int, default 2
        How many it is to survive.
    reach : int, default 2
        A unit moves at most so many compartments, and a route grows by at most twice that.
    keep : list of str, optional
        Components that must stay as they are.
    top : int, default 10
        How many changes to list.
    {limits}
    {progress}

    Returns
    -------
    StudyResult
        A row for each change, with its effect on the others. Its `details` are a `Rerouting`.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> plant = shipram.build(
    ...     layout={"decks": 1, "zones": 2},
    ...     components={"a": {"in": "d1z1"}, "b": {"in": "d1z1"}},
    ...     functions={"either": {"any": ["a", "b"]}},
    ... )
    >>> (best,) = shipram.reroute(plant, hits=1, keep=["a"]).details.changes
    >>> best.change, best.component, best.compartment, round(best.gain, 9)
    ('move to', 'b', 'd1z2', 0.5)
    """
    model = as_scenario(scenario)
    found = find_rerouting(
        model,
        of,
        hits=whole("hits", hits, 1, 1000),
        reach=whole("reach", reach, 1, 100),
        keep=[keep] if isinstance(keep, str) else list(keep),
        top=whole("top", top, 1),
        limits=limits,
        progress=progress,
    )
    account = of_rerouting(found, model.name)
    asked = {query.hits for query in model.measures if query.hits and query.of == found.of}
    if asked and found.hits not in asked:
        account.notes.append(
            f"the scenario does not ask about {plural(found.hits, 'hit')}; the best change may "
            f"differ with --hits {max(asked)}"
        )
    return study_result("reroute", [model], found, account)
