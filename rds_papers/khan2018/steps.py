"""One trial, step by step: recruitment, the faults of fieldwork, codes, and estimators.

The kernel of ``trials.py`` does all of that at once, when every step is the paper's. Here each step
makes a ``Survey``, so that any of them can be the reader's. Both take the same random numbers. So
two designs differ by their design, and not by who happened to be recruited.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rds_core.networks.network import Network
from rds_core.size.khan2018_formulas import (
    ONE_TREE,
    harmonic_mean,
    hashed_ratio,
    matched_stubs,
    ratio,
)
from rds_core.size.matches import find_matches
from rds_core.support.arrays import Bools, Floats
from rds_core.support.streams import Stream, keyed_generator
from rds_core.survey import Survey, hashed
from rds_papers.fieldwork.simulator import ALL, Fieldwork
from rds_papers.khan2018.design import OURS, Design
from rds_papers.khan2018.own_steps import OwnSteps, own_survey, with_own_codes
from rds_papers.khan2018.trials import Scorer, score_names, trial_streams
from rds_papers.own_estimators import Answer, answer_of


class Experiment:
    """A network, a design and the reader's functions, ready to run trials."""

    def __init__(
        self,
        network: Network,
        design: Design,
        hash_sizes: Sequence[int],
        own: OwnSteps,
        n1: bool = True,
        seed_bias: float = 0,
        seeds_from: Bools | None = None,
    ) -> None:
        self._network, self._design, self._own = network, design, own
        self._hash_sizes, self._n1 = hash_sizes, n1
        self._scorer = Scorer(
            network,
            hash_sizes if design.is_compiled else (),
            design.seeds,
            design.coupons,
            seed_bias,
            seeds_from,
            # Outsiders take up places in a list, so with faults it is cut later.
            None if design.has_faults else design.contact_cap,
        )

    def scores(self, sample_size: int, samples: range, key: Sequence[Any]) -> Floats:
        """A row for each of these trials, with the columns of ``column_names``.

        ``key`` and a trial's number fix its random numbers.
        """
        streams = trial_streams(keyed_generator(*key), samples)
        parts = []
        if self._design.is_compiled:
            parts.append(self._scorer.score_streams(sample_size, streams.copy(), self._n1))
        if self._own.estimators or self._own.recruitments or not self._design.is_compiled:
            trials = zip(samples, streams, strict=True)
            rows = [self._trial(sample_size, each, (key, sample)) for sample, each in trials]
            parts.append(np.array(rows))
        return np.hstack(parts)

    def _trial(self, sample_size: int, streams: Stream, trial: Any) -> list[float]:
        """The paper's scores, unless the kernel has made them, and then the reader's."""
        for_recruitment, for_hash, for_uniform = streams.reshape(3, 1)
        named = self._recruited(sample_size, for_recruitment, trial)
        coded = [self._coded(named, size, for_hash, trial) for size in self._hash_sizes]
        uniform = self._uniform(sample_size, for_uniform, trial) if self._n1 else None

        row = [] if self._design.is_compiled else _papers_scores(uniform, named, coded)
        seen = [uniform] if uniform and self._own.uniform else coded or [named]
        for function in self._own.estimators.values():
            for survey in seen:
                row += answer_of(function, survey, trial)
        if self._own.recruitments:
            row.append(named.sample_size)
        return row

    def _recruited(self, sample_size: int, stream: Stream, trial: Any) -> Survey:
        design = self._design
        if design.recruitment == OURS:
            survey = self._scorer.recruited_survey(sample_size, stream)
            if not design.has_faults:
                return survey
        else:
            function = self._own.recruitments[design.recruitment]
            rng = keyed_generator(trial, "recruitment")
            survey = own_survey(function, self._network, sample_size, rng)
        return as_recorded(survey, self._network, design, keyed_generator(trial, "faults"))

    def _uniform(self, sample_size: int, stream: Stream, trial: Any) -> Survey:
        survey = self._scorer.uniform_survey(sample_size, stream)
        if not self._design.has_faults:
            return survey
        rng = keyed_generator(trial, "faults of the uniform sample")
        return as_recorded(survey, self._network, self._design, rng)

    def _coded(self, survey: Survey, hash_size: int, key: Stream, trial: Any) -> Survey:
        if self._design.codes == OURS:
            return hashed(survey, key, hash_size)
        function, rng = self._own.codes[self._design.codes], keyed_generator(trial, "codes")
        return with_own_codes(function, survey, self._network, hash_size, rng)


def as_recorded(
    survey: Survey, network: Network, design: Design, rng: np.random.Generator
) -> Survey:
    """A survey with identities, after the design's limit on contacts and its faults."""
    fieldwork = Fieldwork(
        contact_cap=design.contact_cap or ALL,
        mistyped=design.code_error,
        outsiders=design.outsiders,
        hash_size=math.inf,
    )
    return fieldwork.recorded(survey, network.population, rng)


def column_names(hash_sizes: Sequence[int], own: OwnSteps) -> list[str]:
    """The columns of ``Experiment.scores``."""
    theirs = [
        own_column(name, size, part)
        for name in own.estimators
        for size in hash_sizes or [0]
        for part in Answer._fields
    ]
    if own.recruitments:  # those may end early
        theirs.append("respondents")
    return score_names(hash_sizes) + theirs


def own_column(name: str, hash_size: int, part: str) -> str:
    """Where one part of an ``Answer`` of the reader's estimator is kept."""
    return f"own {name}@{hash_size} {part}"


def _papers_scores(uniform: Survey | None, named: Survey, coded: Sequence[Survey]) -> list[float]:
    """What the kernel gives for a trial, in the order of ``score_names``."""
    n1 = math.nan
    if uniform:
        found = find_matches(uniform, needs_degree=False)
        n1 = ratio(float(uniform.sample_size * len(found.contacts)), float(found.named.sum()))
    row = [n1, *_all_and_across(named)]
    row += [float(np.nansum(named.degree)), float(find_matches(named).named.sum())]
    for survey in coded:
        row += _all_and_across(survey)
    return row


def _all_and_across(survey: Survey) -> list[float]:
    """n2 and n3 or, if people may share a code, n2ψ and n3ψ."""
    found, harmonic = find_matches(survey), harmonic_mean(survey.degree)
    rate = harmonic / (survey.hash_size or math.inf)
    sizes = []
    for exposure, matches in zip(found.exposures, (found.named, found.across), strict=True):
        if rate:
            stubs, counts = matched_stubs(found.degree, matches)
            sizes.append(hashed_ratio(exposure / harmonic, stubs, counts, rate))
        else:
            sizes.append(ratio(exposure / harmonic, float(matches.sum())))
    return sizes if survey.seeds > 1 else [sizes[0], ONE_TREE]
