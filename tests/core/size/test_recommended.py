"""The one estimate to report, and the correction for wrong codes."""

from dataclasses import replace

import numpy as np
import pytest

import rds_core as rds

PUBLISHED = ["n2_psi", "cross_network", "n3_psi"]


@pytest.fixture(scope="module")
def network():
    return rds.random_network("poisson", 4000, 10, rng=1)


@pytest.fixture(scope="module")
def survey(network):
    simulated = rds.recruit(network, 400, rng=2).anonymize(50_000, rng=3)
    return replace(simulated, code_error=None, outsiders=None)


def recommended(survey, method=None):
    result = rds.estimate_size(survey, method, bootstrap=40, rng=1)
    assert result.to_dict()["recommended"] == result.recommended.method
    assert repr(result).splitlines()[3].split()[0] == result.recommended.method
    return result.recommended.method


def test_the_rules_among_the_published_methods(network, survey):
    assert recommended(survey, PUBLISHED) == "n3_psi"
    assert recommended(rds.recruit(network, 1200, rng=2), PUBLISHED) == "cross_network"
    assert recommended(rds.recruit(network, 300, seeds=1, rng=2), PUBLISHED) == "n2_psi"
    assert recommended(rds.sample_uniformly(network, 300, rng=2), ["n2", "n1"]) == "n1"
    assert recommended(survey, "preprint_n3") == "preprint_n3"


def test_matches_within_trees_do_not_stand_in_for_a_lower_bound():
    # Two chains of three, in each of which the last names the first.
    survey = rds.Survey(
        recruiter=[-1, 0, 1, -1, 3, 4],
        degree=[9] * 6,
        code=range(6),
        contact_offsets=[0, 1, 2, 3, 4, 5, 6],
        contact_codes=[10, 11, 0, 12, 13, 3],
        hash_size=np.inf,
    )
    result = rds.estimate_size(survey, PUBLISHED, bootstrap=40, rng=1)
    assert result["n2_psi"].estimate
    assert (result.recommended.method, result.recommended.estimate) == ("n3_psi", None)
    assert result.recommended.lower


def test_the_correction_undoes_a_known_share_of_wrong_codes(network):
    rng, ratios = np.random.default_rng(4), []
    methods = ["n3_psi", "n2_psi", "cross_network", "cross_sample", "cross_alter"]
    for _ in range(30):
        clean = rds.recruit(network, 400, rng=rng).anonymize(20_000, rng=rng)
        codes = clean.contact_codes
        typos = np.where(rng.random(len(codes)) < 0.2, rng.integers(20_000, size=len(codes)), codes)
        right = rds.estimate_size(clean, methods, bootstrap=0)
        fixed = rds.estimate_size(
            replace(clean, contact_codes=typos), methods, bootstrap=0, code_error=0.2
        )
        ratios.append([fixed[name].estimate / right[name].estimate for name in methods])
    assert np.mean(ratios, axis=0) == pytest.approx(1, abs=0.03)


def test_the_interval_moves_with_the_estimate_and_the_text_says_which_moved(survey):
    methods = ["n3_psi", "preprint_n3"]
    plain, fixed = (rds.estimate_size(survey, methods, rng=1, code_error=e) for e in (None, 0.1))
    for name in ("estimate", "lower", "upper"):
        assert getattr(fixed, name) == pytest.approx(0.9 * getattr(plain, name))
    assert fixed["preprint_n3"].estimate == plain["preprint_n3"].estimate
    assert "10.0% of wrong codes: n3_psi.\n- Not corrected for wrong codes: preprint_n3." in repr(
        fixed
    )
    assert "With 5%" not in repr(fixed)
    assert f"n3_psi would give {0.95 * plain.estimate:,.0f}" in repr(plain)


def test_a_measured_rate_leaves_the_published_methods_as_they_are(survey):
    plain, measured = (
        rds.estimate_size(each, PUBLISHED, bootstrap=40, rng=1)
        for each in (survey, replace(survey, code_error=0.1))
    )
    assert measured.to_dict()["estimates"] == plain.to_dict()["estimates"]
    assert f"n3_psi would give {0.9 * plain['n3_psi'].estimate:,.0f}" in repr(measured)


@pytest.mark.parametrize(
    ("method", "rate", "words"),
    [(None, 5, "write 0.05"), (None, -0.1, "from 0"), ("sspse", 0.1, "not an option of sspse")],
)
def test_a_rate_that_cannot_be_used(survey, method, rate, words):
    with pytest.raises(rds.InputError, match=words):
        rds.estimate_size(survey, method, code_error=rate)


