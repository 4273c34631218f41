"""Errors that are meant for the user, and the places they point to."""

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

SIMULATE_INSTEAD = "use `shipram simulate`"  # the next step that most refusals end with


@dataclass(frozen=True, slots=True)
class Where:
    """A place in the user's input: a file, a line, and a path of keys or a cell."""

    file: str = ""
    line: int = 0
    path: str = ""

    def child(self, key: str | int, line: int = 0) -> "Where":
        """The place of a key or a list's item below this one."""
        if isinstance(key, int):
            step = f"[{key}]"
        else:
            step = f".{key}" if self.path else key
        return Where(self.file, line or self.line, self.path + step)

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return ": ".join(part for part in (place, self.path) if part)


class ShipramError(Exception):
    """Base of every error whose message is meant for the user.

    Examples
    --------
    >>> try:
    ...     shipram.example("coling")
    ... except shipram.ShipramError as error:
    ...     print(error)
    unknown example 'coling'. Did you mean 'cooling'?
    """


class InputError(ShipramError, ValueError):
    """A scenario, table or argument is wrong. The message says where, and the likely fix.

    Examples
    --------
    >>> try:
    ...     shipram.build(components={"pump": {"duty": 2}})
    ... except shipram.InputError as error:
    ...     print(error)
    components.pump.duty: must be between 0 and 1, not 2
    """

    def __init__(self, message: str, where: Where | None = None) -> None:
        self.where = where or Where()
        super().__init__(f"{where}: {message}" if str(self.where) else message)


class NotComputable(ShipramError):
    """The input is valid, but no method applies or a limit was reached.

    The message says what to try.

    Examples
    --------
    >>> try:
    ...     shipram.rank(shipram.example("degradation"))
    ... except shipram.NotComputable as error:
    ...     print(error)
    a chain of states has no components to rank
    """


class TooLarge(NotComputable):
    """A limit on size was reached."""


def listed(names: Sequence[str], most: int = 8, last_word: str = "and") -> str:
    """The names as in a sentence: "a, b and c". Beyond `most`, the rest are only counted."""
    if len(names) > most + 1:
        return f"{', '.join(names[:most])} {last_word} {len(names) - most:,} more"
    return f"{', '.join(names[:-1])} {last_word} {names[-1]}" if len(names) > 1 else "".join(names)


def plural(count: int, noun: str) -> str:
    """As in "1 run" and "2,000 runs"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def nearest(name: str, valid: Iterable[str]) -> str:
    """A sentence that suggests the valid name closest to `name`, or lists the valid ones."""
    names = list(dict.fromkeys(valid))
    copies = [each for each in names if re.fullmatch(rf"{re.escape(name)}(\d+|\..+)", each)]
    if len(copies) > 1:
        return f"Did you mean {listed([repr(each) for each in copies])}? Name each by itself."
    folded = {candidate.casefold(): candidate for candidate in names}
    close = difflib.get_close_matches(name.casefold(), folded, n=1)
    if close:
        case = " Letter case matters." if close[0] == name.casefold() else ""
        return f"Did you mean '{folded[close[0]]}'?{case}"
    if not names:
        return "None is defined."
    more = f" and {len(names) - 20} more" if len(names) > 20 else ""
    return f"Choose from: {', '.join(names[:20])}{more}."


def unknown(kind: str, name: str, valid: Iterable[str], where: Where | None = None) -> InputError:
    """The error for a name that is not among the valid ones, with the likely fix."""
    return InputError(f"unknown {kind} '{name}'. {nearest(name, valid)}", where)
