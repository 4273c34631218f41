"""Following a page of the manual as a reader would, in the present folder.

A yaml or text block that starts with `# NAME.ext` is saved under that name, and one that starts
with `# add to NAME.ext` is appended. Python blocks are executed. The `$ shipram` lines of console
blocks are run, and each line that is shown must be among those printed. `$ echo $?` shows the
status, which is otherwise 0, or 2 after an error.

As a script, it follows the pages that it is given with the `shipram` on the path.
"""

import re
import shlex
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path


def exact_part(line):
    """A line of output without its simulated values, which the seed decides. A verdict stays."""
    uncertain = r"\S+ (% )?\[[-\d.e+]+, [-\d.e+inf]+\]|\S+ ± \S+"
    return re.sub(uncertain, "simulated", " ".join(line.split()))


def follow(page, command):
    """What went wrong. `command` takes the words after `shipram`, and gives status, out and err."""
    wrong, namespace = [], {}
    text = page.read_text(encoding="utf-8")
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.S | re.M):
        named = re.match(r"(?:#|//) (add to )?([\w/]+\.\w+)\n", block)
        if kind in ("yaml", "text") and named:
            with open(named[2], "a" if named[1] else "w", encoding="utf-8") as file:
                file.write(block)
        elif kind == "python":
            exec(block, namespace)
        elif kind == "console":
            wrong += _run(block, command)
    return wrong


def _run(block, command):
    entries = r"^\$ shipram (.*)\n((?:[^$\n].*\n|\n)*)(?:\$ echo \$\?\n(\d+)\n)?"
    for line, shown, shown_status in re.findall(entries, block, re.M):
        status, out, err = command(*shlex.split(line))
        if status != int(shown_status or (2 if shown.startswith("shipram:") else 0)):
            yield f"`shipram {line}` exits with {status}: {err}"
        printed = {exact_part(each) for each in f"{out}\n{err}".splitlines()}
        lines = (each for each in shown.splitlines() if each.strip("─ ."))
        if missing := [each for each in lines if exact_part(each) not in printed]:
            yield f"`shipram {line}` does not print {missing}, but:\n{out}"


def _installed(*words):
    done = subprocess.run(["shipram", *words], capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout, done.stderr


if __name__ == "__main__":
    failures = []
    for name in sys.argv[1:]:
        path = Path(name).resolve()
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            failures += follow(path, _installed)
    sys.exit("\n".join(failures) or 0)
