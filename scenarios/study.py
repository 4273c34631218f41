"""What the study scripts share: a folder for their pages, and a table of printed figures."""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from shipmodel.files import csv_text, make_folder, write_atomically


class Figure(NamedTuple):
    """A printed figure beside ours. `remark` says why they differ."""

    what: str
    printed: str
    ours: str
    remark: str = ""


def main(study: Callable[[Path], Iterable[Figure]], name: str) -> None:
    """Run a study from the command line, and print and save its figures."""
    parser = argparse.ArgumentParser(prog=f"python -m scenarios.{name}", description=study.__doc__)
    parser.add_argument(
        "folder",
        nargs="?",
        default=f"out/{name}",
        help="for the reports and pictures (default: %(default)s)",
    )
    folder = make_folder(parser.parse_args().folder)
    figures = list(study(folder))
    write_atomically(folder / "printed.csv", csv_text(Figure._fields, figures))
    print("\n| Figure | Printed | shipram | Remark |\n|---|---|---|---|")
    for figure in figures:
        print(f"| {' | '.join(figure)} |")
    print(f"\nReports and pictures are in {folder}")
