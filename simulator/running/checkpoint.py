"""A file of finished batches, from which killed work resumes to the identical result."""

import json
import time
from pathlib import Path
from typing import Any

from shipmodel.errors import InputError, Where
from shipmodel.files import PathLike, write_atomically
from simulator.statistics.tally import Tally

CHECKPOINT_FORMAT = 1
_EVERY = 2.0  # seconds


class Checkpoint:
    """Files each tally under its job and range of runs, so none is reused for other work.

    Work on many points keeps a row of numbers for each point that is done, in `tables`.
    """

    def __init__(self, path: PathLike, scenario: str, seed: int) -> None:
        self.path = Path(path)
        self.header = {
            "kind": "shipram checkpoint",
            "format": CHECKPOINT_FORMAT,
            "scenario": scenario,
            "seed": seed,
        }
        self.tallies: dict[str, Tally] = {}
        self.tables: dict[str, list[list[float]]] = {}
        if self.path.exists():
            self._read()
        self.save()

    def has(self, beginning: str) -> bool:
        """Whether the key of any tally begins like this."""
        return any(key.startswith(beginning) for key in self.tallies)

    def record(self, key: str, tally: Tally) -> None:
        """Keep a tally, and save the file every few seconds."""
        self.tallies[key] = tally
        self._save_if_due()

    def record_rows(self, key: str, rows: list[list[float]]) -> None:
        """The same for further rows of a table."""
        self.tables.setdefault(key, []).extend(rows)
        self._save_if_due()

    def _save_if_due(self) -> None:
        if time.monotonic() - self.saved > _EVERY:
            self.save()

    def save(self) -> None:
        """Write the file, atomically."""
        tallies = {key: tally.to_dict() for key, tally in self.tallies.items()}
        tables = {"tables": self.tables} if self.tables else {}
        write_atomically(self.path, json.dumps({**self.header, "tallies": tallies, **tables}))
        self.saved = time.monotonic()

    def _read(self) -> None:
        where = Where(str(self.path))
        try:
            saved: dict[str, Any] = json.loads(self.path.read_bytes())
            theirs = {key: saved[key] for key in self.header}
            if theirs == self.header:
                self.tallies = {k: Tally.from_dict(each) for k, each in saved["tallies"].items()}
                self.tables = {
                    key: [list(map(float, row)) for row in rows]
                    for key, rows in saved.get("tables", {}).items()
                }
                return
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            raise InputError(
                "is not a shipram checkpoint, so it is left alone; name another file", where
            ) from None
        differs = next(key for key in self.header if theirs[key] != self.header[key])
        message = (
            f"is a checkpoint of another {differs} ({theirs[differs]}, not {self.header[differs]})"
        )
        raise InputError(f"{message}; name another file, or delete this one to start again", where)
