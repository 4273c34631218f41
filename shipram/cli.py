"""The `shipram` command. Only the standard library is imported until a command runs, so that --help is instant."""

import atexit
import gc
import importlib
import os
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path

from shipram.shadowing import HiddenPackage, refuse_hidden

DONE, DISAGREEMENT, BAD_INPUT, NOT_COMPUTED, INTERNAL_ERROR, INTERRUPTED = 0, 1, 2, 3, 70, 130


def _spare_the_collector() -> None:
    """Searching the libraries for garbage, as they load and again at exit, would take a quarter of a short command."""
    gc.disable()
    importlib.import_module("shipram.commands.actions")
    gc.freeze()
    gc.enable()
    atexit.register(gc.freeze)


def complain(message: object) -> None:
    print(f"shipram: {message}", file=sys.stderr)


def describe_defect(error: Exception) -> str:
    """Python would exit with 1, which here means a disagreement."""
    if os.environ.get("SHIPRAM_TRACEBACK"):
        traceback.print_exception(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return (
        f"internal error, which is a defect in shipram or its installation: {type(error).__name__}: {error} "
        f"({Path(place.filename).name}, line {place.lineno}). Set SHIPRAM_TRACEBACK=1 for a full report"
    )


def _run(argv: Sequence[str] | None) -> int:
    from shipmodel.errors import InputError, NotComputable
    from shipram.commands.parser import make_parser

    arguments = make_parser().parse_args(argv)
    if argv is None:  # the process is ours
        _spare_the_collector()
    from shipram.commands.actions import carry_out

    try:
        return carry_out(arguments)
    except InputError as error:
        complain(error)
        return BAD_INPUT
    except NotComputable as error:
        complain(error)
        return NOT_COMPUTED


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        refuse_hidden()
        return _run(argv)
    except HiddenPackage as error:
        complain(error)
        return BAD_INPUT
    except MemoryError:
        complain("out of memory; lower --limit states=N or nodes=N, or use `shipram simulate`")
        return NOT_COMPUTED
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED
    except Exception as error:
        complain(describe_defect(error))
        return INTERNAL_ERROR
