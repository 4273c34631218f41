"""Finding, for measures without an exact value, the nearest plant that has one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from analytic.solver import solve_rows
from shipmodel.derived.relaxations import FEW, RELAXATIONS, relaxed
from shipmodel.effort import Allowance, within
from shipmodel.limits import Limits
from shipmodel.model.measures import Query, Span
from shipmodel.model.scenario import Scenario
from shipmodel.results import Row
from simulator.running.runner import Progress

_STEPS = 1e11  # for all measures of one candidate; about a minute


class Nearest(NamedTuple):
    """The `relaxations`, as `relaxed` takes them, under which some measures have `exact` rows."""

    relaxations: Mapping[str, int]
    exact: Mapping[Query, Row]

    def way_back(self, scenario: Scenario) -> list[tuple[str, Scenario]]:
        """The neighbour, and then the plant after each relaxation of this name is taken back.

        Each asks just these measures. The waits come last, so they are those of the real plant.
        """
        scenario = replace(scenario, measures=tuple(self.exact))
        left = dict(self.relaxations)
        plants = [("", relaxed(scenario, left))]
        for name in reversed(RELAXATIONS):
            if left.pop(name, None) is not None:
                plants.append((name, relaxed(scenario, left)))
        return plants


def can_have_a_neighbour(query: Query) -> bool:
    """A crew or store is gone from the neighbour, and survival knows no waits."""
    is_kept = query.of_node or query.kind.target in ("task", "capacity")
    return is_kept and query.kind.span is not Span.HITS


def nearest_solvable(
    scenario: Scenario,
    queries: Sequence[Query],
    limits: Limits,
    deadline: float,
    progress: Progress | None = None,
) -> list[Nearest]:
    """Add one relaxation after another until a measure is solved, then drop those it can spare.

    Measures that no neighbour solves are left out.
    """

    def solve(chosen: Mapping[str, int], asked: Sequence[Query]) -> dict[Query, Row]:
        # A published value is the real plant's.
        plain = tuple(replace(query, printed=None) for query in asked)
        with within(Allowance(_STEPS, deadline)):
            rows = solve_rows(replace(relaxed(scenario, chosen), measures=plain), limits, progress)
        solved = zip(asked, rows, strict=True)
        return {query: row for query, row in solved if row.value is not None and not row.bracket}

    found: list[Nearest] = []
    pending = list(queries)
    for chosen in _ever_looser(scenario):
        if not pending:
            break
        if exact := solve(chosen, pending):
            pending = [query for query in pending if query not in exact]
            for name in reversed(list(chosen)[:-1]):  # the last one is known to be needed
                fewer = {other: most for other, most in chosen.items() if other != name}
                first, *others = exact  # a refusal is quick, so one measure is tried alone
                nearer = solve(fewer, [first])
                if nearer and others:
                    nearer |= solve(fewer, others)
                if len(nearer) == len(exact):
                    chosen, exact = fewer, nearer
            found.append(Nearest(chosen, exact))
    return found


def _ever_looser(scenario: Scenario) -> Iterator[dict[str, int]]:
    """Each time with one more relaxation that changes something. Small groups go last."""
    chosen: dict[str, int] = {}
    for most in (FEW, 1):
        for name, relaxation in RELAXATIONS.items():
            looser = relaxation.apply(scenario, most)
            if looser != scenario:
                scenario = looser
                chosen = {other: size for other, size in chosen.items() if other != name}
                chosen[name] = most
                yield chosen
