"""Delimited text as a grid of cells."""

import csv
import io
import re
from collections.abc import Iterator
from functools import cache

from shipmodel.errors import InputError, Where
from shipmodel.files import decode, marked_encoding
from shipmodel.readers.tables.cells import Cell, Grid, tidy_text

_LAST_LINE = "the end of the file"  # a quote that is still open swallows it


def csv_text(data: bytes, file: str, encoding: str | None, notes: list[str]) -> str:
    """The file's text. If its encoding had to be guessed, that is added to `notes`."""
    if not encoding and not marked_encoding(data) and _looks_western(data):
        encoding = "cp1252"
        notes.append(
            f"{file} is not UTF-8 and was read as Windows-1252; if names look "
            "wrong, give 'encoding'"
        )
    return decode(data, file, encoding, "Give its 'encoding' (--encoding), or save it as UTF-8.")


def _looks_western(data: bytes) -> bool:
    """No part is UTF-8, and accented letters stand among plain ones, unlike in other scripts."""
    return (
        not data.isascii()
        and data.decode(errors="ignore").isascii()
        and not re.search(rb"[\x80-\xff]{3}", data)
    )


def delimiters_in(text: str) -> list[str]:
    """The usual ones that occur. Only the right one yields a header."""
    return [mark for mark in ",;\t|" if mark in text] or [","]


def split_text(text: str, file: str, delimiter: str, most_rows: int | None = None) -> Grid:
    """Its first rows; or all of them, and then a quote that swallows rows is refused."""
    rows = []
    widest = 0
    tidied = cache(tidy_text)  # most texts of a long table come many times
    for number, (line, fields) in enumerate(_records(text, file, delimiter), 1):
        row = [Cell(tidied(text), file, number, column, line) for column, text in enumerate(fields)]
        if most_rows is None and "\n" in "".join(fields):
            _refuse_open_quote(row, fields, delimiter, widest)
        widest = max(widest, len(fields))
        rows.append(row or [Cell("", file, number, 0, line)])
        if number == most_rows:
            break
    if rows[-1][0].text == _LAST_LINE:
        rows.pop()
    return Grid(rows, delimiter)


def _records(text: str, file: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The fields of each record, with the line on which it starts."""
    whole = io.StringIO(f"{text}\n{_LAST_LINE}")
    reader = csv.reader(whole, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for fields in reader:
            yield line, fields
            line = reader.line_num + 1
    except csv.Error as error:
        message = f"is not CSV ({error}); is a quote on this line never closed?"
        raise InputError(message, Where(file, line)) from None


def _refuse_open_quote(row: list[Cell], fields: list[str], delimiter: str, width: int) -> None:
    """A second stray quote closes the first. What lies between then looks like whole rows."""
    for cell, field in zip(row, fields, strict=True):
        for line in field.split("\n")[1:]:
            pieces = line.split(delimiter)
            fills_a_row = len(pieces) > max(cell.column, 1) and len(pieces) >= width - 1
            is_prose = delimiter == "," and line.count(", ") == line.count(",")
            has_number = any(re.fullmatch(r"[\d.,]+", piece.strip()) for piece in pieces)
            if line == _LAST_LINE or (fills_a_row and (has_number or not is_prose)):
                raise cell.error(
                    "a quote opens here and swallows the rows below; close it, or write a quote "
                    'within text as ""'
                )
