"""The field `targets` of a validation, in words."""

from collections import Counter
from collections.abc import Sequence

from shipmodel.results import Row, label
from shipram.digits import interval
from shipram.presentation.wording import plural, unit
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
    if counts[True] == len(targets):
        return "The target is met." if len(targets) == 1 else f"All {len(targets)} targets are met."
    parts = [
        f"{counts[outcome]} {'is' if counts[outcome] == 1 else 'are'} {words}"
        for outcome, words in ((False, "missed"), (None, "undecided"), (True, "met"))
        if counts[outcome]
    ]
    sentence = f"Of {plural(len(targets), 'target')}, {', '.join(parts)}."
    if any(target["met"] is None and "value_low" in target for target in targets):
        sentence += " Where the interval holds the target, more --runs may decide it."
    return sentence
