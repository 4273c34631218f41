"""Cache files that know when they are damaged, as by a full disk or a CI cache that was cut short.

numba trusts its cache: a damaged file gives an error at every start, or machine code that crashes. This leans on
private methods of numba's cache, like `jit_pipeline`.
"""

import hashlib
import pickle
from contextlib import suppress
from typing import Any

from numba.core.caching import IndexDataCacheFile


class _CheckedFiles(IndexDataCacheFile):
    """What cannot be read counts as not cached, so it is compiled anew and written again."""

    def _load_index(self) -> dict[Any, str]:
        try:
            return dict(super()._load_index())
        except Exception:  # unpickling damaged bytes can raise anything
            return {}

    def _save_data(self, name: str, data: Any) -> None:
        content = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(hashlib.sha256(content).digest() + content)

    def _load_data(self, name: str) -> Any:
        with open(self._data_path(name), "rb") as file:
            checksum, content = file.read(hashlib.sha256().digest_size), file.read()
        return pickle.loads(content) if hashlib.sha256(content).digest() == checksum else None

    def save(self, key: Any, data: Any) -> None:
        with suppress(OSError):  # the code is in memory; it only has to be compiled again next time
            super().save(key, data)


def check_cache_of(kernel: Any) -> None:
    kernel._cache._cache_file.__class__ = _CheckedFiles
