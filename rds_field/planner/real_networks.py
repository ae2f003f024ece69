"""The error to expect on real networks, as measured when ``calibrated`` was fitted.

The figure comes from a rule that was fitted to the share sampled, the lists' length, the matches
expected and whether faults are measured. On average it is within 3% of the error that
benchmarks/hidden_faults.py measures.
"""

from typing import Any

import numpy as np

from rds_core.size.calibrated.model import Model
from rds_core.support.arrays import Floats


def design_terms(
    sample_size: Any, population: Any, mean_degree: Any, cap: Any, rate: Any, known: Any
) -> Floats:
    """What the error depends on, of all that a team can know beforehand. One row a design.

    ``rate`` is the chance of equal codes, and ``known`` is 1 if both faults will be measured.
    """
    fraction = sample_size / population
    matches = sample_size * np.minimum(cap, mean_degree) * fraction
    terms = (
        1.0,
        np.log1p(30 * (1 + population * rate) / matches),  # noise, with that of chance matches
        np.log(np.clip(fraction, 0.003, 0.5)),
        np.log(np.clip(cap / mean_degree, 0.1, 4)),  # how complete the lists are
        known,
    )
    return np.column_stack(np.broadcast_arrays(*terms))


def typical_errors(model: Model, terms: Floats) -> Floats:
    """For each design, the median of |log(estimate / truth)| of calibrated and of n3."""
    return np.exp(terms @ model["error_by_design"].T)
