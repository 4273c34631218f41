"""What the runs could decide, and how many more an open question would take."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from shipmodel.results import significant
from shipram.studies.estimate import Estimate

_TIE = 0.05  # figures that overlap while known this well are as good as equal
_PRECISION = 0.05  # of a total, at which the runs may stop


@dataclass(frozen=True)
class Decision:
    """Whether a study could decide; if not, the runs that its easiest open question would take."""

    decided: bool
    runs_needed: int | None = None

    @classmethod
    def given(cls, open_gaps: Sequence[Estimate]) -> "Decision":
        """From the differences whose sign stayed open."""
        needed = [runs for gap in open_gaps if (runs := runs_to_tell(gap))]
        return cls(not open_gaps, min(needed, default=None))


def is_precise(total: Estimate) -> bool:
    """Whether a study's total is known well enough for the runs to stop."""
    return total.margin <= _PRECISION * total.value


def runs_to_tell(gap: Estimate) -> int | None:
    """About how many runs would show the sign of a difference that is as large as it looks.

    None if it looks 0. An interval shrinks with the root of the runs, and is brought down to half
    the difference, which leaves room for the estimate to move.
    """
    if not gap.value or not gap.runs or not math.isfinite(gap.value - gap.margin):
        return None
    runs = min(gap.runs * (2 * gap.margin / gap.value) ** 2, 1e18)
    return int(significant(runs, 1))


@dataclass(frozen=True)
class Leaders:
    """The `names` that may have the largest figure, with their `figures`, the largest first."""

    names: tuple[str, ...]
    figures: tuple[Estimate, ...]

    @classmethod
    def among(cls, figures: Mapping[str, Estimate]) -> "Leaders":
        """The largest, and all whose intervals overlap its own."""
        ranked = sorted(figures, key=lambda name: -figures[name].value)
        names = tuple(name for name in ranked if not figures[ranked[0]].is_above(figures[name]))
        return cls(names, tuple(figures[name] for name in names))

    @property
    def is_sharp(self) -> bool:
        """Whether all are known so well that they are as good as equal."""
        return all(each.margin <= _TIE * self.figures[0].value for each in self.figures)

    @property
    def is_decided(self) -> bool:
        """Whether more runs would tell nothing more about who is first."""
        return len(self.names) < 2 or self.is_sharp

    @property
    def close(self) -> int:
        """How many look at least half as large as the first."""
        return sum(each.value >= self.figures[0].value / 2 for each in self.figures) or 1

    @property
    def gap(self) -> Estimate:
        """What more runs would settle first: the lead over the best that looks clearly smaller."""
        return self.figures[0] - self.figures[self.close if self.close < len(self.figures) else 1]

    @property
    def decision(self) -> Decision:
        """Whether it is decided, and else what that would take."""
        return Decision.given([] if self.is_decided else [self.gap])
