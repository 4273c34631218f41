"""A fleet is simulated, its history is written in every form, and the truth is found again."""

import pytest
from support import fleets

import shipram


@pytest.mark.parametrize("form", fleets.FORMS)
def test_each_form_gives_the_truth_back_without_a_question(form, tmp_path):
    file, options = fleets.written(form, 0, tmp_path)
    truth = fleets.truth_of(form)
    law = "weibull" if "shape" in truth else "exponential"
    for row in shipram.fit(file, law=law, confidence=0.9999, **options):
        assert 0 < row["low"] < truth[row["parameter"]] < row["high"] < float("inf")


def test_the_forms_of_one_history_give_one_answer(tmp_path):
    found = {}
    for form in ("lives", "two dates", "meter log", "dated log"):
        file, options = fleets.written(form, 1, tmp_path)
        found[form] = [row["value"] for row in shipram.fit(file, law="weibull", **options)]
    assert found["two dates"] == pytest.approx(found["lives"], rel=1e-4)  # to the minute
    assert found["meter log"] == pytest.approx(found["lives"], rel=1e-4)
    assert found["dated log"] == pytest.approx(found["lives"], rel=5e-3)  # to the day


@pytest.mark.slow
@pytest.mark.parametrize("form", fleets.FORMS)
def test_the_intervals_cover_in_every_form(form, tmp_path):
    assert fleets.form_coverage(form, range(1000), tmp_path).min() >= 0.93
