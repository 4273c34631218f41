"""Hidden failures, for many states at once: whether one hides, and what brings it to light."""

from collections.abc import Sequence

import numpy as np

from analytic.ctmc.moves import Moves
from analytic.ctmc.repairs import Repairs
from analytic.ctmc.states import (
    FAILING,
    FAILING_OPENLY,
    HIDDEN,
    IN_TEST,
    INTACT,
    UNCOVERED,
    StateEncoding,
)
from shipmodel.model.parts import Standby, hiding_levels


def is_unseen(statuses: np.ndarray) -> np.ndarray:
    """Whether each status is that of a failure which nobody knows of."""
    return (statuses == HIDDEN) | (statuses == UNCOVERED)


class HiddenFailures:
    """Where any component is tested, a failure is first only marked, and `decide` takes it on."""

    def __init__(self, encoding: StateEncoding, repairs: Repairs) -> None:
        self.encoding = encoding
        self.repairs = repairs

    def undecided(self, rows: np.ndarray) -> np.ndarray:
        """For each row and component, whether it has just failed."""
        statuses = rows[:, : self.encoding.count]
        return (statuses == FAILING) | (statuses == FAILING_OPENLY)

    def decide(self, moves: Moves) -> Moves:
        """Each new failure hides or has its repair ordered, in the file's order."""
        for c in np.flatnonzero(self.undecided(moves.rows).any(axis=0)).tolist():
            part = self.encoding.parts[c]
            if part.test:
                can_hide = (moves.rows[:, c] == FAILING) & ~self._runs(moves.rows, part.name, False)
                moves, _, hides = moves.split(can_hide, 1 - part.detected)
                moves.rows[hides, c] = HIDDEN
                moves, _, is_uncovered = moves.split(hides, 1 - part.test.coverage)
                moves.rows[is_uncovered, c] = UNCOVERED
            self.repairs.learn_of_failure(moves.rows, self.undecided(moves.rows)[:, c], c)
        return moves

    def decide_together(
        self, moves: Moves, chosen: np.ndarray, struck: Sequence[int]
    ) -> tuple[Moves, np.ndarray]:
        """In the chosen rows, one draw decides how the new failures of `struck` hide.

        Returns all outcomes and, for each, the row that it was. `hiding_levels` states the rule.
        """
        parts = self.encoding.parts
        origin, levels, above = np.arange(len(chosen)), np.ones(len(chosen)), 1.0
        for level in hiding_levels(parts[c] for c in struck):
            moves, was, is_below = moves.split(chosen[origin] & (levels == above), level / above)
            origin, levels, above = origin[was], np.where(is_below, level, levels[was]), level
        for c in struck:
            hidden, uncovered = parts[c].hiding_chances
            is_new = chosen[origin] & (moves.rows[:, c] == FAILING)
            can_hide = is_new & ~self._runs(moves.rows, parts[c].name, False)
            moves.rows[is_new, c] = FAILING_OPENLY
            moves.rows[can_hide & (levels <= hidden), c] = HIDDEN
            moves.rows[can_hide & (levels <= uncovered), c] = UNCOVERED
        return moves, origin

    def _runs(self, rows: np.ndarray, name: str, if_under_no_group: bool) -> np.ndarray:
        if name not in self.encoding.logic.governors:
            return np.full(len(rows), if_under_no_group)
        return self.encoding.shares(rows, running_only=True)[name] > 0

    # Tests

    def start_test(self, moves: Moves, c: int) -> Moves:
        """One that takes no time also ends. The moves have yet to settle."""
        test = self.encoding.parts[c].test
        assert test
        moves, _, breaks = moves.split(moves.rows[:, c] == INTACT, test.breaks)
        self.repairs.fail_if_intact(moves.rows, np.flatnonzero(breaks), c)
        moves = self.decide(moves)
        status = moves.rows[:, c]
        if not test.duration:
            return self._find_by_test(moves, status == HIDDEN, c)
        moves.rows[:, self.encoding.under_test[c]] = (status == INTACT) | is_unseen(status)
        if test.takes_out:
            moves.rows[status == INTACT, c] = IN_TEST
        return moves

    def end_test(self, moves: Moves, c: int) -> Moves:
        """It finds nothing in a component that was known to be out when it began, or since."""
        rows, byte = moves.rows, self.encoding.under_test[c]
        can_be_found = (rows[:, byte] > 0) & (rows[:, c] == HIDDEN)
        rows[:, byte] = 0
        rows[rows[:, c] == IN_TEST, c] = INTACT
        return self._find_by_test(moves, can_be_found, c)

    def _find_by_test(self, moves: Moves, can_be_found: np.ndarray, c: int) -> Moves:
        test = self.encoding.parts[c].test
        assert test
        moves, _, is_found = moves.split(can_be_found, test.chance)
        self.repairs.learn_of_failure(moves.rows, is_found, c)
        return moves

    # Calls from standby

    def tested_under(self, group: Standby, member: str) -> list[int]:
        """The components under this member whose failures can hide."""
        names = self.encoding.logic.hiding.get((group.name, member), ())
        return [self.encoding.index[name] for name in names]

    def called_in_vain(
        self, group: Standby, rows: np.ndarray, up: dict[str, np.ndarray]
    ) -> np.ndarray:
        """In each row, the position of the member that is called and only seems up; or -1."""
        encoding = self.encoding
        is_active = {name: rows[:, encoding.seats[group.name, name]] > 0 for name in group.inputs}
        is_short = sum(is_active[name] & up[name] for name in group.inputs) < group.need
        searching = is_short & self._runs(rows, group.name, True)
        called = np.full(len(rows), -1)
        for i, member in enumerate(group.inputs):
            searching &= is_active[member] | ~up[member]
            tested = self.tested_under(group, member)
            at = np.flatnonzero(searching & ~up[member] & is_unseen(rows[:, tested]).any(axis=1))
            if len(at):
                at = at[self._seems_up(rows[at], member, tested)]
                called[at], searching[at] = i, False
        return called

    def _seems_up(self, rows: np.ndarray, member: str, tested: Sequence[int]) -> np.ndarray:
        """A hold that has run out would be up again with its input."""
        encoding = self.encoding
        rows[:, tested] = np.where(is_unseen(rows[:, tested]), INTACT, rows[:, tested])
        for hold in encoding.holds:
            rows[encoding.up(rows)[hold.input], encoding.tripped[hold.name]] = 0
        return encoding.up(rows)[member]

    def find(self, rows: np.ndarray, chosen: np.ndarray, c: int) -> None:
        """In those of the chosen rows in which it is hidden, the failure of c comes to light."""
        self.repairs.learn_of_failure(rows, chosen & is_unseen(rows[:, c]), c)
