"""Many runs of one experiment. One kernel serves every scenario, so it is compiled once (numba)."""

import numpy as np

from shipmodel.jit import kernel
from simulator.compiled.kernel import advance, begin, copy_words, set_marks
from simulator.compiled.observing import close_books
from simulator.compiled.probes import advance_with_probes
from simulator.compiled.state import point, value
from simulator.sampling.streams import run_key


@kernel
def simulate(
    fresh: np.ndarray,
    block: np.ndarray,
    header: np.ndarray,
    branch_block: np.ndarray,
    branch_header: np.ndarray,
    seed: int,
    runs: np.ndarray,
    marks: np.ndarray,
    values: np.ndarray,
    down: np.ndarray,
) -> tuple[int, bool]:
    """Fill a row of `values` and `down` for each of the `runs`.

    `header` is a view of `block`, whose changing part is reset from `fresh` for each run. Probes
    need a second block for their branches. Returns the number of events, and whether a run was cut
    off at the limit.
    """
    s = header[0]
    total = 0
    for row in range(marks.shape[0]):
        copy_words(fresh, block, s.changing_words)
        set_marks(s, marks, row)
        s.most_aged = s.fastest_ageing * s.stop
        key = run_key(seed, runs[row])
        begin(s, key)
        finished = not s.stages or advance_with_probes(
            s, block, branch_header[0], branch_block, key
        )
        finished &= advance(s, s.stop)
        close_books(s)
        total += s.events
        for i in range(s.columns):
            values[row, i] = value(s, i).value
        for i in range(s.points):
            down[row, i] = point(s, i).down
        if not finished:
            return total, True
    return total, False
