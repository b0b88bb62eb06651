"""Numba's cache, made safe to damage: what cannot be trusted or written is compiled afresh.

Numba loads whatever a file holds as machine code, so here every file starts with a digest of the rest.
"""

import hashlib
import logging
import pickle
from pathlib import Path
from typing import Any

from numba.core import caching

_DIGEST_BYTES = hashlib.sha256().digest_size


def enable_caching(dispatcher: Any) -> None:
    try:
        dispatcher._cache = _Cache(dispatcher.py_func)
    except (RuntimeError, OSError):
        logging.getLogger("tavc").info("No folder is writable for compiled kernels: set NUMBA_CACHE_DIR.")


class _Cache(caching.FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        naming: Any = self._impl
        self._cache_file = _Files(self.cache_path, naming.filename_base, naming.locator.get_source_stamp())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # A sound file may still name a class that has since moved.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            logging.getLogger("tavc").info(
                "A compiled kernel cannot be kept in %s (%s): set NUMBA_CACHE_DIR.",
                self.cache_path,
                error.strerror or error,
            )


class _Files(caching.IndexDataCacheFile):
    """Data carry their own key, since two processes can give one file's name to different signatures."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (self._stamp(), key, data))

    def load(self, key: Any) -> Any:
        found = super().load(key)
        return found[2] if found and found[:2] == (self._stamp(), key) else None

    def _stamp(self) -> Any:
        return self._version, self._source_stamp

    def _load_index(self) -> dict[Any, str]:
        found = self._load_data(self._index_name)
        return found[1] if found and found[0] == self._stamp() else {}

    def _save_index(self, overloads: dict[Any, str]) -> None:
        self._save_data(self._index_name, (self._stamp(), overloads))

    def _load_data(self, name: str) -> Any:
        try:
            contents = Path(self._data_path(name)).read_bytes()
            digest, body = contents[:_DIGEST_BYTES], contents[_DIGEST_BYTES:]
            return pickle.loads(body) if hashlib.sha256(body).digest() == digest else None
        except Exception:  # unreadable, or pickled by another Numba
            return None

    def _save_data(self, name: str, data: Any) -> None:
        body = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(hashlib.sha256(body).digest() + body)
