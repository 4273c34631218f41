"""On random scenarios that use every key, other units and another order of keys change nothing."""

import random

import pytest
from support.every_key import FAMILIES, documents
from support.spellings import HOURS

import shipram
from shipmodel.format.components import COMPONENT
from shipmodel.format.keys import Section
from shipmodel.format.layers import as_written, type_within
from shipmodel.format.module_keys import USE, ComponentOrUse
from shipmodel.format.scenario import SCENARIO
from shipmodel.format.values import ListOf, Number, Rate, Time

pytestmark = pytest.mark.slow
LIMITS = shipram.Limits(states=3000, events=20_000)


def respelt(value, kind, rng):
    """The declarations of the keys say which numbers are times, rates and shares."""
    kind = as_written(kind) if kind else None
    if isinstance(kind, ComponentOrUse):
        kind = USE if "module" in value else COMPONENT
    if isinstance(kind, ListOf):
        items = value if isinstance(value, list) else [value]
        return [respelt(item, kind.item, rng) for item in items]
    if isinstance(value, dict) and kind:
        # The order of names, such as those of components, may be their priority.
        keys = rng.sample(list(value), len(value)) if isinstance(kind, Section) else value
        return {key: respelt(value[key], type_within(kind, key), rng) for key in keys}
    if isinstance(value, int | float):
        unit, hours = rng.choice(list(HOURS.items()))
        if isinstance(kind, Time):
            return f"{value / hours!r} {unit}"
        if isinstance(kind, Rate):
            return f"{value * hours!r} / {unit}"
        if isinstance(kind, Number) and kind.high <= 1:
            return f"{100 * value!r} %"
    return value


@pytest.mark.parametrize("family", FAMILIES)
def test_the_exact_answers_stay(tmp_path, family):
    rng, compared = random.Random(family), 0
    for document in documents(tmp_path, [family], most=6):
        plain = shipram.solve(shipram.build(document), limits=LIMITS)
        other = shipram.solve(shipram.build(respelt(document, SCENARIO, rng)), limits=LIMITS)
        for a, b in zip(plain, other, strict=True):
            assert (a.value is None) == (b.value is None), (a, b)
            if a.value is not None:
                errors = (a.error or 0) + (b.error or 0)
                assert b.value == pytest.approx(a.value, rel=1e-7, abs=errors + 1e-12), (a, b)
                compared += 1
    assert compared