def test_calibrated_is_shown_first_and_the_released_order_stays(survey):
    result = rds.estimate_size(survey, rng=1)
    assert [each.method for each in result.ranked[:2]] == ["calibrated", "n3_psi"]
    assert recommended(survey) == "calibrated"
    alone = rds.estimate_size(survey, "n3_psi", rng=1)
    assert result.to_dict()["estimates"][0] == alone.to_dict()["estimates"][0]
    assert "n3_psi" in result.explanation[1]
    assert "not been peer reviewed" in result.cautions[0] and "are assumed" in result.cautions[0]
    assert f"{alone.estimate:,.0f}" in repr(rds.estimate_size(survey, "calibrated"))


def test_where_calibrated_does_not_apply_it_says_why(survey):
    result = rds.estimate_size(survey.head(60), bootstrap=40, rng=1)
    assert result.recommended.estimate is None and 60 < result.recommended.lower < 4000
    assert "No estimate from calibrated" in repr(result)
    assert "peer reviewed" not in repr(result)


def test_calibrated_alone_takes_the_measured_rate_unless_one_is_given(survey):
    plain, measured = rds.estimate_size(survey), replace(survey, code_error=0.1)
    none, ten = (rds.estimate_size(survey, code_error=e).recommended.estimate for e in (0, 0.1))
    faultless = rds.estimate_size(survey, code_error=0, outsiders=0).recommended.estimate
    assert ten < none and plain.recommended.estimate < none < faultless, "not known differs from 0"
    result = rds.estimate_size(measured)
    assert result.recommended.estimate == ten and result.estimate == plain.estimate
    assert "wrong codes: calibrated.\n- Not corrected" in repr(result)
    assert rds.estimate_size(measured, code_error=0).recommended.estimate == none


def test_outsiders_correct_the_published_methods_as_wrong_codes_do(survey):
    plain = rds.estimate_size(survey, "n3_psi", bootstrap=0)
    both = rds.estimate_size(survey, "n3_psi", bootstrap=0, code_error=0.1, outsiders=0.2)
    assert both.estimate == pytest.approx(0.9 * 0.8 * plain.estimate)
    assert "Corrected for 20.0% of outsiders: n3_psi." in both.explanation
    for method, share, words in (
        (None, 0.6, "outsiders must be a share"),
        ("sspse", 0, "not an option"),
    ):
        with pytest.raises(rds.InputError, match=words):
            rds.estimate_size(survey, method, outsiders=share)


def test_the_output_has_the_size_at_each_share(survey):
    result = rds.estimate_size(survey, rng=1)
    row = [
        rds.estimate_size(survey, code_error=0.1, outsiders=x).recommended.estimate
        for x in (0, 0.1, 0.2)
    ]
    assert repr(result).splitlines()[-2].split() == ["10%", *(f"{size:,.0f}" for size in row)]
    assert result.to_dict()["sensitivity"][5] == pytest.approx(
        {"code_error": 0.1, "outsiders": 0.2, "estimate": row[2]}
    )
    assert "20% outsiders" in result._repr_html_()


def test_a_prevalence_takes_the_recommended_size_unless_another_is_named():
    network = rds.two_group_network(3000, prevalence=0.2, mean_degree=8, rng=1)
    survey = rds.recruit(network, 400, rng=2).anonymize(32_000, rng=3)
    size = rds.estimate_size(survey, bootstrap=200, rng=4)
    assert (size.method, size.recommended.method) == ("n3_psi", "calibrated")
    assert abs(size.recommended.estimate - size.estimate) > 10

    def population(given):
        table = rds.tabulate_prevalence(survey, "infected", population=given)
        single = rds.estimate_prevalence(survey, "infected", population=given)
        assert table["affected"].sum() == pytest.approx(single.population)
        return single.population

    assert population(size) == size.recommended.estimate
    for method in ("n3_psi", "n2_psi", "calibrated"):
        assert population(size[method]) == size[method].estimate
    assert size["n3_psi"].estimate == size.estimate


def test_a_result_lists_its_methods():
    survey = rds.recruit(rds.random_network("poisson", 900, 6, rng=1), 200, rng=2)
    size = rds.estimate_size(survey, ["n3", "n2_psi"], bootstrap=0)
    assert list(size) == ["n3", "n2_psi"]
    assert "n2_psi" in size and "n1" not in size
