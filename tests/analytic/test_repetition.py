"""A long horizon under a short calendar, held against following every period."""

import math

import pytest
from support.building import ask, unit

import shipram
from analytic import repetition

MEASURES = ("unavailability", "mean_unavailability", "failures", "lowest_availability")
WORN = {"failure": {"weibull": {"shape": 2, "scale": 300}}}
SEA_AND_PORT = {
    "phases": [{"name": "sea", "duration": 20}, {"name": "port", "duration": 4.5, "ageing": 0.5}]
}


def served(part, first):
    return part | {"maintenance": {"every": 24, "duration": 0.5, "first": first}}


def solved(part, measures=MEASURES, **keys):
    document = {
        "horizon": 3003.25,
        "components": {"a": served(part, 3), "b": served(part, 15), "c": unit(1e-3, 1)},
        "functions": {"pair": {"any": ["a", "b"]}, "system": {"all": ["pair", "c"]}},
        "measures": ask("system", *measures),
    }
    return shipram.solve(shipram.build(document | keys))


@pytest.mark.parametrize(
    "keys",
    [
        {"part": WORN, "measures": (*MEASURES, "unreliability")},
        {
            "part": WORN,
            "voyage": SEA_AND_PORT,
            "components": {"a": served(WORN, 3), "b": served(WORN, 15), "c": {}},
        },
        {"part": unit(0.01, 0.1)},
        {"part": WORN | {"repair": {"mean": 5}}, "measures": ("mean_unavailability",)},
    ],
    ids=["wearing", "phases", "repaired", "numerical"],
)
def test_one_period_stands_for_the_rest(monkeypatch, keys):
    folds = []
    monkeypatch.setattr(
        "analytic.fault_tree.system.folded", lambda *x: folds.append(x) or repetition.folded(*x)
    )
    short_way = solved(**keys)
    assert folds
    monkeypatch.setattr(repetition, "_WORTHWHILE", math.inf)
    for row, truth in zip(short_way, solved(**keys), strict=True):
        assert row.value == pytest.approx(truth.value, rel=1e-9, abs=row.error + truth.error)


@pytest.mark.parametrize(
    "part", [unit(0.01, 0.1), WORN | {"repair": {"mean": 5}}], ids=["chain", "numerical"]
)
def test_the_survivors_of_a_repaired_pair_repeat(monkeypatch, part):
    cycles = []
    for module in ("analytic.ctmc.block", "analytic.numerical.block"):
        monkeypatch.setattr(
            f"{module}.surviving", lambda *x: cycles.append(x[2]) or repetition.surviving(*x)
        )
    short_way = solved(part, ["reliability", "unreliability"])
    assert cycles and all(cycles)
    monkeypatch.setattr(repetition, "_WORTHWHILE", math.inf)
    for row, truth in zip(short_way, solved(part, ["reliability", "unreliability"]), strict=True):
        assert row.value == pytest.approx(truth.value, rel=1e-9, abs=row.error + truth.error)


def test_a_store_that_runs_out_late_is_not_taken_for_a_repetition():
    """Its parts last for about 600 h, and from then on the unit stays down."""
    part = served(unit(0.1, 10, store="kits"), 3)
    (row,) = solved(
        part,
        ["unavailability"],
        stores={"kits": 60},
        components={"system": part},
        functions={},
    )
    assert row.value > 0.999
