"""The ways down that importance sampling does not make likelier, and whether runs reached them.

Those are a hold that runs out, which takes a long repair; a store that runs out, which takes many
failures that lie apart; and a share of a law, which has no hazard rate here.
"""

import math

from shipmodel.derived.causes import causes_of
from shipmodel.model.laws import Share
from shipmodel.model.parts import Hold, Latch, Spare
from shipmodel.model.scenario import Scenario
from simulator.statistics.tally import Tally

_ENOUGH = 100  # sightings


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
