"""shipram's inner packages have everyday names, so a user's own file can hide one."""

from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

PACKAGES = ("shipmodel", "analytic", "simulator", "validation")


class HiddenPackage(ImportError):
    """The message names the file, and says what to do."""


def refuse_hidden(packages: Iterable[str] = PACKAGES) -> None:
    """Looks before importing, since an import would run the user's file."""
    root = Path(__file__).resolve().parent.parent
    for package in packages:
        spec = find_spec(package)
        if spec and spec.origin and Path(spec.origin).resolve() != root / package / "__init__.py":
            theirs = Path(spec.origin).parent if spec.submodule_search_locations else spec.origin
            raise HiddenPackage(
                f"{theirs} hides shipram's own package '{package}'; give it another name"
            )
