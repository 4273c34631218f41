"""`fit` offers nothing to paste until the user has confirmed what the table leaves open."""

import shlex

import pytest

import shipram

DATES = [f"2021-{month:02}-{month * 7 % 27 + 1:02}" for month in range(1, 13)]


def log(write, heading="", values=(), words=("Failure",)):
    rows = [f"P{i % 3},{date},{words[i % len(words)]}" for i, date in enumerate(DATES)]
    if heading:
        rows = [f"{row},{values[i % len(values)]}" for i, row in enumerate(rows)]
    return write("log.csv", "\n".join([f"Tag,Date,Event,{heading}".rstrip(","), *rows]))


def offers_a_block(about):
    return any(line.startswith("To paste") for line in about["findings"])


@pytest.mark.parametrize(
    ("heading", "values", "shown"),
    [
        ("Remarks", [f"Leak {i}" for i in range(11)] + ["No fault found"], "'No fault found' (1)"),
        ("Merknad", ["x", *[""] * 11], "empty cells (11) and 'x' (1)"),
        ("Closed", DATES[::-1], "and 7 more"),
        ("Zzz", ["4"], "'4' (12)"),
        ("Description", ["Seal", "Seal", "Shaft", "Seal"], "'Seal' (9) and 'Shaft' (3)"),
    ],
)
def test_any_unused_column_is_shown_until_it_is_ignored(write, heading, values, shown):
    plain = shipram.fit(log(write), law="weibull")
    found = shipram.fit(log(write, heading, values), law="weibull")
    assert shown in "\n".join(found.about["warnings"]) and not offers_a_block(found.about)
    assert found.about["records"]["unconfirmed"] == [f"--ignore {heading}"]
    ignored = shipram.fit(log(write, heading, values), law="weibull", ignore=[heading])
    assert offers_a_block(ignored.about)
    assert found.about["law"] == ignored.about["law"] == plain.about["law"]


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Man-hours", ["3", "5"]),
        ("WO No", [f"W{i}" for i in range(12)]),
        ("Line", [str(i + 1) for i in range(12)]),
        ("Owner", ["Ferries Ltd"]),
        ("Budget", ["Repairs", "Upkeep"]),  # one for each kind of event
    ],
)
def test_a_column_that_cannot_change_the_answer_needs_no_confirmation(write, heading, values):
    found = shipram.fit(log(write, heading, values, ("Failure", "Overhaul")), law="weibull")
    assert offers_a_block(found.about) and not found.about["records"]["unconfirmed"]
    notes = "\n".join(found.about["notes"])
    assert f"not used: {heading}" in notes and "'Overhaul' as renewal (6)" in notes


@pytest.mark.parametrize(
    "text",
    [
        "Tag,Date,Event,Chief's note\nA,2021-01-02,CM,a\nA,2021-02-03,PM,b\n"
        "A,2021-04-09,Planned,c\nA,2021-07-02,CM,d",
        "Tag,Date,Failed\nA,2021-01-02,Y\nA,2021-02-03,N\nA,2021-04-09,Y",
        "Tag,Date,Result\nA,2021-01-02,Fail\nA,2021-02-03,Pass\nA,2021-04-09,Fail",
        "Tag,Part,Date,Event\nA,Fan,02/01/21,F\nA,Fan,23/02/21,F\nB,Pump,09/04/21,F",
        "Hours\n100\n250\n300\n720",
        "Age (h),Event\n1.250,F\n7.100,F\n3.400,S",
        "Age (h),Cause\n500,Leak\n300,Wear\n900,",
    ],
)
def test_the_offered_options_confirm_the_same_answer(write, command, text):
    words = ["fit", write("log.csv", text), "--law", "exponential", "--json"]
    _, first, _ = command(*words)
    assert first["records"]["unconfirmed"] and not offers_a_block(first)
    _, second, _ = command(*words, *shlex.split(first["findings"][-1]))
    assert offers_a_block(second) and second["law"] == first["law"]
