"""The constant rates of a component in each of many variants of a scenario."""

from typing import NamedTuple

import numpy as np


class Rates(NamedTuple):
    """Per hour of the clock, and the chance of being failed at the start."""

    failure: np.ndarray
    repair: np.ndarray
    initial: np.ndarray
