"""The fitted weights: reading them, and applying them to summaries.

A weights file is a NumPy ``.npz`` archive without pickles:

- ``format``: the version of this layout, 2.
- ``names``, ``mean``, ``spread``: the inputs, in order, and how each is standardised.
- ``weights_0`` to ``weights_2``, ``bias_0`` to ``bias_2``: the three layers (160, 160 and 3 units)
  of each neural network.
- ``widening``: the factors on the lower and the upper side of the interval.
- ``whitening``, ``strangeness_limits``: the matrix of the Mahalanobis distance, and its limits for
  a warning and for no number.
- ``error_by_design``: how the typical errors of ``calibrated`` and of the first estimate depend on
  a design, on networks left out. The planner reads it.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rds_core.support.arrays import Floats

FORMAT_VERSION = 2
WEIGHTS = Path(__file__).with_name("weights.npz")
Model = Mapping[str, NDArray[Any]]
"""Named arrays, as described above."""


class Prediction(NamedTuple):
    """For each survey, on the scale of log N.

    Attributes:
        shift: What to add to the first estimate.
        below, above: How far the 95% interval reaches on each side.
        disagreement: The standard deviation of the shift among the members of the model.
        strangeness: The Mahalanobis distance from the surveys of the fit, per summary.
    """

    shift: Floats
    below: Floats
    above: Floats
    disagreement: Floats
    strangeness: Floats


@cache
def load_model(path: Path = WEIGHTS) -> Model:
    """The arrays of a weights file, which holds no pickle."""
    with np.load(path, allow_pickle=False) as file:
        if (version := file["format"]) != FORMAT_VERSION:
            raise ValueError(f"{path} has format {version}; this release reads {FORMAT_VERSION}")
        return {k: v.astype(float) if v.dtype.kind == "f" else v for k, v in file.items()}


def standardise(model: Model, summaries: Floats) -> Floats:
    """Summaries in standard deviations from their means, with the far values drawn in."""
    return 2 * np.arcsinh((summaries - model["mean"]) / model["spread"] / 2)


def predict(model: Model, summaries: Floats) -> Prediction:
    """Apply the model to rows of summaries, whose columns are in the order of its ``names``."""
    values = inputs = standardise(model, summaries)
    for layer in range(3):  # the first axis runs over the members: small neural networks
        values = values @ model[f"weights_{layer}"] + model[f"bias_{layer}"]
        if layer < 2:
            values = values * (1 + np.tanh(values / 2)) / 2
    shift, below, above = values.mean(0).T
    disagreement = values[..., 0].std(0)
    below, above = (
        np.hypot(factor * np.exp(side), 2 * disagreement)
        for factor, side in zip(model["widening"], (below, above), strict=True)
    )
    strangeness = np.sqrt(np.mean((inputs @ model["whitening"]) ** 2, axis=1))
    return Prediction(shift, below, above, disagreement, strangeness)
