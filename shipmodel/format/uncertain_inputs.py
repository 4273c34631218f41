"""The uncertain inputs that reading a scenario comes across, and what was drawn for them."""

import re
from collections.abc import Hashable, Iterable, Mapping

from shipmodel.model.uncertainty import Gaussian, InputKind, UncertainInput
from shipmodel.readers.arithmetic import PARAMETER
from shipmodel.readers.document import Node


class UncertainInputs:
    """Those `found` so far. Without `draws`, each is at its point value.

    `parameters` are the names of those with a law, and of those that are made of them.
    """

    def __init__(self, draws: Mapping[str, float] | None = None) -> None:
        self.draws = draws or {}
        self.found: dict[Hashable, UncertainInput] = {}
        self.parameters: set[str] = set()
        self._names: set[str] = set()

    def add_parameters(self, uncertain: Iterable[str], values: Mapping[str, Node]) -> None:
        """These parameters have a law. `values` are those of all parameters."""
        self._names.update(values)
        more = set(uncertain)
        while more:
            self.parameters |= more
            others = values.keys() - self.parameters
            more = {name for name in others if self.reach(values[name])}

    def reach(self, node: Node) -> bool:
        """Whether anything in this node depends on a parameter's law."""
        mentioned = (name for text in node.texts() for name in re.findall(PARAMETER, text))
        return bool(self.parameters) and not self.parameters.isdisjoint(mentioned)

    def score(self, source: Hashable, name: str, kind: InputKind) -> float | None:
        """The score that was drawn for this source, if any. It is named when it is first met."""
        if source not in self.found:
            free, count = name, 1
            while free in self._names:
                count += 1
                free = f"{name} ({count})"
            self._names.add(free)
            self.found[source] = UncertainInput(free, Gaussian(), kind)
        return self.draws.get(self.found[source].name)
