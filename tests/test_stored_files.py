"""Files that were stored in format 1 still open, whole."""

import json
import shutil
from pathlib import Path

import pytest

import shipram

STORED = Path(__file__).parent / "fixtures" / "format_1"


@pytest.mark.parametrize("name", ["simulate.json", "validate.json", "rank.json"])
def test_results(name):
    assert shipram.load_results(STORED / name).to_dict() == json.loads((STORED / name).read_text())


def test_a_checkpoint_is_still_used(tmp_path):
    scenario = shipram.load(STORED / "scenario.yaml").with_measures(
        [{"measure": "mean_availability", "of": "cooling"}]
    )
    checkpoint, redone = shutil.copy(STORED / "checkpoint.json", tmp_path), []
    resumed = shipram.simulate(
        scenario, runs=1000, checkpoint=checkpoint, progress=lambda *step: redone.append(step)
    )
    assert not redone
    assert resumed[0].value == shipram.load_results(STORED / "simulate.json")[0].value
