"""The five ways in which the printed figures differ from the method as the paper defines it.

All five only select and pool trials. No estimator knows of them.
"""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from rds_core.networks.families import FAMILIES, PAPER_FAMILIES
from rds_papers.khan2018.experiments import sweep
from rds_papers.khan2018.request import HASH_SIZES, SAMPLE_SIZES
from rds_papers.khan2018.summary import BOX_SETTINGS, ERRORS, STATISTICS, box
from rds_papers.khan2018.tables import FIG8_SETTINGS, PANELS

POPULATIONS, MEAN_DEGREES = (5_000, 10_000, 20_000, 40_000), (3, 5, 10)
PRINTED_HASH_SIZES = (2_000, 32_000, 256_000)
FIGURES = {"n1": 1, "n2": 2, "n3": 3, "n2_psi": 5, "n3_psi": 6}

# What the figures show, and how that is known. The archive is the authors' own:
# github.com/grouptheory/telefunken-support, commit b83633d.
DIFFERENCES = {
    "pooled": (
        "A box holds every trial with its family or its λ (7 settings), not with both",
        "Inferred from the fit; the plotting script is not in the archive",
    ),
    "recruited_in_fig1": (
        "Half of Fig 1's trials are respondent-driven samples, scored as r·Σd / M",
        "Inferred from the fit; the archived program scores both kinds of sample in this way",
    ),
    "thousand_codes": (
        "The hash size labelled 2,000 is 1,000",
        "Archive: the program uses 500·2^(k−1) codes, and its files have k = 2, 7 and 10",
    ),
    "uniform_attachment": (
        "Barabási-Albert newcomers attach uniformly, not preferentially",
        "Archive: the generator",
    ),
    "hashed_throughout": (
        "Figs 2, 3 and 8(b, c) show n2ψ and n3ψ with 256,000 codes",
        "Archive: the names of the result files",
    ),
}
Reading = frozenset[str]  # the names of the differences that apply
AS_DEFINED, AS_PUBLISHED = Reading(), Reading(DIFFERENCES)


