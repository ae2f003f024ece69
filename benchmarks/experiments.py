"""What a design, faults and the reader's functions cost, beside the paper's own experiment.

Some rows compare with an earlier release, which is taken from git. This takes about 20 minutes.
"""

import io
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from timing import Row, seconds

RELEASE = "b45b53f"
HERE = Path(__file__).parents[1]


def run(tree: Path, store: Path, *arguments: object) -> float:
    """The seconds that Python takes with this tree's packages, and this store of trials."""
    variables = {"PYTHONPATH": str(tree), "RDS_CORE_CACHE": str(store)}
    options = {"cwd": store, "env": os.environ | variables, "capture_output": True}
    command = [sys.executable, "-m", *map(str, arguments)]
    return seconds(lambda: subprocess.run(command, check=True, **options), 1, warm_up=False)


def reproduce(tree: Path, *arguments: object, runs: int = 1) -> list[float]:
    """``rds-core reproduce`` into an empty store, and then again on its stored trials."""
    with tempfile.TemporaryDirectory() as store:
        return [run(tree, Path(store), "rds_core", "reproduce", *arguments) for _ in range(runs)]


def notebook(tree: Path, name: str, *parameters: object) -> tuple[float, float]:
    """The seconds of a whole notebook with nothing stored, and of its cells that make trials."""
    with tempfile.TemporaryDirectory() as store:
        source, copy = tree / "notebooks" / f"{name}.ipynb", Path(store, "out.ipynb")
        whole = run(tree, Path(store), "papermill", source, copy, *parameters)
        cells = json.loads(copy.read_text(encoding="utf-8"))["cells"]
    simulating = [
        cell["metadata"]["papermill"]["duration"]
        for cell in cells
        if any(line.startswith(("trials = ", "trials, ")) for line in cell["source"])
    ]
    return whole, sum(simulating)


def against_the_release(release: Path) -> Iterator[Row]:
    few = ["-p", "graphs", 1, "-p", "samples", 1, "-p", "surveys", 1]
    for tree in (release, HERE):  # compile
        reproduce(tree, "--quick")
        notebook(tree, "your_estimator", *few)
    # A shared machine's speed changes by more than these two differ. So they run at the same time.
    with ThreadPoolExecutor(2) as pool:
        twice = partial(reproduce, runs=2)
        paper = np.array([list(pool.map(twice, (release, HERE))) for _ in range(2)])
    for k, state in enumerate(["with nothing stored", "with stored trials"]):
        yield over_the_release(f"The whole paper {state}", paper[:, :, k], at_most=1.1)
    # These take turns, as the gain lies in using the second core.
    own = [[notebook(tree, "your_estimator")[1] for tree in (release, HERE)] for _ in range(2)]
    yield over_the_release("The trials of `your_estimator`", np.array(own), at_most=0.6)


def over_the_release(what: str, rounds: np.ndarray, at_most: float) -> Row:
    """``rounds`` has a row of seconds for each round: the release's, and then ours."""
    then, now = rounds.T
    title = f"{what}, over {RELEASE}'s {np.median(then):.0f} s"
    return Row(title, float(np.median(now / then)), "×", at_most)


def fig6_with_other_designs() -> Iterator[Row]:
    reproduce(HERE, "fig6", "--quick", "-p", "code_error", 0.1)  # compile
    usual = min(reproduce(HERE, "fig6")[0] for _ in range(2))
    yield Row("Fig 6 with nothing stored", usual, "s")
    for changes, most in (
        ({"seeds": 20}, 1.2),
        ({"coupons": 1}, 1.2),
        ({"coupons": 3}, 1.2),
        ({"contact_cap": 5}, 1.2),
        ({"seeds": "2,7,20"}, None),
        ({"code_error": 0.1, "outsiders": 0.1}, 10),
    ):
        flags = [word for name, value in changes.items() for word in ("-p", name, value)]
        (time,) = reproduce(HERE, "fig6", *flags)
        yield Row(f"The same with `{' '.join(map(str, flags))}`", time / usual, "×", most)


def rows() -> Iterator[Row]:
    if os.environ.get("RDS_CORE_DATA"):  # the commands start in other folders
        os.environ["RDS_CORE_DATA"] = str(Path(os.environ["RDS_CORE_DATA"]).resolve())
    archive = subprocess.check_output(["git", "archive", "--format=zip", RELEASE], cwd=HERE)
    with tempfile.TemporaryDirectory() as release:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(release)
        yield from against_the_release(Path(release))
    yield from fig6_with_other_designs()
    yield Row("`your_experiment`", notebook(HERE, "your_experiment")[0], "s", at_most=180)
