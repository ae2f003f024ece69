"""A survey's design (seeds and offspring), and surveys of that design on the working model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rds_core.networks.network import Network, offsets
from rds_core.prevalence.mixing import row_shares
from rds_core.prevalence.observed import Observed
from rds_core.prevalence.working_model import WorkingModel, draw_network
from rds_core.sampling.recruitment import Rules, run_recruitment
from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.support.compiled import kernel
from rds_core.support.counting import recruit_counts
from rds_core.support.streams import Stream, below
from rds_core.survey import MISSING, trees_and_waves

VARIANTS = ("matched_seeds", "random_seeds", "matched_offspring")
SAMPLES_PER_NETWORK = 20
_ATTEMPTS = 50


@dataclass(frozen=True)
class Design:
    """How the simulated surveys are run.

    Attributes:
        seed_classes: One row a seed: the first class it may come from, and one past the last.
            Among those, it is drawn in proportion to degree.
        offspring: As in ``Rules``.
    """

    sample_size: int
    seed_classes: Ints
    offspring: Floats


def design_of(observed: Observed, class_of: Ints, class_group: Ints, variant: str) -> Design:
    """Match a survey as far as ``variant`` says (§5). ``class_of`` is -1 for those left out."""
    ranges = []
    for seed in np.flatnonzero(observed.recruiter == MISSING):
        alike = np.flatnonzero(class_group == observed.outcome.group[seed])
        if variant == "random_seeds" or not len(alike):
            ranges.append((0, len(class_group)))
        elif class_of[seed] == MISSING:
            ranges.append((alike[0], alike[-1] + 1))
        else:
            ranges.append((class_of[seed], class_of[seed] + 1))
    ranges.sort(key=lambda ends: ends[1] - ends[0])  # those with least choice choose first
    chances = offspring_chances(observed, variant == "matched_offspring")
    return Design(len(class_of), np.array(ranges, np.int64), np.cumsum(chances, axis=2))


def offspring_chances(observed: Observed, by_wave_and_level: bool) -> Floats:
    """``[wave, level, k]`` is the share who recruited k people, of those who had their turn.

    Taking the waves in order, everybody after the last recruiter was cut short by the end of the
    survey. Counting them would put the mean below 1 and starve the simulated trees. A level with
    nobody in a wave takes its chances from the waves around it, as in §5.
    """
    recruiter, group = observed.recruiter, observed.outcome.group
    wave = trees_and_waves(recruiter)[1]
    recruits = recruit_counts(recruiter)
    order = np.argsort(wave, kind="stable")
    rows = order[: np.flatnonzero(recruits[order])[-1] + 1]
    pooled = np.bincount(recruits[rows]) / len(rows)
    if not by_wave_and_level:
        return pooled.reshape(1, 1, -1)

    rows, waves = rows[group[rows] != MISSING], np.arange(wave[rows].max() + 1)
    counts = np.zeros((len(waves), observed.outcome.groups, len(pooled)))
    np.add.at(counts, (wave[rows], group[rows], recruits[rows]), 1)
    chances = np.tile(pooled, (*counts.shape[:2], 1))
    for level in np.unique(group[rows]):
        seen = counts[:, level].any(axis=1)
        for k, shares in enumerate(row_shares(counts[seen, level]).T):
            chances[:, level, k] = np.interp(waves, waves[seen], shares)
    return chances


def simulate_surveys(
    model: WorkingModel, design: Design, surveys: int, stream: Stream
) -> Iterator[tuple[Network, Ints, Ints]]:
    """Yield a network and, a row for each of its 20 surveys, the people and their recruiters."""
    seed_stubs = offsets(model.count * model.degree)[design.seed_classes]
    # The counts of recruits were achieved, so a shortfall is passed on and not lost twice.
    rules = Rules(design.offspring, model.group_of, np.zeros(0), True, True)
    taken = np.zeros(len(model.group_of), np.bool_)
    for start in range(0, surveys, SAMPLES_PER_NETWORK):
        network = draw_network(model, stream)
        graph, count = (network.indptr, network.indices), min(SAMPLES_PER_NETWORK, surveys - start)
        people, recruiter = _surveys(
            *graph, model.stubs, seed_stubs, design.sample_size, count, rules, taken, stream
        )
        yield network, people, recruiter


@kernel
def _surveys(
    indptr: Ints,
    indices: Ints,
    stubs: Ints,
    seed_stubs: Ints,
    sample_size: int,
    count: int,
    rules: Rules,
    taken: Bools,
    stream: Stream,
) -> Ints:
    """The real survey needed no further seeds, so one that dies out is tried again."""
    surveys = np.empty((2, count, sample_size), np.int64)
    for survey in range(count):
        for _ in range(_ATTEMPTS):
            seeds = _seeds(stubs, seed_stubs, taken, stream)
            people, recruiter = run_recruitment(
                indptr, indices, seeds, sample_size, rules, taken, stream
            )
            trees = 0
            for row in range(sample_size):
                surveys[0, survey, row], surveys[1, survey, row] = people[row], recruiter[row]
                trees += recruiter[row] == MISSING
            if trees == len(seeds):
                break
    return surveys


@kernel
def _seeds(stubs: Ints, seed_stubs: Ints, taken: Bools, stream: Stream) -> Ints:
    """Distinct people, each the owner of a random stub in its range; anybody if that is full."""
    seeds = np.empty(len(seed_stubs), np.int64)
    for i in range(len(seeds)):
        low, high = seed_stubs[i, 0], seed_stubs[i, 1]
        for _ in range(_ATTEMPTS * len(seeds)):
            seeds[i] = stubs[low + below(stream, high - low)]
            if not taken[seeds[i]]:
                break
        while taken[seeds[i]]:
            seeds[i] = below(stream, len(taken))
        taken[seeds[i]] = True
    for person in seeds:
        taken[person] = False
    return seeds
