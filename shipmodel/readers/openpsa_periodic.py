"""Open-PSA's periodic tests with 4, 5 and 11 arguments: as a component's keys, and as a number."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from shipmodel.readers.openpsa_deviates import function

# At some instants Open-PSA means the value just before, and a scenario always that just after.
TEST_DELAY = 1e-6
_MOST_TESTS = 1e6


class _Chances(NamedTuple):
    """Of a component's conditions. It works with the rest."""

    hidden: float = 0.0
    in_repair: float = 0.0

    @property
    def down(self) -> float:
        return self.hidden + self.in_repair


@dataclass(frozen=True)
class PeriodicTest:
    """The arguments of the longest form, in its order and without the time.

    The shorter forms have tests that take no time and find every failure. The shortest also has a
    repair that takes none, which is an infinite `repair_rate`.
    """

    rate: float
    rate_in_test: float
    repair_rate: float
    every: float
    first: float
    breaks: float = 0.0
    duration: float = 0.0
    online: float = 1.0
    chance: float = 1.0
    faulty_repair: float = 0.0

    @classmethod
    def of(cls, *arguments: float) -> "PeriodicTest":
        """From all arguments but the time. Raises ValueError."""
        match arguments:
            case rate, every, first:
                test = cls(rate, rate, math.inf, every, first)
            case rate, repair_rate, every, first:
                test = cls(rate, rate, repair_rate, every, first)
            case _ if len(arguments) == 10:
                test = cls(*arguments)
            case _:
                raise ValueError("it takes 4, 5 or 11 arguments")
        if min(arguments) < 0:
            raise ValueError("no argument may be negative")
        if max(test.breaks, test.chance, test.faulty_repair) > 1:
            raise ValueError("its 6th, 9th and 10th arguments are chances, and at most 1")
        if test.duration > test.every:
            raise ValueError("a test lasts longer than the interval between tests")
        return test

    def unavailability(self, time: float) -> float:
        """The chance of being down then."""
        if self.every <= 0 or (time - self.first) / self.every > _MOST_TESTS:
            raise ValueError("the interval between tests is too short")
        # Which tests have begun and ended is judged a little to one side of the time.
        nudge = TEST_DELAY * (-1 if self.needs_delay(time) else 0.5)
        chances = self._left_alone(_Chances(), min(self.first, time))
        if time + nudge < self.first:
            return chances.down
        whole = math.floor((time + nudge - self.first) / self.every)
        for _ in range(whole):
            tested = self._tested(chances, self.duration)
            chances = self._left_alone(tested, self.every - self.duration)
        rest = max(time - self.first - whole * self.every, 0.0)
        if rest + nudge >= self.duration:
            return self._left_alone(self._tested(chances, self.duration), rest - self.duration).down
        if self.online:
            return self._tested(chances, rest).down
        # Only what has come back from repair meanwhile is not in the test.
        return 1 - chances.in_repair * (1 - self._after_repair(rest).down)

    def _left_alone(self, chances: _Chances, hours: float) -> _Chances:
        """After so many hours without a test."""
        fails = (1 - chances.down) * -math.expm1(-self.rate * hours)
        repaired = self._after_repair(hours)
        return _Chances(
            chances.hidden + fails + chances.in_repair * repaired.hidden,
            chances.in_repair * repaired.in_repair,
        )

    def _after_repair(self, hours: float) -> _Chances:
        """So many hours after a moment at which it was in repair."""
        if self.repair_rate == math.inf:
            return _Chances(-math.expm1(-self.rate * hours))
        # The integral over the end of the repair, of working from then on.
        slower, faster = sorted((self.rate, self.repair_rate))
        gap = (faster - slower) * hours
        works = self.repair_rate * hours * math.exp(-slower * hours)
        works *= (1 - self.faulty_repair) * (-math.expm1(-gap) / gap if gap else 1.0)
        ended = -math.expm1(-self.repair_rate * hours)
        return _Chances(ended - works, math.exp(-self.repair_rate * hours))

    def _tested(self, chances: _Chances, hours: float) -> _Chances:
        """After a test of so many hours. It passes over a component that is in repair."""
        failed = chances.hidden + (1 - chances.down) * self._fails_in_test(hours)
        repaired = self._after_repair(hours)
        return _Chances(
            chances.in_repair * repaired.hidden + (1 - self.chance) * failed,
            chances.in_repair * repaired.in_repair + self.chance * failed,
        )

    def _fails_in_test(self, hours: float) -> float:
        return self.breaks - (1 - self.breaks) * function("expm1")(-self.rate_in_test * hours)

    def needs_delay(self, time: float) -> bool:
        """Whether the value jumps at this time, and that just before it is meant.

        As in SCRAM, that is so at every test of the shortest form. In the longest, it is so as the
        first test starts and as any ends.
        """

        def is_one_of(first: float) -> bool:
            near = TEST_DELAY / 2
            return time > first - near and abs(math.remainder(time - first, self.every)) < near

        if self.repair_rate == math.inf:
            return is_one_of(self.first)
        takes_out = bool(self.duration and not self.online)
        if (takes_out or self.breaks) and abs(time - self.first) < TEST_DELAY / 2:
            return True
        return takes_out and is_one_of(self.first + self.duration)

    def keys(self, is_delayed: bool) -> dict[str, Any] | None:
        """Those of a component that behaves so. None if there is no such component."""
        keys: dict[str, Any] = {"failure": {"rate": self.rate}}
        delay = TEST_DELAY if is_delayed else 0.0
        if self.repair_rate == math.inf:
            first = (self.first or self.every) + delay if is_delayed else self.first
            return keys | {
                "maintenance": {"every": self.every} | ({"first": first} if first else {})
            }
        is_online = bool(self.duration and self.online)
        if self.duration == self.every or (is_online and self.rate_in_test and not self.rate):
            return None
        # Out of service, it does not matter when in the test it fails.
        breaks = self.breaks if is_online else self._fails_in_test(self.duration)
        ageing = self.rate_in_test / self.rate if is_online and self.rate else 1.0
        details = {
            "chance": (self.chance, 1),
            "breaks": (breaks, 0),
            "duration": (self.duration, 0),
            "online": (is_online, False),
            "ageing": (ageing, 1),
        }
        keys["test"] = {"every": self.every, "first": self.first + delay}
        keys["test"] |= {key: value for key, (value, usual) in details.items() if value != usual}
        if self.repair_rate:
            keys["repair"] = {"rate": self.repair_rate}
        if self.repair_rate and self.faulty_repair:
            keys["faulty_repair"] = self.faulty_repair
        return keys
