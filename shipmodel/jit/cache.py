"""Where machine code is kept.

numba's own cache misses edits to functions in other files, and fails where no folder is writable.
So the folder is named after a hash of the package's kernel sources, and without a writable one
nothing is cached.
"""

import functools
import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_CONSTANTS = ("shipmodel/model/parts.py", "simulator/events.py", "simulator/experiment.py")


@functools.cache
def cache_folder(package: str, variant: str) -> Path | None:
    """A writable folder for one package's kernels, as compiled in one way.

    None if there is none.
    """
    user = _user()
    name = f"{package}-{variant}-{_hash_of_kernels(package)}"
    for base in _bases():
        with suppress(OSError):
            base.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds code, so a folder that someone else made is not trusted.
            if base.stat().st_uid == user:
                (base / name).mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=base / name).close()
                return base / name
    return None


def _hash_of_kernels(package: str) -> str:
    """Of all in the folders that hold kernels, and of the shared constants that they compile in."""
    sources = {file: file.read_bytes() for file in (_ROOT / package).rglob("*.py")}
    folders = {file.parent for file, source in sources.items() if b"shipmodel.jit" in source}
    files = [file for file in sources if file.parent in folders]
    files += [*Path(__file__).parent.glob("*.py"), *(_ROOT / name for name in _CONSTANTS)]
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()[:16]


def _bases() -> Iterator[Path]:
    if chosen := os.environ.get("SHIPRAM_CACHE"):
        yield Path(chosen)
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    yield Path(home or os.path.expanduser("~/.cache"), "shipram")
    with suppress(OSError):
        yield Path(tempfile.gettempdir(), f"shipram-{_user()}")


def _user() -> int:
    return os.getuid() if hasattr(os, "getuid") else 0
