"""What the crew takes to be up, since it does not know of hidden failures (numba).

The logic is tried out in place. While `s.trying` is set, a change sets off nothing but the logic
itself, so that taking it back leaves all as it was.
"""

from shipmodel.jit import inline, routine
from simulator.compiled.logic import set_node
from simulator.compiled.state import Run, component, link, node
from simulator.events import HIDDEN, INTACT, UNCOVERED


@inline
def has_failed_unseen(s: Run, c: int) -> bool:
    """Whether it is failed, and nobody knows."""
    return component(s, c).status == HIDDEN or component(s, c).status == UNCOVERED


@routine
def _set_hidden(s: Run, first: int, end: int, up: int) -> None:
    for i in range(first, end):
        if has_failed_unseen(s, link(s, i).to):
            set_node(s, component(s, link(s, i).to).leaf, up)


@inline
def pretend_intact(s: Run, first: int, end: int) -> None:
    """Until `stop_pretending`, the logic takes the hidden failures in these links as intact."""
    s.trying = 1
    _set_hidden(s, first, end, 1)


@inline
def stop_pretending(s: Run, first: int, end: int) -> None:
    """Undo `pretend_intact`."""
    _set_hidden(s, first, end, 0)
    s.trying = 0


@routine
def _set_apparent(s: Run, c: int, is_taken_out: bool) -> None:
    seems_intact = component(s, c).status == INTACT or has_failed_unseen(s, c)
    set_node(s, component(s, c).leaf, 1 if seems_intact and not is_taken_out else 0)


@routine
def _set_all_modes(s: Run, c: int, is_taken_out: bool) -> None:
    _set_apparent(s, c, is_taken_out)
    for i in range(component(s, c).served_with, component(s, c).served_with_end):
        _set_apparent(s, link(s, i).to, is_taken_out)


@routine
def would_take_down(s: Run, c: int, index: int) -> bool:
    """Whether this node is up, and would not be without the component.

    All hidden failures must be pretended intact.
    """
    if not node(s, index).up:
        return False
    _set_all_modes(s, c, True)
    goes_down = not node(s, index).up
    _set_all_modes(s, c, False)
    return goes_down
