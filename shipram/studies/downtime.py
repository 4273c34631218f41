"""Why is it down? A function's hours down and outages, by component, by phase and by what was awaited."""

import math
from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np

from shipmodel.model.measures import Query
from shipmodel.model.scenario import Scenario
from shipmodel.results import in_phases
from shipram import wording
from shipram.options import Running, ScenarioLike, as_scenario, main_question
from shipram.results import Sheet
from shipram.studies.outages.breakdown import WAITS, BreakdownJob
from shipram.studies.outages.watch import YEAR, Watch
from shipram.studies.ranking import Leaders
from shipram.studies.study import Look, Study, studying

_PRECISION = 0.05  # of the total, at which the runs may stop


def downtime(
    scenario: ScenarioLike,
    *,
    of: str | None = None,
    during: str | Sequence[str] | None = None,
    runs: int | None = None,
    confidence: float = 0.95,
    **options: Unpack[Running],
) -> Sheet:
    """The hours down and the outages of `of`, shared out over components, phases and what was awaited.

    The rows are the components, most hours first. `about` has the totals, and the tables `phases`, `waits` and
    `stores`. Figures are for the horizon or, without one, for a year of the long run. `of` and `during` default to
    those of the scenario's first measure. Without `runs`, runs go on until the main cause is clear or the effort is
    spent.
    """
    model = as_scenario(scenario)
    target, phases = main_question(model, of, during)
    with studying(options, model.digest, runs, confidence) as study:
        return downtime_in(study, model, target, phases)


def downtime_in(study: Study, model: Scenario, target: str, during: tuple[str, ...]) -> Sheet:
    watch = Watch.of(study, model, [target], during)
    job = BreakdownJob(watch, study.runner.seed)
    scale = YEAR / watch.plan.experiment.window if watch.is_long_run else 1.0

    def settled(look: Look) -> bool:
        hours = job.hours["component"].total(look)
        return hours.margin <= _PRECISION * hours.value and _leaders(job, look, "component").is_decided

    look = study.simulate(job, settled)
    hours, outages = (parts["component"].total(look).scaled(scale) for parts in (job.hours, job.outages))
    period = "a year of the long run" if watch.is_long_run else f"{wording.number(model.horizon)} h"
    facts: dict[str, Any] = {
        "title": f"{model.name}: why {target} is down{in_phases(during)}, in {period}",
        "of": target,
        "during": list(during),
        **hours.columns("hours"),
        **outages.columns("outages"),
        "tables": {"phases": "By phase", "waits": "By what was awaited", "stores": "Waiting for a part, by store"},
        "phases": _table(job, look, "phase", scale) if model.voyage else [],
        "waits": _table(job, look, "wait", scale),
        "stores": _table(job, look, "store", scale),
        "most_shown": 25,
    }
    rows = _table(job, look, "component", scale)
    if rows:
        leaders = _leaders(job, look, "component")
        findings = [
            f"{target} is down for {hours} h, in {outages} outages.",
            f"Of the hours, {_main_shares(facts['waits'], 'awaited', 'await')}.",
        ]
        if facts["stores"] and facts["stores"][0]["share_low"] > 0.05:
            findings.append(
                f"By store, {_main_shares(facts['stores'], 'store', 'await')}; `shipram spares` sizes a store."
            )
        findings.append(leaders.sentence())
        facts |= leaders.facts()
    else:
        findings = [never_down(target, look, outages.high)]
        facts |= {"leaders": [], "decided": False, "runs_needed": None}
    asked = [Query("downtime" if model.horizon else "steady_unavailability", target, during=during)]
    return Sheet(tuple(rows), study.about("downtime", [model], asked=asked, findings=findings, **facts))


def never_down(target: str, look: Look, at_most: float) -> str:
    return (
        f"Cannot tell: {target} was not down in {wording.plural(look.tally.runs, 'run')}, so expect fewer than "
        f"{wording.number(at_most, 2)} outages. `shipram simulate --rare` estimates how many; telling the causes takes "
        "runs for about a hundred."
    )


def _leaders(job: BreakdownJob, look: Look, split: str) -> Leaders:
    hours = job.hours[split]
    return Leaders({job.names[split][i]: hours.share(look, i) for i in np.flatnonzero(hours.means(look)).tolist()})


def _table(job: BreakdownJob, look: Look, split: str, scale: float) -> list[dict[str, Any]]:
    """The names that had a share in any run, most hours first."""
    hours, outages, rows = job.hours[split], job.outages[split], []
    seen = hours.means(look) + outages.means(look) + (job.set_off.means(look) if split == "component" else 0)
    for i in sorted(np.flatnonzero(seen).tolist(), key=lambda i: -hours.means(look)[i]):
        row: dict[str, Any] = {"awaited" if split == "wait" else split: job.names[split][i]}
        row |= hours.amount(look, i).scaled(scale).columns("hours") | hours.share(look, i).columns("share")
        row |= outages.amount(look, i).scaled(scale).columns("outages")
        if split == "component":
            row |= job.set_off.share(look, i).columns("set_off") | {"mostly_awaits": _main_wait(job, look, i)}
        rows.append(row)
    return rows


def _main_wait(job: BreakdownJob, look: Look, component: int) -> str | None:
    """None unless one wait surely has the most of the component's hours."""
    first = component * len(WAITS)
    seen = np.flatnonzero(job.waits_of.means(look)[first : first + len(WAITS)]).tolist()
    leaders = Leaders({WAITS[i]: job.waits_of.amount(look, first + i) for i in seen})
    return leaders.names[0] if len(leaders.names) == 1 else None


def _main_shares(rows: list[dict[str, Any]], key: str, joint: str) -> str:
    """The first rows' shares of the hours, as far as they are surely above 1 %."""
    main = [row for row in rows[:3] if row["share_low"] > 0.01] or rows[:1]
    ends = [[100 * row[field] for field in ("share", "share_low", "share_high")] for row in main]
    percents = (f"{value:.0f} % [{math.floor(low)}, {math.ceil(high)}]" for value, low, high in ends)
    return wording.listed([f"{percent} {joint} {row[key]}" for percent, row in zip(percents, main, strict=True)])
