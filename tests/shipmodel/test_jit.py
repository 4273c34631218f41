"""shipram works with a numba whose private parts it does not know, and says when it cannot."""

import json
import os
import subprocess
import sys

import pytest

from shipmodel.jit import cache
from shipram.examples import example_files

FILES = example_files()


def run(*words, **environment):
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


def test_a_numba_that_was_not_tested_is_used_as_it_is():
    script = (
        "import sys, numba; numba.version_info = numba.version_info._replace(short=(9, 0))\n"
        "from shipmodel import jit\n"
        "print(jit.VARIANT, 'shipmodel.jit.internals' in sys.modules)"
    )
    assert run("-c", script).stdout.split() == ["plain", "False"]


@pytest.mark.slow(minutes=10)
def test_plain_numba_gives_the_same_numbers_when_compiled_and_when_cached():
    commands = [
        ["validate", FILES["cooling"], "--runs", 2000],
        ["simulate", FILES["rare_outage"], "--rare", "--runs", 500],
        ["downtime", FILES["dp2_plant"], "--runs", 300],
        ["rank", FILES["rankine_2"]],
        ["validate", FILES["cooling"], "--runs", 2000],
    ]
    for words in commands:
        tuned, plain = (
            run("-m", "shipram", *words, "--json", SHIPRAM_PLAIN_NUMBA=flag) for flag in "01"
        )
        assert plain.returncode == 0, plain.stderr
        assert json.loads(plain.stdout)["results"] == json.loads(tuned.stdout)["results"]
    assert "Compiling" not in plain.stderr


@pytest.mark.parametrize("command", ["solve", "simulate", "validate", "downtime"])
def test_with_compilation_switched_off_one_line_says_that_it_cannot_run(command):
    done = run("-m", "shipram", command, FILES["cooling"], NUMBA_DISABLE_JIT="1")
    (line,) = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (2, "") and "NUMBA_DISABLE_JIT" in line


def test_reading_needs_no_compilation():
    assert run("-m", "shipram", "check", FILES["cooling"], NUMBA_DISABLE_JIT="1").returncode == 0


@pytest.mark.parametrize(
    ("edited", "compiled_anew"),
    [
        ("engine/kernels/loop.py", True),
        ("engine/kernels/records.py", True),  # has no kernel, but one may inline from it
        ("simulator/events.py", True),  # its constants are compiled in
        ("engine/wording.py", False),
    ],
)
def test_the_cache_follows_what_the_kernels_are_made_from(
    edited, compiled_anew, tmp_path, monkeypatch
):
    sources = dict.fromkeys(
        [*cache._CONSTANTS, "engine/kernels/records.py", "engine/wording.py"], "SIZE = 1"
    )
    sources["engine/kernels/loop.py"] = "from shipmodel.jit import kernel"
    for name, source in sources.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(source)
    monkeypatch.setattr(cache, "_ROOT", tmp_path)
    monkeypatch.setenv("SHIPRAM_CACHE", str(tmp_path / "cache"))
    folder = cache.cache_folder.__wrapped__  # as a new process would find it

    before = folder("engine", "plain")
    (tmp_path / edited).write_text(sources[edited] + "  # edited")
    assert (folder("engine", "plain") != before) == compiled_anew
