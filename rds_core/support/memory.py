"""Refusing a request that cannot fit in memory, before it starts."""

from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from rds_core.support.errors import InputError


@cache
def installed() -> int:
    """The bytes of memory this process could ever have, heeding a Linux container's limit."""
    total = int(psutil.virtual_memory().total)
    with suppress(OSError, ValueError):
        total = min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return total


def require_memory(size: float, request: str) -> None:
    """Raise if ``request`` needs more than the machine's memory, ``size`` being in bytes."""
    if size > installed():
        raise InputError(
            f"{request} needs about {size / 1e9:,.0f} GB of memory, and this machine has "
            f"{installed() / 1e9:,.0f} GB. Ask for less."
        )
