"""The store of finished cells: one Parquet file each, named by everything that made it.

The name is a digest of the parameters, the seed, the source code and the libraries' versions. So
runs can share a store. A damaged file is computed again.

The format is 1. The schema's metadata holds, under "rds_core", JSON with the ``format`` and the
setting's ``key``. In the 2018 sweep a row is a trial, and a column such as ``n3_psi@32000`` an
estimator. A negative value is a failure, as listed in ``rds_core/size/khan2018_formulas.py``.
"""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock

from rds_core.support import fingerprint
from rds_field.support.files import explained, replacing

FORMAT_VERSION = 1
_METADATA = b"rds_core"


def path_of(folder: Path, key: dict[str, Any]) -> Path:
    """Where the cell with this key is kept."""
    digest = hashlib.sha256(json.dumps(key, sort_keys=True).encode()).hexdigest()[:24]
    return folder / f"{key['function'].rpartition('.')[2].strip('_')}-{digest}.parquet"


def save(folder: Path, key: dict[str, Any], table: pa.Table) -> None:
    """Store a cell, whole or not at all. Runs that race write the same rows."""
    header = json.dumps({"format": FORMAT_VERSION, "key": key})
    with replacing(path_of(folder, key)) as partial:
        pq.write_table(
            table.replace_schema_metadata({_METADATA: header}),
            partial,
            use_dictionary=False,
            write_page_checksum=True,
        )


def read(path: Path) -> tuple[dict[str, Any], pa.Table]:
    """The key and the trials of a stored file. Raises ValueError if it is not a whole one."""
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            table = file.read(use_threads=False)
        header = json.loads(table.schema.metadata[_METADATA])
        version, key = header["format"], header["key"]
    except (OSError, ValueError, KeyError, TypeError, pa.ArrowException) as error:
        raise ValueError(f"{path} is damaged, or was not written by rds-core") from error
    if version != FORMAT_VERSION:
        raise ValueError(f"{path} has format {version}; this release reads {FORMAT_VERSION}")
    return key, table.replace_schema_metadata(None)


def load(folder: Path, key: dict[str, Any]) -> pa.Table:
    """The stored cell with this key. Raises ValueError if it has to be computed."""
    stored_key, table = read(path := path_of(folder, key))
    if stored_key != key:
        raise ValueError(f"{path} holds other trials than its name says")
    return table


@contextmanager
def turn(folder: Path, experiment: str) -> Iterator[None]:
    """Wait until nobody else is computing this experiment. The lock dies with its process."""
    lock = FileLock(folder / f".{experiment}.lock")
    with explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with suppress(NotImplementedError):  # without locks, work is repeated but still right
            lock.acquire()
    try:
        yield
    finally:
        lock.release()


def code_of(function: Callable[..., object]) -> dict[str, str]:
    """The code and the libraries that decide what ``function`` returns."""
    libraries = {name: import_module(name).__version__ for name in ("numpy", "numba", "scipy")}
    return {"rds_core": fingerprint.fingerprint(function.__module__), **libraries}
