"""The immutable scenario that every reader produces and every solver consumes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

from shipmodel.digest import digest
from shipmodel.model.capacity import Capacity
from shipmodel.model.layout import Layout
from shipmodel.model.logic import Logic, logic_of
from shipmodel.model.markov import MarkovChain
from shipmodel.model.measures import Query, StatedTarget
from shipmodel.model.parts import (
    AgeingRule,
    Compartment,
    Component,
    Crew,
    Dependency,
    Function,
    Hits,
    Latch,
    Parameter,
    Spare,
    Store,
    Task,
    Voyage,
)
from shipmodel.model.uncertainty import UncertainInput

FORMAT = 1
# Keys of a scenario file with new values, such as {"stores": {"seals": {"stock": 9}}}.
Edit = dict[str, Any]


class Rereadable(Protocol):
    """What a scenario was read from, as far as it needs to know to be read again with changes."""

    def with_parameters(self, values: Mapping[str, float | str]) -> "Rereadable":
        """The same, with other values for some parameters."""

    def with_key(self, key: str, value: object) -> "Rereadable":
        """The same, with another value for one of the top-level keys."""

    def with_edit(self, edit: Edit) -> "Rereadable":
        """The same, with these keys merged into its own."""

    def with_draws(self, values: Mapping[str, float]) -> "Rereadable":
        """The same, with these values drawn for its uncertain inputs."""

    def build(self) -> "Scenario":
        """Read and check it."""


@dataclass(frozen=True, repr=False)
class Scenario:
    """A checked scenario. Get one from `load`, `build` or `example`; it never changes.

    Its public members are those below, `with_parameters` and `with_measures`. Two scenarios are
    equal if they mean the same.

    Attributes
    ----------
    name : str
        Its title, or its file's name.
    horizon : float or None
        In hours.
    notes : tuple of str
        Its own, and what its readers passed over or assumed.
    warnings : tuple of str
        What its readers passed over or assumed that could change the answers.
    digest : str
        A hash of its meaning.

    Examples
    --------
    >>> plant = shipram.example("network_1")
    >>> plant.with_parameters({"failure_rate": "2 / y"}) == plant
    False
    >>> len(shipram.solve(plant.with_measures([{"measure": "mttf", "of": "eng1"}])))
    1
    """

    components: tuple[Component, ...]
    functions: tuple[Function, ...] = ()
    horizon: float | None = None
    crews: tuple[Crew, ...] = ()
    stores: tuple[Store, ...] = ()
    dependencies: tuple[Dependency, ...] = ()
    ageing_rules: tuple[AgeingRule, ...] = ()
    voyage: Voyage | None = None
    compartments: tuple[Compartment, ...] = ()
    hits: Hits | None = None
    tasks: tuple[Task, ...] = ()
    chain: MarkovChain | None = None
    investment: float = 0.0
    measures: tuple[Query, ...] = ()
    name: str = field(default="scenario", compare=False)
    parameters: tuple[Parameter, ...] = field(default=(), compare=False)
    layout: Layout | None = field(default=None, compare=False)
    no_exact: str | None = field(default=None, compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)
    source: Rereadable | None = field(default=None, compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    capacities: tuple[Capacity, ...] = ()
    uncertain: tuple[UncertainInput, ...] = field(default=(), compare=False)
    targets: tuple[StatedTarget, ...] = field(default=(), compare=False)
    is_written_as_tree: bool = field(default=False, compare=False)
    # Those of the warnings that are about entries which match no row, part or mode.
    unmatched: tuple[str, ...] = field(default=(), compare=False)

    def with_parameters(self, values: Mapping[str, float | str]) -> "Scenario":
        """The same scenario with other `values` for some parameters, which may carry units.

        It is checked again, and so may raise InputError.
        """
        assert self.source is not None
        return self.source.with_parameters(values).build()

    def with_measures(self, measures: Sequence[Mapping[str, object]]) -> "Scenario":
        """The same scenario with other `measures`, written as in a scenario file.

        They are checked, and so may raise InputError.
        """
        assert self.source is not None
        return self.source.with_key("measures", measures).build()

    @cached_property
    def logic(self) -> Logic:
        """Who depends on whom."""
        return logic_of(self.components, self.functions)

    @property
    def equipment(self) -> tuple[str, ...]:
        """The names of the components that are installed, each once.

        Failure modes, common-cause events and groups of units are components only to the solvers.
        """
        groups = {part.unit_of for part in self.components}
        own = (p for p in self.components if not p.is_common_cause and p.name not in groups)
        return tuple(dict.fromkeys(n for part in own for n in part.shared_by or [part.whole]))

    def capacity(self, name: str) -> Capacity:
        """The one of this name."""
        return next(each for each in self.capacities if each.name == name)

    @property
    def is_dynamic(self) -> bool:
        """Whether what is up depends on the order of failures, or failures cause each other."""
        return bool(self.dependencies) or any(
            isinstance(function, Spare | Latch) for function in self.functions
        )

    @cached_property
    def digest(self) -> str:
        """A hash of the meaning, whatever the file's layout, name or comments."""
        return digest(self)

    def __repr__(self) -> str:
        return (
            f"<Scenario {self.name!r}: {len(self.equipment)} components, "
            f"{len(self.measures)} measures>"
        )
