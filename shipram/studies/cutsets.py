"""Minimal cut sets: how many there are of each order, and which are the likeliest."""

from dataclasses import dataclass
from itertools import islice

from analytic.fault_tree.cut_sets import CutSets
from analytic.fault_tree.importance import Period
from analytic.fault_tree.indirect import candidates_for, likeliest_with_causes
from shipmodel.derived.causes import indirect_causes
from shipmodel.derived.variants import without_holds
from shipmodel.effort import within
from shipmodel.errors import NotComputable
from shipmodel.model.names import unhidden
from shipmodel.model.parts import Hold
from shipmodel.model.scenario import Scenario
from shipmodel.results import significant
from shipram.studies.decisions import Leaders
from shipram.studies.estimate import Estimate
from shipram.studies.outages.cuts import CutJob, Members, cuts_seen, minimal, weigh
from shipram.studies.outages.watch import Watch, survey
from shipram.studies.questions import Focus, When, when_exact
from shipram.studies.study import Look, Study

_MOST_MEASURED = 2000  # cut sets in one simulation


@dataclass(frozen=True)
class CutSet:
    """Its `components`, its `probability` and, if simulated, its `share` of the time down."""

    components: tuple[str, ...]
    probability: Estimate | None
    share: Estimate | None = None


@dataclass(frozen=True)
class CutSetList:
    """What `cutsets` found.

    Attributes
    ----------
    of, during, when
        The target, the phases that count, and when the probabilities hold.
    likeliest
        The sets that were asked for. Those beyond what runs could measure go by size.
    orders
        How many sets there are of each size. None if they were not counted.
    why_not_counted
        The reason for that.
    members_alone
        Whether a probability is that of the target being down if only the members could fail.
    has_negation
        Whether events that must not have happened were dropped from the sets.
    is_folded
        Whether events of probability 0 and 1 had to be taken as given.
    measured, covered, leaders
        If simulated: how many sets were measured; their share of the time down; and those that
        may be likeliest. The last two are None if none failed in any run.
    """

    of: str
    during: tuple[str, ...]
    when: When
    likeliest: tuple[CutSet, ...]
    orders: dict[int, int] | None
    why_not_counted: str | None = None
    members_alone: bool = False
    measured: int | None = None
    covered: Estimate | None = None
    leaders: Leaders | None = None
    has_negation: bool = False
    is_folded: bool = False

    @property
    def count(self) -> int | None:
        """The number of all minimal cut sets, if they were counted."""
        return None if self.orders is None else sum(self.orders.values())


def find_cut_sets(study: Study, scenario: Scenario, focus: Focus, top: int) -> CutSetList:
    """The `top` likeliest: exact where that is cheap, and else simulated."""
    try:
        study.progress("exact cut sets")
        with within(study.allowance()):
            return _exact(study, scenario, focus, top)
    except NotComputable as error:
        study.give_up_exact(str(error))
    return _simulated(study, scenario, focus, top)


def _exact(study: Study, original: Scenario, focus: Focus, top: int) -> CutSetList:
    scenario, target = focus.aimed(original)
    logic = scenario.logic
    points = focus.weak_points(without_holds(original), study.limits)
    has_hold = any(isinstance(logic.nodes[name], Hold) for name in logic.support([target]))
    members_alone = has_hold or bool(indirect_causes(scenario, target))
    if members_alone:
        cuts, found = likeliest_with_causes(scenario, points, top)
    else:
        # Components do not fail together as their own chances say if they interact, or if those
        # chances are means over time. More sets are then tried.
        cuts = points.cut_sets
        is_product = points.independent and points.when is not Period.HORIZON_MEAN
        names = list(map(unhidden, cuts.nodes))
        likeliest = cuts.likeliest([points.probabilities[name] for name in names])
        tried = islice(likeliest, top if is_product else candidates_for(top))
        sets = ([names[level] for level in levels] for levels in tried)
        found = [(members, points.cut_set_probability(members)) for members in sets]
    found.sort(key=lambda cut: -significant(cut[1], 12))
    return CutSetList(
        of=focus.target,
        during=focus.during,
        when=when_exact(points),
        likeliest=tuple(
            CutSet(tuple(sorted(names)), Estimate.exactly(chance)) for names, chance in found[:top]
        ),
        orders=cuts.count_by_order(),
        members_alone=members_alone,
        has_negation=not cuts.tree.monotone,
        is_folded=points.is_folded,
    )


def _simulated(study: Study, scenario: Scenario, focus: Focus, top: int) -> CutSetList:
    """One set of runs finds the cut sets that fail, and another measures them."""
    watch = Watch.of(study, scenario, [focus.target], focus.during, focus.at)
    logic, orders, why_not_counted = None, None, None
    try:
        with within(study.part(0.5).allowance()):
            logic = CutSets.of_logic(*focus.aimed(scenario), focus.phases(scenario), study.limits)
            orders = logic.count_by_order()
    except NotComputable as error:
        why_not_counted = str(error)
    likely = cuts_seen(survey(study.part(0.3), watch, weigh, "looking for cut sets", enough=20_000))
    smallest: list[Members] = []
    if logic:
        by_size = islice(logic.likeliest([0.5] * len(logic.nodes)), top)
        smallest = [tuple(sorted(logic.nodes[level] for level in levels)) for levels in by_size]
        # The runs credit what a trigger fails to its last component alone, which is no cut set.
        likely = [cut for cut in likely if logic.takes_down(cut)]
    most_likely = likely[: min(max(300, 3 * top), _MOST_MEASURED)]
    cuts = minimal([*most_likely, *smallest[:_MOST_MEASURED]])
    job = CutJob(watch, study.runner.seed, cuts)

    def leaders(look: Look) -> Leaders:
        names = (" + ".join(cut) or "the empty set" for cut in cuts)
        figures = {name: job.parts.amount(look, i) for i, name in enumerate(names)}
        if orders is None or sum(orders.values()) > len(cuts):
            figures["a cut set that no run saw"] = job.parts.unseen_amount(look)
        return Leaders.among(figures)

    def is_settled(look: Look) -> bool:
        return bool(job.parts.means(look).any()) and leaders(look).is_decided

    look = study.simulate(job, is_settled)
    means = job.parts.means(look)
    order = sorted(range(len(cuts)), key=lambda i: (-means[i], len(cuts[i])))[:top]
    listed = [CutSet(cuts[i], job.parts.amount(look, i), job.parts.share(look, i)) for i in order]
    measured = set(cuts)
    listed += [CutSet(cut, None) for cut in smallest[_MOST_MEASURED:] if cut not in measured]
    return CutSetList(
        of=focus.target,
        during=focus.during,
        when=watch.when,
        likeliest=tuple(listed[:top]),
        orders=orders,
        why_not_counted=why_not_counted,
        measured=len(cuts),
        covered=job.parts.share(look, len(cuts)) if means.any() else None,
        leaders=leaders(look) if means.any() else None,
        has_negation=bool(scenario.logic.negation_below([focus.target])),
    )
