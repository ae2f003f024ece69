"""Many simulated surveys of one network, each scored by every estimator of Khan et al. (2018).

Scores are *wide*: a row a trial and a column an estimator ("n3", "n3_psi@32000"), in which a
failure is one of the negative codes of ``khan2018_formulas``. ``tidy`` gives a row an estimate.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rds_core.networks.network import Network, offsets
from rds_core.sampling.recruitment import (
    NO_CAP,
    Coupons,
    Rules,
    interview,
    run_recruitment,
    simple_rules,
)
from rds_core.sampling.sample import (
    NOBODY_RECRUITS,
    check_sample,
    reported_at_most,
    survey_by_rules,
)
from rds_core.sampling.seeds import SeedBias, SeedPool, draw_seeds, seed_pool
from rds_core.size.khan2018_formulas import (
    FAILURES,
    NO_MATCH,
    NONE_ACROSS,
    ONE_TREE,
    count_matches,
    exposures,
    group_by_tree,
    harmonic_mean,
    hashed_ratio,
    matched_stubs,
    ratio,
)
from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.support.compiled import kernel, unsigned
from rds_core.support.errors import InputError, one_of, whole_number
from rds_core.support.memory import require_memory
from rds_core.support.streams import Rng, Stream, generator, hash_codes, hash_points, new_stream
from rds_core.survey import MISSING, Survey, trees_and_waves

PLAIN, HASHED = ("n1", "n2", "n3"), ("n2_psi", "n3_psi")
_COUNTS = ("degree_sum", "matches")


def run_trials(
    network: Network,
    sample_size: int,
    samples: int,
    *,
    hash_sizes: Sequence[int] = (),
    seeds: int = 7,
    coupons: Coupons = None,
    seed_bias: SeedBias = 0.0,
    seeds_from: Bools | None = None,
    contact_cap: int | None = None,
    rng: Rng = None,
) -> pd.DataFrame:
    """Survey one network many times, and estimate its size by each estimator of the 2018 paper.

    A trial is one uniform sample (for n1) and one respondent-driven sample (for the rest), drawn as
    ``recruit`` draws it.

    Args:
        network: The population, as a ``Network``.
        sample_size: The number of respondents in each survey.
        samples: The number of trials.
        hash_sizes: The numbers of possible codes for n2_psi and n3_psi. With none, those two are
            left out.
        seeds, coupons, seed_bias, seeds_from, contact_cap: The design, as in ``recruit``.
        rng: A seed or a NumPy generator, to repeat a result. None gives a new one each time.

    Returns:
        A row for each trial, estimator and hash size, with the columns ``sample``, ``estimator``,
        ``hash_size``, ``estimate`` and ``failure``. Where ``estimate`` is NaN, ``failure`` says
        why.

    >>> import rds_core as rds
    >>> from rds_papers.workshop import run_trials
    >>> network = rds.random_network("poisson", population=1000, mean_degree=10, rng=1)
    >>> trials = run_trials(network, sample_size=200, samples=50, rng=2)
    >>> trials.groupby("estimator", observed=True)["estimate"].median().round(-2).to_dict()
    {'n1': 1000.0, 'n2': 1000.0, 'n3': 1000.0}
    """
    check_sample(network.population, sample_size, seeds)
    check_scoring(samples, hash_sizes)
    scorer = Scorer(network, hash_sizes, seeds, coupons, seed_bias, seeds_from, contact_cap)
    scores = scorer.score(sample_size, samples, generator(rng))
    wide = dict(zip(score_names(hash_sizes), scores.T, strict=True))
    return tidy(wide, {"sample": np.arange(samples)}, PLAIN + HASHED, hash_sizes)


def check_scoring(trials: int, hash_sizes: Sequence[int], compiled: bool = True) -> None:
    """Raise if these trials do not fit in memory. The ``compiled`` ones keep a tally of codes."""
    whole_number("The number of trials", trials)
    largest = max((whole_number("hash_size", size, 2) for size in hash_sizes), default=0)
    if compiled:
        require_memory(4 * largest, f"Simulating with {largest:,} codes")
    require_memory(trials * 64 * len(score_names(hash_sizes)), f"Keeping {trials:,} trials")


def score_names(hash_sizes: Sequence[int]) -> list[str]:
    """The columns of ``Scorer.score``. The counts are Σ d_i and M of the recruited sample."""
    with_codes = [f"{name}@{size:.0f}" for size in hash_sizes for name in HASHED]
    return [*PLAIN, *_COUNTS, *with_codes]


class Scorer:
    """A network and a design, with the scratch space that spares each trial a pass over both."""

    def __init__(
        self,
        network: Network,
        hash_sizes: Sequence[int],
        seeds: int = 7,
        coupons: Coupons = None,
        seed_bias: SeedBias = 0.0,
        seeds_from: Bools | None = None,
        contact_cap: int | None = None,
    ) -> None:
        self._network, self._contact_cap = network, contact_cap
        self._hash_sizes = np.array(hash_sizes, np.int64)
        self._arguments = (
            network.indptr,
            network.indices,
            seed_pool(network, seeds, seed_bias, seeds_from),
            int(seeds),
            simple_rules(coupons),
            NOBODY_RECRUITS,
            reported_at_most(contact_cap),
            np.zeros(network.population, np.bool_),
            np.zeros(network.population, np.int32),
            np.zeros(int(max([network.population, *hash_sizes])), np.uint32),
        )

    def score(
        self, sample_size: int, samples: int, rng: np.random.Generator, n1: bool = True
    ) -> Floats:
        """A row of scores for each trial. Without ``n1``, no uniform sample is drawn for it."""
        return self.score_streams(sample_size, trial_streams(rng, range(samples)), n1)

    def score_streams(self, sample_size: int, streams: Stream, n1: bool) -> Floats:
        """The same, for the trials with these ``trial_streams``, which it uses up."""
        scores = np.full((len(streams), len(PLAIN + _COUNTS) + 2 * len(self._hash_sizes)), np.nan)
        _trials(*self._arguments, int(sample_size), self._hash_sizes, n1, streams.ravel(), scores)
        return scores

    def uniform_survey(self, sample_size: int, stream: Stream) -> Survey:
        """The very survey behind n1, in the trial whose third stream this is."""
        nobody = np.zeros(0, np.int64)
        return survey_by_rules(
            self._network, int(sample_size), nobody, NOBODY_RECRUITS, stream, self._contact_cap
        )

    def recruited_survey(self, sample_size: int, stream: Stream) -> Survey:
        """The very survey behind the other estimators, in the trial whose first stream this is."""
        indptr, indices, pool, seeds, rules, _, cap, taken, recruited_by, _ = self._arguments
        first = draw_seeds(pool, seeds, taken, stream)
        survey = survey_by_rules(self._network, int(sample_size), first, rules, stream)
        if self._contact_cap is None:
            return survey
        # The kernel interviews tree by tree, and that decides which contacts are left out.
        people, recruiter, _ = _tree_by_tree(np.asarray(survey.code), survey.recruiter)
        _, ends, contacts = interview(indptr, indices, people, recruiter, cap, recruited_by, stream)
        reporter = np.repeat(group_by_tree(survey.tree)[0], np.diff(ends))
        return replace(
            survey,
            contact_offsets=offsets(np.bincount(reporter, minlength=survey.sample_size)),
            contact_codes=contacts[np.argsort(reporter, kind="stable")],
        )


def trial_streams(rng: np.random.Generator, samples: range) -> Stream:
    """Three streams a trial: for recruitment, for the hash, and for the uniform sample."""
    return new_stream(rng, 3 * samples.stop).reshape(-1, 3)[samples.start :]


@kernel
def _trials(
    indptr: Ints,
    indices: Ints,
    pool: SeedPool,
    seeds: int,
    rules: Rules,
    uniform_rules: Rules,
    contact_cap: int,
    taken: Bools,
    recruited_by: Ints,
    tally: Ints,
    sample_size: int,
    hash_sizes: Ints,
    n1: bool,
    streams: Stream,
    scores: Floats,
) -> None:
    """Fill ``scores``. Trial t has the three ``streams`` from 3t on."""
    for t in range(len(scores)):
        stream, key, other = streams[3 * t :], streams[3 * t + 1 :], streams[3 * t + 2 :]
        first = draw_seeds(pool, seeds, taken, stream)
        if n1:
            drawn, nobody = run_recruitment(
                indptr, indices, first[:0], sample_size, uniform_rules, taken, other
            )
            if contact_cap == NO_CAP:
                reports, found = _ties_among(indptr, indices, drawn, taken)
            else:
                _, _, listed = interview(
                    indptr, indices, drawn, nobody, contact_cap, recruited_by, other
                )
                reports, found = len(listed), _listed_among(listed, drawn, taken)
            scores[t, 0] = ratio(float(sample_size * reports), float(found))

        sample = run_recruitment(indptr, indices, first, sample_size, rules, taken, stream)
        people, recruiter, starts = _tree_by_tree(*sample)
        degree, ends, contacts = interview(
            indptr, indices, people, recruiter, contact_cap, recruited_by, stream
        )
        named, across = count_matches(people, ends, contacts, starts, tally)
        matches, cross_matches, degree_sum = 0, 0, 0.0
        for i in range(sample_size):
            matches += named[i]
            cross_matches += across[i]
            degree_sum += degree[i]
        harmonic, several = harmonic_mean(degree), len(starts) > 2
        exposure, cross_exposure = exposures(degree, ends, starts)
        exposure, cross_exposure = exposure / harmonic, cross_exposure / harmonic
        scores[t, 1] = ratio(exposure, float(matches))
        scores[t, 2] = ratio(cross_exposure, float(cross_matches)) if several else ONE_TREE
        scores[t, 3], scores[t, 4] = degree_sum, matches

        own_points, contact_points = hash_points(key, people), hash_points(key, contacts)
        for h, hash_size in enumerate(hash_sizes):
            own, told = hash_codes(own_points, hash_size), hash_codes(contact_points, hash_size)
            named, across = count_matches(own, ends, told, starts, tally)
            stubs, counts = matched_stubs(degree, named)
            scores[t, 5 + 2 * h] = hashed_ratio(exposure, stubs, counts, harmonic / hash_size)
            stubs, counts = matched_stubs(degree, across)
            estimate = hashed_ratio(cross_exposure, stubs, counts, harmonic / hash_size)
            scores[t, 6 + 2 * h] = estimate if several else ONE_TREE


@kernel
def _ties_among(indptr: Ints, indices: Ints, people: Ints, taken: Bools) -> tuple[int, int]:
    """R and M of a uniform sample, in a third of the time that listing its reports would take."""
    for person in people:
        taken[person] = True
    reports = matches = 0
    for person in people:
        start, end = indptr[person], indptr[person + 1]
        for position in range(unsigned(start), unsigned(end)):
            matches += taken[unsigned(indices[position])]
        reports += end - start
    for person in people:
        taken[person] = False
    return reports, matches


@kernel
def _listed_among(listed: Ints, people: Ints, taken: Bools) -> int:
    """M of a uniform sample whose reports are ``listed``."""
    for person in people:
        taken[person] = True
    matches = 0
    for person in listed:
        matches += taken[person]
    for person in people:
        taken[person] = False
    return matches


@kernel
def _tree_by_tree(people: Ints, recruiter: Ints) -> tuple[Ints, Ints, Ints]:
    """The same sample with each tree's rows together, and the row at which each tree starts."""
    rows, starts = group_by_tree(trees_and_waves(recruiter)[0])
    moved_to = np.empty(len(rows) + 1, np.int64)
    moved_to[MISSING] = MISSING
    new_people, new_recruiter = np.empty_like(people), np.empty_like(recruiter)
    for i, row in enumerate(rows):
        moved_to[row] = i
        new_people[i], new_recruiter[i] = people[row], moved_to[recruiter[row]]
    return new_people, new_recruiter, starts


