"""For each node of a supply network: working, failed, or intact but unsupplied."""

from dataclasses import replace
from typing import Unpack

from shipmodel.errors import NotComputable
from shipmodel.measures import Query
from shipram.options import Running, ScenarioLike, about, as_scenario, limits_of, running
from shipram.results import Sheet
from shipram.studies.answers import best_rows, fallback_note, study_settings, value_of


def supply(scenario: ScenarioLike, *, runs: int = 2000, **options: Unpack[Running]) -> Sheet:
    """The long-run shares of time in which each component is working, failed, or intact but unsupplied."""
    model, settings = as_scenario(scenario), study_settings(runs, limits_of(options))
    if model.chain or model.logic.groups or model.pacings or model.dependencies:
        raise NotComputable(
            "these shares need components whose failures do not depend on what is up: no standby or suspension"
        )
    whole = replace(model, measures=tuple(Query("steady_unavailability", part.name) for part in model.components))
    # Supply does not change when a component fails or is repaired, so without needs it is down exactly when failed.
    alone = replace(whole, components=tuple(replace(part, needs=()) for part in model.components))
    with running(options, model.digest) as runner:
        down, failed = (best_rows(each, settings, runner) for each in (whole, alone))
    rows = []
    for part, total, own in zip(model.components, map(value_of, down), map(value_of, failed), strict=True):
        unsupplied = max(total - own, 0.0) if part.needs else 0.0
        rows.append({"component": part.name, "working": 1 - total, "failed": own, "unsupplied": unsupplied})
    edges = [
        [source, part.name, need.commodity]
        for part in model.components
        for need in part.needs
        for source in need.suppliers
    ]
    title = f"{model.name}: shares of time in the long run"
    return Sheet(tuple(rows), about("supply", [model], runner, title=title, edges=edges, notes=fallback_note(down)))
