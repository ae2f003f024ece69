"""Khan, Lee, Fellows and Dombrowski (2018) in plain Python: from a network to n3ψ.

The idea is capture-recapture. The respondents are the capture. The contacts that they report are
the recapture. The smaller the population, the more often a contact is also a respondent:

    matches expected = chances of a match / population

Each estimator counts the matches and the chances, and solves this for the population. Read from
the top: the survey, what is counted in it, and the five estimators. ``notebooks/method.ipynb``
takes the same steps with pictures. The paper's multisets, in which a member can occur several
times, are ``Counter`` objects, and its ⟨X⟩ is ``X.total()``.

This file is written to be read. ``rds_core.estimate_size`` gives the same numbers, faster and
with intervals and warnings: use that for a real survey. The tests keep the two equal.

Most examples use one town of seven people, in which person 0 knows 1, 2 and 5, and so on. Seed 0
recruited 1 and 2, and seed 3 recruited 4. Nobody recruited 5 and 6. To try an example, first run:

>>> from collections import Counter
>>> from dataclasses import replace
>>> import networkx as nx
>>> from rds_core.reference import *
"""

import math
import random
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from itertools import accumulate, chain

import networkx as nx
import numpy as np
from scipy.optimize import brentq

from rds_core.support.errors import InputError, whole_number
from rds_core.survey import MISSING, Survey

__all__ = [
    "Respondent",
    "anonymize",
    "chances",
    "cross_chances",
    "cross_matches",
    "free_ends",
    "harmonic_degree",
    "interview",
    "matches",
    "n1",
    "n2",
    "n2_psi",
    "n3",
    "n3_psi",
    "real_matches",
    "real_share",
    "recruit",
    "respondents",
    "sample_uniformly",
    "stubs",
    "trees",
]

# 1. The survey ------------------------------------------------------------------------------------


def recruit(graph: nx.Graph, sample_size: int, *, seeds: int = 7, rng: int | None = None) -> Survey:
    """A respondent-driven survey of the people in ``graph`` (§3.2 and Assumption 2).

    After a random wait, each respondent recruits two contacts who have not yet taken part, or one
    time in ten only one. If recruitment stops too early, a new seed is chosen.

    Args:
        graph: The population and its ties.
        sample_size: The number of respondents.
        seeds: The number of first respondents, who are chosen at random.
        rng: A whole number that fixes the random numbers.

    Returns:
        The survey, as ``interview`` gives it.

    >>> recruit(nx.complete_graph(50), 20, seeds=3, rng=1).seeds
    3
    """
    sample_size = whole_number("sample_size", sample_size, 1, len(graph))
    draw = random.Random(rng)
    first = draw.sample(list(graph), whole_number("seeds", seeds, 1, sample_size))
    recruiter_of: dict[Hashable, Hashable | None] = dict.fromkeys(first)
    recruits_at = {person: draw.expovariate(1) for person in first}
    while len(recruiter_of) < sample_size:
        if not recruits_at:
            seed = draw.choice([person for person in graph if person not in recruiter_of])
            recruiter_of[seed] = None
            recruits_at[seed] = 0
            continue
        recruiter = min(recruits_at, key=lambda person: recruits_at[person])
        now = recruits_at.pop(recruiter)
        candidates = [person for person in graph[recruiter] if person not in recruiter_of]
        wanted = 2 if draw.random() < 0.9 else 1
        places_left = sample_size - len(recruiter_of)
        for person in draw.sample(candidates, min(wanted, len(candidates), places_left)):
            recruiter_of[person] = recruiter
            recruits_at[person] = now + draw.expovariate(1)
    return interview(graph, recruiter_of)


def sample_uniformly(graph: nx.Graph, sample_size: int, *, rng: int | None = None) -> Survey:
    """A survey in which everybody has the same chance to take part (§3.1). Nobody recruits.

    Args:
        graph, sample_size, rng: As in ``recruit``.

    Returns:
        A survey in which every respondent is a seed.

    >>> sample_uniformly(nx.complete_graph(50), 20, rng=1).seeds
    20
    """
    return replace(recruit(graph, sample_size, seeds=sample_size, rng=rng), uniform=True)


