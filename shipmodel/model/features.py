"""The features that a scenario uses, and the methods that say which ones they handle.

Every exact method, estimator and writer is a `Method`, and refuses what it does not list. The
features of a scenario are found by walking through its data classes. A class, or a field away
from its default, that `_FIELDS` does not know is a feature that no method lists. So a new key is
refused everywhere until it gets a `Feature`, and then by all that were not taught it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import MISSING, dataclass, fields, is_dataclass
from enum import Enum
from functools import cache
from typing import Any, NamedTuple

from shipmodel.errors import SIMULATE_INSTEAD, NotComputable, listed
from shipmodel.model import laws
from shipmodel.model.names import visible

MOST_STAGES = 50  # a gamma law with a whole shape up to this counts as Erlang


class Feature(Enum):
    """Each value is the feature in an engineer's words."""

    ERLANG_LAW = "Erlang"
    GAMMA_LAW = "gamma"
    WEIBULL_LAW = "Weibull"
    LOGNORMAL_LAW = "lognormal"
    NORMAL_LAW = "normal"
    TRIANGULAR_LAW = "triangular"
    FIXED_LAW = "fixed"
    UNIFORM_LAW = "uniform"
    WEAR_LAW = "wear-law"
    SPLIT_LAW = "a common cause's share of"

    REPAIR = "repairs"
    DELAY = "logistic delays"
    CREW = "crews"
    STORE = "stores of spare parts"
    MAINTENANCE = "planned maintenance"
    RESET_BY_REPAIR = "a maintenance calendar that repairs restart"
    MAINTAINED_MODES = "failure modes with both repairs and planned maintenance"
    FAILED_AT_START = "failures at the start"

    HIDDEN_FAILURE = "hidden failures and their tests"
    FAULTY_REPAIR = "faulty repairs"
    IMPERFECT_REPAIR = "imperfect repairs"
    PARTIAL_MAINTENANCE = "maintenance that restores in part"
    INSPECTION = "maintenance on condition"
    WAITING_MAINTENANCE = "maintenance that waits for a crew, a part or a function"
    OPPORTUNITY = "maintenance that is brought forward"
    REORDERING = "stores that reorder"

    CAPACITY = "capacities"
    DEMAND_TABLE = "a demand that follows a table"

    NEEDS = "supply needs"
    NEGATION = "negation"
    BY_PHASE = "demands that follow the phase"
    STANDBY = "standby functions"
    START_FAILURE = "start failures"
    HOLD = "holds"
    SPARE_GATE = "spare gates"
    PRIORITY_GATE = "priority gates"

    SHOCK = "common-cause shocks"
    DEPENDENCY = "dependent failures"
    AGEING_RULE = "ageing that depends on what is down"

    COMPARTMENTS = "compartments"
    HIT_REPAIR = "repairs of hit damage"
    HITS = "hits"
    VOYAGE = "a voyage"
    TASKS = "tasks"
    CHAIN = "a Markov chain of your own"


# These groups shorten the declarations. They are closed: a new feature joins none of them, since
# that would claim it for every method that names the group.
LAWS = frozenset(
    {
        Feature.ERLANG_LAW,
        Feature.GAMMA_LAW,
        Feature.WEIBULL_LAW,
        Feature.LOGNORMAL_LAW,
        Feature.FIXED_LAW,
        Feature.UNIFORM_LAW,
        Feature.WEAR_LAW,
        Feature.SPLIT_LAW,
    }
)
REPAIRS = frozenset({Feature.REPAIR, Feature.DELAY, Feature.CREW, Feature.STORE})
PLANNED_MAINTENANCE = frozenset({Feature.MAINTENANCE, Feature.RESET_BY_REPAIR})
STATIC_LOGIC = frozenset({Feature.NEEDS, Feature.NEGATION, Feature.BY_PHASE})
DYNAMIC_LOGIC = frozenset(
    {Feature.STANDBY, Feature.HOLD, Feature.SPARE_GATE, Feature.PRIORITY_GATE}
)
OTHER_FAILURES = frozenset(
    {
        Feature.FAILED_AT_START,
        Feature.START_FAILURE,
        Feature.SHOCK,
        Feature.DEPENDENCY,
        Feature.AGEING_RULE,
    }
)
DAMAGE = frozenset({Feature.COMPARTMENTS, Feature.HIT_REPAIR, Feature.HITS})
MISSION = frozenset({Feature.VOYAGE, Feature.TASKS})
# All that a scenario of components could say when the groups were closed.
CORE = (
    LAWS
    | REPAIRS
    | PLANNED_MAINTENANCE
    | STATIC_LOGIC
    | DYNAMIC_LOGIC
    | OTHER_FAILURES
    | DAMAGE
    | MISSION
)
DATA_BOOK_LAWS = frozenset({Feature.NORMAL_LAW, Feature.TRIANGULAR_LAW})
EXTENDED_CORE = CORE | DATA_BOOK_LAWS | {Feature.MAINTAINED_MODES}  # closed, like the others
UPKEEP = frozenset(
    {
        Feature.HIDDEN_FAILURE,
        Feature.FAULTY_REPAIR,
        Feature.IMPERFECT_REPAIR,
        Feature.PARTIAL_MAINTENANCE,
        Feature.INSPECTION,
        Feature.WAITING_MAINTENANCE,
        Feature.OPPORTUNITY,
        Feature.REORDERING,
    }
)
CORE_AND_UPKEEP = EXTENDED_CORE | UPKEEP  # closed too
CORE_AND_CAPACITY = CORE_AND_UPKEEP | {Feature.CAPACITY, Feature.DEMAND_TABLE}  # and this
# What both engines, and the planning of their runs, handle. A new feature is added here once the
# two give the same histories with it.
SIMULATED = CORE_AND_CAPACITY | {Feature.CHAIN}

