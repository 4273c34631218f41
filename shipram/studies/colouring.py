"""The weak parts that a diagram marks, where they can be found at once."""

from analytic.fault_tree.indirect import importances_with_causes
from shipmodel.effort import Allowance, within
from shipmodel.errors import NotComputable
from shipmodel.limits import Limits
from shipmodel.model.scenario import Scenario
from shipram.studies.questions import Focus

_QUICK, _STEPS = Limits(states=5000, nodes=200_000), 2e9


def quick_criticalities(scenario: Scenario, focus: Focus) -> dict[str, float]:
    """Each component's exact criticality. There are none if that would take long."""
    try:
        with within(Allowance(_STEPS)):
            found = importances_with_causes(focus.weak_points(scenario, _QUICK))
            return {each.component: each.criticality for each in found if each.criticality}
    except NotComputable:
        return {}
