"""Sets of names that are merged one tie at a time.

networkx and SciPy each have this, but loading either copy takes longer than solving a small model.
"""

from collections import defaultdict
from collections.abc import Iterable


class DisjointSets:
    """At first, each name is a set of its own."""

    def __init__(self, names: Iterable[str]) -> None:
        self._parents = {name: name for name in names}

    def __contains__(self, name: str) -> bool:
        return name in self._parents

    def leader(self, name: str) -> str:
        """The one name that stands for this name's set. A new name gets a set of its own."""
        parents = self._parents
        while (parent := parents.setdefault(name, name)) != name:
            parents[name] = parents[parent]  # which shortens the next search
            name = parents[name]
        return name

    def merge(self, *names: str) -> None:
        """Make one set of the sets of these names."""
        leaders = [self.leader(name) for name in names]
        for leader in leaders:
            self._parents[leader] = leaders[0]

    def sets(self) -> list[list[str]]:
        """All sets, with names and sets in the order in which the names came."""
        found = defaultdict(list)
        for name in self._parents:
            found[self.leader(name)].append(name)
        return list(found.values())
