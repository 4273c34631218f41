"""Paying for repairs, maintenance, tests and inspections (numba)."""

from shipmodel.jit import routine
from simulator.compiled.state import Run, care_of, link, value
from simulator.experiment import LATE_SPENT, SPENT


@routine
def pay(s: Run, c: int, amount: float) -> None:
    """Bill a component's cost to each measured node that has it, if it falls in the window."""
    if s.start <= s.now <= s.end:
        half = SPENT if s.now <= s.middle else LATE_SPENT
        for i in range(care_of(s, c).bills, care_of(s, c).bills_end):
            value(s, link(s, i).to + half).value += amount
