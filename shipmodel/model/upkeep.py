"""How a component is looked after: planned maintenance, proof tests and inspections.

A field that is named after a key of the format means what `shipmodel.format.upkeep` says of it.
"""

import math
from dataclasses import dataclass

# A life that ends this soon after the warning still counts as within it, so rounding breaks no tie.
WARNING_SLACK = 1e-9


@dataclass(frozen=True)
class Opportunity:
    """A turn may start early while `when_down` is down, `after` this share of its interval."""

    when_down: str
    after: float


@dataclass(frozen=True)
class Maintenance:
    """Planned renewal, in *turns*: at intervals of clock time × duty, or on condition.

    `every` is infinite if only inspections call for it.
    """

    every: float = math.inf
    duration: float = 0.0
    reset_by_repair: bool = False
    first: float | None = None
    cost: float = 0.0
    restores: float = 1.0
    crew: str | None = None
    store: str | None = None
    keep_up: str | None = None
    opportunity: Opportunity | None = None
    # Whether an inspection of the component, in any failure mode, can make it due.
    on_condition: bool = False

    @property
    def may_wait(self) -> bool:
        """Whether a turn that is due can be held up by a crew, a store or a function."""
        return bool(self.crew or self.store or self.keep_up)

    @property
    def is_flexible(self) -> bool:
        """Whether the state of the plant has a say in when a turn starts, and not only a repair."""
        return self.may_wait or self.on_condition or self.opportunity is not None

    @property
    def watched(self) -> tuple[str, ...]:
        """The nodes whose state has a say in that."""
        names = (self.keep_up, self.opportunity.when_down if self.opportunity else None)
        return tuple(name for name in names if name)


@dataclass(frozen=True)
class ProofTest:
    """Tests at the clock times `first` + k `every`, which find hidden failures."""

    every: float
    first: float
    coverage: float = 1.0
    chance: float = 1.0
    cost: float = 0.0
    duration: float = 0.0
    online: bool = False
    ageing: float = 1.0
    breaks: float = 0.0

    @property
    def takes_out(self) -> bool:
        """Whether the component is down while it is tested."""
        return self.duration > 0 and not self.online

    @property
    def leaves_intact_alone(self) -> bool:
        """Whether it does nothing to a component that has not failed."""
        return not (self.takes_out or self.breaks) and self.ageing == 1


@dataclass(frozen=True)
class Inspection:
    """Looks, at the clock times k `every`, for a life that has at most `warning` hours left."""

    every: float
    warning: float
    chance: float = 1.0
    cost: float = 0.0
