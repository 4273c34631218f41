"""Writing scenarios and chains for other tools."""

from pathlib import Path

from analytic.listing import ChainListing, list_chain
from shipmodel.errors import InputError, Where
from shipmodel.files import PathLike, write_atomically
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.writers.document import document_text
from shipmodel.writers.openpsa import openpsa_xml
from shipram.api.documenting import documented
from shipram.options import ScenarioLike, as_scenario
from shipram.presentation.chain_files import write_chain


@documented
def convert(scenario: ScenarioLike, path: PathLike) -> None:
    """Write a scenario as YAML or JSON, or a static one as an Open-PSA model.

    Parameters
    ----------
    {scenario}
    path : path
        The file to write. Its name ends in .yaml, .json or .xml.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If the scenario is wrong, the file cannot be written, or Open-PSA cannot take the scenario.
        The message then lists every obstacle.

    Examples
    --------
    >>> cooling = shipram.example("cooling")
    >>> shipram.convert(cooling, "cooling.json")
    >>> shipram.load("cooling.json") == cooling
    True
    """
    model = as_scenario(scenario)
    target = Path(path)
    match target.suffix.lower():
        case ".xml":
            write_atomically(target, openpsa_xml(model))
        case ".yaml" | ".yml" | ".json":
            write_atomically(target, document_text(model, target))
        case _:
            raise InputError("the name must end in .yaml, .json or .xml", Where(str(path)))


@documented
def export(
    scenario: ScenarioLike,
    path: PathLike | None = None,
    *,
    phase: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> ChainListing:
    """Build the scenario's whole Markov chain, for other tools.

    Parameters
    ----------
    {scenario}
    path : path, optional
        A file for its states (.csv), its matrix (.mtx, .npz), a PRISM model (.prism), or its
        diagram (.png, .svg).
    phase : str, optional
        Whose rates to take, if they change with the phase.
    {limits}

    Returns
    -------
    ChainListing
        Its `states` in words; the sparse generator `matrix`, or the transition matrix if it is
        `discrete`; the `initial` probabilities; and for each function the states where it is `up`.

    Raises
    ------
    {errors}

    Examples
    --------
    >>> pump = {"failure": {"rate": 0.01}, "repair": {"rate": 0.5}}
    >>> chain = shipram.export(shipram.build(components={"pump": pump}))
    >>> chain.states, chain.matrix.toarray().tolist()
    (['all intact', 'pump in repair'], [[-0.01, 0.01], [0.5, -0.5]])
    """
    chain = list_chain(as_scenario(scenario), phase, limits)
    if path is not None:
        write_chain(chain, Path(path))
    return chain
