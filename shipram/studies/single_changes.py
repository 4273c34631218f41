"""What would help most: the obvious changes to the main causes, each tried alone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from shipmodel.errors import NotComputable
from shipmodel.model.measures import Query
from shipmodel.model.scenario import Edit, Scenario
from shipram.studies.candidate_changes import Change, candidates_for
from shipram.studies.contest import Contender, Standings, contest
from shipram.studies.edits import edited
from shipram.studies.estimate import Estimate
from shipram.studies.study import Study
from shipram.studies.targets import merit

_PRECISION = 0.02  # of the best gain
_NEGLIGIBLE = 1e-3  # a gain, over what there is to gain


@dataclass(frozen=True)
class Remedy:
    """A change, its `edit` of the scenario, and its `gain`. It `helps` if the gain is sure."""

    change: Change
    edit: Edit
    gain: Estimate
    helps: bool


@dataclass(frozen=True)
class Remedies:
    """The changes that were `tried`, the largest gain first.

    Simulated intervals hold for all of them together, since the best is picked from among them.
    """

    query: Query
    tried: tuple[Remedy, ...]
    not_duplicable: tuple[str, ...] = ()  # the leading parts that a common cause or a rule ties
    on_a_calendar: tuple[str, ...] = ()  # those whose added unit is served at the same times


def find_remedies(
    study: Study,
    scenario: Scenario,
    query: Query,
    blame: Mapping[str, float],
    stores: Sequence[str],
    blamed_for: Query | None = None,
) -> Remedies:
    """Return what each of the obvious changes gains in the query.

    The last three arguments guide the choice of the changes, as `candidates_for` describes.
    """
    scenario = replace(scenario, measures=(replace(query, printed=None),))
    candidates, left_out, planned = candidates_for(study, scenario, blame, stores, blamed_for)
    if not candidates:
        return Remedies(query, (), left_out)
    now, gains = _gains(study, [scenario, *(edited(scenario, edit) for _, edit in candidates)])
    room = min(now.value, 1 - now.value) if query.kind.is_probability else abs(now.value)
    tried = (
        Remedy(change, edit, gain, helps=gain.low > 0 and gain.value > _NEGLIGIBLE * room)
        for (change, edit), gain in zip(candidates, gains, strict=True)
    )
    return Remedies(
        query, tuple(sorted(tried, key=lambda each: -each.gain.value)), left_out, planned
    )


def _gains(study: Study, designs: Sequence[Scenario]) -> tuple[Estimate, list[Estimate]]:
    """The value of the first design, and each other's gain over it."""
    (query,), title = designs[0].measures, "trying the remedies"
    if solved := study.solve_all(designs, len(designs), title):
        (now,), *others = solved
        if not math.isfinite(now.value):
            raise NotComputable(f"the {query.measure} is infinite as it is")
        return now, [merit(query, value - now) for (value,) in others]
    pairs = [(0, i) for i in range(1, len(designs))]

    def gains(runs: Standings) -> list[Estimate]:
        return [merit(query, runs.change(*pair, among=len(pairs))) for pair in pairs]

    def is_settled(runs: Standings) -> bool:
        found = gains(runs)
        return max(gain.margin for gain in found) <= _PRECISION * max(g.value for g in found)

    contenders = [Contender(design, (query,)) for design in designs]
    runs = contest(study, contenders, pairs, is_settled, title)
    return runs.value(0), gains(runs)
