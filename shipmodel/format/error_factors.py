"""`error_factor`: a life that is known only within a factor.

The whole law is stretched in time by a lognormal factor whose median is 1. Components whose law
is written in one place, such as copies and the uses of a type or module, are one kind of part. What
is not known about it holds for all of them, so they share the factor, as do the modes of one part.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import astuple, replace
from typing import NamedTuple

from shipmodel.errors import Where
from shipmodel.format.draft import Draft
from shipmodel.format.keys import Entry
from shipmodel.format.laws import sigma_of
from shipmodel.format.values import Scope
from shipmodel.model import laws
from shipmodel.model.laws import Law
from shipmodel.model.uncertainty import InputKind
from shipmodel.readers.document import Node

_WRITTEN_UNDER = re.compile(r"(?:components|types|modules)\.(.+)\.(?:failure|modes)")


class KindOfPart(NamedTuple):
    """Where a life is written, and the name under which results list it."""

    where: Where
    name: str


def kinds_of_parts(draft: Draft, common_causes: Iterable[Entry]) -> dict[str, KindOfPart]:
    """That of each component and mode. The members of a common-cause group are all of one kind."""
    wholes = {mode: name for name, modes in draft.modes.items() for mode in modes}
    kinds = {}
    for name, node in draft.components.items():
        whole = wholes.get(name, name)
        where = draft.places_of_modes.get(whole) or node.entries().get("failure", node).where
        written = _WRITTEN_UNDER.fullmatch(where.path)
        own_name = written[1].replace(".components.", ".") if written else whole
        kinds[name] = KindOfPart(where, draft.kinds.get(whole, own_name))
    for group in common_causes:
        members = [each.text() for each in group.nodes["members"].items() if each.text() in kinds]
        kinds |= dict.fromkeys(members, kinds[members[0]])
    return kinds


def within_factor(
    law: Law, written: Node, own_factor: float | None, kind: KindOfPart, scope: Scope
) -> Law:
    """The law at the draw for its kind of part, if there is one.

    The scenario's `error_factor` applies to a life that has no uncertainty of its own.
    """
    factor = own_factor
    if factor is None and scope.error_factor:
        is_uncertain = "fitted" in written.entries() or scope.inputs.reach(written)
        factor = None if is_uncertain else scope.error_factor
    never_fails = law in (laws.Exponential(0), laws.Probability(0))
    if factor in (None, 1) or never_fails or isinstance(law, laws.House):
        return law
    assert factor
    score = scope.inputs.score(kind.where, f"life of {kind.name}", InputKind.ERROR_FACTOR)
    return law if score is None else _stretched(law, math.exp(score * sigma_of(factor)))


def _stretched(law: Law, factor: float) -> Law:
    """A wear law keeps its interval. A probability is divided by the factor, up to 1."""
    match law:
        case laws.Exponential(rate):
            return laws.Exponential(rate / factor)
        case laws.Weibull(shape, scale, shift):
            return laws.Weibull(shape, scale * factor, shift * factor)
        case laws.Gamma(shape, scale):
            return laws.Gamma(shape, scale * factor)
        case laws.Lognormal(mu, sigma):
            return laws.Lognormal(mu + math.log(factor), sigma)
        case laws.Wear():
            return replace(law, mtbf=law.mtbf * factor)
        case laws.Probability(value):
            return laws.Probability(min(value / factor, 1.0))
        case laws.Normal() | laws.Triangular() | laws.Fixed() | laws.Uniform():
            return type(law)(*(time * factor for time in astuple(law)))
    raise TypeError(law)
