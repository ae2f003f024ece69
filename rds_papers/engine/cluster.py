"""Cells on a Dask cluster. Arguments and results travel over the network, so no disk is shared."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import pandas as pd

from rds_core.support.errors import InputError
from rds_papers.engine.store import code_of

_CONNECT_SECONDS = 15
_WORKER_SECONDS = 120


def run_on_cluster(
    address: str, function: Callable[..., pd.DataFrame], cells: Mapping[int, Mapping[str, Any]]
) -> Iterator[tuple[int, pd.DataFrame]]:
    """Yield each cell's position and result as it finishes. Dask reruns a lost worker's cells."""
    with connect(address) as client:
        from distributed import as_completed

        try:
            client.wait_for_workers(1, _WORKER_SECONDS)
        except TimeoutError:
            raise OSError(f"No worker has joined the scheduler at {address}.") from None
        expected = code_of(function)
        positions = {
            client.submit(_checked_call, function, dict(cell), expected, pure=False): position
            for position, cell in cells.items()
        }
        for future in as_completed(list(positions), loop=client.loop):
            yield positions.pop(future), future.result()


def connect(address: str) -> Any:
    """A client of the scheduler at ``address``."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Install it with: pip install ".[cluster]"'
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}).") from None


def _checked_call(
    function: Callable[..., pd.DataFrame], cell: dict[str, Any], expected: dict[str, str]
) -> pd.DataFrame:
    if (found := code_of(function)) != expected:
        raise RuntimeError(
            f"A worker has {found}, but this machine has {expected}. Install the same release of "
            "rds-core, from the same requirements.txt, on every machine."
        )
    return function(**cell)
