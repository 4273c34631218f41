"""Why is it down? A function's hours down and outages, by component, phase and what was awaited."""

from dataclasses import dataclass, field

import numpy as np

from shipmodel.model.scenario import Scenario
from shipram.studies.decisions import Leaders, is_precise
from shipram.studies.estimate import Estimate
from shipram.studies.outages.breakdown import BreakdownJob
from shipram.studies.outages.parts import Parts
from shipram.studies.outages.watch import YEAR, Watch
from shipram.studies.study import Look, Study


@dataclass(frozen=True)
class Portion:
    """The `hours` down and `outages` that fall to a name, and its `share` of all the hours.

    Of a capacity, also its part of the `shortfall`, and that as a share.
    """

    name: str
    hours: Estimate
    share: Estimate
    outages: Estimate
    shortfall: Estimate | None = field(default=None, kw_only=True)
    shortfall_share: Estimate | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class ComponentPortion(Portion):
    """Also the share of outages that it `set_off`, and what it `mostly_awaits`, if sure."""

    set_off: Estimate
    mostly_awaits: str | None


@dataclass(frozen=True)
class Downtime:
    """What `downtime` found.

    Attributes
    ----------
    of, during
        The function, and the phases that count.
    horizon
        The hours that the figures are for. None means a year of the long run.
    hours, outages
        The totals.
    components, phases, waits, stores
        Their portions, most hours first. A name that had none in any run is left out.
    types, modules, uses
        The same for the components together by type, by module and by use of a module, if the
        scenario has those. A component's failure modes count together under its type or name.
    leaders
        The components that may have the most hours, including any that had none in the runs. None
        if no run saw an outage.
    shortfall, unit
        Of a capacity: what it misses, in its unit times hours. That then decides the order and the
        leaders.
    """

    of: str
    during: tuple[str, ...]
    horizon: float | None
    hours: Estimate
    outages: Estimate
    components: tuple[ComponentPortion, ...]
    phases: tuple[Portion, ...]
    waits: tuple[Portion, ...]
    stores: tuple[Portion, ...]
    leaders: Leaders | None
    types: tuple[Portion, ...] = ()
    modules: tuple[Portion, ...] = ()
    uses: tuple[Portion, ...] = ()
    shortfall: Estimate | None = None
    unit: str = ""


def find_downtime(
    study: Study, scenario: Scenario, target: str, during: tuple[str, ...]
) -> Downtime:
    """Run until the total is known to 5 % and the main cause is clear, or the effort is spent."""
    watch = Watch.of(study, scenario, [target], during)
    capacity = next((each for each in scenario.capacities if each.name == target), None)
    job = BreakdownJob(watch, study.runner.seed, capacity)
    scale = YEAR / watch.plan.experiment.window if watch.is_long_run else 1.0

    def settled(look: Look) -> bool:
        return (
            is_precise(_deciding(job, "component").total(look)) and _leaders(job, look).is_decided
        )

    look = study.simulate(job, settled)
    components = tuple(
        ComponentPortion(
            **vars(portion),
            set_off=job.set_off.share(look, i),
            mostly_awaits=_main_wait(job, look, i),
        )
        for i, portion in _portions(job, look, "component", scale).items()
    )
    return Downtime(
        of=target,
        during=during,
        horizon=None if watch.is_long_run else scenario.horizon,
        hours=job.hours["component"].total(look).scaled(scale),
        outages=job.outages["component"].total(look).scaled(scale),
        components=components,
        phases=tuple(_portions(job, look, "phase", scale).values()) if scenario.voyage else (),
        waits=tuple(_portions(job, look, "wait", scale).values()),
        stores=tuple(_portions(job, look, "store", scale).values()),
        leaders=_leaders(job, look) if components else None,
        types=tuple(_portions(job, look, "type", scale).values()),
        modules=tuple(_portions(job, look, "module", scale).values()),
        uses=tuple(_portions(job, look, "use", scale).values()),
        shortfall=job.shortfall["component"].total(look).scaled(scale) if capacity else None,
        unit=capacity.unit if capacity else "",
    )


def _deciding(job: BreakdownJob, split: str) -> Parts:
    """The shortfall, if there is one, and else the hours."""
    return (job.shortfall or job.hours)[split]


def _leaders(job: BreakdownJob, look: Look) -> Leaders:
    hours, names = _deciding(job, "component"), job.names["component"]
    seen = np.flatnonzero(hours.means(look)).tolist()
    figures = {names[i]: hours.share(look, i) for i in seen}
    unseen = [name for name in job.possible_causes if name not in figures]
    if figures and unseen:
        # They all have the same interval, which allows for a long outage that no run has seen.
        figures |= dict.fromkeys(unseen, hours.share(look, names.index(unseen[0])))
    return Leaders.among(figures)


def _portions(job: BreakdownJob, look: Look, split: str, scale: float) -> dict[int, Portion]:
    """By position among the split's names."""
    if split not in job.names:
        return {}
    hours, outages = job.hours[split], job.outages[split]
    shortfall, order = job.shortfall.get(split), -_deciding(job, split).means(look)
    seen = hours.means(look) + outages.means(look) - order
    if split == "component":
        seen = seen + job.set_off.means(look)
    return {
        i: Portion(
            name=job.names[split][i],
            hours=hours.amount(look, i).scaled(scale),
            share=hours.share(look, i),
            outages=outages.amount(look, i).scaled(scale),
            shortfall=shortfall.amount(look, i).scaled(scale) if shortfall else None,
            shortfall_share=shortfall.share(look, i) if shortfall else None,
        )
        for i in sorted(np.flatnonzero(seen).tolist(), key=lambda i: order[i])
    }


def _main_wait(job: BreakdownJob, look: Look, component: int) -> str | None:
    """None unless one wait surely has the most of the component's hours."""
    first = component * len(job.waits)
    seen = np.flatnonzero(job.waits_of.means(look)[first : first + len(job.waits)]).tolist()
    leaders = Leaders.among({job.waits[i]: job.waits_of.amount(look, first + i) for i in seen})
    return leaders.names[0] if len(leaders.names) == 1 else None
