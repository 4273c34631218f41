"""Reading text as people save it, and writing files atomically."""

import codecs
import csv
import gc
import io
import os
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from shipmodel.errors import InputError, Where, nearest

PathLike = str | os.PathLike[str]
LARGEST_FILE = 32 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


_inputs: ContextVar[set[tuple[int, int]] | None] = ContextVar("inputs", default=None)


@contextmanager
def keeping_inputs() -> Iterator[None]:
    """Inside, no file that has been read is written, under whatever name or link."""
    token = _inputs.set(set())
    try:
        yield
    finally:
        _inputs.reset(token)


def _identity(path: PathLike) -> tuple[int, int]:
    status = os.stat(path)
    return status.st_dev, status.st_ino


def refuse_to_replace_input(path: PathLike) -> None:
    """Raise InputError if this file has been read inside `keeping_inputs`."""
    if (inputs := _inputs.get()) and os.path.exists(path) and _identity(path) in inputs:
        raise InputError(
            "is also an input, so it is not overwritten; name another file", Where(str(path))
        )


def no_such_file(path: Path) -> str:
    """The words for a missing file, with the nearest name of its kind in the same folder."""
    siblings = []
    with suppress(OSError, ValueError):  # the name may not even be a possible one
        siblings = [other.name for other in path.parent.iterdir() if other.suffix == path.suffix]
    hint = nearest(path.name, sorted(siblings)) if siblings and path.suffix else ""
    return f"no such file. {hint}".strip()


def read_bytes(path: Path, largest: int = LARGEST_FILE) -> bytes:
    """A file's content. Raises InputError if it cannot be read, or is too large."""
    where = Where(str(path))
    try:
        with open(path, "rb") as file:
            data = file.read(min(largest, max(path.stat().st_size, LARGEST_FILE)) + 1)
        if (inputs := _inputs.get()) is not None:
            inputs.add(_identity(path))
    except FileNotFoundError:
        raise InputError(no_such_file(path), where) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}", where) from None
    if len(data) > largest:
        raise InputError(f"is larger than {largest // 2**20} MiB, the most that is read", where)
    return data


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or UTF-16's zero bytes, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def decode(
    data: bytes, file: str, encoding: str | None = None, fix: str = "Save it as UTF-8."
) -> str:
    """The text, with plain newlines. A byte-order mark goes before `encoding`.

    If it cannot be decoded, the error gives the line, and ends with `fix`.
    """
    encoding = marked_encoding(data) or encoding or "utf-8"
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(
            f"'{encoding}' is no known encoding; try cp1252 or utf-8", Where(file)
        ) from None
    except UnicodeDecodeError as error:
        where = Where(file, data.count(b"\n", 0, error.start) + 1)
        raise InputError(
            f"byte 0x{data[error.start]:02x} is not {encoding} text. {fix}", where
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Write beside the target and rename, so that a crash leaves the old file whole."""
    target = Path(path)
    refuse_to_replace_input(target)
    partial = target.parent / f".{target.name}.{uuid.uuid4().hex}.part"
    try:
        try:
            partial.write_bytes(content.encode() if isinstance(content, str) else content)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", Where(str(target))) from None


def make_folder(path: PathLike) -> Path:
    """Make a folder and those above it, if they are missing. Raises InputError."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder: {error.strerror}", Where(str(path))) from None
    return Path(path)


def _kept_as_text(cell: object) -> object:
    starts_formula = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if starts_formula else cell


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """CSV in which a user's text cannot turn into a spreadsheet formula.

    Excel takes it for UTF-8 only if it starts with a byte-order mark. Plain ASCII needs none.
    """
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow(map(_kept_as_text, row))
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Pause the collector while a file is read.

    Reading makes many objects and no garbage, and looking for it would take half of the time.
    """
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
