"""Minimal cut sets: how many there are of each order, and which are the likeliest."""

import math
from collections.abc import Sequence
from itertools import islice
from typing import Any, Unpack

from analytic.importance import WeakPoints
from shipmodel.effort import within
from shipmodel.errors import NotComputable
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.results import in_phases
from shipmodel.scenario import Scenario
from shipmodel.variants import without_holds
from shipram import wording
from shipram.options import Moment, ScenarioLike, Simulating, as_scenario, whole
from shipram.results import Sheet
from shipram.studies.outages import cuts as observed
from shipram.studies.outages.watch import Watch, survey
from shipram.studies.ranking import Leaders
from shipram.studies.study import Look, Study, studying
from simulator.runner import Progress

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
    points = WeakPoints(*moment.aimed(without_holds(model)), moment.at, study.limits)
    try:
        study.progress("exact cut sets")
        with within(study.allowance()):
            rows, words, facts = _exact(points, top)
    except NotComputable as error:
        study.give_up_exact(str(error))
        rows, words, facts = _simulated(model, moment, points.in_all_phases(moment.phases(model)), top, study)
    title = f"Minimal cut sets of {moment.target}{in_phases(moment.during)}, most likely first, {words}"
    if facts["count"] is not None:
        facts["findings"].insert(0, f"{moment.target} has {wording.plural(facts['count'], 'minimal cut set')}.")
    facts |= {"title": title, "of": moment.target, "during": list(moment.during), "tables": {"orders": "By order"}}
    return Sheet(tuple(rows), study.about("cutsets", [model], asked=[moment.query(model)], **facts))


def _counted(points: WeakPoints) -> dict[str, Any]:
    orders = points.count_cuts()
    return {"count": sum(orders.values()), "orders": [{"order": size, "count": n} for size, n in orders.items()]}


def _exact(points: WeakPoints, top: int) -> Found:
    chances, rows, notes = points.probabilities, [], []
    for levels in islice(points.likeliest_cuts(chances), top):
        members = sorted(points.names[level] for level in levels)
        rows.append({"components": members, "order": len(levels), "probability": math.prod(chances[i] for i in levels)})
    if not points.independent:
        notes.append("components interact, so a probability is only the product of its members' own")
    return rows, points.moment[0], _counted(points) | {"notes": notes, "findings": []}


def _from_the_logic(points: WeakPoints, top: int, study: Study) -> tuple[list[observed.Cut], dict[str, Any]]:
    """The smallest cut sets, and the counts."""
    try:
        with within(study.part(0.5).allowance()):
            smallest = islice(points.likeliest_cuts([0.5] * len(points.names)), top)
            cuts = [tuple(sorted(points.names[level] for level in levels)) for levels in smallest]
            return cuts, _counted(points) | {"notes": []}
    except NotComputable as error:
        note = f"not counted, and only sets that were seen to take it down are listed: {error}"
        return [], {"count": None, "orders": [], "notes": [note]}


def _simulated(model: Scenario, moment: Moment, points: WeakPoints, top: int, study: Study) -> Found:
    watch = Watch.of(study, model, [moment.target], moment.during, moment.at)
    smallest, facts = _from_the_logic(points, top, study)
    seen = survey(study.part(0.3), watch, observed.weigh, "looking for cut sets", enough=20_000)
    likely = observed.cuts_seen(seen)[: min(max(300, 3 * top), _MOST_MEASURED)]
    cuts = observed.minimal([*likely, *smallest[:_MOST_MEASURED]])
    job = observed.CutJob(watch, study.runner.seed, cuts)

    def leaders(look: Look) -> Leaders:
        return Leaders({" + ".join(cut): job.parts.amount(look, i) for i, cut in enumerate(cuts)})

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
