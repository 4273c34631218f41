"""A step of a user's chain (numba). State i is node i."""

import numpy as np

from shipmodel.jit import routine
from simulator.compiled.clock import draw, log, schedule
from simulator.compiled.logic import set_node
from simulator.compiled.state import Run, move, place
from simulator.events import ENTERED, STEP


@routine
def step(s: Run) -> None:
    """Go to the next state, and set the timer for leaving it."""
    old, chosen = s.place, place(s, s.place).moves
    mark = draw(s, s.pick_stream) * move(s, place(s, old).moves_end - 1).cumulative
    while chosen < place(s, old).moves_end - 1 and move(s, chosen).cumulative <= mark:
        chosen += 1
    s.place = move(s, chosen).to
    log(s, ENTERED, s.place)
    if old < s.states:
        set_node(s, old, 0)
    set_node(s, s.place, 1)
    stay = draw(s, s.stay_stream) * place(s, s.place).scale
    schedule(s, 0, s.now + (np.ceil(stay) if s.discrete else stay), STEP, 0)