# For each class: the feature that it is, and those that its optional fields are. None marks what
# every method handles, or handles together with the class.
_ITSELF = ""
_FIELDS: dict[str, dict[str, Feature | None]] = {
    "Scenario": {
        **dict.fromkeys(("functions", "dependencies", "ageing_rules", "voyage", "hits", "chain")),
        **dict.fromkeys(("horizon", "crews", "stores", "compartments", "tasks", "investment")),
        "capacities": None,  # each has a function
    },
    "Component": {
        **dict.fromkeys(("failure", "duty", "maintenance", "cost", "dormancy", "draws_as")),
        "repair": Feature.REPAIR,
        "hit_repair": Feature.HIT_REPAIR,
        "delay": Feature.DELAY,
        "crew": Feature.CREW,
        "store": Feature.STORE,
        "needs": Feature.NEEDS,
        "start_failure": Feature.START_FAILURE,
        "compartments": Feature.COMPARTMENTS,
        "failed_at_start": Feature.FAILED_AT_START,
        "strikes": Feature.SHOCK,
        "shares_detection": None,  # it comes with a shock and with hidden failures
        "served_with": Feature.MAINTAINED_MODES,
        "faulty_repair": Feature.FAULTY_REPAIR,
        "restores": Feature.IMPERFECT_REPAIR,
        **dict.fromkeys(("test", "detected", "kijima", "inspection", "repair_cost")),
    },
    "Maintenance": {
        _ITSELF: Feature.MAINTENANCE,
        **dict.fromkeys(("every", "duration", "first", "cost", "opportunity")),
        "reset_by_repair": Feature.RESET_BY_REPAIR,
        "restores": Feature.PARTIAL_MAINTENANCE,
        "on_condition": Feature.INSPECTION,
        **dict.fromkeys(("crew", "store", "keep_up"), Feature.WAITING_MAINTENANCE),
    },
    "Opportunity": {_ITSELF: Feature.OPPORTUNITY},
    "ProofTest": {
        _ITSELF: Feature.HIDDEN_FAILURE,
        **dict.fromkeys(("coverage", "chance", "cost", "duration", "online", "ageing", "breaks")),
    },
    "Inspection": {_ITSELF: Feature.INSPECTION, "chance": None, "cost": None},
    "Need": {},
    "Exponential": {},
    "Probability": {},
    "House": {},
    "Weibull": {_ITSELF: Feature.WEIBULL_LAW, "shift": None},
    "Gamma": {_ITSELF: Feature.GAMMA_LAW},
    "Lognormal": {_ITSELF: Feature.LOGNORMAL_LAW},
    "Normal": {_ITSELF: Feature.NORMAL_LAW, "shortest": None},
    "Triangular": {_ITSELF: Feature.TRIANGULAR_LAW},
    "Fixed": {_ITSELF: Feature.FIXED_LAW},
    "Uniform": {_ITSELF: Feature.UNIFORM_LAW},
    "Wear": {_ITSELF: Feature.WEAR_LAW, "hazard_times_age": None},
    "Share": {_ITSELF: Feature.SPLIT_LAW},
    "Gate": {"most": Feature.NEGATION, "negated": Feature.NEGATION},
    "Standby": {_ITSELF: Feature.STANDBY, "dormancy": None},
    "Hold": {_ITSELF: Feature.HOLD},
    "Spare": {_ITSELF: Feature.SPARE_GATE},
    "Latch": {_ITSELF: Feature.PRIORITY_GATE},
    "OutsidePhases": {_ITSELF: Feature.BY_PHASE},
    "Reaches": {_ITSELF: Feature.CAPACITY, "table": Feature.DEMAND_TABLE},
    "Capacity": {"unit": None, "demand": None},
    "Flow": dict.fromkeys(("form", "inputs", "rating", "when")),
    "Demand": {"step": None},
    "State": {},
    "Dependency": {_ITSELF: Feature.DEPENDENCY, "probability": None},
    "AgeingRule": {_ITSELF: Feature.AGEING_RULE},
    "Crew": {"order": None},
    "Store": {"reordering": None, "holding_cost": None},
    "Reordering": {_ITSELF: Feature.REORDERING, "lead_time": None, "in_port": None},
    "Voyage": {_ITSELF: Feature.VOYAGE, "before_due": None},
    "Phase": {"repairs": None, "port": None, "ageing": None},
    "Compartment": {"weight": None},
    "Hits": {_ITSELF: Feature.HITS, "rate": None, "times": None},
    "Task": {_ITSELF: Feature.TASKS, "share_of": Feature.CAPACITY},
    "Level": {"up": None, "down": None},
    "MarkovChain": {
        _ITSELF: Feature.CHAIN,
        **dict.fromkeys(("discrete", "rewards", "waits", "instantaneous")),
    },
    "Reward": {},
    "Wait": {},
}
_TIMES_OF = {
    "failure": "lives",
    "repair": "repair times",
    "hit_repair": "times to repair hit damage",
    "delay": "logistic delays",
    "lead_time": "lead times",
}


