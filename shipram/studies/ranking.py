"""Which of several simulated figures is the largest, as far as their intervals tell."""

from collections.abc import Mapping
from typing import Any

from shipram import wording
from shipram.studies.estimate import Estimate
from shipram.studies.study import cannot_tell, decision

_TIE = 0.05  # figures that overlap while known this well are as good as equal


class Leaders:
    """`names` are the largest figure's, and those of all whose intervals overlap its own."""

    def __init__(self, figures: Mapping[str, Estimate]) -> None:
        ranked = sorted(figures, key=lambda name: -figures[name].value)
        self.names = [name for name in ranked if not figures[ranked[0]].is_above(figures[name])]
        self.figures = [figures[name] for name in self.names]

    @property
    def is_sharp(self) -> bool:
        return all(each.margin <= _TIE * self.figures[0].value for each in self.figures)

    @property
    def is_decided(self) -> bool:
        return len(self.names) < 2 or self.is_sharp

    def sentence(self) -> str:
        if len(self.names) == 1:
            return f"{self.names[0]} comes first beyond doubt."
        if self.is_sharp:
            return f"{wording.listed(self.names)} come first, and are equal as far as the runs can tell."
        if self._close == len(self.names):
            return cannot_tell(f"which of {wording.listed(self.names)} comes first", self.gap)
        look = f"{wording.listed(self.names[: self._close])} {'look' if self._close > 1 else 'looks'} largest."
        others = wording.listed(self.names[self._close :], 2)
        return f"{look} {cannot_tell(f'whether {self.names[0]} is ahead of {others}', self.gap)}"

    @property
    def _close(self) -> int:
        """How many look at least half as large as the first."""
        return sum(each.value >= self.figures[0].value / 2 for each in self.figures) or 1

    @property
    def gap(self) -> Estimate:
        """The difference that more runs would settle first: to the best that looks clearly smaller, if there is one."""
        return self.figures[0] - self.figures[self._close if self._close < len(self.figures) else 1]

    def facts(self) -> dict[str, Any]:
        return {"leaders": self.names} | decision([] if self.is_decided else [self.gap])
