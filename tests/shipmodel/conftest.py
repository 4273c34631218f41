import pytest

import shipram
from shipmodel.readers.records.reading import read_records
from shipmodel.readers.records.records import RecordOptions
from shipmodel.readers.tables.header import TableOptions


@pytest.fixture
def read(write):
    """A table, with | for a new line, as a scenario in which `all` needs every system."""

    def read(content, **keys):
        content = content.replace("|", "\n") if isinstance(content, str) else content
        systems = {} if "systems" in keys else {"systems": {"all": {"from": "*"}}}
        return shipram.build(fmea={"table": write("table", content), **systems, **keys})

    return read


@pytest.fixture
def records(write):
    def records(text, columns=None, ignore=(), **options):
        table = TableOptions(columns=columns or {}, ignore=ignore)
        return read_records(write("records.csv", text), table, RecordOptions(**options))

    return records
