"""Minimal cut sets: how many there are of each order, and which are the likeliest."""

from collections.abc import Sequence
from itertools import islice
from typing import Any, Unpack

from analytic.fault_tree.cut_sets import CutSets
from analytic.fault_tree.importance import WeakPoints
from analytic.fault_tree.indirect import candidates_for, likeliest_with_causes
from shipmodel.derived.causes import indirect_causes
from shipmodel.derived.variants import without_holds
from shipmodel.effort import within
from shipmodel.errors import NotComputable
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.model.parts import Hold
from shipmodel.model.scenario import Scenario
from shipmodel.results import in_phases
from shipram import wording
from shipram.options import Moment, ScenarioLike, Simulating, as_scenario, whole
from shipram.results import Sheet
from shipram.studies.outages import cuts as observed
from shipram.studies.outages.watch import Watch, survey
from shipram.studies.ranking import Leaders
from shipram.studies.study import Look, Study, studying
from simulator.running.runner import Progress

_MOST_MEASURED = 2000  # cut sets in one simulation
Found = tuple[list[dict[str, Any]], str, dict[str, Any]]  # the rows, the moment in words, and the facts


def cutsets(
    scenario: ScenarioLike,
    *,
    of: str | None = None,
    at: float | str | None = None,
    during: str | Sequence[str] | None = None,
    top: int = 20,
    runs: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
    progress: Progress | None = None,
    **options: Unpack[Simulating],
) -> Sheet:
    """The `top` most likely minimal cut sets of `of`.

    `about["count"]` is the number of them all, and `about["orders"]` that of each size. The probabilities are exact
    where that is cheap. Otherwise they are simulated, with intervals, and without `at` they are averages over the
    horizon. `about["method"]` says which. `during` names the phases that count.
    """
    model, most = as_scenario(scenario), whole("top", top, 0, 1e6)
    moment = Moment.of(model, of, at, during)
    with studying({**options, "limits": limits, "progress": progress}, model.digest, runs) as study:
        return cutsets_in(study, model, moment, most)


def cutsets_in(study: Study, model: Scenario, moment: Moment, top: int) -> Sheet:
    try:
        study.progress("exact cut sets")
        with within(study.allowance()):
            rows, words, facts = _exact(model, moment, top, study)
    except NotComputable as error:
        study.give_up_exact(str(error))
        rows, words, facts = _simulated(model, moment, top, study)
    title = f"Minimal cut sets of {moment.target}{in_phases(moment.during)}, most likely first, {words}"
    if any(not row["components"] for row in rows):
        facts["findings"].insert(0, f"It is empty: the house events alone take {moment.target} down.")
    if facts["count"] is not None:
        facts["findings"].insert(0, f"{moment.target} has {wording.plural(facts['count'], 'minimal cut set')}.")
    facts |= {"title": title, "of": moment.target, "during": list(moment.during), "tables": {"orders": "By order"}}
    return Sheet(tuple(rows), study.about("cutsets", [model], asked=[moment.query(model)], **facts))


def _counted(cuts: CutSets) -> dict[str, Any]:
    orders = cuts.count_by_order()
    return {"count": sum(orders.values()), "orders": [{"order": size, "count": n} for size, n in orders.items()]}


def _exact(model: Scenario, moment: Moment, top: int, study: Study) -> Found:
    scenario, target = moment.aimed(model)
    points, notes = WeakPoints(without_holds(scenario), target, moment.at, study.limits), []
    if indirect_causes(scenario, target) or any(
        isinstance(scenario.logic.nodes[n], Hold) for n in scenario.logic.support([target])
    ):
        cuts, found = likeliest_with_causes(scenario, points, top)
        notes.append(f"a probability is that of {moment.target} being down if only the set's members could fail")
    else:
        cuts = points.cut_sets
        # Components that interact fail together more or less often than their own chances say, so more are tried.
        tried = islice(cuts.likeliest(points.probabilities), top if points.independent else candidates_for(top))
        found = [([points.names[level] for level in levels], points.all_out(levels)) for levels in tried]
    found.sort(key=lambda cut: -float(f"{cut[1]:.12g}"))
    rows = [{"components": sorted(names), "order": len(names), "probability": chance} for names, chance in found[:top]]
    return rows, points.moment_in_words, _counted(cuts) | {"notes": notes, "findings": []}


def _from_the_logic(model: Scenario, moment: Moment, study: Study) -> tuple[CutSets | None, dict[str, Any]]:
    try:
        with within(study.part(0.5).allowance()):
            cuts = CutSets.of_logic(*moment.aimed(model), moment.phases(model), study.limits)
            return cuts, _counted(cuts) | {"notes": []}
    except NotComputable as error:
        note = f"not counted, and only sets that were seen to take it down are listed: {error}"
        return None, {"count": None, "orders": [], "notes": [note]}


def _simulated(model: Scenario, moment: Moment, top: int, study: Study) -> Found:
    watch = Watch.of(study, model, [moment.target], moment.during, moment.at)
    (logic, facts), smallest = _from_the_logic(model, moment, study), []
    likely = observed.cuts_seen(survey(study.part(0.3), watch, observed.weigh, "looking for cut sets", enough=20_000))
    if logic:
        by_size = islice(logic.likeliest([0.5] * len(logic.nodes)), top)
        smallest = [tuple(sorted(logic.nodes[level] for level in levels)) for levels in by_size]
        # The runs credit what a trigger fails to the last of its components alone, which is no cut set by itself.
        likely = [cut for cut in likely if logic.takes_down(cut)]
    cuts = observed.minimal([*likely[: min(max(300, 3 * top), _MOST_MEASURED)], *smallest[:_MOST_MEASURED]])
    job = observed.CutJob(watch, study.runner.seed, cuts)

    def leaders(look: Look) -> Leaders:
        return Leaders({" + ".join(cut) or "the empty set": job.parts.amount(look, i) for i, cut in enumerate(cuts)})

    look = study.simulate(job, lambda look: bool(job.parts.means(look).any()) and leaders(look).is_decided)
    means, rows = job.parts.means(look), []
    for i in sorted(range(len(cuts)), key=lambda i: (-means[i], len(cuts[i])))[:top]:
        row = {"components": list(cuts[i]), "order": len(cuts[i])}
        rows.append(row | job.parts.amount(look, i).columns("probability") | job.parts.share(look, i).columns("share"))
    # Beyond what one simulation measures, the list goes on by size.
    measured = set(cuts)
    unmeasured = [cut for cut in smallest[_MOST_MEASURED:] if cut not in measured][: top - len(rows)]
    rows += [{"components": list(cut), "order": len(cut), "probability": None} for cut in unmeasured]
    if means.any():
        covered = job.parts.share(look, len(cuts))
        findings = [
            f"The {len(cuts):,} that were measured account for {covered} of the time down.",
            leaders(look).sentence(),
        ]
        return rows, watch.moment, facts | leaders(look).facts() | {"findings": findings}
    runs = wording.plural(look.tally.runs, "run")
    findings = [
        f"Cannot tell which are likeliest, as none failed in {runs}; the smallest are listed. Give more --runs."
    ]
    return rows, watch.moment, facts | {"leaders": [], "decided": False, "runs_needed": None, "findings": findings}
