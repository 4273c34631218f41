"""The scenarios that ship with shipram."""

from pathlib import Path

from shipmodel.errors import InputError, Where, unknown
from shipmodel.files import make_folder, write_atomically
from shipmodel.model.scenario import Scenario
from shipmodel.source import load

# Not imported, as many a user has a `scenarios` too.
_FOLDER = Path(__file__).parent.parent / "scenarios"


def example_files() -> dict[str, Path]:
    """Each example's file, by its name."""
    return {file.stem: file for file in sorted(_FOLDER.rglob("*.yaml"))}


def _file(name: str) -> Path:
    if name not in (files := example_files()):
        raise unknown("example", name, files)
    return files[name]


def example(name: str) -> Scenario:
    """Read one of the scenarios that ship with shipram.

    Parameters
    ----------
    name : str
        One that `shipram example` lists.

    Returns
    -------
    Scenario

    Raises
    ------
    InputError
        If there is none of that name.

    Examples
    --------
    >>> shipram.example("cooling").horizon
    8760.0
    """
    return load(_file(name))


def description(file: Path) -> str:
    """The comment on an example's first line."""
    return file.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def write_example(name: str, folder: Path) -> list[Path]:
    """Copy an example and the tables that it reads. Nothing of the user's is overwritten."""
    file = _file(name)
    text = file.read_text(encoding="utf-8")
    sources = [file, *(table for table in file.parent.glob("*.csv") if table.name in text)]
    for source in sources:
        copy = folder / source.name
        if copy.exists() and copy.read_bytes() != source.read_bytes():
            raise InputError(
                "already exists and differs; move it, or choose a folder with -o",
                Where(str(copy)),
            )
    make_folder(folder)
    for source in sources:
        write_atomically(folder / source.name, source.read_bytes())
    return [folder / source.name for source in sources]