def interview(graph: nx.Graph, recruiter_of: Mapping[Hashable, Hashable | None]) -> Survey:
    """Ask each respondent for their degree and their contacts (Definition 1, Eq. 5).

    The *degree* counts all of a person's ties. The list of contacts leaves out their recruiter and
    their recruits, who are respondents for certain and so prove nothing.

    Args:
        graph: The population and its ties.
        recruiter_of: The respondents in order of interview, each with their recruiter, or None for
            a seed.

    Returns:
        The survey. Until it is anonymized, a person's code is their position in ``graph``.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> survey = interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3})
    >>> survey.degree.tolist()
    [3.0, 3.0, 3.0, 2.0, 3.0]
    """
    if graph.is_directed() or graph.is_multigraph() or nx.number_of_selfloops(graph):
        raise InputError("The graph must be undirected, without loops or parallel edges.")
    code_of = {person: position for position, person in enumerate(graph)}
    row_of = {person: row for row, person in enumerate(recruiter_of)} | {None: MISSING}
    lists = [
        [
            code_of[contact]
            for contact in graph[person]
            if contact != recruiter and recruiter_of.get(contact) != person
        ]
        for person, recruiter in recruiter_of.items()
    ]
    return Survey(
        recruiter=np.array([row_of[recruiter] for recruiter in recruiter_of.values()]),
        degree=np.array([graph.degree[person] for person in recruiter_of]),
        code=np.array([code_of[person] for person in recruiter_of]),
        # A Survey keeps all the lists end to end, and the place where each one starts.
        contact_codes=np.array([code for contacts in lists for code in contacts]),
        contact_offsets=np.array([0, *accumulate(len(contacts) for contacts in lists)]),
        hash_size=math.inf,
    )


def anonymize(survey: Survey, hash_size: int, *, rng: int | None = None) -> Survey:
    """Give each person a random one of ``hash_size`` codes: the hash ψ (Assumptions 3 and 4).

    A person has the same code whoever reports them, but two people may share a code.

    Args:
        survey: A survey whose codes identify people.
        hash_size: |Ω|, the number of possible codes.
        rng: A whole number that fixes the random numbers.

    Returns:
        The same survey with the new codes.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> survey = interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3})
    >>> anonymize(survey, 3, rng=1).code.tolist()
    [0, 2, 0, 1, 0]
    """
    hash_size = whole_number("hash_size", hash_size, 2)
    if survey.code is None or survey.hash_size != math.inf:
        raise InputError("Only a survey whose codes identify people can be anonymized.")
    draw = random.Random(rng)
    everybody_seen = sorted({*survey.code, *survey.contact_codes})
    psi = {person: draw.randrange(hash_size) for person in everybody_seen} | {MISSING: MISSING}
    return replace(
        survey,
        code=np.array([psi[person] for person in survey.code]),
        contact_codes=np.array([psi[person] for person in survey.contact_codes]),
        hash_size=hash_size,
    )


# 2. What is counted -------------------------------------------------------------------------------


@dataclass(frozen=True, eq=False)
class Respondent:
    """All that a survey knows of one respondent (Assumption 3).

    Attributes:
        row: Their place in the order of interview, from 0.
        seed: The row of the seed from whom their recruitment tree grew, the paper's γ.
        degree: The number of people they know, the paper's d. NaN if they did not say. It counts
            their recruiter and recruits, as the formulas need. Assumption 3(c) leaves those out.
        code: Their own code. None if they gave none.
        contacts: The codes that they reported (Eqs. 5 and 36).

    >>> person = Respondent(row=0, seed=0, degree=4, code=17, contacts=Counter([5, 5, 9]))
    >>> person.contacts.total()  # two of the contacts share a code
    3
    """

    row: int
    seed: int
    degree: float
    code: int | None
    contacts: Counter[int] = field(repr=False)


