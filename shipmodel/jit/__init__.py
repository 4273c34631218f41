"""Compiling kernels with numba. No other package imports numba.

With the versions of numba that `internals` was tested on, it tunes the compilation. With any
other, or with SHIPRAM_PLAIN_NUMBA=1, kernels go through plain `numba.njit`. They then give the
same numbers, but compile more slowly, and some run more slowly too.
"""

import logging
import os
from collections.abc import Callable
from functools import wraps
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from shipmodel.errors import InputError
from shipmodel.jit.cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])
TESTED_VERSIONS = ((0, 65), (0, 68))  # the first and the last
_OPTIONS = {"nogil": True, "error_model": "numpy"}


def _internals_if_tested() -> ModuleType | None:
    first, last = TESTED_VERSIONS
    if os.environ.get("SHIPRAM_PLAIN_NUMBA", "0") not in ("", "0"):
        return None
    if not first <= tuple(numba.version_info.short) <= last:
        return None
    from shipmodel.jit import internals

    return internals


_internals = _internals_if_tested()
VARIANT = "tuned" if _internals else "plain"


def kernel(function: F) -> F:
    """A compiled function that Python calls. Its machine code is cached on disk."""
    if numba.config.DISABLE_JIT:
        return _refusing(function)
    folder = cache_folder(function.__module__.partition(".")[0], VARIANT)
    make = _internals.tuned_kernel if _internals else numba.njit
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        return make(function, cache=folder is not None, **_OPTIONS)
    finally:
        numba.config.CACHE_DIR = users_folder


def routine(function: F) -> F:
    """A compiled function that only kernels call, and that stays a function of its own."""
    return _for_kernels(function, forceinline=False)


def inline(function: F) -> F:
    """A routine on the hot path, which is merged into its callers."""
    return _for_kernels(function, forceinline=True)


def _for_kernels(function: F, forceinline: bool) -> F:
    if numba.config.DISABLE_JIT:
        return function
    make = _internals.tuned_routine if _internals else numba.njit
    return make(function, forceinline=forceinline, **_OPTIONS)


def _refusing(function: F) -> F:
    """Kernels reach memory through pointers, and count on integers that wrap around."""

    @wraps(function)
    def refuse(*arguments: object) -> None:
        raise InputError(
            "shipram's engines and solvers cannot run with NUMBA_DISABLE_JIT set; unset it"
        )

    return cast(F, refuse)


class _Announcer(event.Listener):
    """Says once for each package that the pause is compilation."""

    def __init__(self) -> None:
        self.pending = {
            "simulator": (
                f"the simulation engine ({'about 10 s' if _internals else 'a minute or so'})"
            ),
            "analytic": "the exact solvers (a few seconds)",
        }

    def on_start(self, started: Any) -> None:
        package = (started.data["dispatcher"].py_func.__module__ or "").partition(".")[0]
        if what := self.pending.pop(package, None):
            is_kept = cache_folder(package, VARIANT) is not None
            kept = "later runs reuse it" if is_kept else "set SHIPRAM_CACHE to a folder to keep it"
            logging.getLogger("shipram").warning("Compiling %s on first use; %s.", what, kept)

    def on_end(self, ended: Any) -> None:
        """Nothing to add when it ends."""


event.register("numba:compile", _Announcer())
