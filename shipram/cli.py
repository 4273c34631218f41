"""The `shipram` command. Only the standard library is imported until a command runs, so that --help is instant."""

import argparse
import atexit
import gc
import importlib
import os
import sys
from collections.abc import Sequence

from shipmodel.errors import InputError, NotComputable
from shipram.commands.parser import make_parser

DONE, DISAGREEMENT, BAD_INPUT, NOT_COMPUTED, INTERRUPTED = 0, 1, 2, 3, 130


def _spare_the_collector() -> None:
    """Searching the libraries for garbage, as they load and again at exit, would take a quarter of a short command."""
    gc.disable()
    importlib.import_module("shipram.commands.actions")
    gc.freeze()
    gc.enable()
    atexit.register(gc.freeze)


def _run(arguments: argparse.Namespace) -> int:
    from shipram.commands.actions import carry_out

    return carry_out(arguments)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = make_parser().parse_args(argv)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        if argv is None:  # the process is ours
            _spare_the_collector()
        return _run(arguments)
    except InputError as error:
        print(f"shipram: {error}", file=sys.stderr)
        return BAD_INPUT
    except NotComputable as error:
        print(f"shipram: {error}", file=sys.stderr)
        return NOT_COMPUTED
    except MemoryError:
        print("shipram: out of memory; lower --limit states=N or nodes=N, or use `shipram simulate`", file=sys.stderr)
        return NOT_COMPUTED
    except KeyboardInterrupt:
        print("shipram: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # as with `shipram trace ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