def respondents(survey: Survey) -> list[Respondent]:
    """The sample S, with each respondent's seed (Definition 8).

    Args:
        survey: A simulated or a real survey.

    Returns:
        A ``Respondent`` for each row, in order of interview.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> people = respondents(interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3}))
    >>> people[4]
    Respondent(row=4, seed=3, degree=3.0, code=4)
    """
    codes = [MISSING] * survey.sample_size if survey.code is None else survey.code.tolist()
    reported, starts = survey.contact_codes.tolist(), survey.contact_offsets.tolist()
    people: list[Respondent] = []
    for row, recruiter in enumerate(survey.recruiter.tolist()):
        seed = row if recruiter == MISSING else people[recruiter].seed
        code = None if codes[row] == MISSING else codes[row]
        contacts = Counter(reported[starts[row] : starts[row + 1]])
        people.append(Respondent(row, seed, float(survey.degree[row]), code, contacts))
    return people


def _matchable(people: list[Respondent]) -> list[Respondent]:
    """Those who gave a code and a degree. In the paper, that is everybody.

    In a real survey the others still report contacts. But they are left out of the matches and
    of the chances of a match, so that the two stay in balance.
    """
    return [each for each in people if each.code is not None and not math.isnan(each.degree)]


def free_ends(people: list[Respondent]) -> Counter[int]:
    """R: all the contacts that these people reported, by code (Eqs. 6 and 38).

    Args:
        people: Some or all of the respondents.

    Returns:
        How often each code was reported.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> people = respondents(interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3}))
    >>> free_ends(people)
    Counter({5: 3, 1: 2, 2: 1, 4: 1, 6: 1})
    """
    return Counter(chain.from_iterable(person.contacts.elements() for person in people))


def _reports(people: list[Respondent]) -> int:
    """⟨R⟩: the number of their free ends."""
    return sum(person.contacts.total() for person in people)


def matches(reporters: list[Respondent], people: list[Respondent]) -> Counter[Respondent]:
    """M: each of ``people``, as often as ``reporters`` reported their code (Eqs. 7 and 39).

    If two respondents share a code, a report of it is a match with each of them, as in the sums
    of Lemma 2. (The ∩ of Definition 2 would count it once.)

    Args:
        reporters: The respondents whose lists of contacts are searched.
        people: The respondents whose codes are looked for.

    Returns:
        The number of matches of each person who has any.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> people = respondents(interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3}))
    >>> {person.row: times for person, times in matches(people, people).items()}
    {1: 2, 2: 1, 4: 1}
    """
    reported = free_ends(reporters)
    found: Counter[Respondent] = Counter()
    for person in people:
        if person.code is not None and person.code in reported:
            found[person] = reported[person.code]
    return found


def harmonic_degree(people: list[Respondent]) -> float:
    """d̃: the harmonic mean of the degrees (Eq. 4), without any that are 0 or missing.

    Recruitment favours people with many ties. The harmonic mean undoes that, and so estimates
    the mean degree of the whole population (Assumption 1).

    Args:
        people: The respondents.

    Returns:
        The harmonic mean, or NaN if nobody has a degree above 0.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> people = respondents(interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3}))
    >>> round(harmonic_degree(people), 3)  # 5 / (1/3 + 1/3 + 1/3 + 1/2 + 1/3)
    2.727
    """
    degrees = [person.degree for person in people if person.degree > 0]
    return len(degrees) / sum(1 / degree for degree in degrees) if degrees else math.nan


def stubs(people: list[Respondent]) -> float:
    """The ties through which these people could be reported: Σ (d − 1).

    One tie of each respondent is taken to be used up, by their recruiter. Eq. 15 writes the same
    number as (d̄ − 1) · |S|, with the mean degree d̄ of Eq. 3.

    Args:
        people: Some or all of the respondents.

    Returns:
        The sum over those who gave a code and a degree.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> people = respondents(interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3}))
    >>> stubs(people)
    9.0
    """
    return sum(person.degree - 1 for person in _matchable(people))


