"""Workers, checkpoints and interruptions change no result."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest
from support.building import ask, unit

import shipram
from shipram.examples import example_files
from simulator.running import runner

COOLING = shipram.example("cooling")


def interrupt_after(calls):
    seen = []

    def progress(*arguments):
        seen.append(arguments)
        if len(seen) == calls:
            raise KeyboardInterrupt

    return progress


def test_the_number_of_workers_changes_nothing(monkeypatch):
    assert (
        shipram.simulate(COOLING, runs=50_000, workers=1).rows
        == shipram.simulate(COOLING, runs=50_000, workers=3).rows
    )
    monkeypatch.setattr(runner, "_WORTH_PROCESSES", 0)
    one, two = (shipram.simulate(COOLING, runs=100, workers=n, engine="simpy").rows for n in (1, 2))
    assert one == two


def test_a_component_keeps_its_random_numbers_when_others_are_added():
    alone, joined = (
        shipram.simulate(
            shipram.build(horizon=50, components=parts, measures=ask("a", "failures")),
            runs=100,
            plain=True,
        )[0].value
        for parts in ({"a": unit(0.1, 1)}, {"new": unit(1, 1), "a": unit(0.1, 1)})
    )
    assert alone == joined


def test_an_interruption_reports_the_runs_that_are_done():
    cut = shipram.simulate(COOLING, runs=10**7, progress=interrupt_after(3))
    assert cut.about["interrupted"] and "interrupted" in cut[-1].reason
    assert cut[0] == shipram.simulate(COOLING, runs=cut[0].runs)[0]


@pytest.mark.parametrize("study", [{"runs": 60_000}, {"precision": 0.02}])
@pytest.mark.slow
def test_a_checkpoint_resumes_to_the_identical_result(tmp_path, study):
    file, redone = tmp_path / "work.json", []
    assert shipram.simulate(COOLING, **study, checkpoint=file, progress=interrupt_after(4)).about[
        "interrupted"
    ]
    assert (
        shipram.simulate(COOLING, **study, checkpoint=file).rows
        == shipram.simulate(COOLING, **study).rows
    )
    shipram.simulate(COOLING, **study, checkpoint=file, progress=lambda *step: redone.append(step))
    assert redone == []


def test_a_checkpoint_of_other_work_is_refused_and_left_alone(tmp_path, write):
    file = tmp_path / "work.json"
    shipram.simulate(COOLING, runs=10, checkpoint=file)
    before = file.read_bytes()
    with pytest.raises(shipram.InputError, match="another scenario"):
        shipram.simulate(shipram.example("rankine_1"), checkpoint=file)
    with pytest.raises(shipram.InputError, match="not a shipram checkpoint"):
        shipram.simulate(COOLING, checkpoint=write("notes.txt", "mine"))
    assert file.read_bytes() == before and (tmp_path / "notes.txt").read_text() == "mine"


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT] if os.name == "posix" else [])
@pytest.mark.slow
def test_a_killed_sweep_resumes(command, tmp_path, stop):
    file = tmp_path / "work.json"
    words = [
        "sweep",
        str(example_files()["network_1"]),
        "--vary",
        "failure_rate=1e-4:2e-4:4",
        "--runs",
        "6000",
        "--json",
    ]
    script = (
        "import sys, signal, simulator.running.checkpoint as c, shipram.cli as s; c._EVERY = 0; "
    )
    script += "signal.signal(signal.SIGINT, signal.default_int_handler); sys.exit(s.main())"
    with subprocess.Popen(
        [sys.executable, "-c", script, *words, "--checkpoint", file], stdout=subprocess.PIPE
    ) as child:
        wait_for(lambda: file.exists() and json.loads(file.read_text())["tallies"])
        child.send_signal(stop)
        output = child.communicate()[0]
    assert child.returncode == (130 if stop == signal.SIGINT else -stop)
    assert stop == signal.SIGKILL or json.loads(output)["interrupted"]
    assert command(*words, "--checkpoint", file)[1] == command(*words)[1]


def test_a_run_past_the_limit_on_events_is_refused():
    scenario = shipram.build(
        horizon=1e9, components={"a": unit(1, 1)}, measures=ask("a", "failures")
    )
    assert (
        "--limit events" in shipram.simulate(scenario, limits=shipram.Limits(events=1000))[0].reason
    )


def test_it_runs_where_nothing_can_be_written(write):
    blocked = str(write("file", "") / "below")
    script = (
        "import os, tempfile, shipram; tempfile.tempdir = os.environ['HOME']; "
        "print(shipram.solve(shipram.example('rankine_1'))[0].value)"
    )
    environment = os.environ | dict.fromkeys(
        ["HOME", "XDG_CACHE_HOME", "SHIPRAM_CACHE", "LOCALAPPDATA"], blocked
    )
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True
    )
    assert float(done.stdout) == pytest.approx(0.635752, abs=1e-6)
    assert "set SHIPRAM_CACHE" in done.stderr
