"""Making FMEA tables, and looking at what was read from them."""

import io

import openpyxl
from support.building import ask

import shipram

HEAD = "Part,Failure mode,Ratio,Failure rate (1/h)"


def workbook(rows, merge=(), formats=None, change=None):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for area in merge:
        book.active.merge_cells(area)
    for address, code in (formats or {}).items():
        book.active[address].number_format = code
    if change:
        change(book)
    book.save(data)
    return data.getvalue()


def rates(scenario):
    return {part.name.removeprefix("all."): part.failure.rate for part in scenario.components}


def mttf(scenario):
    return shipram.solve(scenario.with_measures(ask("all", "mttf")))[0].value
