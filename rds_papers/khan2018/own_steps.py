"""The reader's own family, recruitment and codes: calling them, and checking what they give.

Whatever such a function returns goes on to kernels that do not check bounds, and is then judged
against ``population``. So a result that does not fit is refused here, with its cause.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rds_core.networks.network import Network, as_network
from rds_core.support.arrays import Ints
from rds_core.support.errors import InputError
from rds_core.support.streams import Stream, hash_points, new_stream
from rds_core.survey import MISSING, Survey
from rds_papers.own_functions import Function, seeded_by, with_note


@dataclass(frozen=True)
class OwnSteps:
    """The reader's functions by their names. A cell names the ones that it needs.

    ``uniform`` gives the estimators the uniform samples of n1, and not the recruited ones.
    """

    families: Mapping[str, Function] = field(default_factory=dict)
    recruitments: Mapping[str, Function] = field(default_factory=dict)
    codes: Mapping[str, Function] = field(default_factory=dict)
    estimators: Mapping[str, Function] = field(default_factory=dict)
    uniform: bool = False

    def __bool__(self) -> bool:
        return bool(self.families or self.recruitments or self.codes or self.estimators)


def own_network(
    family: Function, population: int, mean_degree: float, rng: np.random.Generator
) -> Network:
    """A network from the reader's family."""
    with seeded_by(rng), with_note(f"This arose in {family.__name__}."):
        network = as_network(family(population, mean_degree, rng))
        if network.population != population:
            raise InputError(
                f"The network has {network.population:,} people, but the estimates are judged "
                f"against population = {population:,}. Give exactly that many people, or use "
                "sweep_network for one network of any size."
            )
    return network


def own_survey(
    recruitment: Function, network: Network, sample_size: int, rng: np.random.Generator
) -> Survey:
    """A survey by the reader's recruitment. It may be smaller, if recruitment died out."""
    with seeded_by(rng), with_note(f"This arose in {recruitment.__name__}."):
        survey = recruitment(_copy_of(network), sample_size, rng)
        if not isinstance(survey, Survey):
            raise InputError(
                f"A recruitment must return a Survey, not a {type(survey).__name__}. "
                "reference.interview makes one from who recruited whom."
            )
        hashed = survey.hash_size not in (None, math.inf)
        if hashed or survey.code is None or survey.code.max() >= network.population:
            raise InputError(
                "The survey's codes must be the people's numbers in the network, from 0 to "
                f"{network.population - 1:,}. Do not anonymize it: that is the next step."
            )
        if survey.sample_size > sample_size:
            raise InputError(
                f"The survey has {survey.sample_size:,} respondents, "
                f"but sample_size is {sample_size:,}."
            )
    return replace(survey, hash_size=math.inf)


def with_own_codes(
    codes: Function, survey: Survey, network: Network, hash_size: int, rng: np.random.Generator
) -> Survey:
    """A survey with identities, seen through the reader's codes."""
    key_of_strangers = new_stream(rng, 2)
    with seeded_by(rng), with_note(f"This arose in {codes.__name__}."):
        code_of = _whole_numbers(codes(_copy_of(network), hash_size, rng), network.population)
    named = survey.contact_codes
    members = named < network.population
    contacts = np.empty_like(named)
    contacts[members] = code_of[named[members]]
    if not members.all():
        contacts[~members] = _codes_of_strangers(
            named[~members], code_of, hash_size, key_of_strangers
        )
    people = np.asarray(survey.code)
    own = np.where(people == MISSING, MISSING, code_of[people])
    return replace(survey, code=own, contact_codes=contacts, hash_size=hash_size)


def _codes_of_strangers(strangers: Ints, code_of: Ints, hash_size: int, keys: Stream) -> Ints:
    """Codes for outsiders and for wrong codes, which match a member's as often as two members' do.

    Each takes the code of a random member. Of the k members with that code, one is only the model
    that was copied. So once in k times it takes an unused code instead, if any is left.
    """
    used, holders = np.unique(code_of, return_counts=True)
    member = (hash_points(keys[:1], strangers) * len(code_of)).astype(np.int64)
    copied = code_of[member]
    unused = hash_size - len(used)
    if unused <= 0:
        return copied
    # A number from 0 to k. It is below 1 once in k times, and then also picks the unused code.
    draw = hash_points(keys[1:], strangers) * holders[np.searchsorted(used, copied)]
    first_unused = used[-1] + 1
    return np.where(draw < 1, first_unused + (draw * unused).astype(np.int64), copied)


def _whole_numbers(result: Any, population: int) -> Ints:
    values = np.asarray(result)
    is_whole = values.dtype.kind in "iub" or (values.dtype.kind == "f" and not (values % 1).any())
    if values.shape != (population,) or not is_whole:
        raise InputError(
            f"The codes must be {population:,} whole numbers, one for each person. The function "
            f"gave {values.size:,} of type {values.dtype}. To number texts, use pandas.factorize. "
            "Do not use hash(), which gives other numbers in every run."
        )
    if (values == MISSING).any():
        raise InputError(f"A code of {MISSING} means that it is missing. Give everybody a code.")
    if values.min() < 0 or values.max() >= 2**53:  # only equality matters, so they are renumbered
        values = np.unique(values, return_inverse=True)[1]
    return values.astype(np.int64)


def _copy_of(network: Network) -> Network:
    """A function that changes its network must not change the next trial's."""
    traits = {name: values.copy() for name, values in network.attributes.items()}
    return replace(
        network, indptr=network.indptr.copy(), indices=network.indices.copy(), attributes=traits
    )
