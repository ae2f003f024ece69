"""Running cells that call the reader's own functions, on all cores.

The results must be those of running the cells here, one after another. So a worker gets a copy of
the functions as they are now. Its result is used only if the cell ended well, left that copy
unchanged, and used the same code of this project. From the first cell of which that is not true,
the work goes on in this process. An error then comes with the reader's own traceback, and a
function that fills a list fills the reader's.

Nothing is stored, so a function may be edited at any time.
"""

import io
import os
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

import cloudpickle
import joblib

from rds_core.support.display import tell
from rds_field.support import settings
from rds_papers.engine.progress import progress
from rds_papers.engine.same_code import PACKAGES, Contents, changed_module, loaded_code

_Result = TypeVar("_Result")
_Cells = Sequence[Mapping[str, Any]]


class _CellFailed(Exception):
    """A cell raised an error in a worker."""


class _NeedsOneCore(Exception):
    """The functions cannot be spread over the cores. The text says why."""


class _Reader(NamedTuple):
    """The reader's process as it is now. A worker may have been started long before."""

    functions: bytes
    code: Mapping[str, Contents]
    folder: Path
    variables: Mapping[str, str]


def run_own(function: Callable[..., _Result], cells: _Cells, own: Any) -> list[_Result]:
    """Call ``function(**cell, own=own)`` for each cell. ``own`` holds the reader's functions."""
    return list(progress(_results(function, cells, own), len(cells)))


def _results(function: Callable[..., _Result], cells: _Cells, own: Any) -> Iterator[_Result]:
    done, worker_error = 0, ""
    try:
        for result in _from_workers(function, cells, own):
            done += 1
            yield result
    except _NeedsOneCore as reason:
        tell(f"Your functions run on one core, because {reason}.")
    except _CellFailed as error:
        worker_error = str(error)
    for cell in cells[done:]:
        yield function(**cell, own=own)
    if worker_error:
        tell(f"Your functions ran on one core, because another process gave {worker_error}")


def _from_workers(function: Callable[..., _Result], cells: _Cells, own: Any) -> Iterator[_Result]:
    """The results in order, each after what it printed. There are none if one core is enough."""
    if settings.jobs() == 1 or len(cells) == 1:
        return
    reader = _Reader(_packed(own), loaded_code(), Path.cwd(), dict(os.environ))
    parallel = joblib.Parallel(
        n_jobs=min(settings.jobs(), len(cells)),
        backend="loky",  # new processes on every system, which do not run the reader's script again
        return_as="generator",
        batch_size=1,
        max_nbytes=None,
    )
    calls = (joblib.delayed(_in_a_worker)(function, cell, reader) for cell in cells)
    for result, printed, warned in parallel(calls):
        print(printed, end="")
        print(warned, end="", file=sys.stderr)
        yield result


def _in_a_worker(
    function: Callable[..., _Result], cell: Mapping[str, Any], reader: _Reader
) -> tuple[_Result, str, str]:
    printed, warned = io.StringIO(), io.StringIO()
    _set_variables(reader.variables)
    try:
        own = cloudpickle.loads(reader.functions)
        before = cloudpickle.dumps(own)
        with chdir(reader.folder), redirect_stdout(printed), redirect_stderr(warned):
            result = function(**cell, own=own)
        changed = cloudpickle.dumps(own) != before
    except Exception as error:
        raise _CellFailed(f"{type(error).__name__}: {error}") from None
    if changed:
        raise _NeedsOneCore("one changes something outside itself, such as a list or a generator")
    if module := changed_module(reader.code):
        raise _NeedsOneCore(f"{module} was changed after Python had started")
    return result, printed.getvalue(), warned.getvalue()


def _set_variables(variables: Mapping[str, str]) -> None:
    for name in set(os.environ) - set(variables):
        if not name.endswith("_THREADS"):  # joblib's limits for the worker's libraries
            del os.environ[name]
    os.environ.update(variables)


def _packed(own: Any) -> bytes:
    """The functions with all that they use, apart from installed libraries.

    A worker must not import the reader's own files: it could then run an older or a newer version
    than this process has.
    """
    with ExitStack() as afterwards:
        for module in _readers_modules():
            cloudpickle.register_pickle_by_value(module)
            afterwards.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return bytes(cloudpickle.dumps(own))
        except Exception as error:
            raise _NeedsOneCore(f"one cannot be copied to another process ({error})") from None


def _readers_modules() -> Iterator[ModuleType]:
    """The imported Python files that belong neither to this project nor to a library."""
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    libraries = tuple(Path(folder) for folder in folders)
    registered = cloudpickle.list_registry_pickle_by_value()
    for name, module in list(sys.modules.items()):
        if type(module) is not ModuleType or module.__name__ != name or name in registered:
            continue
        file = Path(vars(module).get("__file__") or "")
        ours = name.partition(".")[0] in PACKAGES
        if file.suffix == ".py" and not ours and not any(map(file.is_relative_to, libraries)):
            yield module