class PaperGrid:
    """The trials of the paper's grid, from which a box can be made under any reading.

    A *reading* is a ``frozenset`` of the ways in which the printed figures differ from the text:
    "pooled", "recruited_in_fig1", "thousand_codes", "uniform_attachment" and "hashed_throughout".
    ``differences_table`` describes them in that order. The empty set is the method as the paper
    defines it, and all five are the figures as published.

    Args:
        graphs: How many networks are drawn for each setting. The paper has 30. The standard errors
            of one setting need at least 2.
        samples: How many surveys are made of each network. The paper has 30.
        seed: A whole number that fixes the random numbers.

    >>> from rds_papers.khan2018 import PaperGrid
    >>> grid = PaperGrid(graphs=1, samples=4, seed=1)
    >>> grid.boxes(frozenset(), errors=False).groupby("figure").size().to_dict()
    {1: 180, 2: 180, 3: 180, 5: 180, 6: 180}
    """

    def __init__(self, graphs: int, samples: int, seed: int) -> None:
        settings = len(FAMILIES), len(POPULATIONS), len(MEAN_DEGREES)
        shape = *settings, graphs, len(SAMPLE_SIZES), samples
        trials = sweep(
            list(FIGURES),
            families=list(FAMILIES),
            populations=POPULATIONS,
            mean_degrees=MEAN_DEGREES,
            sample_sizes=SAMPLE_SIZES,
            hash_sizes=HASH_SIZES,
            graphs=graphs,
            samples=samples,
            seed=seed,
        )
        # The sweep's rows are in the order of ``shape``, for one estimator after another.
        first = trials.iloc[: np.prod(shape)]
        names = trials.iloc[:: len(first)][["estimator", "hash_size"]].fillna({"hash_size": 0})
        estimates = trials["estimate"].to_numpy().reshape(-1, *shape)
        self._scores = dict(zip(map(tuple, names.to_numpy()), estimates, strict=True))
        matches = first["matches"].where(first["matches"] > 0)
        recruited = first["sample_size"] * first["degree_sum"] / matches
        self._scores["n1_recruited", 0] = recruited.to_numpy().reshape(shape)
        self._known: dict[Any, list[float]] = {}

    def boxes(self, reading: Reading, errors: bool = True) -> pd.DataFrame:
        """The 900 boxes of Figs 1-3, 5 and 6, under their printed labels.

        Args:
            reading: The names of the differences to apply, as a ``frozenset``.
            errors: Add the standard errors.

        Returns:
            A row for each box: its ``figure``, its settings and the columns of ``box_statistics``.

        >>> from rds_papers.khan2018 import PaperGrid
        >>> grid = PaperGrid(graphs=1, samples=4, seed=1)
        >>> alone = grid.boxes(frozenset(), errors=False)
        >>> pooled = grid.boxes(frozenset({"pooled"}), errors=False)  # 7 settings in each box
        >>> alone["trials"].unique().tolist(), pooled["trials"].unique().tolist()
        ([4], [28])
        """
        rows = []
        for view, degree, family in itertools.product(_views(), MEAN_DEGREES, PAPER_FAMILIES):
            settings = [(family, degree)]
            if "pooled" in reading:
                everything = itertools.product(PAPER_FAMILIES, MEAN_DEGREES)
                settings = [(f, d) for f, d in everything if f == family or d == degree]
            statistics = self._box(reading, settings, *view, errors=errors)
            rows.append([FIGURES[view[0]], *view, degree, family, *statistics])
        return _table(rows, ["figure", *BOX_SETTINGS, *STATISTICS, *ERRORS * errors])

    def failure_rates(self, reading: Reading, errors: bool = True) -> pd.DataFrame:
        """The panels of Fig 8, over the paper's five families and three mean degrees.

        Args:
            reading: The names of the differences to apply, as a ``frozenset``.
            errors: Add the standard errors.

        Returns:
            A row for each point: its ``panel``, its settings and the columns of ``box_statistics``,
            with the ``failure_rate``.

        >>> from rds_papers.khan2018 import PaperGrid
        >>> rates = PaperGrid(graphs=1, samples=4, seed=1).failure_rates(frozenset(), errors=False)
        >>> rates.groupby("panel")["estimator"].first().to_dict()
        {'a': 'n1', 'b': 'n2', 'c': 'n3', 'd': 'n2_psi', 'e': 'n3_psi', 'f': 'n3_psi'}
        """
        settings = list(itertools.product(PAPER_FAMILIES, MEAN_DEGREES))
        heatmaps = itertools.product(["n3_psi"], POPULATIONS, SAMPLE_SIZES, PRINTED_HASH_SIZES)
        views = [(PANELS[view[0]], view) for view in _views()] + [("f", v) for v in heatmaps]
        reading -= {"recruited_in_fig1"}  # Fig 8(a) holds uniform samples only
        rows = [[panel, *v, *self._box(reading, settings, *v, errors=errors)] for panel, v in views]
        return _table(rows, FIG8_SETTINGS + STATISTICS + ERRORS * errors)

    def table2(self, reading: Reading, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows of Table 2, which is the lognormal family and is never pooled.

        Args:
            reading: The names of the differences to apply, as a ``frozenset``.
            rows: The columns population, sample_size, hash_size and mean_degree, with values from
                the paper's grid. The index must count from 0.

        Returns:
            The ``rows``, with the columns of ``box_statistics`` for n3ψ and their errors.

        >>> import pandas as pd
        >>> from rds_papers.khan2018 import PaperGrid
        >>> row = {"population": 5000, "sample_size": 750, "hash_size": 256_000, "mean_degree": 10}
        >>> table = PaperGrid(graphs=1, samples=4, seed=1).table2(frozenset(), pd.DataFrame([row]))
        >>> table["median"].round(-3).tolist()
        [5000.0]
        """
        boxes = []
        for row in rows.itertuples():
            view = "n3_psi", row.population, row.sample_size, row.hash_size
            boxes.append(self._box(reading, [("lognormal", row.mean_degree)], *view, errors=True))
        return rows.join(pd.DataFrame(boxes, columns=STATISTICS + ERRORS))

    def _box(
        self,
        reading: Reading,
        settings: list[tuple[str, int]],
        estimator: str,
        population: int,
        sample_size: int,
        hash_size: int | None,
        *,
        errors: bool,
    ) -> list[float]:
        """The statistics behind a printed label. Readings share many, which are computed once."""
        if "hashed_throughout" in reading and estimator in ("n2", "n3"):
            estimator, hash_size = f"{estimator}_psi", 256_000
        if "thousand_codes" in reading and hash_size == 2_000:
            hash_size = 1_000
        drawn = {"barabasi_albert": "uniform_attachment"} if "uniform_attachment" in reading else {}
        names = [(estimator, hash_size or 0)]
        if "recruited_in_fig1" in reading and estimator == "n1":
            names.append(("n1_recruited", 0))
        families = [list(FAMILIES).index(drawn.get(family, family)) for family, _ in settings]
        degrees = [MEAN_DEGREES.index(degree) for _, degree in settings]
        key = *names, *families, *degrees, population, sample_size
        wanted = len(STATISTICS + ERRORS * errors)
        if len(self._known.get(key, ())) < wanted:
            n, r = POPULATIONS.index(population), SAMPLE_SIZES.index(sample_size)
            chosen = np.array([self._scores[name][families, n, degrees, :, r] for name in names])
            graph = np.arange(chosen[0].size) // chosen.shape[-1]
            self._known[key] = box(chosen.ravel(), np.tile(graph, len(names)) if errors else None)
        return self._known[key][:wanted]


def _views() -> list[Any]:
    """The (estimator, population, sample size, hash size) of every panel of boxes."""
    plain = itertools.product(["n1", "n2", "n3"], POPULATIONS, SAMPLE_SIZES, [None])
    hashed = itertools.product(["n2_psi", "n3_psi"], POPULATIONS, [500], PRINTED_HASH_SIZES)
    return [*plain, *hashed]


def _table(rows: list[Any], columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=columns).astype({"hash_size": "Int64", "failures": int})
