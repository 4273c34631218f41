"""A function's hours down and outages, shared out over components, phases and what was awaited."""

from functools import cached_property

import numpy as np
from scipy import sparse

from shipmodel.derived.causes import causes_of
from shipmodel.model.capacity import Capacity
from shipmodel.model.scenario import Scenario
from shipram.studies.outages.blame import blamed
from shipram.studies.outages.parts import Parts, laid_out
from shipram.studies.outages.shortfall import Shortage
from shipram.studies.outages.states import States, ranges
from shipram.studies.outages.watch import CensusJob, Watch, by_run
from simulator import events
from simulator.census import Census

WAITS = (
    "repair work",
    "a part",
    "the logistic delay",
    "the crew",
    "a phase that allows repairs",
    "planned maintenance",
    "nothing: it is not repaired",
    "nothing: no unit is out",
)
_WORK, _PART, _DELAY, _CREW, _PHASE, _PLANNED, _NO_REPAIR, _NO_UNIT = range(len(WAITS))
# Only a plant with tests has these too, so that the checkpoints of all others keep their layout.
_WAITS_WITH_TESTS = (
    *WAITS,
    "a test that finds the failure",
    "nothing: no test can find the failure",
    "the end of a test",
)
_NEXT_TEST, _NO_TEST, _TESTING = range(len(WAITS), len(_WAITS_WITH_TESTS))
_WAIT_OF_STATUS = {
    events.IN_REPAIR: _WORK,
    events.AWAITING_PART: _PART,
    events.DELAYED: _DELAY,
    events.QUEUED: _CREW,
    events.IN_MAINTENANCE: _PLANNED,
    events.BROKEN: _NO_REPAIR,
    events.HIDDEN: _NEXT_TEST,
    events.UNCOVERED: _NO_TEST,
    events.IN_TEST: _TESTING,
}
NO_COMPONENT, PHASE_START = "(no component)", "(start of a phase)"
NO_MODULE = "(no module)"


def groupings(scenario: Scenario) -> dict[str, list[str]]:
    """Each component's type, module and use of a module, as far as the scenario has those."""
    parts, found = scenario.components, {}
    if any(part.origin.type or part.mode_of for part in parts):
        found["type"] = [part.origin.type or part.kind or part.name for part in parts]
    if any(part.origin.module for part in parts):
        found["module"] = [part.origin.module or NO_MODULE for part in parts]
        found["use"] = [part.origin.use or NO_MODULE for part in parts]
    return found


