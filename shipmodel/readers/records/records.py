"""What failure records say, once they are read; and what the user may say about them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from shipmodel.errors import Where, unknown
from shipmodel.readers.tables.names import identity
from shipmodel.readers.tables.table import Table

HOURS = "h"
NO_MODE = "unknown"


@dataclass(frozen=True)
class RecordOptions:
    """See the keys of the same names under `fitted`."""

    part: str | None = None
    events: Mapping[str, str] = field(default_factory=dict)
    start: str | None = None
    end: str | None = None
    dates: str | None = None
    per_hour: float | None = None


@dataclass(frozen=True, slots=True)
class Life:
    """So many units that were intact up to the age `survived`, and failed by the age `failed`.

    The two are equal for a failure that was seen at once. A suspension has an infinite `failed`.
    """

    survived: float
    failed: float
    count: int = 1
    mode: str = NO_MODE

    @property
    def is_failure(self) -> bool:
        """Whether it ended in a failure."""
        return self.failed < math.inf

    def suspended(self) -> "Life":
        """The same as a life whose end was not seen."""
        return Life(self.survived, math.inf, self.count)


@dataclass(frozen=True)
class Records:
    """The `lives`, with ages in `unit`; and the table with its notes and warnings."""

    lives: tuple[Life, ...]
    unit: str
    table: Table

    @property
    def modes(self) -> list[str]:
        """The modes of its failures, as they first appear."""
        return list(dict.fromkeys(life.mode for life in self.lives if life.is_failure))

    def of_mode(self, name: str) -> "Records":
        """The lives as one mode sees them: a failure of another mode is a suspension."""
        chosen = [mode for mode in self.modes if identity(mode) == identity(name)]
        if not chosen:
            raise unknown("failure mode", name, self.modes, Where(self.table.file))
        lives = (life if life.mode in chosen else life.suspended() for life in self.lives)
        return replace(self, lives=tuple(lives))
