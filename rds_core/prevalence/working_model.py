"""The working model of Gile and Handcock (2015, §3.1): a population, and random networks on it.

Given everybody's degree and level and the number of ties between levels, the model is uniform
over graphs (Eq. 4). So no ERGM is fitted: stubs are paired at random within and between the
levels, and loops and repeats are swapped away.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from rds_core.networks.network import Network, offsets
from rds_core.networks.pairing import simple_graph
from rds_core.prevalence.mixing import cross_ties, within_stubs
from rds_core.prevalence.observed import NoEstimate
from rds_core.support.arrays import Floats, Ints
from rds_core.support.streams import Stream, shuffle

MOST_TIES_LOST = 0.1
_MOST_WORK = 3e8  # steps to build one network: a few tenths of a second


@dataclass(frozen=True)
class WorkingModel:
    """Classes of people of one level and degree, in order of level. People are numbered so too.

    Attributes:
        group, degree, count: One entry a class.
        cross: ``[g, h]`` is the number of ties between two different levels.
        repaired: The share of the estimated ties between levels that had to be changed.
    """

    group: Ints
    degree: Ints
    count: Ints
    cross: Ints
    repaired: float

    @cached_property
    def class_of(self) -> Ints:
        """Each person's class."""
        return np.repeat(np.arange(len(self.count)), self.count)

    @cached_property
    def group_of(self) -> Ints:
        """Each person's level."""
        return self.group[self.class_of].astype(np.int8)

    @cached_property
    def stubs(self) -> Ints:
        """Each person, once for each of their ties."""
        return np.repeat(np.arange(len(self.class_of), dtype=np.int32), self.degree[self.class_of])

    @cached_property
    def group_stubs(self) -> Ints:
        """Where each level's stubs start, then the total."""
        totals = np.bincount(self.group, self.degree * self.count, len(self.cross))
        return offsets(totals.astype(np.int64))


def working_model(group: Ints, degree: Ints, count: Ints, shares: Floats) -> WorkingModel:
    """The model for these classes, with the ties between levels brought within reach.

    ``shares[g, h]`` is the estimated share of level g's ties that lead to level h (Eq. 7).
    """
    groups = len(shares)
    stubs = np.bincount(group, degree * count, groups).astype(float)
    _refuse_too_dense(degree.astype(float), count)
    apart = 1 - np.eye(groups)
    estimated = cross_ties(stubs, shares)

    # Nobody can have more ties to a level than it has people.
    people = np.bincount(group, count, groups)
    ties_possible = np.minimum(degree[:, None], people - np.eye(groups)[group]) * count[:, None]
    most = np.eye(groups)[group].T @ ties_possible
    short = np.maximum(stubs - most.diagonal() - estimated.sum(axis=1), 0)
    more = np.outer(short / np.maximum(stubs.sum() - stubs, 1), stubs)
    cross = np.minimum(estimated + np.maximum(more, more.T), np.minimum(most, most.T))
    cross = within_stubs(cross * apart, stubs) * apart
    repaired = np.abs(cross - estimated).sum() / max(estimated.sum(), 1)
    return WorkingModel(group, degree, count, np.floor(cross + 1e-9).astype(np.int64), repaired)


def whole_counts(expected: Floats, least: Ints, total: int) -> Ints:
    """Whole numbers in proportion to ``expected``, none below ``least``, summing to ``total``."""
    held = np.zeros(len(least), bool)
    for _ in least:
        scale = (total - least[held].sum()) / expected[~held].sum()
        exact = np.where(held, least, scale * expected)
        if not (low := exact < least - 1e-9).any():
            break
        held |= low
    counts = np.maximum(np.floor(exact).astype(np.int64), least)
    counts[np.argsort(counts - exact, kind="stable")[: total - counts.sum()]] += 1
    return counts


def draw_network(model: WorkingModel, stream: Stream) -> Network:
    """A random network of the model. A level with an odd number of stubs left loses one."""
    stubs, ends = model.stubs.copy(), model.group_stubs
    unpaired = [stubs[ends[g] : ends[g + 1]] for g in range(len(model.cross))]
    for own in unpaired:
        shuffle(stream, own)
    first: list[Ints] = []
    second: list[Ints] = []
    for g, h in combinations(range(len(unpaired)), 2):
        for side, level in ((first, g), (second, h)):
            side.append(unpaired[level][: model.cross[g, h]])
            unpaired[level] = unpaired[level][model.cross[g, h] :]
    for own in unpaired:
        half = len(own) // 2
        first.append(own[:half])
        second.append(own[half : 2 * half])
    paired = np.concatenate(first), np.concatenate(second)
    network = Network(*simple_graph(*paired, model.group_of, stream))
    if network.ties < (1 - MOST_TIES_LOST) * len(paired[0]):
        raise NoEstimate(
            f"no network of {network.population:,} people has these degrees and ties between "
            "levels. Check the population and the largest degrees, or use ss"
        )
    return network


def _refuse_too_dense(degree: Floats, count: Ints) -> None:
    """Mending a repeated tie takes time in proportion to the degree."""
    stubs = count @ degree
    repeats = degree**2 * (count @ degree**2) / (2 * stubs**2)
    if 30 * stubs + count @ (np.minimum(repeats, degree) * degree) > _MOST_WORK:
        raise NoEstimate(
            f"degrees of up to {degree.max():,.0f} among {count.sum():,} people make networks too "
            "dense to simulate. Check the largest degrees, or use ss"
        )
