"""The numerical blocks of one scenario. Groups that are alike but for their names share theirs."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence

import numpy as np

from analytic.numerical.block import NumericalBlock
from analytic.numerical.clocks import ClockedEncoding
from analytic.numerical.group import Group
from analytic.numerical.refinement import Resolution
from analytic.numerical.skeleton import Stop
from shipmodel.errors import TooLarge
from shipmodel.limits import Limits
from shipmodel.model.scenario import Scenario

Signal = tuple[str, bool]  # a node, and whether only its own state is meant


class NumericalBlocks:
    """Each group is explored once, whatever the resolution."""

    def __init__(self, scenario: Scenario, limits: Limits, distinct: Collection[str]) -> None:
        self.scenario = scenario
        self.limits = limits
        self.distinct = distinct
        self._groups: dict[Hashable, tuple[Group, np.ndarray] | str] = {}
        self._alike: dict[Hashable, tuple[Group, np.ndarray]] = {}
        self._blocks: dict[tuple[int, Resolution], NumericalBlock] = {}

    def showing(
        self, names: tuple[str, ...], signals: Sequence[Signal], resolution: Resolution
    ) -> Callable[[], NumericalBlock]:
        """What makes the block of these components. The group is checked and explored at once."""

        def explore() -> tuple[Group, np.ndarray]:
            encoding = self._encoding(names, (name for name, own in signals if not own))
            group = Group(encoding, self.limits, self.distinct)
            rows = group.skeleton.rows
            up = encoding.up(rows)
            shown = [encoding.own(rows, name) if own else up[name] for name, own in signals]
            return group, np.column_stack(shown)

        return self._maker((names, *signals), explore, resolution)

    def until_down(
        self, names: tuple[str, ...], target: str, resolution: Resolution
    ) -> NumericalBlock:
        """The block of these components, which is up while the target has never been down."""

        def explore() -> tuple[Group, np.ndarray]:
            encoding = self._encoding(names, [target])
            stop = Stop(lambda before, after: ~encoding.up(after)[target])
            group = Group(encoding, self.limits, self.distinct, stop)
            return group, (np.arange(group.skeleton.size) != group.skeleton.sink)[:, None]

        return self._maker(target, explore, resolution)()

    def _encoding(self, names: Iterable[str], observed: Iterable[str]) -> ClockedEncoding:
        return ClockedEncoding(self.scenario, names, observed)

    def _maker(
        self, key: Hashable, explore: Callable[[], tuple[Group, np.ndarray]], resolution: Resolution
    ) -> Callable[[], NumericalBlock]:
        if key not in self._groups:
            try:
                group, shown = explore()
                likeness = group.likeness(), shown.tobytes()
                self._groups[key] = self._alike.setdefault(likeness, (group, shown))
            except TooLarge as refusal:
                self._groups[key] = str(refusal)
        found = self._groups[key]
        if isinstance(found, str):
            raise TooLarge(found)

        def make() -> NumericalBlock:
            if (id(found), resolution) not in self._blocks:
                self._blocks[id(found), resolution] = NumericalBlock(*found, *resolution)
            return self._blocks[id(found), resolution]

        return make
