"""The decorator for inner loops, which numba compiles."""

import os
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, cached_property, partial, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from platformdirs import user_cache_path

from rds_core.support.fingerprint import fingerprint

unsigned: Any = np.uint64
"""Indexing by ``unsigned(i)`` spares a hot loop numba's test for a negative index."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_LONGEST_WAIT = 60  # seconds
_MOST_PLAIN_ITEMS = 500_000  # about half a second of plain Python
_SETTING_THE_FOLDER = threading.Lock()


class _Kernel:
    """A function that imports numba only when it is first needed, as that takes a second."""

    plain_items = 0  # that all light kernels have gone through as plain Python

    def __init__(self, function: Callable[..., Any], light: bool, **options: Any) -> None:
        update_wrapper(self, function)
        self._function, self._light, self._options = function, light, options
        # Now, and not at the first call: the source on disk may have changed by then.
        self._folder = _cache_folder(function.__module__)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self._light and "numba" not in sys.modules:
            _Kernel.plain_items += sum(map(np.size, arguments))
            if _Kernel.plain_items < _MOST_PLAIN_ITEMS:
                with np.errstate(all="ignore"):  # whole numbers wrap round, as in numba
                    return self._function(*arguments, **named)
        return self.compiled(*arguments, **named)

    def __reduce__(self) -> str:
        return self._function.__qualname__  # pickled by name, as a function is

    @property
    def _numba_type_(self) -> Any:
        """What numba asks for when one kernel calls another."""
        return self.compiled._numba_type_

    @cached_property
    def compiled(self) -> Any:
        """numba's own form of the function."""
        import numba

        config: Any = numba.config
        options: Any = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        options |= self._options
        with _SETTING_THE_FOLDER:
            users_choice, config.CACHE_DIR = config.CACHE_DIR, self._folder
            try:
                compiled = numba.njit(cache=bool(self._folder), **options)(self._function)
            finally:
                config.CACHE_DIR = users_choice
        if self._folder and hasattr(compiled, "compile"):  # not under NUMBA_DISABLE_JIT
            lock_file = f"{self._folder}/{self._function.__name__}.lock"
            compiled.compile = partial(_in_turn, compiled.compile, lock_file)
        return compiled


def kernel(function: _Function) -> _Function:
    """Compile ``function`` with numba on first use, without the GIL, and keep it on disk.

    numba's own cache misses a change in a kernel called from another file, and would go on
    running the old one. So each module's cache folder is named by its fingerprint.
    """
    return cast(_Function, _Kernel(function, light=False))


def light_kernel(function: _Function) -> _Function:
    """A kernel that runs as plain Python while that is quicker than loading numba.

    So one survey needs no compiling. It must give the same result either way, take a time in
    proportion to its arguments' size, and call no other kernel.
    """
    return cast(_Function, _Kernel(function, light=True))


def summing_kernel(function: _Function) -> _Function:
    """A kernel that may add in any order, and so several terms at once. Last digits may vary."""
    return cast(_Function, _Kernel(function, light=False, fastmath={"reassoc", "contract"}))


def _in_turn(compile_: Callable[[Any], Any], lock_file: str, signature: Any) -> Any:
    """Wait for a process that is compiling the same kernel, and so find its work in the cache."""
    from filelock import FileLock
    from numba.core.compiler_lock import global_compiler_lock

    with global_compiler_lock, ExitStack() as turn:  # always in this order, or threads deadlock
        with suppress(OSError, NotImplementedError):  # without the lock, work is only repeated
            turn.enter_context(FileLock(lock_file, _LONGEST_WAIT, is_singleton=True))
        return compile_(signature)


@cache
def _cache_folder(module: str) -> str:
    """A writable folder for a module's machine code, or "" if there is none."""
    usual = user_cache_path("rds-core", appauthor=False) / "compiled"
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or usual) / fingerprint(module)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return ""
    return str(folder)
