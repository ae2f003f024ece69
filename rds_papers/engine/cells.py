"""Running an experiment's cells, the points of its grid: from the store, here, or on Dask."""

import hashlib
import inspect
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, is_dataclass
from typing import Any

import joblib
import pandas as pd
import pyarrow as pa

from rds_core.networks.network import Network
from rds_core.support.display import tell
from rds_core.support.memory import installed
from rds_field.support import settings
from rds_papers.engine import store
from rds_papers.engine.cluster import run_on_cluster
from rds_papers.engine.progress import progress
from rds_papers.engine.store import code_of

Cell = Mapping[str, Any]
CellFunction = Callable[..., pd.DataFrame]


def run_cells(
    function: CellFunction, cells: Sequence[Cell], *, processes: bool = False
) -> pd.DataFrame:
    """Call ``function(**cell)`` for every cell not yet stored, and stack all results in order.

    ``function`` is defined at the top level of a module of this package, and its result depends
    only on its arguments (see ``keyed_generator``). Those are JSON values, dataclasses of them, or
    a ``Network``. Cells are the unit of resuming and of spreading work, so each should take a
    few seconds at most. Threads suit a function that spends its time in compiled code; otherwise
    ask for ``processes``.
    """
    tables = cell_tables(function, cells, processes=processes)
    return pa.concat_tables(tables, promote_options="permissive").to_pandas()


def cell_tables(
    function: CellFunction, cells: Sequence[Cell], *, processes: bool = False, size: float = 1
) -> list[pa.Table]:
    """The same as ``run_cells``, with one Arrow table a cell.

    No more cells run at once than fit in memory, each needing ``size`` bytes.
    """
    folder = settings.cache_folder() / "trials"
    keys = [cell_key(function, cell) for cell in cells]
    with suppress(ValueError):
        return [store.load(folder, key) for key in keys]

    # Notebooks and runs that want the same cells take turns, and the later ones find them stored.
    with store.turn(folder, function.__name__):
        tables, missing = {}, {}
        for i, key in enumerate(keys):
            try:
                tables[i] = store.load(folder, key)
            except ValueError as problem:
                missing[i] = cells[i]
                if store.path_of(folder, key).exists():
                    tell(f"{problem}; computing it again.")
        finished = _run(function, missing, processes, int(installed() / size))
        for i, frame in progress(finished, len(missing)):
            tables[i] = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
            store.save(folder, keys[i], tables[i])
    return [tables[i] for i in range(len(cells))]


def cell_key(function: CellFunction, cell: Cell) -> dict[str, Any]:
    """Everything that a cell's result depends on."""
    arguments = inspect.signature(function).bind(**cell)
    arguments.apply_defaults()
    return {
        "function": f"{function.__module__}.{function.__name__}",
        "arguments": json.loads(json.dumps(arguments.arguments, default=_plain)),
        "code": code_of(function),
    }


def _plain(value: Any) -> Any:
    if not isinstance(value, Network):
        return asdict(value) if is_dataclass(type(value)) else value.item()
    digest = hashlib.sha256(value.indptr.tobytes() + value.indices.tobytes())
    for name, values in value.attributes.items():
        digest.update(repr((name, values.tolist())).encode())
    return digest.hexdigest()


def _run(
    function: CellFunction, cells: Mapping[int, Cell], processes: bool, workers: int
) -> Iterator[tuple[int, pd.DataFrame]]:
    if cells and (address := settings.scheduler()):
        return run_on_cluster(address, function, cells)
    parallel = joblib.Parallel(
        n_jobs=max(1, min(settings.jobs(), len(cells), workers)),
        prefer="processes" if processes else "threads",
        return_as="generator_unordered",
        batch_size=1,
        max_nbytes=None,  # or large arrays go through files in shared memory, which a kill leaves
    )
    return parallel(joblib.delayed(_call)(function, i, cell) for i, cell in cells.items())


def _call(function: CellFunction, position: int, cell: Cell) -> tuple[int, pd.DataFrame]:
    return position, function(**cell)
