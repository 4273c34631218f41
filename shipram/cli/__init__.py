"""The `shipram` command. Nothing heavy is imported until a command runs, so --help is instant."""

from shipram.cli.entry import main

__all__ = ["main"]
