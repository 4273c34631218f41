"""Exit statuses, and messages on standard error."""

import os
import sys
import traceback
from pathlib import Path

DONE = 0
DISAGREEMENT = 1
BAD_INPUT = 2
NOT_COMPUTED = 3
INTERNAL_ERROR = 70
INTERRUPTED = 130


def complain(message: object) -> None:
    """Print a message on standard error."""
    print(f"shipram: {message}", file=sys.stderr)


def describe_defect(error: Exception) -> str:
    """Python would exit with 1, which here means a disagreement."""
    if os.environ.get("SHIPRAM_TRACEBACK"):
        traceback.print_exception(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return (
        "internal error, which is a defect in shipram or its installation: "
        f"{type(error).__name__}: {error} ({Path(place.filename).name}, line {place.lineno}). Set "
        "SHIPRAM_TRACEBACK=1 for a full report"
    )
