"""Minimal cut sets from runs: one set of runs finds them, and another measures them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from scipy import sparse

from shipram.studies.outages.blame import suspects
from shipram.studies.outages.parts import Parts
from shipram.studies.outages.states import Returns, States, as_truths, ranges
from shipram.studies.outages.watch import CensusJob, Survey, Watch, by_run
from simulator.census import Census

Members = tuple[str, ...]  # sorted
_MOST_STATES = 1000


def weigh(watch: Watch, census: Census, states: States) -> np.ndarray:
    """What each spell adds to the probability of being down."""
    return watch.chances(census)


def cuts_seen(survey: Survey) -> list[Members]:
    """The cut sets that had failed in the weightiest states, weightiest first.

    Their members are root causes.

    The causes of a state return one after another, unless that would bring the function up. What is
    left is a minimal cut set. Each of a word's 64 bits takes the causes in another order.
    """
    survey = survey.weightiest(_MOST_STATES)
    states = survey.states
    names = list(survey.states.logic.nodes)
    chosen = np.arange(len(survey.states))
    items = suspects(states)
    word, node = states.state_of[items], states.items["node"][items]
    pairs, cause_of_item = np.unique(
        word * len(names) + states.items["cause"][items], return_inverse=True
    )
    word_of_cause, causes = np.divmod(pairs, len(names))
    counts = np.bincount(word_of_cause, minlength=len(chosen))
    order = np.argsort(
        word_of_cause[:, None] + np.random.default_rng(0).random((len(pairs), 64)), axis=0
    )
    turn = ranges(np.zeros_like(counts), counts)[1][np.argsort(order, axis=0)]
    returned = np.zeros(len(pairs), np.uint64)
    for step in range(counts.max(initial=0)):
        trying = np.packbits(turn == step, axis=1, bitorder="little").view("<u8")[:, 0]
        (up,) = states.up_if(chosen, [Returns(word, node, (returned | trying)[cause_of_item])])
        returned |= trying & ~up[word_of_cause]
    kept = ~as_truths(returned[:, None])
    weights: defaultdict[Members, float] = defaultdict(float)
    for state, end, count in zip(chosen, np.cumsum(counts), counts, strict=True):
        if not count:
            continue
        own = slice(end - count, end)
        for members in np.unique(kept[own].T, axis=0):
            cut = tuple(sorted(names[i] for i in causes[own][members]))
            weights[cut] += survey.weights[state]
    weights.pop((), None)  # down with nothing out, as under negation, shows no cut set
    return sorted(weights, key=lambda cut: -weights[cut])


def minimal(cuts: Iterable[Members]) -> list[Members]:
    """Without repeats, and without those that hold another."""
    sets = {cut: frozenset(cut) for cut in cuts}
    return [
        cut for cut, members in sets.items() if not any(other < members for other in sets.values())
    ]


class CutJob(CensusJob):
    """A cut set counts while the function is down and all its members are out.

    The last part is "any of them".
    """

    def __init__(self, watch: Watch, seed: int, cuts: Sequence[Members]) -> None:
        super().__init__(watch, seed, "measuring the cut sets", identity=tuple(cuts))
        position = watch.scenario.logic.position
        pairs = [(i, position[name]) for i, cut in enumerate(cuts) for name in cut]
        cells = np.array(pairs, int).reshape(-1, 2)
        self.members = sparse.csr_array(
            (np.ones(len(cells)), tuple(cells.T)), shape=(len(cuts), len(position))
        )
        self.orders = np.array([len(cut) for cut in cuts])
        self.parts = Parts(0, len(cuts) + 1, 1.0, 1.0, watch.unseen_chance())

    def columns(self, census: Census, states: States) -> list[sparse.csr_array]:
        chances = by_run(census, states, self.watch.chances(census))
        is_out = np.zeros((self.members.shape[1], len(states)))
        is_out[states.items["cause"], states.state_of] = 1
        failed = self.members @ is_out == self.orders[:, None]
        parts = sparse.csr_array(np.vstack([failed, failed.any(axis=0)])) @ chances
        return [Parts.columns(parts, chances.sum(axis=0))]
