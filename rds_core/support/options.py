"""How a message names an option: as an argument in Python, a flag, or a field of the form."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class FrontEnd(NamedTuple):
    """A way to use rds-core other than Python.

    Attributes:
        names: What it calls each option that it has. The keys are Python's names.
        with_value: How it writes an option together with a value.
    """

    names: Mapping[str, str]
    with_value: str = "{name} {value}"


FRONT_END = ContextVar[FrontEnd | None]("front_end", default=None)


@contextmanager
def front_end(current: FrontEnd) -> Iterator[None]:
    """Messages that are made within this block name options as ``current`` does."""
    token = FRONT_END.set(current)
    try:
        yield
    finally:
        FRONT_END.reset(token)


def option_name(name: str) -> str:
    """The name of an option, for a sentence about its value: "hash_size must be at least 2"."""
    current = FRONT_END.get()
    return current.names.get(name, name) if current else name


def option(name: str, value: str | float | None = None) -> str:
    """An option as the user would give it. Text is quoted whole, so that it can be copied."""
    if isinstance(value, str):
        value = '"' + "".join(filter(str.isprintable, value)).replace('"', '\\"') + '"'
    current = FRONT_END.get()
    if current is None or name not in current.names:
        return f"`{name}`" if value is None else f"`{name}={value}`"
    if value is None or value is True:  # a switch takes no value
        return current.names[name]
    return current.with_value.format(name=current.names[name], value=value)
