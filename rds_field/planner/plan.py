"""Planning a study: the respondents and the codes that a wanted precision takes.

Round sample sizes about 6% apart are tried, up to half the population, 10,000, or 100 for each
code. Each survey is recruited once, and scored as if it had stopped at each of these sizes. A pilot
of 50 other surveys decides how far to recruit, and drops codes that are clearly too short. A code
passes only once all longer ones have. The four lengths start at the shortest that at most 20
members share.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np
import pandas as pd

from rds_core.networks.families import check_network, random_network
from rds_core.sampling.recruitment import Coupons, simple_rules
from rds_core.sampling.sample import NO_CAP, reported_at_most
from rds_core.size.calibrated.guard import MOST_RESPONDENTS
from rds_core.size.calibrated.model import load_model
from rds_core.support.arrays import Floats, Ints
from rds_core.support.errors import InputError, number, whole_number
from rds_core.support.options import option_name
from rds_core.support.streams import Rng, generator, keyed_generator
from rds_field.coding.anonymous_codes import alone_with_telefunken_code, telefunken_hash_size
from rds_field.planner.growing_surveys import grow_surveys
from rds_field.planner.real_networks import design_terms, typical_errors
from rds_field.planner.result import MISSES_ALLOWED, SURVEYS, StudyPlan, times_in_100
from rds_field.support import settings

LARGEST_SAMPLE = 10_000
PRICE_OF_PRIVACY = 1.25
"""The plan takes the fewest codes that need at most this many times the smallest sample."""
_MOST_TO_A_CODE = 100  # respondents; the work grows with their number, and the code is useless
_BATCH, _PILOT = 25, 50  # surveys
_SAFELY = 2.3  # root mean square errors within the precision: 1.96, and room for the pilot's luck

_Simulate = Callable[[slice, int, range], Floats]


def plan_study(
    population: int,
    mean_degree: float,
    *,
    precision: float = 0.25,
    hash_size: int | None = None,
    family: str = "poisson",
    seeds: int = 7,
    coupons: Coupons = None,
    contact_cap: int | None = None,
    rng: Rng = None,
) -> StudyPlan:
    """Find by simulation how many respondents and codes n3ψ needs for a wanted precision.

    A sample size suffices if at least 95% of 1,000 simulated surveys give an estimate within
    ``precision`` of the truth. A survey that gives no estimate counts as a miss.

    Args:
        population: Your guess of the size, at least 100.
        mean_degree: Your guess of how many members each member knows.
        precision: The error that you can accept, as a share of the truth: 0.25 for ±25%.
        hash_size: The number of codes, if it is settled. Otherwise four powers of ten are
            compared, and the smallest that adds at most a quarter to the sample is proposed.
        family: How degrees vary, as in ``random_network``.
        seeds, coupons, contact_cap: The design, as in ``recruit``. There must be at least 2 seeds.
        rng: A seed or a NumPy generator, to repeat a result. None gives a new one each time.

    Returns:
        A ``StudyPlan``. Its ``sample_size`` and ``hash_size`` are the proposal, or None if no
        design reaches the precision. Expect its ``real_network_error``: the rest is a best case.

    >>> import rds_core as rds
    >>> plan = rds.plan_study(population=2000, mean_degree=10, precision=0.25, rng=1)
    >>> round(plan.sample_size, -2), plan.hash_size
    (200, 10000)
    """
    check_network(family, whole_number("population", population, 100), mean_degree)
    if not 0 < number("precision", precision) < 1:
        raise InputError(
            f"{option_name('precision')} must be above 0 and below 1, not {precision:g}. "
            "It is a share of the truth: write 0.25 for ±25%."
        )
    population = int(population)
    largest = min(population // 2, LARGEST_SAMPLE)
    seeds = whole_number("seeds (matches are counted between their trees)", seeds, 2, largest)
    if hash_size is None:  # from a code that is shared by at most 20 members
        shortest = math.ceil(math.log10(population / 20))
        hash_sizes = [10.0**digits for digits in range(shortest, shortest + 4)]
    else:
        hash_sizes = [whole_number("hash_size", hash_size, 2, 2**48)]
    hash_sizes.append(math.inf)
    largest = min(largest, max(_MOST_TO_A_CODE * int(hash_sizes[0]), seeds))
    sample_sizes = _sample_sizes(seeds, largest)
    design = seeds, simple_rules(coupons), reported_at_most(contact_cap)

    seed = generator(rng).integers(2**63)
    # Large networks differ too little from one another to be worth drawing many.
    networks = [
        random_network(family, population, mean_degree, rng=keyed_generator(seed, "network", k))
        for k in range(np.clip(200_000 // population, 1, SURVEYS // _BATCH))
    ]

    def simulate(codes: slice, steps: int, batches: range) -> Floats:
        sizes, hashes = sample_sizes[:steps], np.array(hash_sizes[codes])

        def run(batch: int) -> Floats:
            network, stream = networks[batch % len(networks)], keyed_generator(seed, batch)
            return grow_surveys(network, sizes, hashes, design, _BATCH, stream)[0]

        with ThreadPoolExecutor(settings.jobs()) as pool:
            return np.vstack(list(pool.map(run, batches))) / population - 1

    designs = _search(simulate, hash_sizes, sample_sizes, precision)
    designs = _with_privacy(designs, population)
    chosen = _choose(designs)
    real = {} if chosen is None else _on_real_networks(chosen, population, mean_degree, design[2])
    return StudyPlan(
        population=population,
        mean_degree=float(mean_degree),
        precision=float(precision),
        sample_size=None if chosen is None else int(chosen.sample_size),
        hash_size=None if chosen is None else int(chosen.hash_size),
        designs=designs,
        warnings=tuple(_warnings(chosen, largest)),
        real_network_error=real,
    )


def _on_real_networks(
    chosen: pd.Series, population: int, mean_degree: float, cap: int
) -> dict[str, float]:
    """The typical error of the proposal, and of the proposal with one thing improved."""

    def errors(respondents: float = chosen.sample_size, cap: int = cap, known: int = 0) -> Floats:
        terms = design_terms(respondents, population, mean_degree, cap, 1 / chosen.hash_size, known)
        return np.expm1(typical_errors(load_model(), terms)[0])

    calibrated, n3 = errors()
    found = {"n3_psi": n3, "calibrated": calibrated}
    if 2 * chosen.sample_size <= min(population / 2, MOST_RESPONDENTS):
        found["twice_the_respondents"] = errors(respondents=2 * chosen.sample_size)[0]
    if cap != NO_CAP:
        found["twice_the_contacts"] = errors(cap=2 * cap)[0]
    found["faults_measured"] = errors(known=1)[0]
    return {name: float(error) for name, error in found.items()}


def _telefunken_digits(hash_size: float) -> int:
    return next(k for k in count(1) if round(telefunken_hash_size(k)) >= hash_size)


def _sample_sizes(smallest: int, largest: int) -> Ints:
    """Round numbers about 6% apart."""
    steps = {float(f"{10 ** (k / 40):.2g}") for k in range(50, 201)}
    return np.unique([int(size) for size in steps if smallest < size < largest] + [largest])


def _search(
    simulate: _Simulate, hash_sizes: list[float], sample_sizes: Ints, precision: float
) -> pd.DataFrame:
    """For each hash size, the first of ``sample_sizes`` that suffices, and its errors.

    Every size is scored, as a larger sample can be the more biased one. A code passes only once
    all longer ones have, or luck could make it look the cheaper.
    """
    measures = ["sample_size", "error", "bias", "failure_rate"]
    designs = pd.DataFrame(math.nan, pd.Index(hash_sizes, float, name="hash_size"), measures)
    every, batches = len(sample_sizes), SURVEYS // _BATCH
    pilot = simulate(slice(None), every, range(batches, batches + _PILOT // _BATCH))
    shortest, likely = _worth_scoring(pilot, precision)
    waiting, step = len(hash_sizes), 0
    for steps in sorted({likely, every}):  # a second time, if the pilot was too hopeful
        if waiting == shortest:
            break
        errors = simulate(slice(shortest, waiting), steps, range(batches))
        for code in reversed(range(waiting - shortest)):
            enough = _misses(errors[:, code, step:], precision) <= MISSES_ALLOWED * SURVEYS
            if not enough.any():
                break
            waiting, step = waiting - 1, step + int(enough.argmax())
            error = errors[:, code, step]
            typical, bias = np.nanmedian(abs(error)), np.nanmedian(error)
            designs.iloc[waiting] = [sample_sizes[step], typical, bias, np.isnan(error).mean()]
    return designs.reset_index()


def _misses(errors: Floats, precision: float) -> Ints:
    return np.asarray((~(abs(errors) <= precision)).sum(axis=0))


def _worth_scoring(pilot: Floats, precision: float) -> tuple[int, int]:
    """By a few surveys: the first code that may suffice, and how many sample sizes it needs."""
    allowed = MISSES_ALLOWED * len(pilot)
    hopeless = (_misses(pilot, precision) > allowed + 3 * math.sqrt(allowed)).all(axis=1)
    shortest = int(np.flatnonzero(hopeless).max(initial=-1)) + 1
    safe = (_SAFELY * np.sqrt((pilot[:, shortest:] ** 2).mean(axis=0)) <= precision).all(axis=0)
    return shortest, int(safe.argmax()) + 1 if safe.any() else len(safe)


def _with_privacy(designs: pd.DataFrame, population: int) -> pd.DataFrame:
    codes = designs.hash_size
    digits = [_telefunken_digits(size) if size < math.inf else size for size in codes]
    return designs.assign(
        others_with_code=(population - 1) / codes,
        alone_with_code=(1 - 1 / codes) ** (population - 1),
        telefunken_digits=digits,
        plain_digits=np.ceil(np.log10(codes)),
        row_found=list(map(_row_found, digits, designs.sample_size)),
    )


def _row_found(digits: float, sample_size: float) -> float:
    """How often a respondent's phone number leads to their row and to no other."""
    if math.isnan(sample_size):
        return math.nan
    return 1.0 if math.isinf(digits) else alone_with_telefunken_code(int(digits), int(sample_size))


def _choose(designs: pd.DataFrame) -> pd.Series | None:
    hashed = designs[np.isfinite(designs.hash_size)].dropna()
    if hashed.empty:
        return None
    limit = max(PRICE_OF_PRIVACY * designs.sample_size.min(), hashed.sample_size.min())
    return hashed[hashed.sample_size <= limit].iloc[0]


def _warnings(chosen: pd.Series | None, largest: int) -> Iterator[str]:
    if chosen is None:
        yield (
            f"Samples of up to {largest:,} were tried (never over half the population). Accept "
            "a larger error, or allow more codes, seeds or contacts."
        )
        return
    yield (
        "The figures for real networks come from simulated fieldwork, with assumed rates of wrong "
        "codes and outsiders. Half of the surveys do worse than the typical one."
    )
    yield (
        "Somebody who has the survey's file and knows a respondent's phone number finds that "
        f"person's one row, with all its answers, {times_in_100(chosen.row_found)}. Keep the "
        "file confidential, and code it again with a key before you store it."
    )
    yield (
        "Where a telefunken option gives more codes than its row, it may need fewer respondents. "
        "To plan for that option, give its number of codes as the hash size."
    )
    yield "Plan with the largest population and the lowest degree that you think possible."
