"""All that can happen next in a set of states: at a rate, or at an instant of the calendar."""

from collections import defaultdict
from collections.abc import Hashable, Iterator

import numpy as np

from analytic.ctmc.moves import Moves, joined, staying
from analytic.ctmc.reactions import Reactions
from analytic.ctmc.repairs import Repairs
from analytic.ctmc.states import (
    BROKEN,
    DELAYED,
    FAILING_OPENLY,
    IN_MAINTENANCE,
    INTACT,
    MAINTAINED,
    StateEncoding,
)
from shipmodel.errors import SIMULATE_INSTEAD, TooLarge
from shipmodel.model.laws import constant_rate
from shipmodel.model.parts import Store

# Kinds of rate: those that a phase's ageing scales, those that stop without repairs, and the
# others.
AGEING, REPAIRING, STEADY = "ageing", "repairing", "steady"
# Kinds of jump. What befalls a component comes as (kind, component), and a new phase as (kind,
# phase). The last two are the numerical method's.
HIT = "hit"
REFILL = "refill"
STARTS = "starts"
ENDS = "ends"
PHASE = "phase"
TEST_STARTS = "test starts"
TEST_ENDS = "test ends"
INSPECTED = "inspected"
CALLED_FOR = "maintenance on condition starts"


class Transitions:
    """Makes the moves out of states. `has_jumps` says whether the calendar makes any."""

    def __init__(self, encoding: StateEncoding) -> None:
        self.encoding = encoding
        self.repairs = Repairs(encoding)
        reactions = Reactions(encoding, self.repairs)
        self.settle, self.hidden = reactions.settle, reactions.hidden
        scenario = encoding.scenario
        self.maintained = encoding.on_fixed_calendars()
        has_ports = bool(scenario.voyage and scenario.voyage.port_offsets)
        are_refilled = not all(store.reordering for store in encoding.stock)
        self.refills = encoding.knows_ports or (has_ports and are_refilled)
        self.shocks = {
            c: [encoding.index[name] for name in part.strikes if name in encoding.index]
            for c, part in enumerate(encoding.parts)
            if part.strikes
        }
        # What a hit strikes, and how likely.
        self.targets: dict[tuple[int, ...], float] = defaultdict(float)
        if scenario.hits and any(part.compartments for part in encoding.parts):
            total = sum(place.weight for place in scenario.compartments)
            for place in (place for place in scenario.compartments if place.weight):
                struck = tuple(
                    c for c, part in enumerate(encoding.parts) if place.name in part.compartments
                )
                self.targets[struck] += place.weight / total
        self.hit_times = scenario.hits.times if scenario.hits and self.targets else ()
        self.has_jumps = bool(
            self.maintained
            or self.refills
            or self.hit_times
            or encoding.switches
            or encoding.tested
        )

    def initial(self) -> Moves:
        """The states at time 0 with their chances, after the failures at the start."""
        moves = staying(self.encoding.start())
        for c, part in enumerate(self.encoding.parts):
            if part.initial_failure:
                every_row = np.ones(len(moves.rows), bool)
                moves, _, failed = moves.split(every_row, part.initial_failure)
                self.repairs.fail_if_intact(moves.rows, np.flatnonzero(failed), c)
                if len(moves.rows) > 2**20:
                    raise TooLarge(
                        f"too many combinations of initial failures for a chain; {SIMULATE_INSTEAD}"
                    )
        return self.settle(moves, True)

    def moves(
        self, rows: np.ndarray, failure_rates: np.ndarray
    ) -> Iterator[tuple[Hashable, Moves]]:
        """The moves out of these states, kind by kind."""
        encoding, repairs = self.encoding, self.repairs
        yield AGEING, self.end_lives(*self._complete(rows, failure_rates, encoding.life_stages))
        if encoding.hit_rates.any():
            rates, stages = encoding.repair_rates, encoding.repair_stages
            if any(part.hit_repair for part in encoding.parts):
                damaged = rows[:, encoding.damaged] > 0
                rates = np.where(damaged, encoding.hit_rates, rates)
                stages = np.where(damaged, encoding.hit_stages, stages)
            moves, at, c = self._complete(rows, repairs.worked_on(rows) * rates, stages)
            yield REPAIRING, self.end_repairs(moves, at, c)
        if encoding.delay_rates.any():
            rates = (rows[:, : encoding.count] == DELAYED) * encoding.delay_rates
            moves, at, c = self._complete(rows, rates, encoding.delay_stages)
            repairs.ask_for_crew(moves.rows, at, c)
            yield STEADY, moves
        for store, byte in encoding.under_way.items():
            if store.reordering and (rate := constant_rate(store.reordering.lead_time)):
                moves = staying(rows)._replace(weight=rate * rows[:, byte])
                yield STEADY, self.end_lead_time(moves.where(rows[:, byte] > 0), store)
        yield from self.from_outside(rows)

    def end_repairs(self, moves: Moves, at: np.ndarray, c: np.ndarray) -> Moves:
        """In each of the rows `at`, the repair of component `c` ends. It may have been faulty."""
        self.repairs.finish(moves.rows, at, c)
        for faulty in self.encoding.tested:
            if chance := self.encoding.parts[faulty].faulty_repair:
                repaired = np.full(len(moves.rows), -1)
                repaired[at] = c
                moves, was, fails = moves.split(repaired == faulty, chance)
                self.repairs.fail_if_intact(moves.rows, np.flatnonzero(fails), faulty)
                at, c = np.arange(len(was)), repaired[was]
        return self.settle(moves, False)

    def end_lead_time(self, moves: Moves, store: Store) -> Moves:
        """One order of this store arrives."""
        self.repairs.stores.end_lead_time(moves.rows, store)
        self.repairs.serve_waiting(moves.rows)
        return moves

    def end_lives(self, moves: Moves, at: np.ndarray, c: np.ndarray) -> Moves:
        """In each of the rows `at`, component `c` fails or, as a shock, fails its members."""
        for shock, struck in self.shocks.items():
            for victim in struck:
                self.repairs.fail_if_intact(moves.rows, at[c == shock], victim)
            if self.encoding.parts[shock].shares_detection:
                ended = np.full(len(moves.rows), -1)
                ended[at] = c
                moves, was = self.hidden.decide_together(moves, ended == shock, struck)
                at = np.flatnonzero(ended[was] >= 0)
                c = ended[was][at]
            at, c = at[c != shock], c[c != shock]
        self.repairs.fail(moves.rows, at, c)
        return self.settle(moves, True)

    def from_outside(self, rows: np.ndarray) -> Iterator[tuple[Hashable, Moves]]:
        """The moves that hits and the calendar make."""
        encoding = self.encoding
        if self.targets and encoding.scenario.hits:
            hit = self._hit(rows)
            if self.hit_times:
                yield HIT, hit
            else:
                yield STEADY, hit._replace(weight=hit.weight * encoding.scenario.hits.rate)
        yield from self._calendar(rows)

    def _complete(
        self, rows: np.ndarray, rates: np.ndarray, stages: np.ndarray
    ) -> tuple[Moves, np.ndarray, np.ndarray]:
        """A move for each positive rate; and the moves and components whose last stage ends."""
        cells = np.flatnonzero(rates > 0)
        source, c = np.divmod(cells.astype(np.int32), np.int32(rates.shape[1]))
        copies = rows.view(np.int64).take(source, axis=0).view(np.uint8)  # quicker by words
        moves = Moves(copies, source, rates.take(cells))
        at = np.arange(len(c))
        if not self.repairs.is_staged:
            return moves, at, c
        stage = moves.rows[at, self.encoding.stage[c]] + 1
        last = stage == np.broadcast_to(stages, rates.shape)[source, c]
        moves.rows[at, self.encoding.stage[c]] = np.where(last, 0, stage)
        return moves, at[last], c[last]

    def _hit(self, rows: np.ndarray) -> Moves:
        outcomes = []
        for struck, chance in self.targets.items():
            moves = staying(rows, chance)
            for c in struck:
                moves.rows[moves.rows[:, c] == INTACT, self.encoding.damaged[c]] = 1
                self.repairs.fail_if_intact(moves.rows, moves.source, c, FAILING_OPENLY)
            outcomes.append(moves)
        return self.settle(joined(outcomes), True)

    def _calendar(self, rows: np.ndarray) -> Iterator[tuple[Hashable, Moves]]:
        if self.refills:
            moves = staying(rows)
            self.repairs.stores.call_at_port(moves.rows)
            self.repairs.serve_waiting(moves.rows)
            yield REFILL, moves
        voyage = self.encoding.scenario.voyage
        follows_phases = self.encoding.switches or self.encoding.knows_ports
        for phase in range(len(voyage.phases) if voyage and follows_phases else 0):
            moves = staying(rows)
            self.encoding.enter_phase(moves.rows, phase)
            yield (PHASE, phase), self.settle(moves, True)
        for c in self.encoding.tested:
            yield (TEST_STARTS, c), self.settle(self.hidden.start_test(staying(rows), c), True)
            if self.encoding.under_test[c] != self.encoding.scratch:
                yield (TEST_ENDS, c), self.settle(self.hidden.end_test(staying(rows), c), False)
        for c in self.maintained:
            yield (STARTS, c), self.start_maintenance(staying(rows), c)
            if self._takes_time(c):
                yield (ENDS, c), self.end_maintenance(staying(rows), c)

    def _takes_time(self, c: int) -> bool:
        plan = self.encoding.parts[c].maintenance
        return bool(plan and plan.duration)

    def start_maintenance(self, moves: Moves, c: int) -> Moves:
        """It is skipped where the component is being repaired, in any mode."""
        rows = moves.rows
        others = [self.encoding.index[name] for name in self.encoding.parts[c].served_with]
        others_allow = (rows[:, others] <= IN_MAINTENANCE).all(axis=1)
        not_under_repair = np.flatnonzero((rows[:, c] <= BROKEN) & others_allow)
        takes_time = self._takes_time(c)
        self.repairs.renew(rows, not_under_repair, c, IN_MAINTENANCE if takes_time else INTACT)
        rows[not_under_repair, self.encoding.under_test[c]] = 0
        rows[not_under_repair, self.encoding.turns_started[c]] += 1
        rows[not_under_repair, self.encoding.restored[c]] = MAINTAINED
        return self.settle(moves, takes_time)

    def end_maintenance(self, moves: Moves, c: int) -> Moves:
        """The component is intact again, where it was in maintenance."""
        moves.rows[moves.rows[:, c] == IN_MAINTENANCE, c] = INTACT
        return self.settle(moves, False)
