"""The exact points of studies give the same in other processes and on a cluster."""

import pytest
from distributed import Client
from support.building import ask
from threadpoolctl import threadpool_info, threadpool_limits

import shipram
from simulator.running import spreading
from simulator.running.runner import Runner

PLANT = shipram.build(
    horizon=1000,
    parameters={"life": {"value": 500, "range": [100, 900]}, "fix": {"value": 9, "range": [5, 20]}},
    components={
        name: {"failure": {"mean": f"{i + 1} * $life"}, "repair": {"mean": "$fix"}}
        for i, name in enumerate("abc")
    },
    functions={"plant": {"all": list("abc")}},
    measures=ask("plant", "mean_availability"),
)
STUDIES = {
    "sweep": {"vary": {"life": range(100, 900, 100)}, "exact_only": True},
    "sobol": {"samples": 16},
    "improve": {"budget": 2},
    "optimise": {"vary": {"life": [100, 900]}},
}


@pytest.fixture(scope="module")
def client():
    with Client(processes=False, n_workers=1, threads_per_worker=2, dashboard_address=None) as made:
        yield made


@pytest.mark.parametrize("name", STUDIES)
def test_the_workers_change_nothing(monkeypatch, client, name):
    def study(**options):
        return getattr(shipram, name)(PLANT, **STUDIES[name], **options).to_dict()

    alone, sent = study(workers=1), []
    monkeypatch.setattr(spreading, "_WORTH_STARTING", 0.0)
    monkeypatch.setattr(spreading, "_WORTH_SENDING", 0.0)
    usual = spreading._spread
    monkeypatch.setattr(spreading, "_spread", lambda *x: sent.append(x[0].client) or usual(*x))
    assert study(workers=2) == alone and study(scheduler=client) == alone
    assert set(sent) == {None, client}


def test_a_point_is_solved_on_one_thread_and_the_callers_threads_come_back():
    def threads(point=None):
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        own = threads()
        found = list(spreading.each_result(Runner(seed=0, workers=1), threads, [0, 1]))
        assert threads() == own
    assert found == [{1} if own else set()] * 2
