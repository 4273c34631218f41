"""Writing scenarios, changed scenarios and chains."""

from pathlib import Path

from analytic.listing import ChainListing, list_chain
from shipmodel.errors import InputError, NotComputable, Where
from shipmodel.files import PathLike, write_atomically
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.model.scenario import Edit, Scenario
from shipmodel.writers.document import document_text, source_of
from shipmodel.writers.edited import edited_text, without_printed_values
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
def apply(scenario: ScenarioLike, edit: Edit | None, path: PathLike | None = None) -> Scenario:
    """Make the change that a study recommends.

    Parameters
    ----------
    {scenario}
    edit : mapping
        The `about["edit"]` of `improve`, `spares`, `optimise` or `reroute`: keys of a scenario
        file with their new values. A report's workbook has one for each remedy, as JSON.
    path : path, optional
        Also write the changed scenario to this .yaml or .json file. A YAML file keeps its comments.

    Returns
    -------
    Scenario
        The changed scenario. It has no `printed` values, since those were of the old design.

    Raises
    ------
    {bad_input}
    NotComputable
        If `edit` is None, which means that the study found nothing that meets its target.

    Examples
    --------
    >>> plant = shipram.example("spare_parts")
    >>> advice = shipram.spares(plant, target=0.9)
    >>> shipram.solve(shipram.apply(plant, advice.about["edit"]))[0].value >= 0.9
    True
    """
    if edit is None:
        raise NotComputable("the study found nothing that meets the target, so nothing is applied")
    original = source_of(as_scenario(scenario))
    changed = (without_printed_values(original.with_edit(edit)) if edit else original).build()
    if path is not None:
        write_atomically(path, edited_text(changed, Path(path)))
    return changed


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
