"""The ways down that importance sampling does not make likelier, and whether runs reached them.

Those are a hold that runs out, which takes a long repair; a store that runs out, which takes many
failures that lie apart; and a share of a law, which has no hazard rate here. Nor does it
lengthen a repair, so that it reaches a heavy tail or overruns the last phase that allows repairs.
"""

import math

from shipmodel.derived.causes import causes_of
from shipmodel.model.laws import Share
from shipmodel.model.parts import Hold, Latch, Spare
from shipmodel.model.scenario import Scenario
from simulator.planning.outage_lengths import OutageLengths
from simulator.sampling.survival import survival
from simulator.statistics.tally import Tally

_ENOUGH = 100  # sightings
_HEAVY = 3.0  # the mean remaining time over the mean, which is 1 for an exponential distribution


class BlindSpots:
    """Those of one target. A tally ends with the branches, and so many `columns` of sightings."""

    def __init__(self, scenario: Scenario, target: str) -> None:
        parts = [scenario.logic.components[name] for name in causes_of(scenario, target)]
        below = scenario.logic.support([target, *(rule.trigger for rule in scenario.dependencies)])
        remembering = [
            each for each in scenario.functions if isinstance(each, Hold | Spare | Latch)
        ]
        self.columns = len(remembering) + len(scenario.stores)
        self.holds = {
            each.name: i
            for i, each in enumerate(remembering)
            if isinstance(each, Hold) and each.name in below
        }
        used = {part.store for part in parts}
        self.stores = {
            each.name: i
            for i, each in enumerate(scenario.stores, len(remembering))
            if each.name in used
        }
        self.shares = [part.name for part in parts if isinstance(part.failure, Share)]

    def missed(self, tally: Tally) -> str | None:
        """The least seen of them in words, unless all together would be seen often enough."""
        if self.shares:
            return f"the failure of '{self.shares[0]}'"
        branches, *sightings = tally.mean[-1 - self.columns :].tolist()
        chances = {
            f"the hold '{name}' running out": min(1.0, sightings[i] / branches)
            for name, i in self.holds.items()
        }
        chances |= {
            f"the store '{name}' running out": sightings[i] for name, i in self.stores.items()
        }
        trials = tally.runs * (branches if self.holds else 1.0)
        together = trials * math.prod(chances.values())
        stores_together = tally.runs * math.prod(sightings[i] for i in self.stores.values())
        if chances and (together < _ENOUGH or (self.stores and stores_together < _ENOUGH)):
            return min(chances, key=lambda way: chances[way])
        return None


def longest_unsampled(lengths: OutageLengths, target: str) -> float:
    """Return the hours that a rarely long repair or delay may keep the target down, or 0."""
    scenario = lengths.scenario
    phases = scenario.voyage.phases if scenario.voyage else ()
    longest = sum(phase.duration for phase in phases if not phase.repairs)
    parts = [scenario.logic.components[name] for name in causes_of(scenario, target)]
    for law in {law for part in parts for law in (part.repair, part.hit_repair, part.delay) if law}:
        excess = lengths.beyond(survival(law, lengths.hours))
        if (mean := excess[0]) and (remaining := lengths.beyond(excess)[0] / mean) > _HEAVY * mean:
            longest = max(longest, 2 * remaining)
    return longest
