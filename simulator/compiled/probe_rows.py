"""The rows that say when to probe, and where to look for critical components."""

from collections import defaultdict
from collections.abc import Iterator

from shipmodel.model.scenario import Scenario
from simulator.compiled import state
from simulator.compiled.wiring import Fields, Wiring
from simulator.experiment import Experiment


def add_probes(experiment: Experiment, wiring: Wiring) -> Fields:
    """Returns the fields of the header."""
    tables, probing = wiring.tables, experiment.probing
    if probing is None:
        return {}
    probed = _probed(experiment.scenario)
    for c in probed:
        tables["component"][c]["probed"] = 1
    tables["stage"].extend({"until": until, "probes": count} for until, count in probing.stages)
    for t, each in enumerate(probing.targets):
        tables["watch"][each.watch]["target"] = t
        first = len(tables["way"])
        _Ways(wiring, experiment.watched[each.watch], probed).add_all()
        tables.add(
            "target",
            watch=each.watch,
            column=experiment.target_column(t),
            follows_outages=each.follows_outages,
            ways=first,
            ways_end=len(tables["way"]),
            **tables.span("instants", "instant", ({"time": time} for time in each.instants)),
        )
    return {
        "stages": len(probing.stages),
        "targets": len(probing.targets),
        "redraws": probing.redraws,
    }


def _probed(scenario: Scenario) -> set[int]:
    """All that fail with time, unless an inspection can see their end coming."""
    inspected = {part.name for part in scenario.components if part.inspection}
    return {
        c
        for c, part in enumerate(scenario.components)
        if part.fails_with_time and inspected.isdisjoint((part.name, *part.served_with))
    }


class _Ways:
    """The logic under a target, cut into trees at the nodes that are shared.

    Within a tree, a node is critical if its gate is and has no input to spare. Only a tree's top
    has to be tried out.
    """

    def __init__(self, wiring: Wiring, target: str, probed: set[int]) -> None:
        self.rows = wiring.tables["way"]
        self.top = wiring.index[target]
        names, parts = wiring.logic.support([target]), wiring.scenario.components
        self.leaves = {wiring.leaves[parts[c].name]: c for c in probed if parts[c].name in names}
        self.shocks = [c for c in sorted(probed) if not names.isdisjoint(parts[c].strikes)]
        self.inputs = defaultdict(list)
        for source, users in wiring.users.items():
            for user in users:
                self.inputs[user].append(source)
        below = {wiring.index[name] for name in names} | self.leaves.keys()
        below |= {source for node in below for source in self.inputs[node]}  # and those of needs

        def is_shared(node: int) -> bool:
            is_hooked = any(kind in (state.LOOP, state.FLOW) for kind, _ in wiring.hooks[node])
            return is_hooked or sum(user in below for user in wiring.users[node]) > 1

        self.shared = set(filter(is_shared, below)) - {self.top}

    def add_all(self) -> None:
        """Each tree from its top down, and then the common causes."""
        for top in (self.top, *sorted(self.shared)):
            self._add_tree(top)
        for c in self.shocks:
            beyond = len(self.rows) + 1
            self.rows.append({"node": self.top, "component": c, "is_shared": 1, "beyond": beyond})

    def _add_tree(self, top: int) -> None:
        path = [self._open(top)]
        while path:
            position, inputs = path[-1]
            if (source := next(inputs, None)) is not None:
                path.append(self._open(source))
                continue
            path.pop()
            self.rows[position]["beyond"] = len(self.rows)
            if position == len(self.rows) - 1 and self.rows[position]["component"] < 0:
                self.rows.pop()  # nothing under it can fail

    def _open(self, node: int) -> tuple[int, Iterator[int]]:
        component = self.leaves.get(node, -1)
        self.rows.append({"node": node, "component": component, "is_shared": node in self.shared})
        return len(self.rows) - 1, (each for each in self.inputs[node] if each not in self.shared)
