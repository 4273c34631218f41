"""The sections on why it is down: causes, the course over time, and the redundancy."""

from shipmodel.results import in_phases
from shipram.presentation import wording
from shipram.presentation.accounts.weak_points import single_failure_finding
from shipram.presentation.copies import added_up
from shipram.presentation.figures import answers, over_time
from shipram.presentation.figures.bars import causes_bars
from shipram.presentation.figures.pictures import bars_picture, picture_of
from shipram.presentation.page import Page
from shipram.presentation.report import amounts, studies
from shipram.presentation.report.review import Review
from shipram.presentation.report.service import down_in_words
from shipram.presentation.report.studies import result_of, table
from shipram.presentation.style import new_axes, styled
from shipram.studies.estimate import SIMULATED
from shipram.studies.over_time import Curve, PeriodMeans

_MOST_FUNCTIONS = 6
_IMPORTANCE = ("component", "probability", "criticality", "birnbaum", "fussell_vesely")


def add_causes(page: Page, review: Review) -> None:
    """The hours down by component and by what is awaited; or else the importance of each."""
    if review.was_tried("downtime"):
        with page.optional():
            _add_downtime(page, review)
    if review.was_tried("rank"):
        with page.optional():
            _add_ranking(page, review, has_picture=review.causes_are_criticalities)
    if review.was_tried("supply") and "supply" in review.results:
        supply = review.results["supply"]
        linked = {name for edge in supply.about["edges"] for name in edge[:2]}
        rows = [row for row in supply if row["component"] in linked]
        page.table(table("Each node of the supply network, in the long run", rows))


def _add_downtime(page: Page, review: Review) -> None:
    result = result_of(review, "downtime")
    found, about = review.downtime, result.about
    assert found
    subject = f"{found.of}{in_phases(found.during)}"
    per = amounts.per_in_full(review.scenario)
    if service := review.service:
        page.text(f"{subject} is {down_in_words(review.scenario, service)}.")
    if found.leaders is None:
        page.text("None of the runs for this section saw an outage, so it has no shares.")
        return
    if found.shortfall:
        keys, quantity = ["shortfall", "shortfall_share"], f"shortfall {per}"
        quantity += f" ({found.unit} × h)" if found.unit else ""
        caption = f"The shortfall of {subject}. Each unit bears what its return would make good."
    else:
        keys, quantity = ["hours", "share", "outages"], f"hours down {per}"
        caption = f"Each hour that {subject} is down is shared among the units to blame for it."
    if causes := review.causes():
        if any("*" in row["component"] for row in causes):
            caption += " A star in a name stands for the copies of a part."
        picture = bars_picture(causes_bars(causes, keys[0], quantity)).figure
        page.figure("downtime", picture, caption)
    if found.unit:
        per = f"in {found.unit} × h {per}"
    page.table(table(f"By component, {per}", causes, ["component", *keys, "mostly_awaits"]))
    names = {part.name for part in review.scenario.components if part.mode_of}
    modes = review.in_a_period([row for row in result if row["component"] in names])
    modes = added_up(modes, "component", keys, about.get("copies", {}))
    page.table(table(f"By failure mode, {per}", modes, ["component", *keys, "mostly_awaits"]))
    for field, name in (("waits", "awaited"), ("modules", "module"), ("phases", "phase")):
        if len(about[field]) > 1 or field == "waits":
            rows = review.in_a_period(about[field])
            page.table(table(f"{about['tables'][field]}, {per}", rows, [name, *keys]))
    studies.add_notes(page, review, result)


def _add_ranking(page: Page, review: Review, has_picture: bool) -> None:
    result = result_of(review, "rank")
    page.subheading(result.about["title"])
    meaning = (
        "Criticality is the share of the chance of being down that would go if it never failed, "
        "while the others wait for crews and parts as they do now."
    )
    if has_picture:
        studies.add_picture(page, result, meaning)
    else:
        page.text(meaning)
    page.table(table("", result.rows, _IMPORTANCE))
    parts = review.criticalities()
    if has_picture and {row["component"] for row in parts} != {row["component"] for row in result}:
        page.table(
            table("With failure modes and copies together", parts, ("component", "criticality"))
        )
    studies.add_notes(page, review, result)


