import pytest

import shipram


@pytest.fixture
def read(write):
    """A table, with | for a new line, as a scenario in which `all` needs every system."""

    def read(content, **keys):
        content = content.replace("|", "\n") if isinstance(content, str) else content
        systems = {} if "systems" in keys else {"systems": {"all": {"from": "*"}}}
        return shipram.build(fmea={"table": write("table", content), **systems, **keys})

    return read
