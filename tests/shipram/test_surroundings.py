"""Defects, damaged caches, hidden packages and processes that cannot travel."""

import os
import subprocess
import sys
import threading

import pytest

import shipram
from shipram.examples import example_files
from simulator.running import runner


def python(*words, **options):
    return subprocess.run(
        [sys.executable, *map(str, words)], capture_output=True, text=True, **options
    )


def test_an_internal_error_does_not_pass_for_a_disagreement(command, monkeypatch):
    monkeypatch.setattr(shipram, "validate", lambda *_: 1 / 0)
    status, _, err = command("validate", example_files()["cooling"])
    assert status == 70 and "ZeroDivisionError" in err and "Traceback" not in err
    monkeypatch.setenv("SHIPRAM_TRACEBACK", "1")
    assert "Traceback" in command("validate", example_files()["cooling"])[2]


KERNEL = """\
from shipmodel.jit import kernel

@kernel
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""
DAMAGE = {
    "cut short": lambda data: data[: len(data) // 2],
    "zeroed in the middle": lambda data: (
        data[:300] + bytes(len(data) // 2) + data[300 + len(data) // 2 :]
    ),
}


@pytest.mark.parametrize(
    ("suffix", "damage"), [("nbi", "cut short"), ("nbc", "zeroed in the middle")]
)
def test_a_damaged_cache_file_is_compiled_anew(write, tmp_path, suffix, damage):
    def answer_and_cache_hits():
        return python(
            script, env=os.environ | {"SHIPRAM_CACHE": str(tmp_path / "cache")}
        ).stdout.split()

    script = write("script.py", KERNEL)
    assert answer_and_cache_hits() == ["42", "0"]
    (file,) = (tmp_path / "cache").rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert answer_and_cache_hits() == ["42", "0"]
    assert answer_and_cache_hits() == ["42", "1"]


@pytest.mark.parametrize("name", ["validation.py", "simulator.py", "analytic/__init__.py"])
def test_a_file_that_hides_a_package_is_named_and_not_run(write, tmp_path, name):
    theirs = write(name, "print('ran')")
    script = python(write("mine.py", "import shipram\nshipram.validate"))
    command = python("-m", "shipram", "example", cwd=tmp_path)
    for done in (script, command):
        assert f"{str(theirs).removesuffix('/__init__.py')} hides shipram's own" in done.stderr
        assert not done.stdout
    assert command.returncode == 2 and "Traceback" not in command.stderr


def test_a_process_that_cannot_be_pickled_runs_here(monkeypatch):
    lock, seen = threading.Lock(), []

    def counting(ship):
        with lock:
            seen.append(os.getpid())
        yield ship.env.timeout(1)

    monkeypatch.setattr(runner, "_WORTH_PROCESSES", 0)
    found = shipram.simulate(shipram.example("rankine_1"), processes=[counting], runs=40, workers=2)
    assert found[0].runs == 40 and len(seen) >= 40 and set(seen) == {os.getpid()}
    assert "cannot be pickled" in found.about["notes"][-1]
