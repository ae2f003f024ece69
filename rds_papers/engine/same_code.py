"""Whether a worker has the same code of this project as the reader's process.

A worker imports the project from its files. The reader's process may differ from that: they may
have replaced a function of ``reference``, or edited its file. The worker's numbers would then not
be those of one core.
"""

import hashlib
import inspect
import sys
from collections.abc import Mapping
from functools import cache, cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

PACKAGES = ("rds_core", "rds_field", "rds_papers")
_METHODS = (FunctionType, property, cached_property, classmethod, staticmethod)


class Contents(NamedTuple):
    """The names that one module holds, and a digest of their code and values."""

    names: tuple[str, ...]
    digest: str


def loaded_code() -> dict[str, Contents]:
    """The contents of each module of the project that this process has imported."""
    found = {}
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in PACKAGES and module.__name__ == name:
            names = tuple(each for each, value in vars(module).items() if _counts(each, value))
            found[name] = Contents(names, _digest(module, names))
    return found


def changed_module(theirs: Mapping[str, Contents]) -> str | None:
    """In a worker: a module that it has used, and whose contents are not ``theirs``."""
    for name, contents in theirs.items():
        if name in sys.modules and _workers_digest(name, contents.names) != contents.digest:
            return name
    return None


@cache
def _workers_digest(module: str, names: tuple[str, ...]) -> str:
    return _digest(sys.modules[module], names)


def _counts(name: str, value: Any) -> bool:
    """Functions, classes, plain values and CONSTANTS count. A list may fill as a program runs."""
    is_plain = isinstance(value, int | float | str | tuple)
    return not name.startswith("__") and (callable(value) or is_plain or name.isupper())


def _digest(module: ModuleType, names: tuple[str, ...]) -> str:
    outlines = [_outline(getattr(module, name, None)) for name in names]
    return hashlib.sha256(repr(outlines).encode()).hexdigest()


def _outline(value: Any) -> Any:
    """What a value does or holds, in a form whose ``repr`` is the same in every process."""
    match value:
        case None | bool() | int() | float() | str():
            return value
        case tuple() | list():
            return [_outline(each) for each in value]
        case dict():
            return _outline(list(value.items()))
        case CodeType():
            return value.co_code, value.co_names, _outline(value.co_consts)
        case classmethod() | staticmethod():
            return _outline(value.__func__)
        case FunctionType():
            parts = [value.__code__, value.__defaults__, value.__kwdefaults__]
            return _outline([*parts, getattr(value, "__wrapped__", None)])
        case property():
            return _outline(value.fget)
        case cached_property():
            return _outline(value.func)
        case type() if value.__module__.partition(".")[0] in PACKAGES:
            return [_outline(each) for each in vars(value).values() if isinstance(each, _METHODS)]
    wrapped = inspect.getattr_static(value, "__wrapped__", None)  # as by a kernel, or a cache
    return type(value).__name__, _outline(wrapped)
