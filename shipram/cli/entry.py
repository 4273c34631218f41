"""From the words of a command line to its exit status. No error gets out as a traceback."""

import atexit
import gc
import importlib
import sys
from collections.abc import Sequence

import click

from shipram.cli import status
from shipram.cli.commands import shipram_command
from shipram.cli.grammar import Request
from shipram.shadowing import HiddenPackage, refuse_hidden

_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # Python's 700 has a large scenario gone through too often


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command in `argv`, by default this process's own, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        refuse_hidden()
        request = _parse(sys.argv[1:] if argv is None else argv)
        if not isinstance(request, Request):
            return request
        if argv is None:  # the process is ours
            _load_without_collecting(request.command)
        return _run(request)
    except HiddenPackage as error:
        status.complain(error)
        return status.BAD_INPUT
    except MemoryError:
        status.complain(
            "out of memory; lower --limit states=N or nodes=N, or use `shipram simulate`"
        )
        return status.NOT_COMPUTED
    except (KeyboardInterrupt, click.Abort):
        status.complain("interrupted")
        return status.INTERRUPTED
    except Exception as error:
        status.complain(status.describe_defect(error))
        return status.INTERNAL_ERROR


def _parse(argv: Sequence[str]) -> Request | int:
    """What is asked; or the exit status, if that was only help or was wrong."""
    # click would take the = of -o=FILE for a part of the name.
    words = [f"--output={word[3:]}" if word.startswith("-o=") else word for word in argv]
    try:
        return shipram_command.main(words, "shipram", standalone_mode=False) or status.DONE
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "shipram"
        click.echo(f"{command}: {error.format_message()}\nSee `{command} --help`.", err=True)
    return status.BAD_INPUT


def _load_without_collecting(command: str) -> None:
    """Looking for garbage as libraries load, and at exit, takes a quarter of a short run."""
    gc.disable()
    importlib.import_module("shipram.cli.actions").load_code_for(command)
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    gc.enable()
    atexit.register(gc.freeze)


def _run(request: Request) -> int:
    from shipmodel.errors import InputError, NotComputable
    from shipram.cli.actions import run

    try:
        return run(request)
    except InputError as error:
        status.complain(error)
        return status.BAD_INPUT
    except NotComputable as error:
        status.complain(error)
        return status.NOT_COMPUTED
