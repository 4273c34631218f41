"""Verdicts as JUnit XML, which CI servers display."""

import re
from collections.abc import Sequence
from itertools import groupby
from xml.etree import ElementTree

from shipmodel.results import label
from validation.verdicts import AGREES, DISAGREES, Comparison


def fails(row: Comparison, strict: bool) -> bool:
    return row.verdict == DISAGREES or (strict and row.verdict != AGREES and not row.excused)


def junit_xml(rows: Sequence[Comparison], strict: bool) -> bytes:
    root = ElementTree.Element("testsuites", name="shipram validate")
    for scenario, group in groupby(rows, key=lambda row: row.scenario):
        suite = ElementTree.SubElement(root, "testsuite", name=_legal(scenario))
        for row in group:
            case = ElementTree.SubElement(suite, "testcase", classname=_legal(scenario), name=_legal(label(row)))
            if row.verdict != AGREES:
                tag = "failure" if fails(row, strict) else "skipped"
                ElementTree.SubElement(case, tag, message=_legal(f"{row.verdict}: {row.reason}"))
    for element in (root, *root):
        for count, tag in (("tests", "testcase"), ("failures", "failure"), ("skipped", "skipped")):
            element.set(count, str(sum(1 for _ in element.iter(tag))))
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)


def _legal(text: str) -> str:
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f]", "\ufffd", text)
