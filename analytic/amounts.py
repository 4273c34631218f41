"""What a flow gives, in many states at once."""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from shipmodel.derived.capacity import OPERATIONS
from shipmodel.model.capacity import Flows


def amounts_given(flows: Flows, up: Mapping[str, np.ndarray]) -> np.ndarray:
    """The quanta in each state. `up` has a Boolean array for each of the flows' conditions."""
    given: dict[str, np.ndarray] = {}
    for flow in flows:
        inputs = [given[name] for name in flow.inputs] or [np.array(flow.rating, np.int64)]
        amount = reduce(OPERATIONS[flow.form], inputs)
        given[flow.name] = amount * up[flow.when] if flow.when else amount
    return given[flows[-1].name]
