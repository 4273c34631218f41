"""Seeded random groups of two to four interacting components with general laws.

The numerical method's values and stated errors are held against long simulations of them.
"""

import math
import random
import time
from typing import NamedTuple

import shipram
from shipmodel.results import Row
from simulator.running.stopping import relative_width

LIFE, REPAIR = 1000, 60  # typical hours
COUPLINGS = ("crew", "standby", "store", "load", "hold")
MEASURES = ("mean_unavailability", "failures", "unreliability", "steady_unavailability", "mttf")
CONFIDENCE = 0.999  # of the simulations, so that their own misses hardly count


def _life(rng):
    mean = LIFE * 2 ** rng.uniform(-1, 1)
    if rng.random() < 0.15:
        return {"mean": mean}
    shape = 0.7 * (5 / 0.7) ** rng.random()
    return {"weibull": {"shape": shape, "scale": mean / math.gamma(1 + 1 / shape)}}


def _wait(rng, typical):
    mean = typical * 2 ** rng.uniform(-1.5, 1.5)
    sigma = rng.uniform(0.2, 1.2)
    lognormal = {"lognormal": {"mu": math.log(mean) - sigma**2 / 2, "sigma": sigma}}
    others = [{"fixed": mean}, {"uniform": [mean / 2, 1.5 * mean]}, {"mean": mean}]
    return lognormal if rng.random() < 0.6 else rng.choice(others)


def group_document(seed):
    """One or two couplings tie all components together. Each measure is of the whole group."""
    rng = random.Random(f"group {seed}")
    names = [f"c{i}" for i in range(2 + seed % 3)]
    couplings = rng.sample(COUPLINGS, rng.choice([1, 2]))
    parts = {name: {"failure": _life(rng), "repair": _wait(rng, REPAIR)} for name in names}
    need = rng.randint(1, len(names) - 1)
    functions = {"top": {"at_least": need, "of": names}}
    document = {"horizon": 4000, "components": parts, "functions": functions}
    measures = list(MEASURES)
    if rng.random() < 0.25:
        parts[rng.choice(names)]["delay"] = _wait(rng, REPAIR / 2)
    if "crew" in couplings:
        order = rng.choice(["fifo", "fifo", "priority", "preemptive"])
        document["crews"] = {"crew": {"size": rng.randint(1, len(names) // 2), "order": order}}
        for part in parts.values():
            part["crew"] = "crew"
    if "standby" in couplings:
        functions["top"] = {"standby": names, "need": need, "dormancy": rng.choice([0, 0, 0.3])}
        for part in parts.values():
            part["start_failure"] = rng.choice([0, 0.05])
    if "store" in couplings:
        document["stores"] = {"kits": rng.randint(1, 2)}
        port = {"name": "port", "duration": 0, "port": True}
        document["voyage"] = {"phases": [{"name": "sea", "duration": 800}, port]}
        for part in parts.values():
            part["store"] = "kits"
    if "load" in couplings:
        faster = {"trigger": names[0], "speeds": names[1:], "factor": rng.uniform(1.5, 4)}
        document["dependencies"] = {"overload": faster}
    if "hold" in couplings:
        functions["supply"] = functions.pop("top")
        functions["top"] = {"hold": "supply", "for": rng.uniform(5, 40)}
    document["measures"] = [
        {"measure": measure, "of": "top", **({"at": 2000} if measure == "unreliability" else {})}
        for measure in measures
    ]
    return document


class Trial(NamedTuple):
    """One measure of one group. `simulated` is None where there was nothing to compare."""

    seed: int
    components: int
    solved: Row
    simulated: Row | None
    seconds: float

    @property
    def relative_error(self):
        """The stated error over the value, or over a chance's distance from 1 if that is less."""
        row = self.solved
        if row.value is None:
            return math.inf
        return row.error / (min(row.value, 1 - row.value) if row.is_probability else row.value)

    @property
    def is_honest(self):
        """Whether the value is within its stated error of the simulated interval."""
        row, runs = self.solved, self.simulated
        return runs.low - row.error <= row.value <= runs.high + row.error

    @property
    def sharpness(self):
        """The simulated interval's longer arm, relative to the value."""
        return relative_width(self.simulated)


def trial(seed, runs=2_000_000):
    """Seeds take the measures in turn. Runs to a failure or through a long run are fewer."""
    document = group_document(seed)
    entry = document["measures"][seed // 3 % len(MEASURES)]
    scenario = shipram.build(document | {"measures": [entry]})
    began = time.process_time()
    (solved,) = shipram.solve(scenario)
    seconds = time.process_time() - began
    simulated = None
    if solved.value is not None:
        is_long = entry["measure"] in ("steady_unavailability", "mttf")
        count = runs // 40 if is_long else runs
        (row,) = shipram.simulate(
            scenario, runs=count, confidence=CONFIDENCE, workers=1, time_limit=60
        )
        simulated = row if row.low is not None else None
    return Trial(seed, len(scenario.components), solved, simulated, seconds)


def lone_document(seed):
    """One component with any laws, and any of phases, ports, a delay and planned maintenance."""
    rng = random.Random(f"lone {seed}")
    part = {"failure": _life(rng), "repair": _wait(rng, REPAIR), "duty": rng.choice([1, 1, 0.5])}
    document = {"horizon": 4000, "components": {"c": part}}
    if rng.random() < 0.15:
        part["failure"] = rng.choice([{"fixed": 900}, {"uniform": [400, 1500]}])
    if rng.random() < 0.25:
        part["delay"] = _wait(rng, REPAIR / 2)
    if rng.random() < 0.85:
        part["maintenance"] = {
            "every": rng.choice([300, 700, 1200]),
            "duration": rng.choice([0, 12, 40]),
            "reset_by_repair": rng.random() < 0.5,
            **({"first": 150} if rng.random() < 0.3 else {}),
        }
    if rng.random() < 0.6:
        sea = {"name": "sea", "duration": rng.choice([200, 500]), "repairs": rng.random() < 0.6}
        port = {
            "name": "port",
            "duration": rng.choice([24, 100]),
            "ageing": rng.choice([0, 0.3, 1]),
        }
        document["voyage"] = {"phases": [sea, port]}
        if rng.random() < 0.7:
            port["port"] = True
            document["voyage"]["maintenance"] = rng.choice(["when_due", "before_due"])
    document["measures"] = [
        {"measure": measure, "of": "c", **({"at": 2500} if measure == "unreliability" else {})}
        for measure in MEASURES
    ] + [{"measure": "availability", "of": "c", "at": 1730}]
    return document
