"""What a time limit did to a report, in the same words for the page and the terminal."""

from collections.abc import Iterator

from shipmodel.errors import listed
from shipram.presentation.report.review import VALIDATION, Review

_PARTS = {
    VALIDATION: "the verification and its answers",
    "answers": "the further answers",
    "downtime": "the causes",
    "rank": "the importance measures",
    "over time": "the course over time",
    "trace": "the sample run",
    "vulnerability": "the survival of hits",
    "reroute": "the changes to the layout",
    "redundancy": "the single points of failure",
    "cutsets": "the cut sets",
    "supply": "the supply network",
    "capacity": "the capacity levels",
    "tornado": "the sensitivity",
}


def time_limit_remarks(review: Review) -> Iterator[str]:
    """Name the parts that the time limit cut short, and those for which it left no result."""

    def parts(studies: list[str]) -> str:
        return listed([_PARTS.get(name, f"the {name}") for name in studies], len(studies))

    if shortened := [name for name in review.cut_short if name not in review.refusals]:
        yield f"the time limit cut short {parts(shortened)}; more time may give narrower ranges"
    if missing := [name for name in review.cut_short if name in review.refusals]:
        yield f"the time limit left out {parts(missing)}"