def chances(people: list[Respondent]) -> float:
    """The chances of a match: the numerator of Eq. 15.

    A population of N has about N · d̃ ends of ties. A free end leads to any one of them, so it
    is a match with probability stubs / (N · d̃). R free ends then give ``chances`` / N matches.

    Args:
        people: The respondents.

    Returns:
        R · stubs / d̃.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> people = respondents(interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3}))
    >>> round(chances(people), 1)  # 8 · 9 / 2.727
    26.4
    """
    return _reports(people) * stubs(people) / harmonic_degree(people)


def trees(people: list[Respondent]) -> list[tuple[list[Respondent], list[Respondent]]]:
    """For each seed, the respondents in its tree and those outside it (Definition 8, Eq. 26).

    Args:
        people: The respondents.

    Returns:
        A pair of lists, (inside, outside), for each seed.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> people = respondents(interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3}))
    >>> [(len(inside), len(outside)) for inside, outside in trees(people)]
    [(3, 2), (2, 3)]
    """
    return [
        (
            [person for person in people if person.seed == seed],
            [person for person in people if person.seed != seed],
        )
        for seed in sorted({person.seed for person in people})
    ]


def cross_matches(people: list[Respondent]) -> Counter[Respondent]:
    """X: the matches with a respondent of another tree than the reporter's (Eqs. 27 and 42).

    Friends of friends often know each other, so a tree has too many matches within itself.
    Matches across trees suffer much less from that.

    Args:
        people: The respondents.

    Returns:
        How often each person was reported from other trees.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> people = respondents(interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3}))
    >>> cross_matches(people).total()
    2
    """
    found: Counter[Respondent] = Counter()
    for inside, outside in trees(people):
        found.update(matches(inside, _matchable(outside)))
    return found


def cross_chances(people: list[Respondent]) -> float:
    """The chances of a match across trees: the numerator of Eq. 28.

    Args:
        people: The respondents.

    Returns:
        The sum over the trees of (free ends inside) · (stubs outside) / d̃.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> people = respondents(interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3}))
    >>> round(cross_chances(people), 1)  # (5 · 3 + 3 · 6) / 2.727
    12.1
    """
    pairs = sum(_reports(inside) * stubs(outside) for inside, outside in trees(people))
    return pairs / harmonic_degree(people)


# 3. The estimators, when every person has a code of their own -------------------------------------
#
# Each gives None if the survey has no answer, as when there is no match.


def n1(survey: Survey) -> float | None:
    """The size from a uniform sample: respondents · free ends / matches (Definition 3, Eq. 8).

    Args:
        survey: A survey whose codes identify people.

    Returns:
        The size, or None if the survey has no answer.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> survey = interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3})
    >>> n1(survey)  # 5 · 8 / 4
    10.0
    """
    people = respondents(survey)
    with_code = [person for person in people if person.code is not None]
    return _divide(len(with_code) * _reports(people), matches(people, with_code))


def n2(survey: Survey) -> float | None:
    """The size from a respondent-driven sample: chances / matches (Definition 4, Eq. 15).

    Args:
        survey: A survey whose codes identify people.

    Returns:
        The size, or None if the survey has no answer.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> survey = interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3})
    >>> round(n2(survey), 2)  # 26.4 / 4
    6.6
    """
    people = respondents(survey)
    return _divide(chances(people), matches(people, _matchable(people)))


def n3(survey: Survey) -> float | None:
    """As ``n2``, with only the chances and matches across trees (Definition 9, Eq. 28).

    Args:
        survey: A survey whose codes identify people. It needs at least two trees.

    Returns:
        The size, or None if the survey has no answer.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> survey = interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3})
    >>> round(n3(survey), 2)  # 12.1 / 2
    6.05
    """
    people = respondents(survey)
    return _divide(cross_chances(people), cross_matches(people))


def _divide(numerator: float, found: Counter[Respondent]) -> float | None:
    return numerator / found.total() if found and numerator > 0 else None


# 4. The estimators, when people may share a code --------------------------------------------------


