"""Which components matter most: importance measures, exact at one moment or simulated over the horizon."""

import math
from collections.abc import Sequence
from typing import Any, Unpack

from analytic.fault_tree.importance import Importance, WeakPoints, peak_hazard
from analytic.fault_tree.indirect import importances_with_causes
from analytic.losses import consequences_of
from shipmodel.derived.causes import causes_of, indirect_causes
from shipmodel.effort import within
from shipmodel.errors import NotComputable, unknown
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.model.scenario import Scenario
from shipmodel.results import in_phases
from shipram import wording
from shipram.options import Moment, ScenarioLike, Simulating, as_scenario, whole
from shipram.results import Sheet
from shipram.studies.estimate import Estimate
from shipram.studies.outages.blame import MOST_SUSPECTS
from shipram.studies.outages.importance import MarginJob, OutageJob
from shipram.studies.outages.watch import Watch
from shipram.studies.ranking import Leaders
from shipram.studies.study import Look, Study, studying
from simulator.running.runner import Progress

RANKINGS = (*Importance._fields[1:], "peak_hazard")
_OF_OUTAGES = ("criticality", "fussell_vesely", "reduction_worth")
Found = tuple[list[dict[str, Any]], str, dict[str, Any]]  # the rows, the moment in words, and the facts


def rank(
    scenario: ScenarioLike,
    *,
    of: str | None = None,
    at: float | str | None = None,
    during: str | Sequence[str] | None = None,
    by: str = "criticality",
    top: int | None = None,
    runs: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
    progress: Progress | None = None,
    **options: Unpack[Simulating],
) -> Sheet:
    """The components by their importance for `of` being down at time `at`, most important first.

    The values are exact where that is cheap. Otherwise they are simulated, with intervals, and without `at` they are
    averages over the horizon. `about["method"]` says which. `during` names the phases that count.
    """
    if by not in RANKINGS:
        raise unknown("ranking", by, RANKINGS)
    model, most = as_scenario(scenario), None if top is None else whole("top", top, 1)
    moment = Moment.of(model, of, at, during)
    with studying({**options, "limits": limits, "progress": progress}, model.digest, runs) as study:
        return rank_in(study, model, moment, by, most)


def rank_in(study: Study, model: Scenario, moment: Moment, by: str, top: int | None) -> Sheet:
    try:
        study.progress("exact importance")
        with within(study.allowance()):
            rows, words, facts = _exact(model, moment, by, study)
    except NotComputable as error:
        study.give_up_exact(str(error))
        rows, words, facts = _simulated(model, moment, by, study)
    parts = model.logic.components
    for row in rows:
        part = parts.get(row["component"])
        row["peak_hazard"] = peak_hazard(part, model, study.limits) if part else None
    rows.sort(key=lambda row: math.inf if row[by] is None else -float(f"{row[by]:.10g}"))
    if top is not None and top < len(rows):
        facts["notes"].append(f"showing the first {top} of {len(rows)} components")
    title = f"Weak points of {moment.target}{in_phases(moment.during)} {words}, by {by.replace('_', ' ')}"
    facts |= {"title": title, "of": moment.target, "during": list(moment.during), "by": by}
    return Sheet(tuple(rows[:top]), study.about("rank", [model], asked=[moment.query(model)], **facts))


def _exact(model: Scenario, moment: Moment, by: str, study: Study) -> Found:
    if by == "fussell_vesely" and indirect_causes(model, moment.target):
        raise NotComputable("a chain does not know which failures a common cause or trigger brought about")
    points = WeakPoints(*moment.aimed(model), moment.at, study.limits)
    rows = [found._asdict() for found in importances_with_causes(points)]
    notes = []
    if not points.independent:
        notes.append("components interact; each is set failed or intact here, while the others stay as they are")
    findings = [f"{moment.target} is then down with probability {points.unavailability:.6g}."]
    return rows, points.moment_in_words, {"unavailability": points.unavailability, "notes": notes, "findings": findings}


def _simulated(model: Scenario, moment: Moment, by: str, study: Study) -> Found:
    watch, units = Watch.of(study, model, [moment.target], moment.during, moment.at), causes_of(model, moment.target)
    if not units:
        raise NotComputable(f"'{moment.target}' depends on house events alone, so there is nothing to rank")
    outages = OutageJob(watch, study.runner.seed, units)
    margins = MarginJob(watch, study.runner.seed, units, consequences_of(model, units, moment.phases(model)))

    def leaders(measures: list[dict[str, Estimate]], name: str) -> Leaders:
        return Leaders({unit: each[name] for unit, each in zip(units, measures, strict=True)})

    def of_outages(look: Look) -> list[dict[str, Estimate]]:
        return [outages.measures(look, i) for i in range(len(units))]

    def of_margins(look: Look) -> list[dict[str, Estimate]]:
        return [margins.measures(look, i, outages.unavailability(down, among=2)) for i in range(len(units))]

    def outages_settled(look: Look) -> bool:
        chance = outages.unavailability(look)
        return chance.margin <= 0.05 * chance.value and leaders(of_outages(look), "criticality").is_decided

    by_margin = by not in (*_OF_OUTAGES, "peak_hazard")
    down = study.part(0.4 if by_margin else 0.85).simulate(outages, outages_settled)
    always = study.simulate(margins, lambda look: not by_margin or leaders(of_margins(look), by).is_decided)
    measures = [a | b for a, b in zip(of_outages(down), of_margins(always), strict=True)]
    chance, rows = outages.unavailability(down), []
    for unit, found in zip(units, measures, strict=True):
        rows.append(row := dict[str, Any](component=unit))
        for name in Importance._fields[1:]:
            row |= found[name].columns(name) if chance.value or name in ("probability", "birnbaum") else {name: None}
    facts = chance.columns("unavailability") | {"notes": _notes(model, moment, outages, down)}
    facts["findings"] = [f"{moment.target} is then down with probability {chance}."]
    if by != "peak_hazard" and rows[0][by] is None:
        seen = f"{moment.target} was not down in {wording.plural(chance.runs, 'run')}"
        facts["findings"].append(f"Cannot tell the order: {seen}. Give more with --runs, or rank --by birnbaum.")
        facts |= {"leaders": [], "decided": False, "runs_needed": None}
    elif by != "peak_hazard":
        facts["findings"].append(leaders(measures, by).sentence())
        facts |= leaders(measures, by).facts()
    return rows, watch.moment, facts | {"most_shown": 25}


def _notes(model: Scenario, moment: Moment, outages: OutageJob, look: Look) -> list[str]:
    notes = ["each unit is set failed or intact in the states that the runs saw, while the others stay as they are"]
    speeding = set(indirect_causes(model, moment.target, of_wear_too=True)) - set(indirect_causes(model, moment.target))
    if speeding:
        notes.append(f"the faster wear that {wording.listed(sorted(speeding))} cause is not credited to them")
    if model.logic.negation_below([moment.target]):
        notes.append("criticality counts the outages that a unit's return would end, not those that it would begin")
    if share := outages.unresolved.share(look, 0).value:
        notes.append(
            f"in {100 * share:.2g} % of the time down, more than {MOST_SUSPECTS} units are out together, and fussell "
            "vesely counts them all; so it is an upper bound"
        )
    return notes