class Use(NamedTuple):
    """A feature in words, and the name of what has it, if any. An unknown feature is None."""

    feature: Feature | None
    words: str
    owner: str = ""


class Unsupported(NotComputable):
    """A method has refused a scenario, because of these `obstacles`."""

    def __init__(self, method: "Method", obstacles: Sequence[Use]) -> None:
        super().__init__(method.refusal(obstacles))
        self.method = method
        self.obstacles = obstacles

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Unsupported, (self.method, self.obstacles)


@dataclass(frozen=True)
class Method:
    """What a method handles, and what a user can do if that is not enough."""

    name: str
    handles: frozenset[Feature]
    next_step: str = SIMULATE_INSTEAD

    def obstacles(self, *parts: object) -> list[Use]:
        """All that it does not handle in these parts of a scenario, or in a whole one."""
        return [use for use in uses(*parts) if use.feature not in self.handles]

    def require(self, *parts: object) -> None:
        """Raise Unsupported unless it handles all of these."""
        if obstacles := self.obstacles(*parts):
            raise Unsupported(self, obstacles)

    def refusal(self, obstacles: Iterable[Use]) -> str:
        """Every obstacle with what has it, and the next step."""
        owners: dict[str, dict[str, None]] = {}
        for use in obstacles:
            names = owners.setdefault(use.words, {})
            if use.owner:
                names[visible(use.owner)] = None
        each = [
            f"{words} ({listed(list(names), 3)})" if names else words
            for words, names in owners.items()
        ]
        return f"{self.name} cannot take {listed(each, len(each), 'or')}; {self.next_step}"


def all_obstacles(refusals: Sequence[Unsupported]) -> Unsupported:
    """One refusal for the first method that refused, with all that it met."""
    method = refusals[0].method
    met = [use for each in refusals if each.method is method for use in each.obstacles]
    return Unsupported(method, met)


def uses(*parts: object) -> list[Use]:
    """The features of these parts and of all that they hold. None may stand for a missing part."""
    found: list[Use] = []
    for part in parts:
        if part is not None:
            found += _uses_of(part)
    return found


def _uses_of(part: object) -> list[Use]:
    """Many methods ask about the same immutable part, so it keeps the answer."""
    kept = vars(part)
    if "_uses" not in kept:
        found: list[Use] = []
        _collect(part, "", "", found)
        kept["_uses"] = found
    return kept["_uses"]


def _collect(part: Any, owner: str, role: str, found: list[Use]) -> None:
    """`role` is the field of a component in which a law stands."""
    kind = type(part).__name__
    if kind != "Scenario":
        owner = getattr(part, "name", owner)
    if kind not in _FIELDS:
        found.append(Use(None, f"the {kind.lower()} {'law' if role else 'feature'}", owner))
        return
    if feature := _FIELDS[kind].get(_ITSELF):
        if role:
            found.extend(_as_law(part, feature, role, owner))
        else:
            found.append(Use(feature, feature.value, owner))
    for name, default, meaning in _fields_of(part.__class__):
        value = getattr(part, name)
        if value is default or value == default:
            continue
        if isinstance(meaning, Feature):
            found.append(Use(meaning, meaning.value, owner))
        elif meaning is MISSING:
            found.append(Use(None, f"the key '{name}'", owner))
        items = value if isinstance(value, tuple) else (value,)
        if items and is_dataclass(items[0]):
            for item in items:
                if kind == "Scenario":
                    found += _uses_of(item)
                else:
                    _collect(item, owner, name if name in _TIMES_OF else role, found)


def _as_law(law: laws.Law, feature: Feature, role: str, owner: str) -> Iterator[Use]:
    """A law counts as what it is, whatever it is called: a Weibull of shape 1 is exponential."""
    if laws.constant_rate(law) is None:
        if isinstance(law, laws.Gamma) and law.shape % 1 == 0 and law.shape <= MOST_STAGES:
            feature = Feature.ERLANG_LAW
        yield Use(feature, f"{feature.value} {_TIMES_OF[role]}", owner)


@cache
def _fields_of(kind: type) -> list[tuple[str, Any, Any]]:
    """Name, default and feature of each field that bears on the answers; MISSING if unknown."""
    known, found = _FIELDS[kind.__name__], []
    for field in fields(kind):
        if field.compare and (kind.__name__, field.name) != ("Scenario", "measures"):
            is_required = field.default is MISSING  # it then comes with the class
            meaning = known.get(field.name, None if is_required else MISSING)
            found.append((field.name, field.default, meaning))
    return found
