"""The field `targets` of a validation, in words."""

from collections import Counter
from collections.abc import Sequence

from shipmodel.results import Row, label
from shipram.digits import interval
from shipram.presentation.wording import unit
from shipram.result_table import Record

OUTCOMES = {True: "met", False: "missed", None: "cannot tell"}


def asked_by(record: Record) -> Row:
    """The question of a record, as a row without an answer."""
    during = tuple(record.get("during") or ()) or None
    return Row(record["measure"], record["of"], record.get("at"), record.get("hits"), during=during)


def limit_in_words(target: Record) -> str:
    """As in "at most 10 h"."""
    key = "at_least" if "at_least" in target else "at_most"
    return f"{key.replace('_', ' ')} {target[key]:.10g}{unit(target['measure'])}"


def target_in_words(target: Record) -> str:
    """As in "downtime of cooling: at most 10 h"."""
    return f"{label(asked_by(target))}: {limit_in_words(target)}"


def value_in_words(target: Record) -> str:
    """The measure's value, with its interval."""
    # A saved result spells infinity as text.
    figures = (target.get(key) for key in ("value", "value_low", "value_high"))
    return interval(*(None if figure is None else float(figure) for figure in figures))


def targets_sentence(targets: Sequence[Record]) -> str:
    """How many are met."""
    counts = Counter(target["met"] for target in targets)
    found = [
        (counts[outcome], word)
        for outcome, word in ((False, "missed"), (None, "undecided"), (True, "met"))
        if counts[outcome]
    ]
    if len(found) == 1:
        subject = {1: "The target is", 2: "Both targets are"}.get(len(targets), "All targets are")
        sentence = f"{subject} {found[0][1]}."
    else:
        parts = (f"{count} {'is' if count == 1 else 'are'} {word}" for count, word in found)
        sentence = f"Of {len(targets)} targets, {', '.join(parts)}."
    if any(target["met"] is None and "value_low" in target for target in targets):
        sentence += " Where the interval holds the target, more --runs may decide it."
    return sentence
