"""One block of memory that holds a header and tables of records.

Kernels pass a single pointer, the header. Passing the tables as arrays would cost seven machine
words each per call, and a whole simulation could not be saved or reset with one copy.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from shipmodel.jit.intrinsics import row_accessor

_DTYPES = {int: "i8", float: "f8", np.uint64: "u8"}


def _fields(record: type) -> list[tuple[str, str]]:
    return [(name, _DTYPES[kind]) for name, kind in record.__annotations__.items()]


class MemoryMap:
    """Where each field lies in the block. The header and each table's row are annotated classes.

    The header gains a field `at_x` for each table x, with the byte at which it starts.
    """

    def __init__(self, header: type, tables: Mapping[str, type]) -> None:
        self.tables = {name: np.dtype(_fields(row), align=True) for name, row in tables.items()}
        starts = [(f"at_{name}", "i8") for name in tables]
        self.header = np.dtype(_fields(header) + starts, align=True)

    def accessor(self, table: str) -> Callable[[Any, int], Any]:
        """A kernel function (header, i) -> record i of the table."""
        assert self.header.fields
        return row_accessor(self.tables[table], start_field=self.header.fields[f"at_{table}"][1])

    def pack(
        self, header: Mapping[str, Any], rows: Mapping[str, Sequence[Mapping[str, Any]] | int]
    ) -> np.ndarray:
        """The block, as 64-bit words.

        A table is given as its rows, or as a number of zeroed rows.
        """
        parts, starts, size = [], {}, self.header.itemsize
        for name, dtype in self.tables.items():
            given = rows[name]
            parts.append(np.zeros(given, dtype) if isinstance(given, int) else _table(given, dtype))
            starts[f"at_{name}"] = size
            size += parts[-1].nbytes
        parts.insert(0, _table([{**header, **starts}], self.header))
        return np.concatenate([part.view(np.int64) for part in parts])

    def with_room(self, block: np.ndarray, **rows: int) -> np.ndarray:
        """A copy of the block in which these tables have so many zeroed rows, at its end."""
        sizes = [count * self.tables[name].itemsize // 8 for name, count in rows.items()]
        grown = np.zeros(len(block) + sum(sizes), np.int64)
        grown[: len(block)] = block
        for name, start in zip(rows, accumulate(sizes, initial=len(block)), strict=False):
            self.header_of(grown)[f"at_{name}"] = 8 * start
        return grown

    def header_of(self, block: np.ndarray) -> np.ndarray:
        """A view of the header, as an array of one record."""
        return block[: self.header.itemsize // 8].view(self.header)

    def table_of(self, block: np.ndarray, name: str, count: int) -> np.ndarray:
        """A view of a table's first rows."""
        start = self.header_of(block)[0][f"at_{name}"] // 8
        words = count * self.tables[name].itemsize // 8
        return block[start : start + words].view(self.tables[name])


def _table(rows: Sequence[Mapping[str, Any]], dtype: np.dtype) -> np.ndarray:
    table = np.zeros(len(rows), dtype)
    for field in {field for row in rows for field in row}:
        table[field] = [row.get(field, 0) for row in rows]
    return table
