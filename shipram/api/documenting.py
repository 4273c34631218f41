"""The parameters that many functions share, described once and copied into their docstrings."""

import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

_SHARED = {
    "scenario": """
        scenario : Scenario or path
            A scenario, or its file.""",
    "of": """
        of : str, optional
            A component or function. By default the first that the scenario measures.""",
    "during": """
        during : str or list of str, optional
            The phases that count. By default those of the scenario's own measure.""",
    "at": """
        at : float or str, optional
            A time, in hours or with a unit. Without it, the values are means over the horizon;
            or exact ones are for its end, its lowest availability or the long run, as the
            scenario's measures suggest.""",
    "runs": """
        runs : int, optional
            How many, if it simulates. By default as many as it takes to decide, within a bound.""",
    "confidence": """
        confidence : float, default 0.95
            The level of each interval.""",
    "ranges": """
        ranges : mapping, optional
            For each parameter, its two ends. By default the ranges that the scenario gives.""",
    "standard": """
        tolerance : float, default 0.05
            How tight an interval must be to agree, relative to the value.
        false_alarm : float, default 0.001
            A bound on the chance that any right row of the whole table is said to disagree.
        runs : int, optional
            How many to make. By default as many as the verdicts need.
        neighbours : bool, default True
            Whether a row without an exact value is accounted for from the nearest plant that can
            be solved. For a large plant, that takes most of the time.""",
    "limits": """
        limits : Limits, optional
            The most states, diagram nodes, events and points.""",
    "progress": """
        progress : callable, optional
            Called with (title, done, total) as the work goes on.""",
    "running": """
        seed : int, default 1
            Of all random numbers.
        workers : int, optional
            Threads or processes; by default one for each core. They change no result.
        scheduler : str or distributed.Client, optional
            A Dask cluster on which to make the runs.
        checkpoint : path, optional
            A file in which finished runs are saved, and from which the same call resumes.
        time_limit : float, optional
            Seconds to spend, in place of the usual bound on effort.
        {limits}
        {progress}""",
    "bad_input": """
        InputError
            If the scenario or an argument is wrong. The message says where, and the likely fix.""",
    "errors": """
        {bad_input}
        NotComputable
            If no method applies, or a limit is reached. The message says what to try.""",
}


def documented(function: F) -> F:
    """In its docstring, replace each line such as `{scenario}` by that shared description."""
    function.__doc__ = _filled(function.__doc__ or "")
    return function


def _filled(text: str) -> str:
    def description(line: re.Match[str]) -> str:
        shared = _filled(textwrap.dedent(_SHARED[line["name"]]).strip())
        return textwrap.indent(shared, line["indent"])

    return re.sub(r"^(?P<indent> *)\{(?P<name>\w+)\}$", description, text, flags=re.MULTILINE)
