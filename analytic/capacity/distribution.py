"""A capacity's distribution at any time.

The inputs of each flow fall into *clusters*, which share no group of interacting components.
Clusters are independent, and so are joined by convolution. Within one, a decision diagram for each
level accounts for all that is shared.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytic.block import Block
from analytic.block_set import BlockSet
from analytic.capacity.terms import Combined, FromDiagram, Term
from analytic.disjoint_sets import DisjointSets
from analytic.fault_tree.assembly import Assembler, Group
from analytic.fault_tree.bdd.layered import LayeredDiagram
from analytic.fault_tree.bdd.thresholds import Thresholds
from analytic.numerical.refinement import Resolution
from shipmodel.effort import spend
from shipmodel.limits import Limits
from shipmodel.model.capacity import MIN, Flow, Flows, conditions_of, flows_under, full_amounts
from shipmodel.model.names import helper_name


class Distribution(BlockSet):
    """The chance of each of the `levels`, in quanta."""

    def __init__(self, term: Term, blocks: Sequence[Block], limits: Limits) -> None:
        super().__init__(blocks, limits)
        self.term = term
        self.levels = term.levels

    @property
    def joined_by(self) -> str:
        """What joins the blocks, in words."""
        return "decision diagram" if isinstance(self.term, FromDiagram) else "convolution"

    def in_chunks(self, times: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
        """Some rows of `times` after another, and the chances by level, row and column."""
        if times.size > 16 * self.limits.points:
            raise self.limits.exceeded("points", "the time grid")
        held = (self.term.width + 2 * len(self.blocks)) * times.shape[1]
        count = max(1, 3_000_000 // held)
        for first in range(0, len(times), count):
            rows = slice(first, first + count)
            chunk = times[rows]
            spend(
                chunk.size * (self.term.steps + 100 * len(self.distinct))
                + 30_000 * len(self.blocks)
            )
            yield rows, self.term.chances(self.weights(chunk.ravel())).reshape(-1, *chunk.shape)


class _Cluster:
    """The last of some flows, with a diagram for each of its levels."""

    def __init__(self, assembler: Assembler, flows: Flows) -> None:
        self.forest = assembler.forest(conditions_of(flows))
        bdd = self.forest.bdd
        thresholds = Thresholds(bdd, flows, self.forest.up)
        levels = thresholds.levels[flows[-1].name]
        reached = thresholds.reaching(levels)
        exactly = np.array(
            [
                bdd.all([this, bdd.negate(higher)])
                for this, higher in zip(reached, [*reached[1:], 0], strict=True)
            ]
        )
        self.levels = levels[exactly != 0]  # what is shared rules some out
        self.roots = exactly[exactly != 0].tolist()

    def term(self, blocks: Sequence[Block], first: int) -> Term:
        """Its `blocks` stand among all from the position `first` on."""
        patterns = [block.patterns for block in blocks]
        diagram, roots = LayeredDiagram.of_several(self.forest.bdd, self.roots, patterns)
        return FromDiagram(self.levels, diagram, roots, slice(first, first + len(blocks)))


class _Join(NamedTuple):
    """The sum, least or most of independent parts: other joins, and clusters by their number."""

    form: str
    parts: "list[_Join | int]"


class Decomposition:
    """How the last of some flows splits into clusters. It serves every resolution."""

    def __init__(self, assembler: Assembler, flows: Flows) -> None:
        self.assembler = assembler
        self.flows: dict[str, Flow] = {}
        self.groups_under: dict[str, set[Group]] = {}
        influences = assembler.influences
        groups = influences.groups(influences.closure(conditions_of(flows)))
        group_of = {name: group for group in groups for name in group}
        for flow in _with_conditions_as_inputs(flows):
            below = influences.closure([flow.when]) if flow.when else ()
            self.flows[flow.name] = flow
            self.groups_under[flow.name] = {group_of[name] for name in below if name in group_of}
            self.groups_under[flow.name].update(*(self.groups_under[name] for name in flow.inputs))
        self.clusters: list[_Cluster] = []
        self.plan = self._split(self.flows[flows[-1].name])

    def _split(self, flow: Flow) -> _Join | int:
        """For a flow that shares nothing with the rest."""
        if not flow.inputs:
            return self._cluster(flow)
        parts = [
            self._split(self.flows[names[0]])
            if len(names) == 1
            else self._cluster(replace(flow, inputs=names))
            for names in self._independent(flow.inputs)
        ]
        return _Join(flow.form, parts) if len(parts) > 1 else parts[0]

    def _independent(self, names: Sequence[str]) -> list[tuple[str, ...]]:
        """These flows, in sets that share nothing."""
        sets = DisjointSets(names)
        first_user: dict[Group, str] = {}
        for name in names:
            sets.merge(
                name, *(first_user.setdefault(each, name) for each in self.groups_under[name])
            )
        return [tuple(each) for each in sets.sets()]

    def _cluster(self, flow: Flow) -> int:
        self.clusters.append(_Cluster(self.assembler, flows_under(flow, self.flows)))
        return len(self.clusters) - 1

    def distribution(self, resolution: Resolution | None) -> Distribution:
        """With a `resolution`, groups that have no exact method are solved numerically."""
        limits = self.assembler.limits
        signals = [cluster.forest.signals for cluster in self.clusters]
        by_cluster = self.assembler.blocks_of(signals, resolution)
        blocks: list[Block] = []
        terms = []
        for cluster, its_blocks in zip(self.clusters, by_cluster, strict=True):
            terms.append(cluster.term(its_blocks, len(blocks)))
            blocks += its_blocks

        def term_of(part: _Join | int) -> Term:
            if isinstance(part, int):
                return terms[part]
            return Combined(part.form, [term_of(each) for each in part.parts], limits)

        return Distribution(term_of(self.plan), blocks, limits)


def _with_conditions_as_inputs(flows: Flows) -> Iterator[Flow]:
    """A flow that needs a node is the least of itself, and of all of it while that node is up."""
    full = full_amounts(flows)
    for flow in flows:
        if flow.when and flow.inputs:
            gate = Flow(helper_name(flow.name, "gate"), rating=full[flow.name], when=flow.when)
            ungated = replace(flow, name=helper_name(flow.name, "ungated"), when=None)
            yield from (gate, ungated, Flow(flow.name, MIN, (gate.name, ungated.name)))
        else:
            yield flow
