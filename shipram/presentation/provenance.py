"""The fields that say how a result came about, and its warnings in words."""

import platform
from collections.abc import Sequence
from functools import cache
from importlib import metadata

from shipmodel.errors import listed, plural
from shipmodel.model.scenario import Scenario
from shipmodel.results import in_phases
from shipram.digits import number
from shipram.result_table import Record
from shipram.studies.cautions import (
    Caution,
    DownOnPlan,
    NeverRepaired,
    NeverServed,
    SkippedOverhauls,
)
from shipram.version import VERSION
from simulator.running.runner import Runner


def provenance(
    command: str,
    scenarios: Sequence[Scenario],
    cautions: Sequence[Sequence[Caution]],
    runner: Runner | None,
    fields: Record,
    notes: Sequence[str],
) -> Record:
    """A result's `about`, around its own `fields` and `notes`. `cautions` come by scenario."""
    about: Record = {
        "command": command,
        "scenario": ", ".join(scenario.name for scenario in scenarios),
        "scenario_hash": ", ".join(scenario.digest for scenario in scenarios),
    }
    first_notes, warnings = [], []
    for scenario, its_cautions in zip(scenarios, cautions, strict=True):
        source = f"{scenario.name}: " if len(scenarios) > 1 else ""
        first_notes += [source + note for note in scenario.notes]
        warnings += [source + warning for warning in scenario.warnings]
        warnings += [source + _warning(caution) for caution in its_cautions]
    if runner:
        about |= {"seed": runner.seed, "interrupted": runner.interrupted}
        if runner.interrupted:
            first_notes.append("interrupted; the rows hold the runs that were done")
        if runner.cluster_lost:
            first_notes.append(runner.cluster_lost)
            about["cluster_lost"] = runner.cluster_lost
    ending = {"notes": [*first_notes, *notes], "warnings": warnings, "versions": dict(_versions())}
    return about | fields | ending


@cache
def _versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "scipy", "numba", "simpy")}
    return {"shipram": VERSION, "python": platform.python_version(), **libraries}


def _warning(caution: Caution) -> str:
    if isinstance(caution, DownOnPlan):
        found = caution.outages
        cause = "planned maintenance or testing" if found.has_tests else "planned maintenance"
        return (
            f"{cause} alone takes {caution.target} down{in_phases(caution.during)}: "
            f"{plural(found.count, 'time')}, for {number(found.hours, 3)} h, in "
            f"{number(found.until)} h. {_remedy(caution)}"
        )
    if isinstance(caution, NeverRepaired):
        never = f"so nothing ever repairs {listed(caution.components, 3)}."
        if caution.store is None:
            return f"no phase that takes time allows repairs, {never}"
        return (
            f"the store '{caution.store}' has a stock of 0, and a port refills it only to that, "
            f"{never} For a part that is fetched when needed, give the store a `lead_time` or "
            "`delivery: port`."
        )
    if isinstance(caution, NeverServed):
        return (
            f"{caution.function} cannot do without {listed(caution.components, 3, 'or')}, so under "
            f"`keep_up` their maintenance starts only while {caution.function} is down anyway. If "
            "that is not meant, remove `keep_up` there."
        )
    if isinstance(caution, SkippedOverhauls):
        return (
            f"the maintenance of {listed(caution.components, 3)} can fall due during a repair, "
            "and is then skipped. With `restores` below 1, the component ages on for a whole "
            "further interval. If the overhaul would really be done after the repair, the "
            "failures, downtime and cost come out too high, and the best interval too short."
        )
    return str(caution)


def _remedy(caution: DownOnPlan) -> str:
    found, others = caution.outages, caution.better_during
    if found.sufficient:
        alone = listed(found.sufficient, 3)
        remedy = f"nothing stands in for {alone}: add a unit that is served at other times"
    else:
        together = listed(found.units, 4)
        keys = "`maintenance: {first: ...}` or `keep_up`"
        if found.has_tests:
            keys = "`first` in their `test` or `maintenance`"
        remedy = f"{together} are served at the same time: stagger them with {keys}"
    if not others:
        return f"If that is not meant, {remedy}."
    names = others[0] if len(others) == 1 else f"[{', '.join(others)}]"
    return (
        f"That is all in {listed(found.phases)}; if it is not needed there, add `during: {names}` "
        f"to its measures. If it is, {remedy}."
    )
