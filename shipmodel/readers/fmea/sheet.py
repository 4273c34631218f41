"""What an FMEA table says, once it is read."""

from dataclasses import dataclass

from shipmodel.errors import Where
from shipmodel.readers.fmea.values import Life
from shipmodel.readers.tables.table import Table
from shipmodel.readers.units import TimeBasis


@dataclass(frozen=True)
class FmeaMode:
    """One way in which a part fails. Its name is "" if the table gives none."""

    name: str
    life: Life
    mttr: float | None
    is_planned: bool
    error_factor: float | None = None

    @property
    def needs_wear_law(self) -> bool:
        """Whether it wears, and the table does not say how."""
        return self.is_planned and self.life.shape is None and self.life.rate > 0


@dataclass(frozen=True)
class FmeaPart:
    """A part, with its times in hours. `levels` are its system, and what lies between."""

    levels: tuple[str, ...]
    name: str
    modes: tuple[FmeaMode, ...]
    interval: float | None
    duty: float | None
    quantity: int
    cost: float | None
    where: Where
    interval_basis: TimeBasis | None = None


@dataclass(frozen=True)
class FmeaSheet:
    """The parts, and the table with its notes and warnings."""

    parts: list[FmeaPart]
    table: Table
