"""Surveys of a network under the conditions that field teams meet."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rds_core.networks.network import Network, offsets
from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.support.counting import recruitment_ties
from rds_core.support.streams import hash_codes, hash_points, new_stream
from rds_core.survey import MISSING, Survey
from rds_papers.fieldwork.choices import Taste, name_contacts, recruit_people

ALL = 10**9
_ANYBODY = Taste()
_INTERVIEWERS = 8


@dataclass(frozen=True, kw_only=True)
class Fieldwork:
    """How a survey is run, and what goes wrong in it.

    Attributes:
        seeds_by_degree: Seeds are drawn in proportion to their degree, up to 100.
        seed_walk: If not 0, all seeds are within this many random steps of one person.
        coupons: The chances of 0, 1, 2… recruits.
        recruits, contacts: Whom respondents recruit, and whom they name first.
        contact_cap, tiring: The longest list, and the most of it that a respondent leaves unused.
        cap_counts_ties: The recruiter and the recruits can take up places in a list.
        withheld, no_list: The shares of contacts left out, and of respondents who name nobody.
        degree_factor, degree_power, degree_spread: A degree d is reported as factor · d^power,
            with lognormal noise.
        heaped_above, top_degree: Larger degrees are rounded to fives (to tens above 40), and cut.
        degree_multiple: The others are rounded to this.
        degree_floor: A degree is raised to the list's length (1), plus the recruitment ties (2).
        no_degree, no_code: The shares of degrees and of own codes that are missing.
        mistyped, own_mistyped: The shares of contacts' codes and of own codes that are wrong.
        careless: The share of eight interviewers who make all the contacts' ``mistyped`` codes.
        second_number: The share of contacts' codes that come from another phone than the one that
            the contact would give. Twice as many people have one, and half who name them use it.
        outsiders: The share of named contacts who could not have taken part.
        outsiders_pooled, outsider_pool: This share of them come from a pool of so many times the
            population, and may be named twice. The rest are named once.
        strangers: The share of coupons that go to anybody in the population, and not to a contact.
        enrol_twice: The share of coupons that go to somebody who has already taken part.
        crowded: The share of people whose codes lie in one tenth of the possible ones, if that is
            more than a tenth. The survey still declares ``hash_size``.
    """

    seeds: int = 7
    seeds_by_degree: bool = False
    seed_walk: int = 0
    coupons: tuple[float, ...] = (0, 0.1, 0.9)
    by_waves: bool = False
    recruits: Taste = _ANYBODY
    contacts: Taste = _ANYBODY
    contact_cap: int = ALL
    tiring: float = 0
    cap_counts_ties: bool = False
    withheld: float = 0
    no_list: float = 0
    degree_factor: float = 1
    degree_power: float = 1
    degree_spread: float = 0
    heaped_above: float = math.inf
    top_degree: float = math.inf
    degree_multiple: int = 1
    degree_floor: int = 1
    no_degree: float = 0
    no_code: float = 0
    mistyped: float = 0
    own_mistyped: float = 0
    careless: float = 1
    second_number: float = 0
    outsiders: float = 0
    outsiders_pooled: float = 0.5
    outsider_pool: float = 1
    degree_counts_outsiders: bool = True
    strangers: float = 0
    enrol_twice: float = 0
    crowded: float = 0
    hash_size: float = 100_000

    @property
    def code_error(self) -> float:
        """The chance that a contact's code differs from the one that the contact would give."""
        return 1 - (1 - self.mistyped) * (1 - self.own_mistyped) * (1 - self.second_number)

    def survey(
        self,
        network: Network,
        sample_size: int,
        rng: np.random.Generator,
        seeds_from: Bools | None = None,
    ) -> Survey:
        """One survey, which does not know its own faults. ``seeds_from`` marks who may be a seed.

        A fault that is switched off draws no random number, so adding one changes no other survey.
        """
        size, stream, key = sample_size, new_stream(rng), new_stream(rng)
        indptr, indices = network.indptr, network.indices
        pool = np.flatnonzero([] if seeds_from is None else seeds_from)
        start = self.seeds, pool, self.seeds_by_degree, self.seed_walk
        coupons = np.cumsum(self.coupons, dtype=float)
        passing_on = self.by_waves, float(self.strangers), float(self.enrol_twice), self.recruits
        people, recruiter = recruit_people(
            indptr, indices, size, *start, coupons, *passing_on, key, stream
        )
        ties = recruitment_ties(recruiter)

        caps = np.ceil(self.contact_cap * (1 - self.tiring * rng.random(size))).astype(np.int64)
        caps[rng.random(size) < self.no_list] = 0
        known, listed = self._outsiders(np.maximum(network.degree[people] - ties, 0), caps, rng)
        naming = caps - listed, self.cap_counts_ties, float(self.withheld), self.contacts
        starts, named = name_contacts(indptr, indices, people, recruiter, *naming, key, stream)
        lengths, named = _with_outsiders(starts, named, listed)
        codes = self._codes(network.population, people, named, lengths, rng)

        degree = network.degree[people] + (known if self.degree_counts_outsiders else 0)
        degree = np.maximum(
            self._reported(degree, rng), (0, lengths, lengths + ties)[self.degree_floor]
        )
        return Survey(
            recruiter=recruiter,
            degree=np.where(rng.random(size) < self.no_degree, np.nan, degree),
            code=np.where(rng.random(size) < self.no_code, MISSING, codes[:size]),
            contact_offsets=offsets(lengths),
            contact_codes=codes[size:],
            hash_size=self.hash_size,
            data=pd.DataFrame({name: each[people] for name, each in network.attributes.items()}),
        )

    def recorded(self, survey: Survey, population: int, rng: np.random.Generator) -> Survey:
        """A survey that was recruited in any other way, after this fieldwork has written it down.

        Its codes must be people's numbers. It gains the outsiders, the ``contact_cap`` and the
        wrong codes. Who takes part, and whom they are willing to name, stay as they are.
        """
        size = survey.sample_size
        caps = np.full(size, self.contact_cap)
        known, listed = self._outsiders(np.diff(survey.contact_offsets), caps, rng)
        starts, named = _shortened(survey.contact_offsets, survey.contact_codes, caps - listed, rng)
        lengths, named = _with_outsiders(starts, named, listed)
        codes = self._codes(population, np.asarray(survey.code), named, lengths, rng)
        return replace(
            survey,
            degree=survey.degree + (known if self.degree_counts_outsiders else 0),
            code=codes[:size],
            contact_offsets=offsets(lengths),
            contact_codes=codes[size:],
            hash_size=self.hash_size,
            code_error=None if self.code_error else survey.code_error,
            outsiders=None if self.outsiders else survey.outsiders,
        )

    def _outsiders(self, members: Ints, caps: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """How many outsiders each respondent knows beside so many ``members``, and lists."""
        if not self.outsiders:
            return np.zeros_like(caps), np.zeros_like(caps)
        known = rng.poisson(members * self.outsiders / (1 - self.outsiders))
        inside, outside = rng.binomial([members, known], 1 - self.withheld)
        return known, rng.hypergeometric(outside, inside, np.minimum(caps, inside + outside))

    def _codes(
        self, population: int, people: Ints, named: Ints, lengths: Ints, rng: np.random.Generator
    ) -> Ints:
        """The respondents' codes, and then their contacts'. In ``named``, an outsider is -1.

        Members are numbered below ``population``. Above it lies a number of its own for each
        place in a list and for each respondent, then the second phones, and then the pool.
        """
        size, phones = len(people), np.append(people, named)
        unknown = population + np.roll(np.arange(len(phones)), size)
        second = population + len(phones)
        own, contacts = phones[:size], phones[size:]
        outside = named == MISSING
        if self.second_number:
            has_two = hash_points(new_stream(rng), named) < 2 * self.second_number
            contacts[has_two & (rng.random(len(named)) < 0.5)] += second
        if self.outsiders:
            pool = rng.integers(math.ceil(self.outsider_pool * population), size=len(named))
            pooled = rng.random(len(named)) < self.outsiders_pooled
            contacts[outside] = np.where(pooled, second + population + pool, unknown[size:])[
                outside
            ]
        if self.mistyped:
            chance = np.full(size, self.mistyped / self.careless)
            if self.careless < 1:
                chance *= rng.integers(_INTERVIEWERS, size=size) < self.careless * _INTERVIEWERS
            wrong = rng.random(len(named)) < np.repeat(chance, lengths)
            contacts[wrong] = unknown[size:][wrong]
        if self.own_mistyped:
            wrong = rng.random(size) < self.own_mistyped
            own[wrong] = unknown[:size][wrong]
        if self.hash_size == math.inf:
            return phones
        points = hash_points(new_stream(rng), phones)
        if self.crowded > 0.1:
            points = np.interp(points, [0, self.crowded, 1], [0, 0.1, 1])
        return hash_codes(points, int(self.hash_size))

    def _reported(self, degree: Ints, rng: np.random.Generator) -> Floats:
        """Whoever knows somebody says so, however they round."""
        noise = rng.lognormal(0, self.degree_spread, len(degree))
        guess = np.maximum(
            np.rint(self.degree_factor * degree**self.degree_power * noise), degree > 0
        )
        heap = np.where(guess > 40, 10, 5)
        step = np.where(guess > self.heaped_above, heap, self.degree_multiple)
        return np.minimum(np.maximum(np.rint(guess / step), degree > 0) * step, self.top_degree)


def _with_outsiders(starts: Ints, named: Ints, outsiders: Ints) -> tuple[Ints, Ints]:
    """The lists' lengths and their people, with so many outsiders (-1) at the end of each."""
    if outsiders.any():
        named = np.insert(named, np.repeat(starts[1:], outsiders), MISSING)
    return np.diff(starts) + outsiders, named


def _shortened(
    starts: Ints, named: Ints, caps: Ints, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """The same lists, each cut to its cap by leaving out random contacts."""
    lengths = np.diff(starts)
    if (lengths <= caps).all():
        return starts, named
    row = np.repeat(np.arange(len(lengths)), lengths)
    shuffled = named[np.argsort(row + rng.random(len(named)))]
    place_in_list = np.arange(len(named)) - starts[row]
    return offsets(np.minimum(lengths, caps)), shuffled[place_in_list < caps[row]]
