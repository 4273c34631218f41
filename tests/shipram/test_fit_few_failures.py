"""What a fit says where few failures are left to fit."""

import pytest

import shipram

# Three units were watched for 1,000 h each, and none of them from new.
LOG = """Tag,Running hours,Event,Failure mode
A,5000,Entry,
A,5400,Failure,Seal
A,6000,Running,
B,7000,Entry,
B,7300,Failure,Seal
B,7900,Failure,Motor
B,8000,Running,
C,2000,Entry,
C,2800,Failure,Seal
C,3000,Running,
"""


def test_an_exponential_distribution_that_ranks_first_counts_all_time_that_was_watched(write):
    about = shipram.fit(write("log.csv", LOG)).about
    assert about["law"] == {"mean": pytest.approx(3000 / 4)}
    assert about["failures"] == about["records"]["failures"] == 4
    assert about["records"]["exposure"] == 3000


@pytest.mark.parametrize("law", [None, "exponential"])
def test_so_does_that_of_each_mode(write, law):
    modes = shipram.fit(write("log.csv", LOG), law=law).about["modes"]
    means = {row["mode"]: row["value"] for row in modes}
    assert means == pytest.approx({"Seal": 3000 / 3, "Motor": 3000 / 1})


def test_a_dated_log_is_provisional_if_most_failures_are_left_out(write):
    rows = [f"P{i},2020-0{i}-01,Failure" for i in range(1, 6)] + ["P1,2021-01-01,Failure"]
    table = write("log.csv", "\n".join(["Tag,Date,Event", *rows]))
    assert shipram.fit(table).about["records"]["unconfirmed"] == ["--start first"]
    about = shipram.fit(table, law="exponential", start="2020-01-01").about
    assert not about["records"]["unconfirmed"]
    assert about["law"] == {"mean": pytest.approx(5 * 366 * 24 / 6)}


def findings_of(write, failures):
    running = [f"{age},Running" for age in range(6000, 14000, 400)]
    rows = ["Age (h),Event", *(f"{age},Failed" for age in failures), *running]
    found = shipram.fit(write("lives.csv", "\n".join(rows)))
    likelihoods = {row["law"]: row["log_likelihood"] for row in found.about["ranking"]}
    assert found[0]["law"] == "exponential"
    assert likelihoods["weibull"] > likelihoods["exponential"] + 2
    return "\n".join(found.about["findings"])


def test_few_failures_do_not_make_the_exponential_distribution_clearly_the_best(write):
    findings = findings_of(write, [4500, 10000, 12000, 13000])
    assert "cannot tell it from weibull" in findings
    assert "Their means range" in findings


def test_wear_is_not_reported_beside_an_exponential_distribution_without_a_remedy(write):
    assert "use --law weibull" in findings_of(write, [7100, 10000, 12000, 13000])
