"""Invented populations, varied enough that a real network looks like some of them.

Each kind takes a number of people and a mean degree, both only roughly kept, and returns the two
ends of every tie.
"""

import numpy as np

from rds_core.support.arrays import Floats, Ints
from rds_core.support.compiled import kernel
from rds_core.support.streams import Stream, below, new_stream, uniform
from rds_papers.real_networks.conditions import log_uniform

Ties = tuple[Ints, Ints]


def _activity(people: int, rng: np.random.Generator) -> Floats:
    """How much each person takes part, from nearly equal to very unequal. The mean is 1."""
    kind = rng.random()
    if kind < 0.5:
        activity = rng.lognormal(0, rng.uniform(0.2, 1.8), people)
    elif kind < 0.8:
        activity = rng.pareto(rng.uniform(1.0, 3), people) + log_uniform(rng, 0.1, 1)
    else:
        activity = rng.gamma(log_uniform(rng, 0.4, 6), 1, people) + 0.01
    activity = np.minimum(activity, activity.mean() * log_uniform(rng, 10, 300))
    return activity / activity.mean()


def _society(people: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """Each person's activity and community. People stand on a line, community by community."""
    count = int(log_uniform(rng, 1, max(2, min(1000, people / 30))))
    sizes = rng.multinomial(people, rng.dirichlet(np.full(count, log_uniform(rng, 0.3, 5))))
    community = np.repeat(np.arange(count), sizes)
    activity = _activity(people, rng)
    if rng.random() < 0.5:  # the active stand together: a core and a periphery
        rank = np.log(activity) + rng.normal(0, log_uniform(rng, 0.3, 3), people)
        activity = activity[np.argsort(100 * community + rank)]
    return activity * rng.lognormal(0, rng.uniform(0, 0.7), count)[community], community


@kernel
def _partners(
    askers: Ints,
    slots: Ints,
    community: Ints,
    mix: Floats,
    reach: float,
    tail: float,
    stream: Stream,
) -> Ints:
    """A partner for each asker: near on the line, in the community, or anywhere, as ``mix`` says.

    ``slots`` lists the people in order, each as often as they are active.
    """
    first = np.zeros(len(community) + 1, np.int64)
    bounds = np.zeros(community[-1] + 2, np.int64)
    for person in slots:
        first[person + 1] += 1
        bounds[community[person] + 1] += 1
    first, bounds = np.cumsum(first), np.cumsum(bounds)
    partners = np.empty(len(askers), np.int32)
    for i, person in enumerate(askers):
        kind, own = uniform(stream), community[person]
        if kind < mix[0]:
            span = min(reach / (1 - uniform(stream)) ** tail, len(slots))
            span += first[person + 1] - first[person]
            slot = int((first[person] + first[person + 1]) / 2 + span * (2 * uniform(stream) - 1))
        elif kind < mix[0] + mix[1]:
            slot = bounds[own] + below(stream, bounds[own + 1] - bounds[own])
        else:
            slot = below(stream, len(slots))
        partners[i] = slots[slot % len(slots)]
    return partners


def _slots(weight: Floats, total: float, rng: np.random.Generator) -> Ints:
    counts = (weight * (total / weight.sum()) + rng.random(len(weight))).astype(np.int64)
    return np.repeat(np.arange(len(weight), dtype=np.int32), counts)


def _meet(
    askers: Ints, activity: Floats, community: Ints, near: float, rng: np.random.Generator
) -> Ints:
    mix = rng.dirichlet([1.3, 1.1, 0.8]) * 0.98 + [0, 0, 0.02]
    reach, tail = 4 * near * log_uniform(rng, 0.2, 2), rng.uniform(0.1, 1.5)
    slots = _slots(activity, 4 * len(activity), rng)
    return _partners(askers, slots, community, mix, reach, tail, new_stream(rng))


def communities(people: int, mean: float, rng: np.random.Generator) -> Ties:
    """Ties to neighbours, within communities and to strangers, all by activity."""
    activity, community = _society(people, rng)
    askers = _slots(activity ** rng.choice([1, 1, rng.uniform(0.3, 1)]), people * mean / 2, rng)
    return askers, _meet(askers, activity, community, mean, rng)


def two_sided(people: int, mean: float, rng: np.random.Generator) -> Ties:
    """Ties only between two sides, such as sellers and buyers."""
    activity, community = _society(people, rng)
    seller = rng.random(people) < rng.uniform(0.05, 0.5)
    askers = _slots(_activity(people, rng) * ~seller, people * mean / 2, rng)
    return askers, _meet(askers, activity * seller, community, 2 * mean, rng)


def spatial(people: int, mean: float, rng: np.random.Generator) -> Ties:
    """People on a map, with ties that grow rarer with distance."""
    side = int(people**0.5)
    askers = _slots(_activity(side**2, rng), side**2 * mean / 2, rng)
    reach = mean**0.5 * rng.uniform(0.4, 1) / (1 - rng.random(len(askers))) ** rng.uniform(0.2, 1)
    across, down = np.rint(np.minimum(reach, side) * rng.normal(0, 1, (2, len(askers)))).astype(int)
    return askers, (askers // side + down) % side * side + (askers + across) % side


@kernel
def _within_groups(members: Ints, sizes: Ints, most: float, stream: Stream) -> Ties:
    """Ties among each run of ``members``: all, or in a large group about ``most`` each."""
    room = int(np.sum(sizes * np.minimum(sizes, most + 1)) / 2 * 1.2) + 100
    ends, count, start = np.empty((2, room), np.int32), 0, 0
    for size in sizes:
        for i in range(start, start + size):
            for j in range(start, i):
                if count < room and uniform(stream) * (size - 1) < most:
                    ends[0, count], ends[1, count] = members[i], members[j]
                    count += 1
        start += size
    return ends[0, :count], ends[1, :count]


def _group_sizes(ties: float, most: float, rng: np.random.Generator) -> Ints:
    extra, spread = log_uniform(rng, 0.5, 10), rng.uniform(0.3, 1.2)
    sizes = 2 + np.minimum(extra * rng.lognormal(-0.5, spread, int(ties / (1 + extra))), 150)
    sizes = sizes.astype(np.int64)
    return sizes[: 1 + np.searchsorted(np.cumsum(sizes * np.minimum(sizes - 1, most)), 2 * ties)]


def groups(people: int, mean: float, rng: np.random.Generator) -> Ties:
    """Households, venues, boards or classes: those who share a group know each other."""
    activity, community = _society(people, rng)
    most = rng.choice([200, log_uniform(rng, 4, 40)])
    sizes = _group_sizes(people * mean / 2, most, rng)
    hosts = np.sort(rng.choice(_slots(activity, 4 * people, rng), len(sizes)))
    members = _meet(np.repeat(hosts, sizes), activity, community, sizes.mean(), rng)
    return _within_groups(members, sizes, most, new_stream(rng))


@kernel
def _assemble(sizes: Ints, new: float, again: float, recent: float, stream: Stream) -> Ints:
    members, team = np.empty(sizes.sum(), np.int32), np.repeat(np.arange(len(sizes)), sizes)
    starts, people = np.cumsum(sizes) - sizes, 0
    for k, start in enumerate(starts):
        earlier = -1
        for place in range(start, start + sizes[k]):
            if k == 0 or (place > start and uniform(stream) < new):
                members[place] = people
                people += 1
            elif earlier >= 0 and uniform(stream) < again:
                members[place] = members[starts[earlier] + below(stream, sizes[earlier])]
            else:
                old = int(start * uniform(stream) ** recent)
                members[place], earlier = members[old], team[old]
    return members


def teams(people: int, mean: float, rng: np.random.Generator) -> Ties:
    """Teams form one after another, from newcomers and those who have worked together before."""
    sizes = _group_sizes(people * mean / 2, 200, rng)
    new = min(people / (sizes - 1).sum(), 0.85)
    again, recent = rng.uniform(0.3, 0.97), log_uniform(rng, 0.15, 1.2)
    members = _assemble(sizes, new, again, recent, new_stream(rng))
    return _within_groups(members, sizes, 200.0, new_stream(rng))


@kernel
def _grow(
    wanted: Ints, copy: float, popular: float, stranger: float, recent: float, stream: Stream
) -> Ties:
    # Tie k has the ends 2k and 2k + 1. Each person's ends are chained, newest first.
    owner, older = np.empty(2 * wanted.sum(), np.int32), np.empty(2 * wanted.sum(), np.int32)
    newest, count = np.full(len(wanted), -1, np.int32), 0
    for person in range(1, len(wanted)):
        before, link, other = count, -1, -1
        for _ in range(wanted[person]):
            while link >= 0 and uniform(stream) > copy:
                link = older[link]
            if other < 0 or uniform(stream) < stranger:
                age = uniform(stream) ** recent
                by_ties = before > 0 and uniform(stream) < popular
                other = owner[int(before * age)] if by_ties else int(person * age)
                link = newest[other]
            elif link >= 0:
                other, link = owner[link ^ 1], older[link]
            else:
                link = newest[other]
                continue
            for end in (person, np.int64(other)):
                owner[count], older[count], newest[end] = end, newest[end], count
                count += 1
    return owner[0:count:2], owner[1:count:2]


def grown(people: int, mean: float, rng: np.random.Generator) -> Ties:
    """Each newcomer meets somebody, and then some of that person's friends."""
    wanted = np.minimum(np.ceil(mean / 2 * _activity(people, rng)), 300).astype(np.int64)
    if rng.random() < 0.4:  # the first to come are the most active: a dense core
        wanted = wanted[
            np.argsort(rng.normal(0, log_uniform(rng, 0.3, 2), people) - np.log(wanted))
        ]
    habits = rng.uniform(0.1, 0.95), rng.random(), log_uniform(rng, 0.01, 0.8)
    return _grow(wanted, *habits, log_uniform(rng, 0.2, 1.5), new_stream(rng))


KINDS = {communities: 0.36, grown: 0.26, groups: 0.13, teams: 0.12, two_sided: 0.06, spatial: 0.07}
"""Each kind, and its share of the invented worlds."""
