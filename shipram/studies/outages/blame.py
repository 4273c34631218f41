"""Which of the units that are out are to blame for a function being down.

A unit is to blame if it is in a minimal cut set that has failed: its return would bring the
function up, alone or with other returns that would not do so without it. To find out, every
combination of returns is tried among the *suspects*, which are the units that are out and joined to
the function by nodes that are all down. With more than `MOST_SUSPECTS` of them, as in an overhaul,
all are blamed.
"""

import numpy as np

from shipram.studies.outages.states import Returns, States, as_words, ranges

MOST_SUSPECTS = 12
_IN_WORD = 6  # the combinations of so many suspects fill one word
# Bit b of pattern j says whether suspect j returns in combination b.
_PATTERNS = np.array(
    [sum(1 << b for b in range(64) if b >> j & 1) for j in range(_IN_WORD)], np.uint64
)
_STATES_AT_ONCE = 2000


def suspects(states: States) -> np.ndarray:
    """A mask over the items. Under negation a unit can also do harm through nodes that are up."""
    (target,), logic, up = states.targets, states.logic, states.up
    joined = np.zeros((len(logic.nodes), len(states)), bool)
    joined[logic.position[target]] = ~up[target]
    through_any = logic.negation_below([target]) is not None
    for step in reversed(states.steps):
        for name in step * len(step):  # a supply loop is gone round until all of it is reached
            for source in logic.nodes[name].inputs:
                reaches = joined[logic.position[name]]
                joined[logic.position[source]] |= reaches if through_any else reaches & ~up[source]
    return joined[states.items["node"], states.state_of] & states.is_unit


def blamed(states: States) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the items to blame, and of the states with too many suspects to tell apart."""
    found = suspects(states)
    counts = np.bincount(states.state_of[found], minlength=len(states))
    tried = np.flatnonzero((counts > 0) & (counts <= MOST_SUSPECTS))
    for first in range(0, len(tried), _STATES_AT_ONCE):
        chosen = tried[first : first + _STATES_AT_ONCE]
        items = np.flatnonzero(found & np.isin(states.state_of, chosen))
        found[items] = _makes_a_difference(
            states, chosen, counts[chosen], states.items["node"][items]
        )
    return found, counts > MOST_SUSPECTS


def _makes_a_difference(
    states: States, chosen: np.ndarray, counts: np.ndarray, nodes: np.ndarray
) -> np.ndarray:
    """For each suspect, whether some combination is down without its return and up with it.

    `nodes` lists the suspects, state after state. The first six of a state vary within a word, the
    others from word to word.
    """
    state, place = ranges(np.zeros_like(counts), counts)
    widths = 1 << np.maximum(counts - _IN_WORD, 0)
    starts = np.cumsum(widths) - widths
    # Each suspect in each word of its state.
    suspect, word = ranges(starts[state], (starts + widths)[state])
    in_word = place[suspect] < _IN_WORD
    low = np.minimum(place[suspect], _IN_WORD - 1)
    stride = np.where(in_word, 0, 1 << np.maximum(place[suspect] - _IN_WORD, 0))
    returns_in_whole_word = ((word - starts[state[suspect]]) & stride) != 0
    returned = np.where(in_word, _PATTERNS[low], as_words(returns_in_whole_word))
    (up,) = states.up_if(np.repeat(chosen, widths), [Returns(word, nodes[suspect], returned)])
    # The same combination with the suspect returned lies so many bits or words further on.
    other_word = np.minimum(word + stride, len(up) - 1)
    up_with_it = np.where(in_word, up[word] >> (1 << low).astype(np.uint64), up[other_word])
    decides = (up_with_it & ~up[word] & ~returned) != 0
    return np.bincount(suspect[decides], minlength=len(nodes)) > 0
