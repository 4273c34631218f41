"""Finding the groups that are just the failure modes of one component, and their closed forms."""

from collections.abc import Sequence

import numpy as np

from analytic.block import Block
from analytic.boolean import Arrays, evaluate
from analytic.calendar import phases_are_alike
from analytic.ctmc.states import chain_obstacles
from analytic.partition import Influences
from analytic.renewal.lifetime import LIFETIME, Lifetime
from analytic.renewal.modes import REPAIRED_MODES, CompetingLives, RepairedModes
from shipmodel.limits import Limits
from shipmodel.model.laws import Fixed
from shipmodel.model.parts import AgeingRule, Gate


def block_of_modes(
    influences: Influences, group: tuple[str, ...], signals: Sequence[str], limits: Limits
) -> Block | None:
    """None unless the group is such modes, on which nothing else bears, and a closed form fits.

    Where a chain can take repaired modes it is left to that, which also gives curves over time.
    """
    scenario, logic = influences.scenario, influences.logic
    modes = [logic.components[name] for name in group]
    whole = modes[0].mode_of
    if whole is None or logic.modes[whole] != group:
        return None
    series = logic.series_of(whole)
    if logic.nodes[series].inputs != group:
        return None  # some leave it up, so that several can be failed at once
    rules = [rule for rule in scenario.ageing_rules if not set(group).isdisjoint(rule.components)]
    is_alone = all(influences.on[name] == {series} for name in group)
    if rules != [AgeingRule(series, group, 0.0)] or not is_alone:
        return None
    if any(
        rule.trigger == series and set(group) & set(rule.dependents)
        for rule in scenario.dependencies
    ):
        return None
    voyage = scenario.voyage
    if list(signals) == [series] and not LIFETIME.obstacles(*modes, voyage):
        return CompetingLives([Lifetime(mode, voyage, limits) for mode in modes])
    below = logic.support(signals)
    fits = (
        not REPAIRED_MODES.obstacles(*modes, voyage)
        and all(mode.repair or not mode.fails_with_time for mode in modes)
        and phases_are_alike(voyage)
        and sum(isinstance(mode.failure, Fixed) for mode in modes) < 2  # they could end together
        and not any(mode.initial_failure for mode in modes)
        and all(name in group or type(logic.nodes[name]) is Gate for name in below)
    )
    if not fits or not chain_obstacles(scenario, modes, ()):
        return None
    states = np.arange(len(group) + 1)
    steps = [step for step in logic.steps if step[0] in below]
    up = evaluate(logic, steps, Arrays(len(states)), lambda name: states != group.index(name), {})
    return RepairedModes(modes, np.column_stack([up[name] for name in signals]))
