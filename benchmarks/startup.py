"""What a user waits for before the first answer."""

import tempfile
from functools import partial

from benchmarks.timing import line, medians, run_command, seconds
from shipram.examples import example_files

# Each command with its example, and the seconds that it should take.
_COMMANDS = {
    "--help": 0.5,
    "check cooling": 0.5,
    "solve cooling": 1.2,
    "validate cooling": 3,
    "validate patrol_manned": 8,
    "validate patrol_unmanned": 8,
    "optimise drive_belt --vary age=100:2000": 5,
}


def startup() -> None:
    """Compilation on first use, and then some small commands."""
    files = example_files()
    with tempfile.TemporaryDirectory() as cache:
        rivals = {
            text: partial(
                run_command, *(files.get(w, w) for w in text.split()), SHIPRAM_CACHE=cache
            )
            for text in _COMMANDS
        }
        first = seconds(rivals["validate cooling"])
        times = medians(rivals, 3)
    compiling = first - times["validate cooling"]
    line("first-use compilation", f"{compiling:.1f} s", "< 20 s", compiling < 20)
    for text, target in _COMMANDS.items():
        line(f"shipram {text}", f"{times[text]:.2f} s", f"< {target} s", times[text] < target)