def add_over_time(page: Page, review: Review) -> None:
    """The curves or averages, and one run."""
    for each in review.over_time:
        if isinstance(each, Curve):
            _add_curve(page, review, each)
        else:
            _add_means(page, each)
    if "over time" in review.refusals:
        page.note(f"Not shown: {review.refusals['over time']}.")
    if review.was_tried("trace"):
        with page.optional():
            _add_run(page, review)


def _add_curve(page: Page, review: Review, curve: Curve) -> None:
    first = curve.rows[0]
    if any(row.value is None for row in curve.rows):
        page.note(f"Not shown: {next(row.reason for row in curve.rows if row.value is None)}.")
        return
    solved, simulated = ((), curve.rows) if first.runs else (curve.rows, ())
    with styled():
        ax = new_axes(2.8)
        answers.curves(ax, solved, simulated, [row.exact for row in review.validation])
    how = "solved exactly"
    if first.runs:
        how = f"simulated ({first.runs:,} runs), with a band that holds for the whole curve at 95 %"
    caption = (
        f"The {wording.in_words(first.measure)} of {first.of}{in_phases(first.during)}, {how}."
    )
    page.figure(first.measure, ax.figure, caption)


def _add_means(page: Page, means: PeriodMeans) -> None:
    with styled():
        ax = new_axes(2.8)
        over_time.period_means(ax, means)
    (start, end), first = next(iter(means.unavailability.items()))
    how = f"simulated ({first.runs:,} runs)" if first.method == SIMULATED else "solved exactly"
    length = "a month" if end - start == 730 else amounts.duration(end - start)
    name = means.focus.target + in_phases(means.focus.during)
    caption = f"The availability of {name}, averaged over periods of {length}; {how}."
    page.figure("availability", ax.figure, caption)


def _add_run(page: Page, review: Review) -> None:
    result = result_of(review, "trace")
    about = result.about
    caption = f"One simulated run (number {about['run']} of seed {about['seed']})"
    if about["mattered"]:
        caption += f", chosen for having an outage: {about['of']}, and what took it down."
    else:
        caption += f", in which no component takes {about['of']} down."
    if about["until"] < (review.scenario.horizon or 0.0):
        caption += " Only its beginning is shown."
    if result.rows:
        page.figure("timeline", picture_of(result), caption)


def add_redundancy(page: Page, review: Review) -> None:
    """What one loss takes down, also with a unit out; and the likeliest combinations."""
    with page.optional():
        result = result_of(review, "redundancy")
        about = result.about
        assert review.redundancy
        functions = review.redundancy.functions
        shown = dict.fromkeys([*review.checked_functions(), *functions[:_MOST_FUNCTIONS]])
        page.items([single_failure_finding(each) for each in shown])
        main = [row["function"] for row in about["functions"]]
        losses = [
            {"loss": row["name"], "kind": row["kind"], "takes down": down}
            for row in result
            if (down := [name for name in row["down"] if name in main])
        ]
        if len({row["kind"] for row in losses}) == 1:
            losses = [row | {"kind": None} for row in losses]
        page.table(table("Single losses that take a main function down", losses))
        page.table(table(about["tables"]["maintenance"], about["maintenance"]))
        studies.add_notes(page, review, result)
    if review.was_tried("cutsets"):
        with page.optional():
            result = result_of(review, "cutsets")
            page.subheading(result.about["title"])
            if count := result.about["count"]:
                page.text(
                    f"The likeliest of {count:,}."
                    if count > len(result)
                    else "There are no others."
                )
            page.table(table("", result.rows))
            studies.add_notes(page, review, result)
