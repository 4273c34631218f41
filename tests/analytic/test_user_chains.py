import numpy as np
import pytest
from scipy import io, linalg, sparse
from support.building import ask, assert_simulation_holds, history

import shipram
from shipram.examples import example_files

Q = np.array([[-1, 1, 0], [3, -5, 2], [4, 0, -4]], float)
EXTRAS = {
    "start": "a",
    "sets": {"up": ["a", "b"]},
    "rewards": {"r": {"a": 10, "c": -5}},
    "waits": {"w": {"from": "b", "to": "c"}},
}
MEASURES = [
    *ask(
        "up",
        "availability",
        "reliability",
        "steady_availability",
        "mttf",
        "failure_frequency",
        "failures",
    ),
    *ask("r", "steady_reward", "total_reward"),
    *ask("w", "waiting_time"),
]


def test_lists_tables_and_matrices_are_the_same_chain(write):
    listed = [["a", "b", 1], ["b", "a", 3], ["b", "c", 2], ["c", "a", 4]]
    table = write(
        "moves.csv", "From;To;Rate\n" + "\n".join(";".join(map(str, row)) for row in listed)
    )
    forms = [
        {"transitions": listed},
        {"transitions": table},
        *({"matrix": m, "states": list("abc")} for m in (Q, sparse.csr_array(Q))),
    ]
    assert len({shipram.build(chain=form | EXTRAS).digest for form in forms}) == 1


def test_a_continuous_chain_against_linear_algebra():
    scenario = shipram.build(
        horizon=2, chain={"matrix": Q, "states": list("abc"), **EXTRAS}, measures=MEASURES
    )
    found = {row.measure: row.value for row in shipram.solve(scenario)}
    steady = linalg.null_space(Q.T)[:, 0] / linalg.null_space(Q.T).sum()
    times = linalg.solve(-Q[:2, :2], np.ones(2))
    assert shipram.solve(scenario).about["warnings"] == []
    assert found["availability"] == pytest.approx(linalg.expm(2 * Q)[0, :2].sum())
    assert found["reliability"] == pytest.approx(linalg.expm(2 * Q[:2, :2])[0].sum())
    assert [found["mttf"], found["waiting_time"]] == pytest.approx(times)
    assert [found["steady_reward"], found["failure_frequency"]] == pytest.approx(
        [steady @ [10, 0, -5], 2 * steady[1]]
    )
    assert_simulation_holds(scenario)
    history(scenario, until=20)


def test_a_discrete_chain_against_matrix_powers():
    steps = np.eye(3) + Q / 5
    scenario = shipram.build(
        horizon=6,
        chain={"time": "discrete", "matrix": steps, "states": list("abc"), **EXTRAS},
        measures=MEASURES,
    )
    found = {row.measure: row.value for row in shipram.solve(scenario)}
    powers = [np.linalg.matrix_power(steps, k)[0] for k in range(7)]
    assert found["availability"] == pytest.approx(powers[6][:2].sum())
    assert found["total_reward"] == pytest.approx(sum(powers[:6]) @ [10, 0, -5])
    assert_simulation_holds(scenario)
    history(scenario, until=40)


def test_a_periodic_chain_that_is_reached_by_chance():
    moves = [["s", "a", 0.25], ["s", "end", 0.75], ["a", "b", 1], ["b", "c", 1], ["c", "a", 1]]
    measures = ask("a", "steady_availability") + ask("a", "availability", at=[1000, 1001])
    scenario = shipram.build(
        chain={"time": "discrete", "start": "s", "transitions": moves}, measures=measures
    )
    assert [row.value for row in shipram.solve(scenario)] == pytest.approx([0.25 / 3, 0.25, 0])
    assert_simulation_holds(scenario)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"matrix": [[-2, 1], [1, -1]], "start": 0}, "sums to -1, not 0"),
        ({"matrix": [[0.5, 0.4], [1, 0]], "start": 0, "time": "discrete"}, "sum to 0.9, not 1"),
        (
            {
                "transitions": [["a", "b", 1], ["a", "c", 1]],
                "start": "a",
                "waits": {"w": {"from": "b", "to": "a"}},
            },
            "may never begin",
        ),
    ],
)
def test_a_wrong_chain_is_refused(keys, words):
    with pytest.raises(shipram.InputError, match=words):
        shipram.build(chain=keys)


def test_an_exported_chain_gives_the_same_answer_elsewhere(command, tmp_path):
    outputs = ["chain.mtx", "chain.npz", "chain.csv", "chain.prism", "chain.svg"]
    assert (
        command(
            "export",
            example_files()["rankine_2"],
            *(word for name in outputs for word in ("-o", name)),
        )[0]
        == 0
    )
    up = np.array(
        [line.endswith("1") for line in (tmp_path / "chain.csv").read_text().splitlines()[1:]]
    )
    for matrix in (io.mmread("chain.mtx"), sparse.load_npz("chain.npz")):
        assert linalg.expm(50_000 * matrix.toarray())[0] @ up == pytest.approx(0.703087, abs=1e-6)


@pytest.mark.slow
def test_an_exported_chain_gives_the_same_answer_in_storm(command):
    stormpy = pytest.importorskip("stormpy")
    assert command("export", example_files()["rankine_2"], "-o", "chain.prism")[0] == 0
    program = stormpy.parse_prism_program("chain.prism", prism_compatibility=True)
    (formula,) = stormpy.parse_properties('P=? [F[50000,50000] "plant_up"]', program)
    assert stormpy.model_checking(stormpy.build_model(program, [formula]), formula).get_value(
        0
    ) == pytest.approx(0.703087, abs=1e-6)
