"""What a user waits for before the first answer."""

import os
import subprocess
import sys
import tempfile
from functools import partial

from benchmarks.timing import line, medians, seconds
from shipram.examples import example_files


def startup() -> None:
    """Compilation on first use, a small validation, a small optimisation, and the help."""
    with tempfile.TemporaryDirectory() as cache:

        def command(*words: str) -> None:
            environment = os.environ | {"SHIPRAM_CACHE": cache}
            subprocess.run(
                [sys.executable, "-m", "shipram", *words],
                env=environment,
                check=True,
                capture_output=True,
            )

        validate = partial(command, "validate", str(example_files()["rankine_4"]))
        first = seconds(validate)
        belt = str(example_files()["drive_belt"])
        rivals = {
            "validate": validate,
            "optimise": partial(command, "optimise", belt, "--vary", "age=100:2000"),
            "help": partial(command, "--help"),
        }
        times = medians(rivals, 3)
    compiling = first - times["validate"]
    line("first-use compilation", f"{compiling:.1f} s", "< 20 s", compiling < 20)
    line(
        "validate rankine_4, once cached",
        f"{times['validate']:.1f} s",
        "< 5 s",
        times["validate"] < 5,
    )
    line("optimise drive_belt", f"{times['optimise']:.1f} s", "< 5 s", times["optimise"] < 5)
    line("shipram --help", f"{times['help']:.2f} s", "< 0.5 s", times["help"] < 0.5)
