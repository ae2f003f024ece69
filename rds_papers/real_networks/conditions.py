"""The kinds of fieldwork in the benchmark, and the random ones that ``calibrated`` is fitted on."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from rds_core.size.calibrated.faults import MOST_OUTSIDERS, MOST_WRONG
from rds_papers.fieldwork.choices import Taste
from rds_papers.fieldwork.simulator import ALL, Fieldwork

FIELDWORK = {
    "ideal": Fieldwork(hash_size=1_000_000),
    "five contacts": Fieldwork(contact_cap=5),
    "rough": Fieldwork(
        seeds=10,
        seeds_by_degree=True,
        coupons=(0.3, 0.25, 0.25, 0.2),
        contacts=Taste(popular=0.5),
        contact_cap=5,
        degree_spread=0.5,
        heaped_above=7,
    ),
}
"""The benchmark's three kinds."""


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    """A number whose logarithm is uniform."""
    return low * (high / low) ** rng.random()


def any_fieldwork(rng: np.random.Generator, care: float) -> Fieldwork:
    """Random conditions for training. With ``care`` at 1 nothing goes wrong; at 0, much does."""

    def pick(*choices: Any) -> Any:
        return choices[int(rng.random() * len(choices))]

    def fault(chance: float, value: Any, otherwise: Any = 0.0) -> Any:
        return value if rng.random() < chance * (1 - care) else otherwise

    def between(low: float, high: float) -> float:
        return low + (high - low) * rng.random()

    handed_out = rng.dirichlet(np.full(pick(3, 4, 4, 4, 6), 3.0)) * 0.8
    handed_out[-1] += 0.2
    few = pick(3, 4, 5, 5, 5, 5, 6, 8, 10, 10, 15, 20, 30)
    cap = few if rng.random() < 0.75 - 0.3 * care else ALL
    guessed = fault(0.9, True, False)
    popular = fault(0.65, pick(*[between(0, 1)] * 8, between(-0.5, 0), between(1, 4)))
    return Fieldwork(
        seeds=round(pick(between(5, 12), between(5, 12), log_uniform(rng, 2, 40))),
        seeds_by_degree=rng.random() < 0.7 - 0.5 * care,
        seed_walk=fault(0.2, round(log_uniform(rng, 2, 12)), 0),
        coupons=pick((0, 0.1, 0.9), fault(1, tuple(handed_out), (0, 0.1, 0.9)), tuple(handed_out)),
        by_waves=rng.random() < 0.2,
        recruits=Taste(
            fault(0.15, between(-0.4, 0.7)), fault(0.2, between(0.3, 2)), fault(0.1, between(0, 2))
        ),
        contacts=Taste(popular, fault(0.25, between(0.3, 2)), fault(0.15, between(0, 2))),
        contact_cap=cap,
        tiring=fault(0.15, between(0.2, 1)),
        cap_counts_ties=fault(0.25, True, False),
        withheld=fault(0.35, between(0, 0.6)),
        no_list=fault(0.15, between(0, 0.4)),
        degree_factor=pick(1.0, rng.lognormal(0, 0.4)) if guessed else 1.0,
        degree_power=pick(1.0, 1.0, 1.0, between(0.7, 1.1)) if guessed else 1.0,
        degree_spread=between(0.1, 0.85) if guessed else 0.0,
        heaped_above=pick(7, 7, 10, 4, 20, math.inf) if guessed else fault(0.3, pick(0, 7), ALL),
        top_degree=fault(0.1, pick(30, 50, 100, 200), math.inf),
        degree_floor=pick(0, 1, 1, 2),
        no_degree=fault(0.25, log_uniform(rng, 0.01, 0.5)),
        no_code=fault(0.12, log_uniform(rng, 0.01, 0.4)),
        hash_size=pick(
            math.inf,
            *[round(log_uniform(rng, 800, 30_000))] * 2,
            *[round(log_uniform(rng, 20_000, 3_000_000))] * 5,
        ),
    )


def careful_fieldwork(rng: np.random.Generator) -> Fieldwork:
    """Random conditions with one fault or two, so that each is also learned by itself."""
    fieldwork = any_fieldwork(rng, rng.uniform(0.6, 0.95))
    alone: list[dict[str, Any]] = [
        {},
        {"contact_cap": int(rng.integers(3, 11)), "contacts": Taste(log_uniform(rng, 0.3, 8))},
        {"contact_cap": int(rng.integers(3, 11)), "contacts": Taste(close=rng.uniform(0.5, 3))},
        {"degree_spread": rng.uniform(0.2, 0.8), "degree_floor": int(rng.integers(2))},
        {"degree_spread": rng.uniform(0.2, 0.6), "degree_factor": log_uniform(rng, 0.5, 2)},
        {"withheld": rng.uniform(0.1, 0.5)},
        {},
        {},
    ]
    return replace(fieldwork, **alone[rng.integers(len(alone))])


def with_hidden_faults(fieldwork: Fieldwork, rng: np.random.Generator) -> Fieldwork:
    """Adds what few teams measure. The rates are assumed: no public survey shows them.

    Wrong codes by interviewer, second numbers and second enrolments are never added. They are
    kept for testing the fit on faults that it has not seen.
    """

    def sometimes(chance: float, low: float, high: float) -> float:
        return rng.uniform(low, high) if rng.random() < chance else 0.0

    wrong, own_part = sometimes(0.7, 0, MOST_WRONG), sometimes(0.15, 0, 0.5)
    return replace(
        fieldwork,
        mistyped=1 - (1 - wrong) / (1 - wrong * own_part),
        own_mistyped=wrong * own_part,
        outsiders=sometimes(0.7, 0, MOST_OUTSIDERS),
        outsiders_pooled=rng.random(),
        outsider_pool=log_uniform(rng, 0.1, 3),
        degree_counts_outsiders=rng.random() < 0.8,
        strangers=sometimes(0.2, 0, 0.2),
        crowded=sometimes(0.1, 0.1, 0.6) if fieldwork.hash_size > 3000 else 0.0,
    )
