"""The first screen: how available it is, whether that will do, why not, and what would help."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from shipmodel.errors import listed
from shipmodel.model.scenario import Scenario
from shipram.presentation import wording
from shipram.presentation.page import Fact, Page, Tile
from shipram.presentation.report import amounts
from shipram.presentation.report.amounts import Amount, capitalised
from shipram.presentation.report.remedies import change_in_words, gain_in_words
from shipram.presentation.report.review import Review
from shipram.presentation.report.sensitivity import doubt_in_words
from shipram.presentation.report.service import counted_in_words, down_in_words, service_amounts
from shipram.presentation.report.targets import target_facts
from shipram.presentation.report.time_limit import time_limit_remarks
from shipram.result_table import Record
from shipram.studies.estimate import Estimate
from shipram.studies.outlook import Service
from validation.verdicts import AGREES, DISAGREES, INCONCLUSIVE, NO_SECOND_OPINION

_MOST_TILES, _MOST_LINES = 4, 3
_SMALLEST_SHARE = 0.005
_KNOWN_WITHIN = 2.5  # the most that a share may exceed the low end of its range by, as a factor
_TOO_FEW_OUTAGES = "The runs saw too few outages to name the components."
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
_OF_SERVICE |= {"operational_availability"}


def add_summary(page: Page, review: Review) -> None:
    """It fits one screen, and the first page of a print."""
    page.note(_subtitle(review))
    page.tiles(list(_tiles(review))[:_MOST_TILES])
    warnings = review.validation.about["warnings"]
    others = [each for each in review.services if each.focus != review.focus]
    page.facts(
        {
            "Warning": list(map(Fact, warnings)),  # not capitalised: many begin with a name
            "Time limit": [Fact(f"{capitalised(each)}.") for each in time_limit_remarks(review)],
            "Targets": list(target_facts(review)),
            "Other functions": [_other(review, each) for each in others],
            "Main causes": list(map(Fact, _causes(review))),
            "Single points of failure": list(map(Fact, _single_points(review))),
            "Best remedies": list(map(Fact, _remedies(review))),
            "Doubt in the data": list(map(Fact, doubt_in_words(review))),
            "Confirmed?": [_confirmation(review)],
        }
    )


def size_in_words(scenario: Scenario) -> str:
    """How many components, basic events or states the scenario has, and its horizon."""
    noun = "basic event" if scenario.is_written_as_tree else "component"
    size = wording.plural(len(scenario.equipment), noun)
    if scenario.chain:
        size = f"A chain of {wording.plural(len(scenario.chain.states), 'state')}"
    return f"{size}, over {amounts.duration(scenario.horizon)}" if scenario.horizon else size


def _subtitle(review: Review) -> str:
    scenario = review.scenario
    start = ""
    if review.service:
        start = " from new" if scenario.horizon else ", in the long run"
    sentences = [f"{size_in_words(scenario)}{start}."]
    if review.service and (scenario.horizon or 0.0) > review.service.period:
        sentences.append("A figure for a year is the average over that time.")
    if review.service and review.focus.during:
        sentences.append(counted_in_words(review.service))
    if review.has_runs:
        sentences.append("Ranges are 95 % intervals of the simulation.")
    if any(row.bracket for row in review.answers.values()):
        sentences.append("The range of a solved figure is a rigorous bracket.")
    notes = [note for note in scenario.notes if "illustrative" in note.lower()]
    return " ".join([*sentences, *notes[:1]])


def _tile(label: str, amount: Amount) -> Tile:
    return Tile(capitalised(label), str(amount), amount.span)


def _tiles(review: Review) -> Iterator[Tile]:
    scenario = review.scenario
    asked = [review.leading, *scenario.measures]
    if service := review.service:
        availability, hours, outages = service_amounts(scenario, service)
        per = amounts.per(service.period)
        yield _tile(f"availability of {service.focus.label}", availability)
        yield _tile(f"hours down {per}", hours)
        if outages:
            yield _tile(f"outages {per}", outages)
        asked = [query for query in asked[:1] if query.measure not in _OF_SERVICE]
    for query in {query.key: query for query in asked}.values():
        if answer := review.answer(query):
            figure = amounts.of_measure(scenario, query, answer)
            yield _tile(amounts.question(scenario, query), figure)


def _other(review: Review, service: Service) -> Fact:
    availability = service_amounts(review.scenario, service).availability
    down = down_in_words(review.scenario, service)
    return Fact(f"{service.focus.label}: {availability}; {down}.")


def _causes(review: Review) -> Iterator[str]:
    if review.causes_are_criticalities:
        if shares := _shares(review.criticalities(), "criticality"):
            yield f"The share of its chance of being down that hangs on each: {shares}."
        else:
            yield _TOO_FEW_OUTAGES
    elif review.downtime:
        yield from _causes_of_downtime(review)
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
    """The largest shares, down to the last that is known within a factor of about 2.

    A larger one that is known less well is not passed over: its range shows the doubt.
    """
    shares = ((row[name], amounts.in_record(row, key)) for row in rows[:_MOST_LINES])
    largest = [(label, each) for label, each in shares if each and each.value > _SMALLEST_SHARE]
    while largest and largest[-1][1].value > _KNOWN_WITHIN * largest[-1][1].low:
        largest.pop()
    return dict(largest)


def _shares(rows: Sequence[Record], key: str) -> str:
    """The leading components with their shares, in words. Empty if none is known well enough."""
    leading = _leading(rows, "component", key)
    words = listed([f"{name} {amounts.share(each).in_full}" for name, each in leading.items()])
    if not words:
        return ""
    first, *others = (each for row in rows if (each := amounts.in_record(row, key)))
    is_open = first.margin > 0 and not all(first.is_above(other) for other in others)
    return f"{words}; the runs cannot tell which is first" if is_open else words


def _causes_of_downtime(review: Review) -> Iterator[str]:
    assert review.downtime
    key = "shortfall_share" if review.downtime.shortfall else "share"
    whole = "shortfall" if review.downtime.shortfall else "hours down"
    shares = _shares(review.causes(), key)
    yield f"Of the {whole}: {shares}." if shares else _TOO_FEW_OUTAGES
    waits = _leading(review.results["downtime"].about["waits"], "awaited", key)
    states = [
        f"{_SPENT.get(wait, f'waiting for {wait}')} ({amounts.share(share)})"
        for wait, share in waits.items()
    ]
    if states:
        yield f"Meanwhile the units are {listed(states, last_word='or')}."


def _single_points(review: Review) -> Iterator[str]:
    if found := review.vulnerability:
        yield from _losing(
            {each.name: each.lost_by for each in found.capabilities[:_MOST_TILES]}, "single hit", {}
        )
    if review.redundancy and (review.service or not review.vulnerability):
        functions, blame = review.checked_functions(), review.blame()
        yield from (
            f"{f.name} is down even when nothing has failed." for f in functions if f.is_never_up
        )
        worst_first = {
            each.name: sorted(each.lost_by, key=lambda name: -blame.get(name, 0.0))
            for each in functions
            if not each.is_never_up
        }
        kinds = {loss.name: loss.kind for loss in review.redundancy.losses}
        yield from _losing(worst_first, "single failure", kinds)


def _losing(
    lost_by: Mapping[str, Sequence[str]], noun: str, kinds: Mapping[str, str]
) -> Iterator[str]:
    """`kinds` says of a name whether it is a component, a common cause or a compartment."""
    for function, names in lost_by.items():
        if not names:
            continue
        one_of = f"any of {len(names):,} {noun}s" if names[1:] else f"one {noun}"
        others = Counter(
            kinds[name] for name in names if kinds.get(name, "component") != "component"
        )
        if others and names[1:]:
            one_of += f", including {listed([f'{kind}s' for kind in others])}"
        elif others:
            one_of = f"one {next(iter(others))}"
        yield f"{function} is lost by {one_of}: {listed(names, 3, 'or')}."
    if safe := [function for function, names in lost_by.items() if not names]:
        yield f"None for {listed(safe)}."


def _remedies(review: Review) -> Iterator[str]:
    if review.remedies:
        helping = [each for each in review.remedies.tried if each.helps]
        for each in helping[:_MOST_LINES]:
            yield f"{change_in_words(each.change)}: {gain_in_words(review, each.gain)}."
        if not helping and review.remedies.tried:
            is_open = any(each.gain.runs and each.gain.high > 0 for each in review.remedies.tried)
            advice = "; more --runs may show one that does" if is_open else ""
            yield f"No change that was tried surely helps{advice}."
    if (found := review.rerouting) and not review.service:
        hits = wording.plural(found.hits, "hit")
        before = amounts.of_survival(review.scenario, found.of, found.hits, found.survival)
        for change in (each for each in found.changes[:_MOST_LINES] if each.gain > 0):
            verb, _, way = change.change.partition(" ")
            harmed = [name for name, effect in change.effects.items() if effect < 0]
            price = f", but {listed(harmed)} less often" if harmed else ""
            after = amounts.percent(Estimate.exactly(change.survival))
            yield (
                f"{capitalised(verb)} {change.component} {way} {change.compartment}: {found.of} "
                f"then survives {hits} with {after} in place of {before}{price}."
            )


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
    if counts[AGREES] or neighbours:
        return Fact(text, "in part")
    return Fact(text, INCONCLUSIVE if counts[INCONCLUSIVE] else NO_SECOND_OPINION)
