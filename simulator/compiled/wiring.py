"""The logic of a scenario as rows of the kernel's tables: nodes, loops, holds and reactions."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from shipmodel.model.capacity import FORMS, Flow, Reaches
from shipmodel.model.laws import Law
from shipmodel.model.parts import Component, Gate, Hold, Latch, OutsidePhases, Spare, Standby, State
from shipmodel.model.scenario import Scenario
from simulator.compiled import state
from simulator.sampling.streams import stream_key
from simulator.sampling.variates import CHANCE, encode

Fields = dict[str, Any]


class Tables(defaultdict[str, list[Fields]]):
    """The rows of each table as dicts, while they are being built. A field left out is 0."""

    def __init__(self) -> None:
        super().__init__(list)

    def add(self, table: str, **fields: Any) -> int:
        """Append a row, and return its position."""
        self[table].append(fields)
        return len(self[table]) - 1

    def span(self, field: str, table: str, rows: Iterable[Fields]) -> Fields:
        """Append rows, and give their range as the fields `field` and `field_end`."""
        new = list(rows)
        self[table].extend(new)
        return {field: len(self[table]) - len(new), f"{field}_end": len(self[table])}

    def links(self, field: str, targets: Iterable[int]) -> Fields:
        """As `span`, for a list of nodes or components."""
        return self.span(field, "link", ({"to": target} for target in targets))

    def stream(self, law: Law | None, owner: str, purpose: str) -> int:
        """Add a stream of variates, and return its position."""
        kind, a, b, c, share = encode(law)
        return self.add(
            "stream",
            kind=kind,
            a=a,
            b=b,
            c=c,
            share=share,
            ahead=-1.0,
            key=stream_key(owner, purpose),
        )


class Wiring:
    """Node i is the i-th component or function of the scenario; helper nodes for needs follow."""

    def __init__(self, scenario: Scenario, tables: Tables) -> None:
        self.scenario = scenario
        self.logic = scenario.logic
        self.tables = tables
        self.index = self.logic.position
        self.users: dict[int, list[int]] = defaultdict(list)
        self.hooks: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self.nodes = tables["node"]
        self.leaves: dict[str, int] = {}  # the node that says whether a component is intact
        self.seats: dict[tuple[str, str], int] = {}
        self.flows: dict[str, int] = {}
        self.hiding: list[int] = []  # the reactions of standby functions over tested components
        for _ in self.index:
            self._new_node()
        for step in self.logic.steps:
            if len(step) > 1:
                self._loop([self.logic.components[name] for name in step])
            else:
                self._node(step[0])
        self._reactions()

    def hook(self, names: Iterable[str], kind: int, index: int) -> None:
        """Have a change of any of these nodes set off the thing of this kind and position."""
        for name in names:
            self.hooks[self.index[name]].append((kind, index))

    def finish(self) -> None:
        """Write each node's users and hooks, once all are known."""
        for i, row in enumerate(self.nodes):
            row["noticed"] = row["watch"] >= 0 or bool(self.hooks[i])
            row |= self.tables.links("users", self.users[i])
            row |= self.tables.span(
                "hooks", "hook", ({"kind": k, "index": n} for k, n in self.hooks[i])
            )

    def _new_node(self) -> int:
        return self.tables.add("node", up=1, told=1, watch=-1, running=1, share=1.0)

    def _gate(
        self,
        node: int,
        inputs: list[int],
        need: int,
        most: int | None = None,
        negated: bool = False,
    ) -> int:
        count = sum(self.nodes[i]["up"] for i in inputs)
        most = len(inputs) if most is None else most
        up = int((need <= count <= most) != negated)
        self.nodes[node].update(up=up, told=up, count=count, need=need, most=most, negated=negated)
        for source in inputs:
            self.users[source].append(node)
        return node

    def _indices(self, names: Iterable[str]) -> list[int]:
        return [self.index[name] for name in names]

    def _node(self, name: str) -> None:
        part, node = self.logic.nodes[name], self.index[name]
        if isinstance(part, Component):
            self.leaves[name] = self._new_node() if part.needs else node
            if part.needs:
                supplies = [
                    self._gate(self._new_node(), self._indices(need.suppliers), 1)
                    for need in part.needs
                ]
                self._gate(node, [self.leaves[name], *supplies], len(supplies) + 1)
        elif isinstance(part, Gate):
            self._gate(node, self._indices(part.inputs), part.need, part.most, part.negated)
        elif isinstance(part, State) or (isinstance(part, OutsidePhases) and 0 in part.phases):
            self.nodes[node].update(up=0, told=0)
        elif isinstance(part, Hold):
            row = self.tables.add(
                "hold", node=node, time=part.time, restored=-1.0, deadline=math.inf
            )
            self.hook(part.inputs, state.HOLD, row)
        elif isinstance(part, Reaches):
            *_, last = map(self._flow, part.flows)
            up = int(last["amount"] >= part.least)
            self.nodes[node].update(up=up, told=up)

    def _flow(self, flow: Flow) -> Fields:
        """The row of a flow, which is made on the first call. Its inputs have theirs."""
        rows = self.tables["flow"]
        if flow.name not in self.flows:
            inputs = [self.flows[name] for name in flow.inputs]
            total = flow.combined([rows[i]["amount"] for i in inputs])
            when = self.index[flow.when] if flow.when else -1
            self.flows[flow.name] = self.tables.add(
                "flow",
                amount=total if when < 0 or self.nodes[when]["up"] else 0,
                total=total,
                form=FORMS.index(flow.form),
                when=when,
                **self.tables.links("inputs", inputs),
            )
            self.hook([flow.when] if flow.when else [], state.FLOW, self.flows[flow.name])
        return rows[self.flows[flow.name]]

    def _loop(self, parts: list[Component]) -> None:
        tables = self.tables
        loop = len(self.tables["loop"])
        members = {part.name: len(tables["member"]) + i for i, part in enumerate(parts)}
        pairs = [(part.name, need.commodity) for part in parts for need in part.needs]
        needs = {pair: len(tables["need"]) + i for i, pair in enumerate(pairs)}

        def suppliers(commodity: str, names: Iterable[str]) -> Fields:
            rows = (
                {
                    "node": self.index[n],
                    "member": members.get(n, -1),
                    "passes_on": needs.get((n, commodity), -1),
                }
                for n in names
            )
            return tables.span("suppliers", "supplier", rows)

        rows = []
        for part in parts:
            leaf = self.leaves[part.name] = self._new_node()
            self.hooks[leaf].append((state.LOOP, loop))
            self.hook((name for name in part.inputs if name not in members), state.LOOP, loop)
            own = tables.span(
                "needs", "need", (suppliers(need.commodity, need.suppliers) for need in part.needs)
            )
            rows.append({"node": self.index[part.name], "leaf": leaf, **own})
        tables.add("changed_loop", loop=loop)  # a loop without a source is down from the start
        tables.add("loop", changed=1, **tables.span("members", "member", rows))

    def _reactions(self) -> None:
        """They act lowest number first: groups, latches, dependencies, and last the paces."""
        tables, logic = self.tables, self.logic
        groups = [self._group(group) for group in logic.groups]
        rows = tables["reaction"]
        self.hiding = [i for i in groups if rows[i]["tested"] < rows[i]["tested_end"]]
        for name in logic.order:
            if isinstance(latch := logic.nodes[name], Latch):
                row = tables.add(
                    "reaction",
                    kind=state.LATCH,
                    node=self.index[name],
                    source=self.index[latch.inputs[0]],
                )
                self.hook(latch.inputs, state.LATCH, row)
        for rule in self.scenario.dependencies:
            row = tables.add(
                "reaction",
                kind=state.DEPENDENCY,
                source=self.index[rule.trigger],
                probability=rule.probability,
                stream=tables.stream(CHANCE, rule.name, "dependency"),
                **tables.links("items", self._indices(rule.dependents)),
            )
            self.hook([rule.trigger], state.DEPENDENCY, row)
        for group, row in zip(logic.groups, groups, strict=True):
            tables["reaction"][row]["source"] = self._repace(
                n for n in logic.under[group.name] if n in logic.components
            )
        for ageing_rule in self.scenario.ageing_rules:
            self.hook([ageing_rule.trigger], state.REPACE, self._repace(ageing_rule.components))
        self._callers()

    def _repace(self, names: Iterable[str]) -> int:
        return self.tables.add(
            "reaction", kind=state.REPACE, **self.tables.links("items", self._indices(names))
        )

    def _group(self, group: Standby | Spare) -> int:
        tables, below = self.tables, self.logic.under[group.name]
        kind, need, dormancy = state.SPARE, 1, 0.0
        if isinstance(group, Standby):
            kind, need, dormancy = state.STANDBY, group.need, group.dormancy
        else:
            self.nodes[self.index[group.inputs[0]]]["claimed"] = 1
        first = len(tables["seat"])
        tested = {name: self.logic.hiding.get((group.name, name), ()) for name in group.inputs}
        for i, name in enumerate(group.inputs):
            self.seats[group.name, name] = tables.add(
                "seat",
                member=self.index[name],
                active=i < need,
                dormancy=dormancy,
                **tables.links("tested", self._indices(tested[name])),
            )
        may_not_start = (
            n
            for n in below
            if n in self.logic.components and self.logic.components[n].start_failure
        )
        row = tables.add(
            "reaction",
            kind=kind,
            node=self.index[group.name],
            need=need,
            seats=first,
            cursor=first,
            seats_end=len(tables["seat"]),
            **tables.links("below", self._indices(below)),
            **tables.links("items", sorted(self._indices(may_not_start))),
            **tables.links("tested", sorted(self._indices(set().union(*tested.values())))),
        )
        self.hook(group.inputs, kind, row)
        return row

    def _callers(self) -> None:
        for name in reversed(self.logic.order):
            if name not in self.logic.governors:
                continue
            rows = [
                {"node": self.index[g], "seat": self.seats.get((g, name), -1)}
                for g in self.logic.governors[name]
            ]
            node = self.nodes[self.index[name]]
            node.update(self.tables.span("callers", "caller", rows), share=0.0, running=0)
            for row in rows:
                above = self.nodes[row["node"]]
                seat = self.tables["seat"][row["seat"]]
                idle = row["seat"] >= 0 and not seat["active"]
                node["share"] = max(
                    node["share"], above["share"] * (seat["dormancy"] if idle else 1.0)
                )
                node["running"] |= above["running"] and not idle
