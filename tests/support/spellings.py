"""One random plant, written in ways that must not change any answer.

A plant has two trains, each an engine and a pump, and a valve, a battery and a cable beside them.
Where the format gives the order of the file a meaning, the plant avoids it: a store has one user,
and the members of a common cause share no crew.
"""

import csv
import random
import re
from dataclasses import dataclass
from pathlib import Path

import shipram

HOURS = {"min": 1 / 60, "h": 1, "d": 24, "w": 168, "y": 8760}
KILOWATTS = {"W": 1e-3, "kW": 1, "MW": 1e3}
TRAINS = ("port", "stbd")
NAMES = (
    *TRAINS,
    *("engine", "pump", "seal", "motor", "valve", "battery", "cable", "drive", "backup", "ship"),
    *("power", "service", "fitters", "kits", "seals", "sea", "harbour", "life", "work", "shared"),
)
_UNORDERED_LISTS = ("all", "any", "of", "sum", "members", "during", "in", "fuel")


@dataclass(frozen=True)
class Spelling:
    """What is changed. `form` is "plain", "module" or "sheet"."""

    units: bool = False
    names: bool = False
    order: bool = False
    form: str = "plain"


class Plant:
    """The plant of this `seed`. The seed also decides which features it has."""

    def __init__(self, seed: int, spelling: Spelling, folder: Path):
        self.seed, self.spelling, self.folder = seed, spelling, folder
        self.style = random.Random(f"style {seed}")
        # Some start with others, and they sort in the reverse order.
        others = [f"{start}_{end}" for start in "kø" for end in (*range(1, 12), "1_b")]
        others = sorted(self.style.sample(others, len(NAMES)), reverse=True)
        self.names = dict(
            zip(sorted(NAMES), others if spelling.names else sorted(NAMES), strict=True)
        )
        # The uses of one module are copies, which `improve` treats as one candidate.
        self.has_copies = spelling.form == "module" and seed % 2 == 1

    def scenario(self, uprating: float = 1.0):
        """Read it, with its engines' ratings multiplied. Each call draws other units and orders."""
        document = self._document(random.Random(self.seed), uprating)
        document = {"plain": _as_plain, "module": self._as_modules, "sheet": self._as_sheet}[
            self.spelling.form
        ](document)
        return shipram.build(self._respelt(document))

    def original_names(self, text: str) -> str:
        """The text with each name as the plain spelling has it."""
        text = text.replace("[filter_b, filter_a]", "[filter_a, filter_b]")  # a common cause
        return _replaced(text, {new: old for old, new in self.names.items()})

    def time(self, hours):
        unit = self.style.choice(list(HOURS))
        return f"{hours / HOURS[unit]!r} {unit}" if self.spelling.units else hours

    def _rate(self, per_hour):
        unit = self.style.choice(list(HOURS))
        return f"{per_hour * HOURS[unit]!r} / {unit}" if self.spelling.units else per_hour

    def _exponential(self, mean):
        as_rate = self.spelling.units and self.style.random() < 0.5
        if isinstance(mean, str):
            return {"rate": f"1 / ({mean})"} if as_rate else {"mean": mean}
        return {"rate": self._rate(1 / mean)} if as_rate else {"mean": self.time(mean)}

    def _share(self, share):
        return f"{100 * share!r} %" if self.spelling.units else share

    def _power(self, kilowatts):
        unit = self.style.choice(list(KILOWATTS)) if self.spelling.units else "kW"
        return f"{kilowatts / KILOWATTS[unit]!r} {unit}"

    def _document(self, rng, uprating):
        def part(life=None, work=None):
            return {
                "failure": self._exponential(life or rng.randrange(400, 3000)),
                "repair": self._exponential(work or rng.randrange(10, 60)),
                "repair_cost": rng.randrange(1, 50),
            }

        # An odd seed has the features that the seed before it lacks.
        coin = random.Random(self.seed // 2)
        has_voyage, has_modes, has_crew, has_plan, has_test, has_common_cause, has_standby = (
            (coin.random() < 0.5) != self.seed % 2 for _ in range(7)
        )
        parts = {}
        for train, zone in zip(TRAINS, (1, 3), strict=True):
            engine = part() | {
                "duty": self._share(rng.choice([0.5, 0.8, 1.0])),
                "capacity": self._power(uprating * rng.randrange(800, 1600, 100)),
                "in": [f"d1z{zone}"],
                "cost": rng.randrange(2, 5),
            }
            if has_plan and train == "port":
                engine["maintenance"] = {
                    "every": self.time(240),
                    "duration": self.time(12),
                    "cost": 7,
                }
            if has_crew:
                engine["crew"] = "fitters"
            pump = part()
            if has_modes and train == "stbd":
                pump = {"modes": {"seal": pump, "motor": part()}}
            parts |= {f"{train}.engine": engine, f"{train}.pump": pump | {"cost": 1}}
        parts["port.pump"]["store"] = "seals"
        parts["valve"] = part("$life", "$work") | {"in": ["d2z1"], "store": "kits", "cost": 2}
        parts["battery"] = part(work="2 * $work") | {"in": ["d2z3", "d2z2"], "cost": 3}
        parts["cable"] = {"route": {"from": "valve", "to": "d2z2"}, "needs": {"fuel": list(TRAINS)}}
        if has_test:
            parts["battery"]["test"] = {"every": self.time(120), "cost": 2}
            parts["battery"]["detected"] = self._share(0.3)
        document = {
            "horizon": self.time(720),
            "parameters": {
                "life": self._parameter(2000, 1000, 4000),
                "work": self._parameter(20, 10, 40),
                "kit_stock": 0,
            },
            "layout": {"decks": 2, "zones": 3, "weights": {"d1z1": 2, "d2z2": 0.5}},
            "crews": {"fitters": 1},
            "stores": {
                name: {
                    "stock": stock,
                    "lead_time": self._exponential(rng.randrange(100, 400)),
                    "holding_cost": self._rate(rng.randrange(1, 9) / 100),
                }
                for name, stock in (("kits", "$kit_stock"), ("seals", 1))
            },
            "components": parts,
            "functions": {
                "drive": {"standby" if has_standby else "any": list(TRAINS)},
                "backup": {"at_least": 2, "of": ["battery", "cable", "port"]},
                "ship": {"all": ["drive", "valve", "backup"]},
            },
        }
        if has_common_cause:
            law = self._exponential(5000)
            for name in ("filter_a", "filter_b"):
                parts[name] = part() | {"failure": law, "cost": 5}
            members = ["filter_a", "filter_b"]
            document["common_cause"] = {"shared": {"members": members, "beta": self._share(0.1)}}
            document["functions"]["filters"] = {"any": members}
            document["functions"]["ship"]["all"].append("filters")
        return document | self._demands(has_voyage)

    def _parameter(self, value, low, high):
        return {
            "value": self.time(value),
            "range": [self.time(low), self.time(high)],
            "law": {"uniform": [self.time(low), self.time(high)]},
        }

    def _demands(self, has_voyage):
        demand, cost, keys = self._power(1500), 40, {}
        if has_voyage:
            demand = {"sea": demand, "harbour": self._power(700)}
            cost = {"sea": 40, "harbour": 5}
            harbour = {"name": "harbour", "duration": self.time(24), "ageing": self._share(0.5)}
            keys["voyage"] = {"phases": [{"name": "sea", "duration": self.time(96)}, harbour]}
        engines = [f"{train}.engine" for train in TRAINS]
        return keys | {
            "capacities": {"power": {"sum": engines, "demand": demand}},
            "tasks": {
                "service": {"levels": [{"when": "ship", "degree": 1}], "cost_per_hour": cost}
            },
            "measures": [
                {"measure": "mean_availability", "of": "ship"},
                {"measure": "failures", "of": "drive"},
                {"measure": "shortfall", "of": "power"},
                {"measure": "loss", "of": "service"},
                {"measure": "upkeep", "of": "ship"},
                {"measure": "holding", "of": "kits"},
                {"measure": "availability", "of": "backup", "at": self.time(300)},
            ],
        }

    def _as_modules(self, document):
        """Each train is a use. Two uses of one module give it their own keys."""
        parts, modules, uses = document["components"], {}, {}
        for train in TRAINS:
            own = {name: parts.pop(f"{train}.{name}") for name in ("engine", "pump")}
            if self.has_copies:
                modules["train"] = {"components": {"engine": {"cost": 99}, "pump": {}}}
                uses[train] = {"module": "train", "components": own}
            else:
                modules[f"{train}_train"] = {"components": own}
                uses[train] = {"module": f"{train}_train"}
        return document | {"modules": modules, "components": uses | parts}

    def _as_sheet(self, document):
        """The trains' laws, duties and unit costs move into a table."""
        rows = []
        for name, part in document["components"].items():
            if "." in name:
                of_part = [part.pop("duty", 1), part.pop("cost")]
                for mode, keys in part.get("modes", {"": part}).items():
                    times = [_mean_hours(keys.pop(key)) for key in ("failure", "repair")]
                    names = [self.names.get(each, "") for each in (*name.split("."), mode)]
                    rows.append([*names, *map(self.time, times), *of_part])
        if self.spelling.order:
            self.style.shuffle(rows)
        path = self.folder / "equipment.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            header = ["System", "Part", "Failure mode", "MTBF", "MTTR", "Duty", "Cost"]
            csv.writer(file).writerows([header, *rows])
        return document | {"fmea": {"table": path}}

    def _respelt(self, value, key=""):
        if isinstance(value, dict):
            items = self._in_order(list(value.items()))
            return {self._respelt(name): self._respelt(each, name) for name, each in items}
        if isinstance(value, list):
            if key == "measures":  # the studies are about the first
                value = [value[0], *self._in_order(value[1:])]
            items = self._in_order(value) if key in _UNORDERED_LISTS else value
            return [self._respelt(each) for each in items]
        return _replaced(value, self.names) if isinstance(value, str) else value

    def _in_order(self, items):
        if not self.spelling.order:
            return items
        shuffled = self.style.sample(items, len(items))
        return items[::-1] if shuffled == items else shuffled


def _as_plain(document):
    trains = {train: {"all": [f"{train}.engine", f"{train}.pump"]} for train in TRAINS}
    return document | {"functions": trains | document["functions"]}


def _mean_hours(law):
    [(form, written)] = law.items()
    number, *unit = str(written).split()
    hours = HOURS[unit[-1]] if unit else 1
    return float(number) * hours if form == "mean" else hours / float(number)


def _replaced(text, names):
    return re.sub(r"\w+", lambda word: names.get(word[0], word[0]), text)
