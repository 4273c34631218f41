"""Finding and reading several scenarios at once."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from shipmodel.errors import InputError, Where
from shipmodel.format.libraries import is_library
from shipmodel.model.scenario import Scenario
from shipmodel.readers.any_file import SUFFIXES, read_document
from shipmodel.source import load
from shipram.options import ScenarioLike


def files_in(path: Path) -> list[Path]:
    """The file itself, or the scenario files in and below a folder. Libraries are none."""
    if not path.is_dir():
        return [path]
    found = (
        file
        for file in sorted(path.rglob("*"))
        if file.suffix.lower() in SUFFIXES and file.is_file()
    )
    files = [
        file
        for file in found
        if not any(part.startswith(".") for part in file.relative_to(path).parts)
        and not _is_library(file)
    ]
    if not files:
        raise InputError(f"holds no scenario files ({', '.join(SUFFIXES)})", Where(str(path)))
    return files


def _is_library(file: Path) -> bool:
    """A file that cannot be read counts as a scenario, so that its error is reported."""
    try:
        return file.suffix.lower() not in (".xml", ".dft") and is_library(
            read_document([file], None)
        )
    except InputError:
        return False


def load_all(
    given: Sequence[ScenarioLike],
    parameters: Mapping[str, float | str] | None = None,
    time: float | str | None = None,
) -> list[Scenario]:
    """If any file is bad, the error lists every one that is."""
    models, errors = [], []
    for each in given:
        try:
            models.append(each if isinstance(each, Scenario) else load(each, parameters, time=time))
        except InputError as error:
            if len(given) == 1:
                raise
            errors.append(str(error) if str(each) in str(error) else f"{each}: {error}")
    if errors:
        raise InputError("\n".join([f"errors in {len(errors)} of {len(given)} files:", *errors]))
    return models


def with_distinct_names(scenarios: Sequence[Scenario]) -> list[Scenario]:
    """The scenarios, with those that share a name numbered."""
    names = Counter(scenario.name for scenario in scenarios)
    seen: Counter[str] = Counter()
    renamed = []
    for each in scenarios:
        seen[each.name] += 1
        renamed.append(
            replace(each, name=f"{each.name} ({seen[each.name]})") if names[each.name] > 1 else each
        )
    return renamed
