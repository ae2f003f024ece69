"""The one sampler behind every paper's respondent-driven recruitment, and the interview."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.support.compiled import kernel, unsigned
from rds_core.support.errors import InputError, number, whole_number
from rds_core.support.streams import Stream, below, uniform
from rds_core.survey import MISSING

Coupons = int | Mapping[int, float] | None
PAPER_COUPONS = {1: 0.1, 2: 0.9}  # Khan et al. (2018), Assumption 2
NO_CAP = 2**62


class Rules(NamedTuple):
    """How respondents recruit.

    Attributes:
        offspring: ``[wave, group, k]`` is the chance of trying to recruit at most k people.
            The last wave's row serves all later waves.
        group: Each person's group (int8). Empty if everybody is in group 0.
        preference: The relative chance that a neighbour of each group is picked. Empty if equal.
        by_waves: Recruit in order of interview. Otherwise each respondent waits an exponential
            time; waits are memoryless, so the next to recruit is a uniform pick among the waiting.
        carry_over: Pass recruitments that fail for want of neighbours on to the next recruiters
            of the same group, up to the largest k (Gile and Handcock 2015, §5).
    """

    offspring: Floats
    group: Ints
    preference: Floats
    by_waves: bool
    carry_over: bool


def simple_rules(coupons: Coupons = None, by_waves: bool = False) -> Rules:
    """The rules for the arguments of the same names in ``recruit``."""
    if coupons is None:
        coupons = PAPER_COUPONS
    elif not isinstance(coupons, Mapping):
        coupons = {whole_number("coupons", coupons): 1.0}
    chances = np.zeros(1 + max((whole_number("coupons", k, 0, 10**6) for k in coupons), default=0))
    for count, chance in coupons.items():
        chances[int(count)] = number("The chance of a number of coupons", chance, 0, 1)
    if not np.isclose(chances.sum(), 1):
        raise InputError(f"The chances in coupons must add up to 1, not {chances.sum():g}.")
    offspring = np.cumsum(chances).reshape(1, 1, -1)
    return Rules(offspring, np.zeros(0, np.int8), np.zeros(0), bool(by_waves), False)


@kernel
def run_recruitment(
    indptr: Ints,
    indices: Ints,
    seeds: Ints,
    sample_size: int,
    rules: Rules,
    taken: Bools,
    stream: Stream,
) -> tuple[Ints, Ints]:
    """Return who was sampled, in order, and the row of each one's recruiter.

    Whenever recruitment dies out, a uniform new seed starts a new tree; with no seeds and no
    offspring that is a uniform sample. ``taken``, one a person, is all False before and after.
    """
    offspring, group, preference, by_waves, carry_over = rules
    waves, groups, most = offspring.shape[0], offspring.shape[1], offspring.shape[2] - 1
    people = np.empty(sample_size, np.int64)
    recruiter = np.empty(sample_size, np.int64)
    wave = np.empty(sample_size, np.int64)
    queue = np.empty(sample_size, np.int64)  # rows queue[done:size] have yet to recruit
    owed = np.zeros(groups, np.int64)
    candidates = np.empty(64, np.int32)
    favourite = 0.0
    for chance in preference:
        favourite = max(favourite, chance)
    size = done = 0
    while size < sample_size:
        if size < len(seeds) or done == size:
            person = seeds[size] if size < len(seeds) else below(stream, len(taken))
            if not taken[person] or size < len(seeds):
                taken[person] = True
                people[size], recruiter[size], wave[size], queue[size] = person, MISSING, 0, size
                size += 1
            continue

        turn = unsigned(done if by_waves else done + below(stream, size - done))
        row, queue[turn] = unsigned(queue[turn]), queue[unsigned(done)]
        done += 1
        giver, stage = unsigned(people[row]), unsigned(min(wave[row], waves - 1))
        own = unsigned(group[giver] if groups > 1 else 0)
        wanted, point = 0, uniform(stream)
        for k in range(unsigned(most)):
            wanted += offspring[stage, own, k] <= point
        if carry_over:
            owed[own] += wanted
            wanted = min(owed[own], most)
        if wanted == 0:
            continue

        start, end = indptr[giver], indptr[giver + unsigned(1)]
        if end - start > len(candidates):
            candidates = np.empty(2 * (end - start), np.int32)
        count = 0
        for position in range(unsigned(start), unsigned(end)):
            candidates[unsigned(count)] = other = indices[position]
            count += not taken[unsigned(other)]
        for _ in range(min(wanted, count, sample_size - size)):
            pick = unsigned(below(stream, count))
            while favourite and uniform(stream) * favourite >= preference[group[candidates[pick]]]:
                pick = unsigned(below(stream, count))
            other, new = candidates[pick], unsigned(size)
            taken[unsigned(other)] = True
            people[new], recruiter[new], wave[new], queue[new] = other, row, wave[row] + 1, size
            size += 1
            count -= 1
            candidates[pick] = candidates[unsigned(count)]
            owed[own] -= carry_over
    for person in people:
        taken[unsigned(person)] = False
    return people, recruiter


@kernel
def interview(
    indptr: Ints,
    indices: Ints,
    people: Ints,
    recruiter: Ints,
    contact_cap: int,
    recruited_by: Ints,
    stream: Stream,
) -> tuple[Floats, Ints, Ints]:
    """Return the respondents' degrees, and the offsets and identities of their free ends.

    Those with more than ``contact_cap`` free ends report a uniform subset (Khan et al. 2017,
    Algorithm 2). ``recruited_by``, one int32 a person, is all 0 before and after.
    """
    size = len(people)
    degree = np.empty(size)
    total = 0
    for i in range(size):
        person = unsigned(people[i])
        degree[i] = ties = indptr[person + unsigned(1)] - indptr[person]
        total += ties
        recruited_by[person] = (people[recruiter[i]] + 1) * (recruiter[i] != MISSING)
    offsets = np.empty(size + 1, np.int64)
    contacts = np.empty(total + 1, np.int64)
    offsets[0] = end = 0
    for i in range(size):
        own_recruiter, start = recruited_by[unsigned(people[i])] - 1, end
        mark = people[i] + 1
        for position in range(
            unsigned(indptr[unsigned(people[i])]), unsigned(indptr[unsigned(mark)])
        ):
            other = indices[position]
            contacts[unsigned(end)] = other
            end += (other != own_recruiter) & (recruited_by[unsigned(other)] != mark)
        while end - start > contact_cap:
            contacts[start + below(stream, end - start)] = contacts[end - 1]
            end -= 1
        offsets[i + 1] = end
    for i in range(size):
        recruited_by[unsigned(people[i])] = 0
    return degree, offsets, contacts[:end]
