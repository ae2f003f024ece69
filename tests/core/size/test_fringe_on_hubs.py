"""The warning that many people with one tie hang on a few hubs."""

import numpy as np
import pytest
from scipy.stats import hypergeom

import rds_core as rds
from rds_core.size.calibrated.reasons import fringe_on_hubs
from rds_papers.real_networks.variations import hung_on_hubs


def twenty(fringe_of_the_hub, other_fringe):
    """Two seeds. The hub recruits 6 and the other 12, of whom so many know only their recruiter."""
    degree = [50, 12]
    degree += [1] * fringe_of_the_hub + [*range(13, 19 - fringe_of_the_hub)]
    degree += [1] * other_fringe + [*range(20, 32 - other_fringe)]
    return rds.Survey(recruiter=[-1, -1] + [0] * 6 + [1] * 12, degree=degree)


@pytest.mark.parametrize(("of_the_hub", "others"), [(5, 1), (3, 6), (3, 12)])
def test_it_is_the_distance_from_drawing_the_fringe_by_lot(of_the_hub, others):
    by_lot = hypergeom(18, 6, of_the_hub + others)
    spread = by_lot.std() * (17 / 18) ** 0.5  # ours leaves out the correction for a small sample
    assert fringe_on_hubs(twenty(of_the_hub, others)) == pytest.approx(
        (of_the_hub - by_lot.mean()) / spread
    )


def test_the_hubs_are_the_top_tenth_of_those_with_a_degree():
    """Forty seeds, of degree 2 to 41, have a recruit each. Four of the five best recruit a 1."""
    recruits = [5.0] * 35 + [1, 1, 1, 5, 1]
    survey = rds.Survey(recruiter=[-1] * 40 + [*range(40)], degree=[*range(2, 42), *recruits])
    by_hand = (4 - 4 * 0.2) / (4 * 0.2 * 0.8 * 0.9) ** 0.5  # 8 hubs of 80, who recruited a fifth
    assert fringe_on_hubs(survey) == pytest.approx(by_hand)
    survey.degree[40] = np.nan
    assert fringe_on_hubs(survey) == pytest.approx(by_hand)
    survey.degree[31:40] = 33  # as if 33 were the highest answer, which 9 gave
    with_ties = (4 - 0.9) / (0.9 * 0.775 * 0.9) ** 0.5
    assert fringe_on_hubs(survey) == pytest.approx(with_ties)
    survey.degree[39] = 34  # one answer above it
    assert fringe_on_hubs(survey) == pytest.approx(with_ties)


def test_it_is_0_without_a_fringe_or_without_a_hub():
    assert fringe_on_hubs(twenty(0, 0)) == fringe_on_hubs(twenty(2, 0)) == 0
    assert fringe_on_hubs(rds.Survey(recruiter=[-1, 0, 0, 1], degree=[1, 1, 1, np.nan])) == 0


def test_only_surveys_of_a_network_with_hubs_get_the_warning():
    rng = np.random.default_rng(1)
    plain = rds.random_network("exponential", 5000, 5, rng=rng)

    def warned(network):
        survey = rds.recruit(network, 500, rng=rng).anonymize(32_000, rng=rng)
        found = rds.estimate_size(survey, "calibrated", bootstrap=40, rng=rng)
        return "fringe_on_hubs" in [note.kind for note in found.warnings]

    with_hubs = hung_on_hubs(plain, 16, rng)
    assert sum(warned(plain) for _ in range(20)) == 0
    assert sum(warned(with_hubs) for _ in range(20)) >= 15
