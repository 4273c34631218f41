"""Which components matter most: importance measures and minimal cut sets."""

import math
from itertools import islice
from typing import Any

from analytic.importance import Importance, WeakPoints, peak_hazard
from shipmodel.errors import NotComputable, unknown
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.variants import without_holds
from shipram.options import ScenarioLike, about, as_scenario, hours, main_target, whole
from shipram.results import Sheet

RANKINGS = (*Importance._fields[1:], "peak_hazard")


def rank(
    scenario: ScenarioLike,
    *,
    of: str | None = None,
    at: float | str | None = None,
    by: str = "criticality",
    top: int | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Sheet:
    """The components by their importance for `of` being down at time `at`, most important first."""
    if by not in RANKINGS:
        raise unknown("ranking", by, RANKINGS)
    model = as_scenario(scenario)
    points = WeakPoints(model, main_target(model, of), hours("at", at), limits)
    parts, rows = model.logic.components, []
    for found in points.importances():
        hazard = peak_hazard(parts[found.component], model, limits) if found.component in parts else None
        rows.append(found._asdict() | {"peak_hazard": hazard})
    rows.sort(key=lambda row: math.inf if row[by] is None else -float(f"{row[by]:.10g}"))
    shown = rows if top is None else rows[: whole("top", top, 1)]
    notes = ["components interact; each is set failed or intact here, while the others stay as they are"] * (
        not points.independent
    )
    notes += [f"showing the first {len(shown)} of {len(rows)} components"] * (len(shown) < len(rows))
    title = f"Weak points of {points.target} {points.moment[0]}, by {by.replace('_', ' ')}"
    facts: dict[str, Any] = {"of": points.target, "by": by, "unavailability": points.unavailability, "notes": notes}
    findings = [f"{points.target} is then down with probability {points.unavailability:.6g}."]
    return Sheet(tuple(shown), about("rank", [model], title=title, findings=findings, **facts))


def cutsets(
    scenario: ScenarioLike,
    *,
    of: str | None = None,
    at: float | str | None = None,
    top: int = 20,
    limits: Limits = DEFAULT_LIMITS,
) -> Sheet:
    """The `top` most likely minimal cut sets of `of`. `about["count"]` is the number of them all."""
    model = as_scenario(scenario)
    points = WeakPoints(without_holds(model), main_target(model, of), hours("at", at), limits)
    count, notes = points.count_cuts(), []
    try:
        chances, order = points.probabilities, f"most likely first, {points.moment[0]}"
        notes += ["components interact, so a probability is only the product of its members' own"] * (
            not points.independent
        )
    except NotComputable as error:
        chances, order = None, "smallest first"
        notes.append(f"without probabilities: {error}")
    rows = []
    for levels in islice(points.likeliest_cuts(chances or [0.5] * len(points.names)), whole("top", top, 0, 1e6)):
        probability = math.prod(chances[level] for level in levels) if chances else None
        rows.append(
            {"components": sorted(points.names[i] for i in levels), "order": len(levels), "probability": probability}
        )
    findings = [f"{points.target} has {count:,} minimal cut set{'s' * (count != 1)}."]
    title = f"Minimal cut sets of {points.target}, {order}"
    return Sheet(
        tuple(rows),
        about("cutsets", [model], title=title, of=points.target, count=count, notes=notes, findings=findings),
    )
