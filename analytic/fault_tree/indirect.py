"""Common causes, triggers and holds in importance measures and cut sets.

What a common cause fails stays failed after it has passed, so setting it intact at one moment would
show nothing. Instead the scenario is solved again: without the cause, or with nothing but a cut
set's members.
"""

from dataclasses import replace
from itertools import islice

from analytic.fault_tree.cut_sets import CutSets
from analytic.fault_tree.importance import Importance, WeakPoints, quotient
from analytic.losses import consequences_of
from shipmodel.derived.causes import failed_in_turn, indirect_causes
from shipmodel.derived.variants import never_failing, only_failing, without_holds
from shipmodel.model.names import helper_name
from shipmodel.model.parts import Gate
from shipmodel.model.scenario import Scenario


def importances_with_causes(points: WeakPoints) -> list[Importance]:
    """The importance measures, with common causes and triggers among the components.

    For those, Q0 is with the cause never failing, and Q1 with it failing now, together with all
    that follows at once.
    """
    scenario, total = points.scenario, points.unavailability
    found = {each.component: each for each in points.importances()}
    causes = indirect_causes(scenario, points.target, of_wear_too=True)
    outcomes = [
        (diagram, outcome)
        for diagram in (points.diagrams if causes else ())
        for outcome in consequences_of(scenario, causes, diagram.phases)
    ]
    for i, name in enumerate(causes):
        (without,) = points.down_in(never_failing(scenario, name), [points.target])
        failed = sum(
            each.chance * diagram.down_with(each.failed)
            for diagram, each in outcomes
            if each.loss == i
        )
        is_shock = bool(scenario.logic.components[name].strikes)
        if is_shock or name not in found:
            probability = _out_by(points, scenario, name)
        else:
            probability = found[name].probability
        found[name] = Importance(
            component=name,
            probability=probability,
            birnbaum=failed - without,
            criticality=quotient(total - without, total),
            fussell_vesely=None,
            achievement_worth=quotient(failed, total),
            reduction_worth=quotient(total, without),
        )
    return list(found.values())


def _out_by(points: WeakPoints, scenario: Scenario, cause: str) -> float:
    """The probability that a cause or anything that it fails is out, were nothing else to fail."""
    names = tuple(dict.fromkeys((cause, *failed_in_turn(scenario, cause))))
    gate = Gate(helper_name(cause, "unfelt"), names, len(names))
    alone = only_failing(without_holds(scenario), [cause])
    return points.down_in(replace(alone, functions=(*alone.functions, gate)), [gate.name])[0]


def candidates_for(top: int) -> int:
    """How many cut sets to work out, in the order of a rough guess, to find the `top` likeliest."""
    return max(3 * top, top + 40) if top else 0


def likeliest_with_causes(
    scenario: Scenario, points: WeakPoints, top: int
) -> tuple[CutSets, list[tuple[list[str], float]]]:
    """The cut sets, and the likeliest of them by a rough guess.

    Each of those comes with the probability of the target being down if only its members could
    fail.
    """
    cuts = CutSets.of_logic(scenario, points.target, points.phases, points.limits)
    apart = tuple(
        replace(part, needs=(), crew=None, store=None, strikes=(), start_failure=0.0)
        for part in scenario.components
    )
    unrelated = replace(
        scenario, components=apart, functions=(), dependencies=(), ageing_rules=(), tasks=()
    )
    guesses = dict(zip(cuts.nodes, points.down_in(unrelated, cuts.nodes), strict=True))
    for name in guesses.keys() & set(indirect_causes(scenario, points.target)):
        guesses[name] = _out_by(points, scenario, name)
    found = []
    for levels in islice(cuts.likeliest(list(guesses.values())), candidates_for(top)):
        members = [cuts.nodes[level] for level in levels]
        found.append((members, points.down_in(only_failing(scenario, members), [points.target])[0]))
    return cuts, found
