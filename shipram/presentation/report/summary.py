"""The first screen: how available it is, whether that will do, why not, and what would help."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from shipmodel.errors import listed
from shipmodel.model.measures import MEASURES, Query, StatedTarget
from shipmodel.results import in_phases
from shipram.presentation import wording
from shipram.presentation.copies import each_once
from shipram.presentation.page import Fact, Page, Tile
from shipram.presentation.report import amounts
from shipram.presentation.report.amounts import Amount, capitalised
from shipram.presentation.report.remedies import change_in_words, gain_in_words
from shipram.presentation.report.review import Review
from shipram.presentation.targets import OUTCOMES
from shipram.result_table import Record
from shipram.studies.estimate import Estimate
from shipram.studies.outlook import Service
from validation.verdicts import AGREES, DISAGREES, INCONCLUSIVE, NO_SECOND_OPINION

_MOST_TILES, _MOST_LINES = 4, 3
_TONES = {True: "good", False: "bad", None: ""}
_SPENT = {
    "repair work": "under repair",
    "the logistic delay": "in the logistic delay",
    "planned maintenance": "in planned maintenance",
    "a test that finds the failure": "failed unseen",
    "the end of a test": "out for a test",
    "nothing: it is not repaired": "failed, with no repair",
    "nothing: no test can find the failure": "failed, beyond the tests' coverage",
    "nothing: no unit is out": "all intact",
}
# What the tiles of a function in service show already.
_OF_SERVICE = {"mean_availability", "mean_unavailability", "downtime", "failures", "availability"}
_OF_SERVICE |= {"steady_availability", "steady_unavailability", "failure_frequency"}


def add_summary(page: Page, review: Review) -> None:
    """It fits one screen, and the first page of a print."""
    page.note(_subtitle(review))
    page.tiles(list(_tiles(review))[:_MOST_TILES])
    warnings = review.validation.about["warnings"]
    page.facts(
        {
            "Warning": [Fact(capitalised(warning)) for warning in warnings],
            "Targets": list(_targets(review)),
            "Other functions": [_other(s) for s in review.services if s.focus != review.focus],
            "Main causes": list(map(Fact, _causes(review))),
            "Single points of failure": list(map(Fact, _single_points(review))),
            "Best remedies": list(map(Fact, _remedies(review))),
            "Doubt in the data": list(map(Fact, _doubt(review))),
            "Confirmed?": [_confirmation(review)],
        }
    )


def _subtitle(review: Review) -> str:
    scenario = review.scenario
    wholes = {part.whole for part in scenario.components}
    size = wording.plural(
        len(wholes), "basic event" if scenario.is_written_as_tree else "component"
    )
    if scenario.chain:
        size = f"A chain of {wording.plural(len(scenario.chain.states), 'state')}"
    span = f", over {amounts.duration(scenario.horizon)}" if scenario.horizon else ""
    if review.service and not scenario.chain:
        span += " from new" if scenario.horizon else ", in the long run"
    rows = review.answers.values()
    ranges = " Ranges are 95 % intervals of the simulation." if any(r.runs for r in rows) else ""
    notes = [note for note in scenario.notes if "illustrative" in note.lower()]
    return " ".join([f"{size}{span}.{ranges}", *notes[:1]])


def _tile(label: str, amount: Amount) -> Tile:
    return Tile(capitalised(label), str(amount), amount.span)


def _availability(service: Service) -> Amount:
    return amounts.percent(Estimate.exactly(1.0) - service.unavailability)


def _tiles(review: Review) -> Iterator[Tile]:
    scenario = review.scenario
    asked = [review.leading, *scenario.measures]
    if service := review.service:
        name, per = (
            service.focus.target + in_phases(service.focus.during),
            amounts.per(service.period),
        )
        yield _tile(f"availability of {name}", _availability(service))
        yield _tile(f"hours down {per}", amounts.amount(service.hours, " h"))
        if service.outages:
            yield _tile(f"outages {per}", amounts.amount(service.outages))
        asked = [query for query in asked[:1] if query.measure not in _OF_SERVICE]
    for query in {query.key: query for query in asked}.values():
        row = review.answers.get(query.key)
        if row and row.value is not None:
            figure = amounts.of_measure(scenario, query, Estimate.of(row))
            yield _tile(_label(review, query), figure)


def _label(review: Review, query: Query) -> str:
    if review.scenario.is_written_as_tree and query.measure == "unavailability":
        return amounts.question(query).replace("unavailability", "probability", 1)
    return amounts.question(query)


def _other(service: Service) -> Fact:
    name, per = service.focus.target + in_phases(service.focus.during), amounts.per(service.period)
    outages = f", in {amounts.amount(service.outages)} outages" if service.outages else ""
    hours = amounts.amount(service.hours, " h").in_full
    return Fact(f"{name}: {_availability(service)}; down for {hours} {per}{outages}.")


def _limit(target: StatedTarget) -> str:
    kind, side = MEASURES[target.query.measure], "at least" if target.is_least else "at most"
    if kind.is_probability and (kind.higher_is_better or target.value >= 0.01):
        return f"{side} {100 * target.value:.10g} %"
    return f"{side} {target.value:,.10g}{wording.unit(target.query.measure)}"


def _targets(review: Review) -> Iterator[Fact]:
    checks = review.validation.about.get("targets", ())
    for target, check in zip(review.scenario.targets, checks, strict=True):
        text = f"{capitalised(_label(review, target.query))} must be {_limit(target)}"
        row = review.answers.get(target.query.key)
        if row and row.value is not None:
            text += f", and is {amounts.of_measure(review.scenario, row, Estimate.of(row))}"
        yield Fact(f"{text}.", OUTCOMES[check["met"]], _TONES[check["met"]])


def _causes(review: Review) -> Iterator[str]:
    if review.downtime:
        yield from _causes_of_downtime(review)
    elif review.ranking:
        ranked = review.results["rank"]
        rows = each_once(ranked.rows, "component", "criticality", ranked.about.get("copies", {}))
        if leading := _leading(rows, "component", "criticality"):
            yield f"The share of its chance of being down that hangs on each: {_shares(leading)}."
    elif (found := review.vulnerability) and found.compartments and found.compartments[0].gain > 0:
        gain = found.compartments[0].gain
        worst = [each.name for each in found.compartments if math.isclose(each.gain, gain)]
        one = "one of these" if worst[1:] else "it"
        yield (
            f"Hits matter most in {listed(worst, 4)}. Protecting {one} "
            f"adds {100 * gain:.1f} points to the chance that {found.of} survives "
            f"{wording.plural(found.hits, 'hit')}."
        )


def _leading(rows: Sequence[Record], name: str, key: str) -> dict[str, Estimate]:
    """The first few shares that are of any size, and known within a factor of about 2."""
    shares = {row[name]: amounts.in_record(row, key) for row in rows[:_MOST_LINES]}
    return {n: each for n, each in shares.items() if each and 0.005 < each.value <= 2.5 * each.low}


def _shares(leading: dict[str, Estimate]) -> str:
    words = listed([f"{name} {100 * each.value:.0f} %" for name, each in leading.items()])
    first, *others = leading.values()
    is_open = any(0 < first.margin and not first.is_above(other) for other in others)
    return f"{words}; the runs cannot tell which is first" if is_open else words


def _causes_of_downtime(review: Review) -> Iterator[str]:
    assert review.downtime
    key = "shortfall_share" if review.downtime.shortfall else "share"
    whole = "shortfall" if review.downtime.shortfall else "hours down"
    if leading := _leading(review.causes(), "component", key):
        yield f"Of the {whole}: {_shares(leading)}."
    else:
        yield "The runs saw too few outages to name the components."
    waits = _leading(review.results["downtime"].about["waits"], "awaited", key)
    states = [
        f"{_SPENT.get(wait, f'waiting for {wait}')} ({100 * share.value:.0f} %)"
        for wait, share in waits.items()
    ]
    if states:
        yield f"Meanwhile the units are {listed(states, last_word='or')}."


def _single_points(review: Review) -> Iterator[str]:
    if found := review.vulnerability:
        yield from _losing(
            {each.name: each.lost_by for each in found.capabilities[:_MOST_TILES]}, "single hit"
        )
    if review.redundancy and (review.service or not review.vulnerability):
        wanted = [focus.target for focus in review.functions]
        functions = [each for each in review.redundancy.functions if each.name in wanted]
        functions.sort(key=lambda each: wanted.index(each.name))
        blame = review.blame()
        yield from (
            f"{f.name} is down even when nothing has failed." for f in functions if f.is_never_up
        )
        worst_first = {
            each.name: sorted(each.lost_by, key=lambda name: -blame.get(name, 0.0))
            for each in functions
            if not each.is_never_up
        }
        yield from _losing(worst_first, "single failure")


def _losing(lost_by: Mapping[str, Sequence[str]], noun: str) -> Iterator[str]:
    for function, names in lost_by.items():
        if names:
            one_of = f"any of {len(names):,} {noun}s" if names[1:] else f"one {noun}"
            yield f"{function} is lost by {one_of}: {listed(names, 3, 'or')}."
    if safe := [function for function, names in lost_by.items() if not names]:
        yield f"None for {listed(safe)}."


def _remedies(review: Review) -> Iterator[str]:
    if review.remedies:
        helping = [each for each in review.remedies.tried if each.helps]
        for each in helping[:_MOST_LINES]:
            yield f"{change_in_words(each.change)}: {gain_in_words(review, each.gain)}."
        if not helping and review.remedies.tried:
            yield f"No change that was tried surely helps ({len(review.remedies.tried)} in all)."
    if (found := review.rerouting) and not review.service:
        hits = wording.plural(found.hits, "hit")
        for change in (each for each in found.changes[:_MOST_LINES] if each.gain > 0):
            verb, _, way = change.change.partition(" ")
            harmed = [name for name, effect in change.effects.items() if effect < 0]
            price = f", but {listed(harmed)} less often" if harmed else ""
            yield (
                f"{capitalised(verb)} {change.component} {way} {change.compartment}: {found.of} "
                f"then survives {hits} with {100 * change.survival:.1f} % in place of "
                f"{100 * found.survival:.1f} %{price}."
            )


def _doubt(review: Review) -> Iterator[str]:
    if result := review.results.get("uncertainty"):
        ends = [amounts.in_record(result[0], key) for key in ("p10", "p90")]
        figures = [amounts.of_measure(review.scenario, review.leading, end) for end in ends if end]
        if figures:
            span = f"between {figures[0]} and {figures[1]}"
            yield f"With a chance of 80 %, the {_label(review, review.leading)} lies {span}."
        if chance := amounts.in_record(result.about, "chance"):
            yield f"The chance that it meets its target is {amounts.share(chance).in_full}."


def _confirmation(review: Review) -> Fact:
    rows, tolerance = review.validation.rows, review.validation.about["tolerance"]
    counts = Counter(row.verdict for row in rows)
    if counts[DISAGREES]:
        disagreeing = f"{counts[DISAGREES]} of {wording.plural(len(rows), 'figure')}"
        return Fact(
            f"The checks disagree on {disagreeing}. Do not rely on this report.", "no", "bad"
        )
    if counts[AGREES] == len(rows):
        return Fact(wording.verdict_sentence(rows, tolerance), "yes", "good")
    states = {
        AGREES: f"confirmed to ±{100 * tolerance:g} %",
        INCONCLUSIVE: "solved, but simulated too roughly to confirm",
        NO_SECOND_OPINION: "only simulated",
    }
    parts = [
        f"{counts[verdict]} {'is' if counts[verdict] == 1 else 'are'} {words}"
        for verdict, words in states.items()
        if counts[verdict]
    ]
    text = f"Of {wording.plural(len(rows), 'figure')}, {listed(parts)}."
    if counts[NO_SECOND_OPINION] == len(rows):
        text = "The figures are only simulated, as no exact method reaches this scenario."
    if neighbours := sum(row.has_confirmed_neighbour for row in rows):
        text += f" For {neighbours} of {len(rows)}, a simplified plant is solved and confirmed."
    return Fact(text, "in part" if counts[AGREES] or neighbours else "no second opinion")
