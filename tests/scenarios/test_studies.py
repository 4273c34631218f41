"""The five studies' printed figures."""

import pytest

import shipram
from scenarios import computers, network, vulnerability
from shipram.examples import example_files


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] if name == "patrol_condition" else [])
        for name in example_files()
    ],
)
def test_printed_values_match_unless_a_reason_is_given(name):
    scenario = shipram.example(name)
    for row in shipram.solve(scenario):
        assert (row.value is None) == (scenario.no_exact is not None), row
        if row.printed:
            assert row.printed.matches(row.value, row.value) != bool(row.printed.discrepancy), row


@pytest.mark.parametrize(
    ("number", "states", "up"), [(1, 5, 1), (2, 17, 4), (3, 56, 16), (4, 176, 64)]
)
def test_ranjans_state_counts(number, states, up):
    chain = shipram.export(shipram.example(f"rankine_{number}"))
    assert (len(chain.states), chain.up["plant"].sum()) == (states, up)


def test_moorens_457_values():
    found = network.recomputed()
    assert [ours for _, ours in found] == pytest.approx(
        [float(row["exact_percent"]) for row, _ in found], abs=6e-7
    )
    others = [
        (row["configuration"], row["node"][:3])
        for row, ours in found
        if not network.as_printed(row, ours)
    ]
    assert len(found) == 457 and others == [("4", "wps")] * 12


def test_habben_jansens_matrix_and_terms():
    chain = shipram.HitChain(shipram.example("three_by_three"))
    assert (9 * chain.matrix.toarray()).round(12).tolist() == vulnerability.EQUATION_2
    a, b, c = (3 / 9) ** 4, (6 / 9) ** 4, (5 / 9) ** 4
    assert chain.probabilities(4) == pytest.approx([a, b - a, c - a, a - b - c + 1])
    assert vulnerability.our_terms("fitted_conventional", "full") == vulnerability.TABLE_2
    assert vulnerability.our_terms("fitted_ips", "minimal") == vulnerability.TABLE_3
    terms = shipram.HitChain(shipram.example("fitted_conventional")).terms("full")
    assert [term.state for term in terms if not term.cancels] == [81, 209, 337, 593]


def test_van_zuijlens_peak_hazards():
    ranking = shipram.rank(shipram.example("patrol_unmanned"), by="peak_hazard")
    assert (ranking[0]["component"], ranking[0]["peak_hazard"]) == (
        "mde1.duplex_fuel_filter",
        pytest.approx(1.2295e-3),
    )
    assert ranking.row(component="mde1.lubrication_oil_cooler")["peak_hazard"] == pytest.approx(
        4.907e-5
    )


def test_the_shutdown_valves_beside_the_iec_approximation():
    rate, beta, interval, repair = 2.5e-6, 0.1, 8760, 8
    alone = 2 * ((1 - beta) * rate) ** 2 * (interval / 2 + repair) * (interval / 3 + repair)
    common = beta * rate * (interval / 2 + repair)
    valves = shipram.example("shutdown_1oo2")
    at_once, staggered = (
        shipram.solve(valves.with_parameters({"stagger": share}))[0].value for share in (1, 0.5)
    )
    # The formula leaves out terms of the relative size of rate × interval.
    assert at_once == pytest.approx(alone + common, rel=rate * interval)
    assert staggered == pytest.approx(5 / 8 * alone + common / 2, rel=rate * interval)


def test_computer_system_a_settles_within_8_to_12_hours():
    assert 8 <= computers.settling_time(shipram.example("computer_a"), within=0.002) <= 12
