"""What `import` understood of an FMEA table, in words."""

from shipmodel.errors import plural
from shipmodel.format.fmea_names import Spelling
from shipmodel.readers.fmea.sheet import FmeaSheet
from shipmodel.readers.tables.columns import UsedColumn
from shipmodel.readers.tables.headings import Holds
from shipmodel.readers.tables.table import rows_in_words

_COUNTED = {"interval": "; counts clock time × duty"}


def sheet_summary(sheet: FmeaSheet) -> list[str]:
    """A line for each column that is used, and then the rows and what they make."""
    table = sheet.table
    columns = [
        (each.column.cell.letters, each.column.text, f"{role}{_unit(each)}{_COUNTED.get(role, '')}")
        for role, each in table.columns.items()
    ]
    name = next(iter(table.columns.values())).column.cell.sheet
    width = max(len(heading) for _, heading, _ in columns)
    passed_over = {number for numbers in table.passed_over.values() for number in numbers}
    used = [row.number for row in table.rows if row.number not in passed_over]
    made = [
        plural(len(set(map(Spelling(sheet.parts).system, sheet.parts))), "system"),
        plural(sum(part.quantity for part in sheet.parts), "part"),
    ]
    if with_modes := [part for part in sheet.parts if len(part.modes) > 1]:
        modes = sum(part.quantity * len(part.modes) for part in with_modes)
        made.append(f"of which {sum(part.quantity for part in with_modes)} with {modes} modes")
    return [
        f"Columns of {table.file}" + (f", sheet '{name}':" if name else ":"),
        *(f"  {letters:<2} {heading:<{width}}  {role}" for letters, heading, role in columns),
        f"Used {rows_in_words(used)}: {', '.join(made)}.",
    ]


def _unit(column: UsedColumn) -> str:
    if column.of_units:
        return f", in the units of column {column.of_units.cell.letters}"
    if column.unit:
        return f", unit {column.unit}"
    return ", in hours unless a cell has a unit" if column.role.holds is Holds.TIME else ""