class BreakdownJob(CensusJob):
    """For each split: its `names`, and where its `hours` and `outages` are tallied.

    The splits are by component, phase, wait and store, and then by the `groupings`.
    `set_off` is by component too. `waits_of` has the hours of each component and wait, component
    after component. If a `capacity` is watched, each split has its `shortfall` too.
    """

    def __init__(self, watch: Watch, seed: int, capacity: Capacity | None = None) -> None:
        self.capacity = capacity
        scenario = watch.scenario
        groups = groupings(scenario)
        super().__init__(watch, seed, "sharing out the outages", identity=tuple(groups.items()))
        phases = [phase.name for phase in scenario.voyage.phases] if scenario.voyage else ["all"]
        stores = [store.name for store in scenario.stores]
        self.waits = _WAITS_WITH_TESTS if any(part.test for part in scenario.components) else WAITS
        self.names = {
            "component": [*(part.name for part in scenario.components), NO_COMPONENT, PHASE_START],
            "phase": list(dict.fromkeys(phases)),
            "wait": list(self.waits),
            "store": stores,
        }
        self.group_numbers = []  # for each grouping, the group of each name in the component split
        for split, labels in groups.items():
            of_each = [*labels, NO_COMPONENT, PHASE_START]
            number = {label: i for i, label in enumerate(dict.fromkeys(of_each))}
            self.names[split] = list(number)
            self.group_numbers.append(np.array([number[label] for label in of_each]))
        self.phase_numbers = np.array([self.names["phase"].index(name) for name in phases])
        self.repairs = np.array(
            [phase.repairs for phase in scenario.voyage.phases] if scenario.voyage else [True]
        )
        self.store_numbers = np.array(
            [stores.index(part.store) if part.store else -1 for part in scenario.components]
        )
        sizes = [len(names) for names in self.names.values()]
        in_hours = (watch.hours, watch.hours, watch.unseen())
        in_outages = (np.inf, 1.0, watch.unseen(0.0, per_outage=1.0))
        *blocks, self.set_off, self.waits_of = laid_out(
            *((size, *in_hours) for size in sizes),
            *((size, *in_outages) for size in sizes),
            (sizes[0], *in_outages),
            (sizes[0] * len(self.waits), *in_hours),
        )
        self.hours = dict(zip(self.names, blocks[: len(sizes)], strict=True))
        self.outages = dict(zip(self.names, blocks[len(sizes) :], strict=True))
        self.shortfall: dict[str, Parts] = {}
        if capacity:
            most = watch.most_shortfall(capacity)
            unseen = watch.unseen_shortfall(capacity)
            more = laid_out(
                *((size, most, most, unseen) for size in sizes), first=self.waits_of.end
            )
            self.shortfall = dict(zip(self.names, more, strict=True))
            self.work += self.trying * len(capacity.flows) / 4

    @cached_property
    def possible_causes(self) -> list[str]:
        """The components that can be to blame, the one that is expected to be out most first."""
        scenario, lengths = self.watch.scenario, self.watch.allowances.outages.lengths
        causes = causes_of(scenario, self.watch.plan.experiment.watched[0])
        out = {name: lengths.tails(scenario.logic.components[name])[0][0] for name in causes}
        return sorted(filter(out.get, out), key=lambda name: -out[name])

    def columns(self, census: Census, states: States) -> list[sparse.csr_array]:
        begins = census.begins_outage(np.ones(len(census.spells), bool))
        hours, outages = (
            by_run(census, states, amounts) for amounts in (census.hours(), begins * 1.0)
        )
        at_fault = blamed(states)[0]
        blamed_in = np.bincount(states.state_of[at_fault], minlength=len(states))
        equally = at_fault / np.maximum(blamed_in, 1)[states.state_of]
        *splits, by_both = self._shares(states, equally, (blamed_in == 0) * 1.0)
        all_hours = hours.sum(axis=0)
        all_outages = outages.sum(axis=0)
        return [
            *(Parts.columns(shares @ hours, all_hours) for shares in splits),
            *(Parts.columns(shares @ outages, all_outages) for shares in splits),
            Parts.columns(
                self._set_off(census, states, at_fault, np.flatnonzero(begins)), all_outages
            ),
            Parts.columns(by_both @ hours, all_hours),
            *self._shortfall_columns(states, hours),
        ]

    def _shortfall_columns(self, states: States, hours: sparse.csr_array) -> list[sparse.csr_array]:
        if self.capacity is None:
            return []
        shortage, quantum = Shortage(states, self.capacity), self.capacity.quantum
        *splits, _ = self._shares(states, *(each * quantum for each in shortage.shared_out()))
        total = (shortage.lacking() * quantum) @ hours
        return [Parts.columns(shares @ hours, total) for shares in splits]

    def _shares(
        self, states: States, of_items: np.ndarray, of_none: np.ndarray
    ) -> list[sparse.csr_array]:
        """For each split, and last by component and wait: each name's share of each state.

        That is from what falls to each item, and to none in each state.
        """
        at_fault = of_items > 0
        items, state = states.items[at_fault], states.state_of[at_fault]
        by_status = np.array([_WAIT_OF_STATUS.get(status, -1) for status in range(events.RUN_OUT)])
        wait = by_status[items["status"]]
        wait[np.isin(wait, (_WORK, _CREW)) & ~self.repairs[states.spells["phase"][state]]] = _PHASE
        store = np.where(wait == _PART, self.store_numbers[items["node"]], -1)
        blameless = np.flatnonzero(of_none)

        def with_blameless(numbers: np.ndarray, theirs: int) -> np.ndarray:
            return np.append(numbers, np.full(len(blameless), theirs))

        component = with_blameless(items["cause"], self.names["component"].index(NO_COMPONENT))
        wait = with_blameless(wait, _NO_UNIT)
        store = with_blameless(store, -1)
        state = np.append(state, blameless)
        shares = np.append(of_items[at_fault], of_none[blameless])

        def matrix(numbers: np.ndarray, size: int) -> sparse.csr_array:
            has = numbers >= 0
            return sparse.csr_array(
                (shares[has], (numbers[has], state[has])), shape=(size, len(states))
            )

        numbers = [component, self.phase_numbers[states.spells["phase"][state]], wait, store]
        numbers += [group_of[component] for group_of in self.group_numbers]
        splits = [
            matrix(each, len(self.names[split]))
            for each, split in zip(numbers, self.names, strict=True)
        ]
        return [*splits, matrix(component * len(self.waits) + wait, self.waits_of.count)]

    def _set_off(
        self, census: Census, states: States, at_fault: np.ndarray, opening: np.ndarray
    ) -> sparse.csr_array:
        """An outage is set off by the units to blame that went out last, or by a new phase."""
        spells, names = census.spells[opening], self.names["component"]
        outage, rows = ranges(spells["items"], spells["items_end"])
        same_in_example = (
            rows + (states.spells["items"][states.of_spell[opening]] - spells["items"])[outage]
        )
        outage = outage[at_fault[same_in_example]]
        items = census.items[rows[at_fault[same_in_example]]]
        latest = np.full(len(spells), -np.inf)
        np.maximum.at(latest, outage, items["since"])
        by_phase = (spells["opens_phase"] > 0) & (latest < spells["start"])
        last = (items["since"] == latest[outage]) & ~by_phase[outage]
        others = np.setdiff1d(np.arange(len(spells)), outage[last])
        who = np.append(
            items["cause"][last],
            np.where(by_phase[others], names.index(PHASE_START), names.index(NO_COMPONENT)),
        )
        outage = np.append(outage[last], others)
        equally = 1 / np.bincount(outage)[outage]
        return sparse.csr_array(
            (equally, (who, spells["run"][outage])), shape=(len(names), census.runs)
        )
