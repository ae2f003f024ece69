"""Whom respondents recruit, and whom they name."""

import math
from typing import NamedTuple

import numpy as np

from rds_core.support.arrays import Floats, Ints
from rds_core.support.compiled import kernel
from rds_core.support.streams import Stream, below, hash_points, uniform
from rds_core.survey import MISSING

_LOOKED_AT = 12  # of a contact's ties, to judge how many friends they share with the respondent


class Taste(NamedTuple):
    """Whom a respondent picks: in proportion to degree^popular · (1 + shared friends)^close ·
    strength^strong, where a tie's strength is random, and the same from both ends."""

    popular: float = 0.0
    close: float = 0.0
    strong: float = 0.0


@kernel
def _choose(
    indptr: Ints,
    indices: Ints,
    person: int,
    among: Ints,
    count: int,
    taste: Taste,
    friend_of: Ints,
    key: Stream,
    stream: Stream,
) -> None:
    """Move ``count`` of the person's contacts ``among`` to its front, picked by ``taste``."""
    if count == 0 or count >= len(among):
        return
    if taste.popular == 0 and taste.close == 0 and taste.strong == 0:
        for i in range(count):
            j = i + below(stream, len(among) - i)
            among[i], among[j] = among[j], among[i]
        return
    if taste.close:
        for other in indices[indptr[person] : indptr[person + 1]]:
            friend_of[other] = person + 1
    wait = np.empty(len(among))  # exponential waits: the shortest are a weighted pick
    for i, other in enumerate(among):
        start, ties = indptr[other], indptr[other + 1] - indptr[other]
        wait[i] = -math.log(1 - uniform(stream)) / float(ties) ** taste.popular
        if taste.close:
            looked, shared = min(ties, _LOOKED_AT), 0
            for k in range(looked):
                shared += friend_of[indices[start + k * ties // looked]] == person + 1
            wait[i] /= (1 + shared * ties / looked) ** taste.close
    if taste.strong:
        pairs = np.minimum(among, person) * len(indptr) + np.maximum(among, person)
        wait *= hash_points(key, pairs) ** taste.strong
    for i in range(count):
        j = i + int(np.argmin(wait[i:]))
        among[i], among[j], wait[j] = among[j], among[i], wait[i]


@kernel
def recruit_people(
    indptr: Ints,
    indices: Ints,
    size: int,
    seeds: int,
    seeds_from: Ints,
    by_degree: bool,
    walk: int,
    coupons: Floats,
    by_waves: bool,
    strangers: float,
    twice: float,
    taste: Taste,
    key: Stream,
    stream: Stream,
) -> tuple[Ints, Ints]:
    """Who is sampled, and by which row. If recruitment dies out, a uniform seed restarts it."""
    population = len(indptr) - 1
    taken = np.zeros(population, np.bool_)
    friend_of = np.zeros(population if taste.close else 0, np.int32)
    people, recruiter, queue = np.empty(size, np.int64), np.full(size, MISSING), np.arange(size)
    origin = indices[below(stream, len(indices))]
    count = done = tries = 0
    while count < size:
        if count < seeds or done == count:
            person, tries = below(stream, population), tries + 1
            if count < seeds and walk and tries < 20 * seeds:
                person = origin
                for _ in range(walk + below(stream, 2)):
                    ties = indptr[person + 1] - indptr[person]
                    person = indices[indptr[person] + below(stream, ties)]
            elif count < seeds and len(seeds_from) >= seeds:
                person = seeds_from[below(stream, len(seeds_from))]
            elif count < seeds and by_degree and tries < 10_000 * seeds:
                ties = indptr[person + 1] - indptr[person]
                if 100 * uniform(stream) >= ties:
                    continue
            if not taken[person]:
                taken[person], people[count] = True, person
                count += 1
            continue
        turn = done if by_waves else done + below(stream, count - done)
        row, queue[turn] = queue[turn], queue[done]
        done += 1
        person = people[row]
        wanted = int(np.searchsorted(coupons[:-1], uniform(stream), side="right"))
        if wanted:
            free = np.empty(indptr[person + 1] - indptr[person], np.int64)
            found = 0
            for other in indices[indptr[person] : indptr[person + 1]]:
                free[found] = other
                found += not taken[other]
            wanted = min(wanted, found, size - count)
            _choose(indptr, indices, person, free[:found], wanted, taste, friend_of, key, stream)
            for friend in free[:wanted]:
                other = friend
                if strangers and uniform(stream) < strangers:
                    other = below(stream, population)
                if twice and uniform(stream) < twice:
                    other = people[below(stream, count)]
                elif taken[other]:
                    continue
                taken[other], people[count], recruiter[count] = True, other, row
                count += 1
    return people, recruiter


@kernel
def name_contacts(
    indptr: Ints,
    indices: Ints,
    people: Ints,
    recruiter: Ints,
    caps: Ints,
    cap_counts_ties: bool,
    withheld: float,
    taste: Taste,
    key: Stream,
    stream: Stream,
) -> tuple[Ints, Ints]:
    """The offsets and the people of the contact lists, without recruiters and recruits."""
    tied_to = np.full(
        len(indptr) - 1, MISSING, np.int32
    )  # the row whose recruiter or recruit it is
    friend_of = np.zeros(len(indptr) - 1 if taste.close else 0, np.int32)
    last_recruit, earlier_recruit = np.full(len(people) + 1, MISSING), np.empty_like(people)
    for row, above in enumerate(recruiter):
        earlier_recruit[row], last_recruit[above] = last_recruit[above], row
    offsets = np.zeros(len(people) + 1, np.int64)
    named = np.empty((indptr[people + 1] - indptr[people]).sum(), np.int64)
    for row, person in enumerate(people):
        if recruiter[row] != MISSING:
            tied_to[people[recruiter[row]]] = row
        recruit = last_recruit[row]
        while recruit != MISSING:
            tied_to[people[recruit]] = row
            recruit = earlier_recruit[recruit]
        start = end = offsets[row]
        for other in indices[indptr[person] : indptr[person + 1]]:
            tied = tied_to[other] == row
            if (cap_counts_ties or not tied) and not (withheld and uniform(stream) < withheld):
                named[end] = other
                end += 1
        count = min(caps[row], end - start)
        _choose(indptr, indices, person, named[start:end], count, taste, friend_of, key, stream)
        end = start
        for other in named[start : start + count]:
            named[end] = other
            end += tied_to[other] != row
        offsets[row + 1] = end
    return offsets, named[: offsets[-1]]