def tidy(
    wide: Mapping[str, Floats] | pd.DataFrame,
    labels: Mapping[str, Ints] | pd.DataFrame,
    estimators: Sequence[str],
    hash_sizes: Sequence[int] = (),
) -> pd.DataFrame:
    """A row an estimate: each trial's ``labels``, estimator, hash_size, estimate and failure."""
    wanted = [
        (position, size, f"{name}@{size:.0f}" if name in HASHED else name)
        for position, name in enumerate(estimators)
        for size in (hash_sizes if one_of("estimator", name, PLAIN + HASHED) in HASHED else [None])
    ]
    if not wanted:
        raise InputError(f"{estimators[0]} needs hash_sizes, the numbers of possible codes.")
    frame = pd.DataFrame(labels)
    positions, sizes, columns = zip(*wanted, strict=True)
    values = np.concatenate([_with_causes(wide, column) for column in columns])
    which = np.repeat(np.arange(len(wanted)), len(frame))
    reasons = [FAILURES[-code] for code in range(1, len(FAILURES) + 1)]
    return pd.concat([frame] * len(wanted), ignore_index=True).assign(
        estimator=pd.Categorical.from_codes(np.array(positions)[which], list(estimators)),
        hash_size=pd.array(sizes, dtype="Int64")[which],
        estimate=np.where(values > 0, values, np.nan),
        failure=pd.Categorical.from_codes(np.maximum(-values, 0).astype(np.int8) - 1, reasons),
    )


def _with_causes(wide: Mapping[str, Floats] | pd.DataFrame, column: str) -> Floats:
    """A column of scores. If n3 has no match and n2 has some, then those all lie within a tree."""
    scores = np.asarray(wide[column])
    if not column.startswith("n3"):
        return scores
    some_within = np.asarray(wide[column.replace("n3", "n2")]) != NO_MATCH
    return np.where((scores == NO_MATCH) & some_within, NONE_ACROSS, scores)
