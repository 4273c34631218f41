"""Verdicts as JUnit XML, which CI servers display."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple
from xml.etree import ElementTree

from shipmodel.results import label
from validation.verdicts import AGREES, Comparison


class Case(NamedTuple):
    """`outcome` is "failure", "skipped" or, if it passed, None."""

    scenario: str
    name: str
    outcome: str | None
    message: str


def verdict_cases(rows: Sequence[Comparison], strict: bool) -> Iterator[Case]:
    """A case for each row. One that neither agrees nor fails is skipped."""
    for row in rows:
        outcome = None
        if row.verdict != AGREES:
            outcome = "failure" if row.fails(strict) else "skipped"
        yield Case(row.scenario, label(row), outcome, f"{row.verdict}: {row.reason}")


def junit_xml(title: str, cases: Iterable[Case]) -> bytes:
    """The file's bytes, with a suite for each scenario."""
    root = ElementTree.Element("testsuites", name=title)
    seen: Counter[tuple[str, str]] = Counter()
    for scenario, group in groupby(cases, key=lambda case: case.scenario):
        suite = ElementTree.SubElement(root, "testsuite", name=_legal(scenario))
        for case in group:
            key = _legal(scenario), _legal(case.name)
            seen[key] += 1  # servers merge cases of the same name, and so could hide a failure
            name = key[1] if seen[key] == 1 else f"{key[1]} ({seen[key]})"
            element = ElementTree.SubElement(suite, "testcase", classname=key[0], name=name)
            if case.outcome:  # some servers show the attribute, and others the text
                message = _legal(case.message)
                ElementTree.SubElement(element, case.outcome, message=message).text = message
    for element in (root, *root):
        for count, tag in (("tests", "testcase"), ("failures", "failure"), ("skipped", "skipped")):
            element.set(count, str(sum(1 for _ in element.iter(tag))))
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)


def _legal(text: str) -> str:
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)
