"""How kernels are compiled and cached.

numba's own cache misses edits to functions in other files, and fails where no folder is writable. So the cache
folder is named after a hash of the package's kernel sources, and without a writable one nothing is cached.
"""

import functools
import hashlib
import inspect
import logging
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

from shipmodel.jit_cache import check_cache_of
from shipmodel.jit_pipeline import KernelCompiler, RoutineCompiler

F = TypeVar("F", bound=Callable[..., Any])
_PACKAGES = {"simulator": "the simulation engine (about 10 s)", "analytic": "the exact solvers (a few seconds)"}
# Kernels allocate nothing, so reference counting is switched off; it would dominate their small functions.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_TYPES = {int: numba.int64, float: numba.float64, bool: numba.boolean}


def kernel(function: F) -> F:
    """A compiled function that Python calls. Its machine code is cached on disk."""
    folder = _cache_folder(function.__module__.partition(".")[0])
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        compiled = numba.njit(cache=folder is not None, pipeline_class=KernelCompiler, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = theirs
    if folder is not None:
        check_cache_of(compiled)
    return compiled


def routine(function: F) -> F:
    """A compiled function that only kernels call. It is never inlined."""
    return _private(function, forceinline=False)


def inline(function: F) -> F:
    """A routine on the hot path, merged into its callers."""
    return _private(function, forceinline=True)


def _private(function: F, forceinline: bool) -> F:
    """Numbers take the type of their annotation; else numba compiles anew for each constant that is passed."""
    options = {"no_cpython_wrapper": True, "pipeline_class": RoutineCompiler, "forceinline": forceinline}
    compiled = numba.njit(**options, **_OPTIONS)(function)
    declared = [_TYPES.get(parameter.annotation) for parameter in inspect.signature(function).parameters.values()]
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: template(
        tuple(own or given for own, given in zip(declared, args, strict=True)), keywords
    )
    return compiled


@functools.cache
def _cache_folder(package: str) -> Path | None:
    root = Path(__file__).parent.parent
    digest = hashlib.sha256((root / "shipmodel" / "model" / "parts.py").read_bytes())
    for file in sorted([*(root / package).rglob("*.py"), *(root / "shipmodel").glob("jit*.py")]):
        source = file.read_bytes()
        if b"shipmodel.jit" in source or b"numba" in source:
            digest.update(source)
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    user = os.getuid() if hasattr(os, "getuid") else 0
    bases = [os.environ.get("SHIPRAM_CACHE"), os.path.join(home, "shipram"), _temporary(f"shipram-{user}")]
    for base in filter(None, bases):
        folder = Path(base) / f"{package}-{digest.hexdigest()[:16]}"
        try:
            Path(base).mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds code, so a folder that someone else made is not trusted.
            if Path(base).stat().st_uid == user:
                folder.mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        except OSError:
            continue
    return None


def _temporary(name: str) -> str | None:
    try:
        return os.path.join(tempfile.gettempdir(), name)
    except OSError:
        return None


class _Announcer(event.Listener):
    """Says once per package that the pause is compilation."""

    def __init__(self) -> None:
        self.pending = dict(_PACKAGES)

    def on_start(self, started: Any) -> None:
        package = (started.data["dispatcher"].py_func.__module__ or "").partition(".")[0]
        if what := self.pending.pop(package, None):
            kept = "later runs reuse it" if _cache_folder(package) else "set SHIPRAM_CACHE to a folder to keep it"
            logging.getLogger("shipram").warning("Compiling %s on first use; %s.", what, kept)

    def on_end(self, ended: Any) -> None:
        """Nothing to add when it ends."""


event.register("numba:compile", _Announcer())
