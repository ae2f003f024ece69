"""The consensus of the codes and two counts, on the comparison's own conditions."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from rds_core.networks.network import Network
from rds_core.size.consensus.combine import combine_sizes
from rds_core.size.estimate import estimate_size
from rds_core.size_estimate import SizeEstimate
from rds_core.support.errors import InputError, whole_number
from rds_core.support.streams import keyed_generator
from rds_core.survey import Survey
from rds_papers.comparison.conditions import BRIGHTKITE, Condition
from rds_papers.engine.cells import run_cells
from rds_papers.fieldwork.services import RIGHT, counts_by_fault, multipliers, with_services


def compare_with_counts(
    conditions: Mapping[str, Condition],
    *,
    networks: int = 20,
    samples: int = 10,
    bootstrap: int = 400,
    seed: int = 0,
    calibrated: bool = True,
) -> pd.DataFrame:
    """Score the codes alone, a clinic's count alone, and the consensus of the codes and two counts.

    A fifth of the people use the clinic, as their friends tend to, and a random tenth were given a
    key ring. The counts are right; or each is off by a lognormal factor with a log standard
    deviation of 0.3; or the clinic's is doubled. These faults are assumed.

    Args:
        conditions: Each ``Condition``, by a name of your choice. Brightkite is not among those
            that can be used: docs/consensus.md has the scores on real networks.
        networks, samples, seed: As in ``compare``.
        bootstrap: The number of draws behind an interval. A consensus needs intervals.
        calibrated: False takes n3_psi as the estimate from the codes.

    Returns:
        The trials, as ``size_accuracy`` takes them.

    >>> from rds_papers.comparison import Condition, compare_with_counts
    >>> conditions = {"Small": Condition(population=1000, sample_size=200)}
    >>> trials = compare_with_counts(conditions, networks=1, samples=1, bootstrap=100)
    >>> print(*trials["method"], sep="\\n")
    codes alone
    clinic alone
    consensus, counts right
    consensus, counts each somewhat off
    consensus, clinic doubled
    """
    if not conditions or any(each.family == BRIGHTKITE for each in conditions.values()):
        raise InputError("compare_with_counts needs conditions, and none may be Brightkite.")
    shared = {
        "samples": whole_number("samples", samples),
        "bootstrap": whole_number("bootstrap", bootstrap),
        "seed": seed,
        "from_codes": "calibrated" if calibrated else "n3_psi",
    }
    cells = [
        {"name": name, "design": asdict(condition), "number": number, **shared}
        for name, condition in conditions.items()
        for number in range(whole_number("networks", networks))
    ]
    return run_cells(_cell, cells, processes=True)


def _cell(
    name: str,
    design: Mapping[str, Any],
    number: int,
    samples: int,
    bootstrap: int,
    seed: int,
    from_codes: str,
) -> pd.DataFrame:
    condition, rng = Condition(**design), keyed_generator(seed, "compare with counts", number)
    network = with_services(condition.network(number, seed), rng)
    rows = []
    for sample in range(samples):
        survey = condition.survey(network, rng).anonymize(condition.hash_size, rng=rng)
        codes = estimate_size(survey, from_codes, bootstrap=bootstrap, rng=rng)
        for method, size in _sizes(codes, survey, network, bootstrap, rng):
            rows.append((sample, method, size.estimate, size.lower, size.upper))
    table = pd.DataFrame(rows, columns=["sample", "method", "estimate", "lower", "upper"])
    table = table.astype(dict.fromkeys(["estimate", "lower", "upper"], float))
    return table.assign(condition=name, network=number, population=network.population)


def _sizes(
    codes: SizeEstimate, survey: Survey, network: Network, bootstrap: int, rng: np.random.Generator
) -> Iterator[tuple[str, SizeEstimate]]:
    yield "codes alone", codes
    for fault, counts in counts_by_fault(network, rng):
        clinic, key_ring = multipliers(survey, counts, bootstrap, rng)
        if fault == RIGHT:
            yield "clinic alone", clinic
        yield f"consensus, {fault}", combine_sizes([codes, clinic, key_ring])
