"""A study's result in rows and words, and the pieces that all accounts share."""

from dataclasses import dataclass, field

from shipmodel.errors import listed, plural
from shipmodel.model.measures import Query
from shipmodel.results import Row
from shipram.digits import number
from shipram.result_table import Record
from shipram.studies.decisions import Decision, Leaders, runs_to_tell
from shipram.studies.estimate import BRACKET, EXACT, SIMULATED, Estimate
from shipram.studies.questions import When

MOST_SHOWN = 25  # rows of a long table, in a terminal
MEETS = {True: "yes", False: "no", None: "cannot tell"}  # a target or requirement
_HOPELESS = 1000  # times the runs that were made


@dataclass
class Account:
    """The names of the rows' columns and of the `fields` are JSON fields, and so are kept for good.

    `tables` gives the title of each field that is a further table.
    """

    title: str
    rows: list[Record]
    fields: Record = field(default_factory=dict)
    tables: dict[str, str] = field(default_factory=dict)
    findings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def about(self) -> Record:
        """Its part of a result's `about`, but for the notes."""
        tables = {"tables": self.tables} if self.tables else {}
        return {"title": self.title, **self.fields, **tables, "findings": self.findings}


def columns(**estimates: Estimate | None) -> Record:
    """Each value under its name; and unless it is exact, its ends as `name_low` and `name_high`."""
    found: Record = {}
    for name, each in estimates.items():
        found[name] = each.value if each else None
        if each and each.method != EXACT:
            found |= {f"{name}_low": each.low, f"{name}_high": each.high}
    return found


def columns_if_known(**estimates: Estimate | None) -> Record:
    """As `columns`, without those that are None."""
    return columns(**{name: each for name, each in estimates.items() if each})


def question(asked: Row | Query) -> Record:
    """The fields that say which measure a row or a study is about."""
    optional = {"at": asked.at, "hits": asked.hits, "during": list(asked.during or ()) or None}
    given = {key: value for key, value in optional.items() if value is not None}
    return {"measure": asked.measure, "of": asked.of, **given}


def when_in_words(when: When) -> str:
    """When a study's figures hold, for its title."""
    if when.time is None:
        return f"on average over {number(when.horizon)} h" if when.horizon else "in the long run"
    words = f"at {when.time:g} h"
    if when.is_lowest:
        words = f"just before {when.time:g} h, when availability is lowest"
    return f"{words} (phase {when.phase})" if when.phase else words


def decision_fields(decision: Decision) -> Record:
    """Whether a study could decide, and else what that would take."""
    return {"decided": decision.decided, "runs_needed": decision.runs_needed}


def leader_fields(leaders: Leaders | None) -> Record:
    """Who may be first. None means that the runs saw nothing to go by."""
    if leaders is None:
        return {"leaders": [], **decision_fields(Decision(decided=False))}
    return {"leaders": list(leaders.names), **decision_fields(leaders.decision)}


def who_is_first(leaders: Leaders) -> str:
    """A sentence that names the first, or says why that cannot be told."""
    names, close = leaders.names, leaders.close
    if len(names) == 1:
        return f"{names[0]} comes first beyond doubt."
    if leaders.is_sharp:
        return f"{listed(names)} come first, and are equal as far as the runs can tell."
    if close == len(names):
        return cannot_tell(f"which of {listed(names)} comes first", leaders.gap)
    largest = f"{listed(names[:close])} {'look' if close > 1 else 'looks'} largest."
    doubt = cannot_tell(f"whether {names[0]} is ahead of {listed(names[close:], 2)}", leaders.gap)
    return f"{largest} {doubt}"


def cannot_tell(what: str, gap: Estimate) -> str:
    """The sentence for a question that stayed open, because the interval of `gap` holds 0."""
    if gap.method != SIMULATED:
        remedy = "; raise --limit states=N for tighter brackets" if gap.method == BRACKET else ""
        return f"Cannot tell {what}: the difference is within the error of the method{remedy}."
    runs = runs_to_tell(gap)
    opening = f"Cannot tell {what} after {plural(gap.runs, 'run')}"
    if runs is None:
        most = number(gap.margin, 2)
        return f"{opening}: no run showed a difference, and one above {most} is ruled out."
    if runs > _HOPELESS * gap.runs:
        most = number(abs(gap).high, 2)
        return f"{opening}: it looks like a tie, and a difference above {most} is ruled out."
    return (
        f"{opening}. If the difference is as it looks, that takes about {runs:,} runs; give "
        "--runs or --time-limit."
    )
