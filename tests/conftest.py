import json
import os
import time

import pytest

from shipram.cli import main


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    slow = item.get_closest_marker("slow")
    minutes = slow.kwargs.get("minutes", 0) if slow else 0
    if time.time() + 60 * minutes > float(os.environ.get("TESTS_START_UNTIL", "inf")):
        pytest.skip("not run, as CI's time was used up; run `make test-slow`")


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder.

    Gives the exit status, standard output (parsed if JSON) and error.
    """
    monkeypatch.chdir(tmp_path)

    def command(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in words and out else out, err

    return command
