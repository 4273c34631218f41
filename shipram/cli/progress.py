"""The progress bar."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from simulator.running.runner import Progress


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """On a terminal, once the work has taken a second."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
    )
    bar = bars.Progress(*columns, console=Console(stderr=True), transient=True)
    began = time.monotonic()
    task = bar.add_task("")

    def update(title: str, done: int, total: int) -> None:
        bar.update(task, description=title, completed=done if done < total or not total else 0)
        # More work may follow a stage that is done, so the bar then pulses and does not stand at
        # its end.
        bar.tasks[0].total = total if done < total < 2**39 else None
        if time.monotonic() > began + 1:
            bar.start()

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()