def real_share(degree: float, population: float, mean_degree: float, hash_size: float) -> float:
    """The probability that a match with a respondent of this degree is real (Lemma 2).

    The report could mean the respondent, who has d − 1 stubs. Or it could mean somebody else
    with the same code: there are about (N − 1) / |Ω| of them, with ``mean_degree`` ties each.

    Args:
        degree: d, the respondent's degree.
        population: N, the size of the population.
        mean_degree: The mean degree of the population.
        hash_size: |Ω|, the number of possible codes.

    Returns:
        The probability. It is 1 if ``hash_size`` is ``math.inf``.

    >>> real_share(3, population=101, mean_degree=3, hash_size=50)  # 2 / (2 + 2 · 3)
    0.25
    """
    if hash_size == math.inf:
        return 1.0
    own_stubs = degree - 1
    other_stubs = (population - 1) / hash_size * mean_degree
    return own_stubs / (own_stubs + other_stubs) if own_stubs > 0 else 0.0


def real_matches(
    found: Counter[Respondent], population: float, mean_degree: float, hash_size: float
) -> float:
    """How many of these matches are real, if this is the population: m̂ and x̂ (Lemma 2, §5.1).

    Args:
        found: The result of ``matches`` or ``cross_matches``.
        population, mean_degree, hash_size: As in ``real_share``.

    Returns:
        The expected number of real matches.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> people = respondents(interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3}))
    >>> real_matches(matches(people, people), population=101, mean_degree=3, hash_size=50)
    1.0
    """
    return sum(
        times * real_share(person.degree, population, mean_degree, hash_size)
        for person, times in found.items()
    )


def n2_psi(survey: Survey) -> float | None:
    """``n2`` for anonymous codes: it counts only the real matches (Definition 12, Eq. 40).

    Args:
        survey: A survey in which people may share a code.

    Returns:
        The size, or None if the survey has no answer.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> survey = interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3})
    >>> round(n2_psi(replace(survey, hash_size=30)), 2)
    9.0
    """
    people = respondents(survey)
    found = matches(people, _matchable(people))
    return _solve(chances(people), found, harmonic_degree(people), _hash_size(survey))


def n3_psi(survey: Survey) -> float | None:
    """``n3`` for anonymous codes, which the paper recommends (Definition 14, Eq. 43).

    Args:
        survey: A survey in which people may share a code. It needs at least two trees.

    Returns:
        The size, or None if the survey has no answer.

    >>> town = nx.Graph({0: [1, 2, 5], 1: [2, 4], 2: [5], 3: [4, 6], 4: [5]})
    >>> survey = interview(town, {0: None, 1: 0, 2: 0, 3: None, 4: 3})
    >>> round(n3_psi(replace(survey, hash_size=30)), 2)
    7.97
    """
    people = respondents(survey)
    found = cross_matches(people)
    return _solve(cross_chances(people), found, harmonic_degree(people), _hash_size(survey))


def _solve(
    numerator: float, found: Counter[Respondent], mean_degree: float, hash_size: float
) -> float | None:
    """The population N with N = chances / real matches: the RootOf⁺ of Definition 11.

    How many matches are real depends on N itself, so N is found by search. ``gap`` only rises,
    so there is at most one such N. There is none if shared codes alone explain the matches.
    """

    def gap(population: float) -> float:
        return population * real_matches(found, population, mean_degree, hash_size) - numerator

    smallest, largest = 1, 1e12
    if numerator > 0 and gap(smallest) <= 0 < gap(largest):
        return brentq(gap, smallest, largest, maxiter=500)
    return None


def _hash_size(survey: Survey) -> float:
    """|Ω|. The paper takes it as known. If it is not, it is pairs / pairs that share a code."""
    if survey.hash_size is not None:
        return survey.hash_size
    holders = Counter(person.code for person in respondents(survey) if person.code is not None)
    sharing = sum(math.comb(count, 2) for count in holders.values())
    return math.comb(holders.total(), 2) / sharing if sharing else math.inf
