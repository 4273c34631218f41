"""An amount of capacity as a scenario writes it: a number or some arithmetic, and then a unit."""

import re
from typing import NamedTuple

from shipmodel.errors import listed
from shipmodel.format.values import AMOUNT, Schema, Scope, ValueType
from shipmodel.readers.arithmetic import NUMBER
from shipmodel.readers.capacity_units import UNITS, Unit, split_unit
from shipmodel.readers.document import Node


class Rating(NamedTuple):
    """So much of this `unit`, as it is written at `node`."""

    amount: float
    unit: Unit
    node: Node

    @property
    def size(self) -> float:
        """The amount in the unit that all of its kind share."""
        return self.amount * self.unit.size


class Rated(ValueType):
    """A number from 0, with or without a unit of capacity."""

    def read(self, node: Node, scope: Scope) -> Rating:
        text, unit = split_unit(node.text("an amount"))
        if other := re.fullmatch(rf"\s*{NUMBER}\s*([^\W\de][^-+*^$]*)", text):
            units = listed(list(UNITS), 99, "or")
            raise node.error(f"unknown unit '{other[1]}'. Use {units}, or no unit anywhere")
        return Rating(AMOUNT.read(Node(text, node.where), scope), unit, node)

    def schema(self) -> Schema:
        return AMOUNT.schema()

    def words(self) -> str:
        return "amount"


RATING = Rated()
