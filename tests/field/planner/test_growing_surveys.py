"""One growing survey against separate surveys that stop at each size."""

import math

import numpy as np
import pytest

import rds_core as rds
from rds_core.sampling.recruitment import NO_CAP, interview, run_recruitment, simple_rules
from rds_core.support.streams import hash_codes, hash_points, new_stream
from rds_field.planner.growing_surveys import grow_surveys, list_contacts

SIZES = np.array([20, 60, 61, 150, 300])
FAMILIES = [("erdos_renyi", 1.8), ("barabasi_albert", 8)]  # many small trees; hubs


def recruited(network, size, seed):
    rng = np.random.default_rng(seed)
    first, stream = rng.choice(network.population, 4, replace=False), new_stream(rng, 2)
    taken = np.zeros(network.population, bool)
    ties = network.indptr, network.indices
    people, recruiter = run_recruitment(*ties, first, size, simple_rules(), taken, stream)
    scratch = np.zeros(network.population, np.int32)
    return people, recruiter, *interview(*ties, people, recruiter, NO_CAP, scratch, stream), stream


@pytest.mark.parametrize(("family", "mean_degree"), FAMILIES)
def test_each_step_is_the_n3_psi_of_the_survey_that_stops_there(family, mean_degree):
    network = rds.random_network(family, 1000, mean_degree, rng=1)
    hash_sizes, design = np.array([500, 5000, math.inf]), (4, simple_rules(), NO_CAP)
    estimates, matches = grow_surveys(
        network, SIZES, hash_sizes, design, 1, np.random.default_rng(3)
    )
    assert np.isfinite(estimates).sum() >= 6
    for step, size in enumerate(SIZES):
        people, recruiter, degree, offsets, named, stream = recruited(network, size, 3)
        for h, hash_size in enumerate(hash_sizes):
            code, contacts = (
                hash_codes(hash_points(stream[1:], each), int(min(hash_size, 2**48)))
                for each in (people, named)
            )
            survey = rds.Survey(
                recruiter=recruiter,
                degree=degree,
                code=code,
                contact_offsets=offsets,
                contact_codes=contacts,
                hash_size=hash_size,
            )
            right = rds.estimate_size(survey, "n3_psi", bootstrap=0)
            assert matches[0, h, step] == right.matches
            assert estimates[0, h, step] == pytest.approx(right.estimate or math.nan, nan_ok=True)


@pytest.mark.parametrize("cap", [1, 3])
@pytest.mark.parametrize(("family", "mean_degree"), FAMILIES)
def test_a_capped_list_is_full_and_holds_only_free_ends_at_every_step(family, mean_degree, cap):
    network = rds.random_network(family, 1000, mean_degree, rng=1)
    people, recruiter, *_, stream = recruited(network, SIZES[-1], 3)
    step_of = np.searchsorted(SIZES, np.arange(SIZES[-1] + 1), side="right").astype(np.uint8)
    ties = network.indptr, network.indices
    reports, _ = list_contacts(*ties, people, recruiter, step_of, cap, stream)
    for step, size in enumerate(SIZES):
        *_, offsets, named, _ = recruited(network, size, 3)
        holds = (reports.first <= step) & (step < reports.after)
        assert reports.reporter[holds].max() < size
        for row, free in enumerate(np.split(named, offsets[1:-1])):
            listed = reports.named[holds & (reports.reporter == row)]
            assert len(listed) == len({*listed} & {*free}) == min(cap, len(free))
