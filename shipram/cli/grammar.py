"""How shipram's commands differ from click's plain ones: groups, examples and hints."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import click


@dataclass(frozen=True)
class Request:
    """A command with the arguments and options that were `given`, and the names of all it `takes`.

    Those that were not given are absent, so the Python functions' defaults are the only ones.
    """

    command: str
    given: dict[str, Any]
    takes: frozenset[str]


class Command(click.Command):
    """A command of one `group` in the help, with an `example` at the end of its own.

    It does no work, but returns a `Request`: click would turn Ctrl-C and a closed pipe into
    exit statuses that mean something else here.
    """

    def __init__(
        self, name: str, summary: str, group: str, example: str, params: Sequence[click.Parameter]
    ) -> None:
        described = f"{summary[0].upper()}{summary[1:]}."
        super().__init__(name, help=described, short_help=summary, params=list(params))
        self.group = group
        self.example = example

    def invoke(self, ctx: click.Context) -> Any:
        """What was asked of it."""
        given = {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in ctx.params.items()
            if ctx.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE
        }
        return Request(self.name or "", given, frozenset(ctx.params))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """As in click, but an option of another command is not taken for a misspelling.

        It also warns of an option that is repeated, since click drops all but its last value.
        """
        try:
            *_, met = self.make_parser(ctx).parse_args(list(args))
            for each, count in Counter(met).items():
                takes_one = isinstance(each, click.Option) and not (each.multiple or each.is_flag)
                if takes_one and count > 1 and not ctx.resilient_parsing:
                    warning = f"{each.opts[-1]} is given {count} times, and only the last counts"
                    click.echo(f"Warning: {warning}.", err=True)
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            group = ctx.find_root().command
            others = group.commands.values() if isinstance(group, click.Group) else ()
            if any(error.option_name in each.opts for other in others for each in other.params):
                message = f"{error.option_name}: this command does not take it."
                raise click.UsageError(message, ctx) from None
            raise

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """The example, unwrapped, so that it can be copied."""
        with formatter.section("Example"):
            formatter.write(textwrap.indent(self.example, " " * formatter.current_indent) + "\n")


class Commands(click.Group):
    """Lists its commands by group, in the order in which they were added."""

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        """As in click, with the likely fix for an unknown command."""
        if args[0] not in self.commands and not ctx.resilient_parsing:
            from shipmodel.errors import nearest

            ctx.fail(f"unknown command '{args[0]}'. {nearest(args[0], self.commands)}")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """A heading for each group, and a line for each of its commands."""
        groups: dict[str, list[tuple[str, str]]] = {}
        width = max(map(len, self.commands))
        for name, command in self.commands.items():
            assert isinstance(command, Command)
            groups.setdefault(command.group, []).append(
                (name.ljust(width), command.short_help or "")
            )
        with formatter.section("Commands"):
            for heading, rows in groups.items():
                formatter.write_heading(heading)
                with formatter.indentation():
                    formatter.write_dl(rows)
