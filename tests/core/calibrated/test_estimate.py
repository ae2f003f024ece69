import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rds_core as rds
from rds_core.networks.network import as_network, offsets
from rds_core.size.calibrated.chance import chance_of_equal_codes
from rds_core.size.calibrated.estimate import estimate_calibrated, estimate_with
from rds_core.size.calibrated.faults import Faults
from rds_core.size.calibrated.model import WEIGHTS, load_model
from rds_core.support.errors import InputError
from rds_papers.comparison.clustered import clustered_network
from rds_papers.fieldwork.simulator import Fieldwork

POPULATION = 5000


def estimate(survey, bootstrap=200, **told):
    faults = Faults(survey.code_error, survey.outsiders)._replace(**told)
    return estimate_calibrated(survey, bootstrap, np.random.default_rng(0), faults)


def numbers(result):
    return result.estimate, result.lower, result.upper, result.matches


def lists_of(survey):
    return np.split(survey.contact_codes, survey.contact_offsets[1:-1])


def with_lists(survey, lists):
    ends = offsets(np.array([len(codes) for codes in lists]))
    return replace(survey, contact_offsets=ends, contact_codes=np.concatenate(lists))


@pytest.fixture(scope="module")
def network():
    return rds.random_network("exponential", POPULATION, 10, rng=1)


@pytest.fixture(scope="module")
def survey(network):
    return rds.recruit(network, 500, rng=1).anonymize(32_000, rng=1)


def without(values, mark, rng):
    return np.where(rng.random(len(values)) < 0.2, mark, values)


FIELD = {
    "identities": lambda s, _: s,
    "1,000 codes": lambda s, rng: s.anonymize(1000, rng=rng),
    "unknown hash size": lambda s, rng: replace(s.anonymize(20_000, rng=rng), hash_size=None),
    "missing degrees": lambda s, rng: replace(s, degree=without(s.degree, np.nan, rng)),
    "missing codes": lambda s, rng: replace(s, code=without(s.code, -1, rng)),
    "guesses": lambda s, rng: replace(s, degree=np.ceil(s.degree * rng.lognormal(0, 0.5, 500))),
}


@pytest.mark.parametrize("condition", FIELD)
def test_it_finds_a_known_size(network, condition):
    rng = np.random.default_rng(2)
    surveys = [FIELD[condition](rds.recruit(network, 500, rng=rng), rng) for _ in range(20)]
    results = [estimate(survey) for survey in surveys]
    assert np.median([r.estimate for r in results]) == pytest.approx(POPULATION, rel=0.15)
    assert sum(r.lower <= POPULATION <= (r.upper or math.inf) for r in results) >= 17


def test_it_beats_n3_psi_on_a_kind_of_network_that_it_was_not_fitted_on():
    network, errors = clustered_network(2000, 10, rng=1), []
    for seed in range(20):
        survey = rds.recruit(network, 500, rng=seed)
        sizes = estimate(survey).estimate, rds.estimate_size(survey, "n3_psi", bootstrap=0).estimate
        errors.append(np.abs(np.log(np.array(sizes) / 2000)))
    ours, theirs = np.median(errors, axis=0)
    assert ours < theirs / 2


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_the_spelling_of_codes_and_the_order_of_rows_change_nothing(survey, seed):
    rng = np.random.default_rng(seed)
    survey = replace(survey, degree=without(survey.degree, np.nan, rng))
    spelling = rng.permutation(32_000) * 10**13
    order = np.lexsort([rng.random(500), survey.wave])  # recruiters still come first
    row = np.append(np.argsort(order), -1)
    lists = lists_of(survey)
    other = replace(
        with_lists(survey, [rng.permutation(spelling[lists[i]]) for i in order]),
        recruiter=row[survey.recruiter[order]],
        degree=survey.degree[order],
        code=spelling[survey.code[order]],
        ids=tuple(f"person {i}" for i in order),
        order_known=False,
    )
    assert numbers(estimate(other)) == pytest.approx(numbers(estimate(survey)), rel=1e-9)


def test_the_draws_agree_with_the_interval(survey):
    result = estimate(survey, 100_000)
    expected = [result.lower, result.estimate, result.upper]
    assert np.quantile(result.draws, [0.025, 0.5, 0.975]) == pytest.approx(expected, rel=0.01)
    assert numbers(estimate(survey, 0)) == (result.estimate, None, None, result.matches)


def test_an_unknown_hash_size_widens_the_interval(survey):
    unknown = estimate(replace(survey, hash_size=None))
    pairs = (survey.code[:, None] == survey.code).sum() - 500
    known = estimate(replace(survey, hash_size=500 * 499 / pairs))
    assert unknown.estimate == pytest.approx(known.estimate)
    assert unknown.lower < known.lower < known.upper < unknown.upper


def test_no_end_is_below_the_people_who_were_seen():
    survey = rds.recruit(rds.random_network("poisson", 530, 8, rng=1), 200, rng=1)
    seen = len({*survey.code, *survey.contact_codes})
    result = estimate(survey)
    assert 480 < seen == result.draws.min() <= result.lower <= result.estimate < 600


@pytest.mark.parametrize(
    ("fault", "option"), [("mistyped", "code_error"), ("outsiders", "outsiders")]
)
def test_a_hidden_fault_is_allowed_for_and_a_known_one_narrows_the_interval(network, fault, option):
    rng, fieldwork = np.random.default_rng(1), Fieldwork(contact_cap=10, **{fault: 0.2})
    surveys = [fieldwork.survey(network, 500, rng) for _ in range(20)]
    none = {"code_error": 0, "outsiders": 0}
    denied, unknown, told = (
        np.array([numbers(estimate(survey, **shares))[:3] for survey in surveys]) / POPULATION
        for shares in (none, {}, none | {option: 0.2})
    )
    assert np.median(denied[:, 0]) > 1.2
    for found in (unknown, told):
        assert np.median(found[:, 0]) == pytest.approx(1, abs=0.15)
        assert ((found[:, 1] < 1) & (found[:, 2] > 1)).sum() >= 18
    assert np.median(told[:, 2] / told[:, 1]) < 0.9 * np.median(unknown[:, 2] / unknown[:, 1])


@pytest.mark.parametrize(
    ("faults", "measured"),
    [({}, False), ({"crowded": 0.6}, True), ({"enrol_twice": 0.12}, False)],
)
def test_own_codes_that_reject_the_hash_size_replace_it_unless_people_enrolled_twice(
    network, faults, measured
):
    survey = Fieldwork(hash_size=8000, **faults).survey(network, 500, np.random.default_rng(1))
    share = ((survey.code[:, None] == survey.code).sum() - 500) / 500 / 499
    assert (share > 3 / 8000) == bool(faults)
    assert chance_of_equal_codes(survey) == (
        pytest.approx(share if measured else 1 / 8000),
        measured,
    )
    size = rds.estimate_size(survey, ["n3_psi", "calibrated"], rng=1)
    about = {note.kind: note.methods for note in size.warnings}
    assert ("measured_chance" in about) == measured
    if measured:
        assert about["surprising_codes"] == ("n3_psi",) and size.estimate < 0.7 * POPULATION
        assert rds.estimate_size(survey, "calibrated", outsiders=0.4).estimate is None


def test_the_interval_holds_with_unequal_codes_and_short_lists(network):
    """With whole lists it does less well here: docs/calibrated.md, "Where it fails"."""
    fieldwork, rng = Fieldwork(hash_size=8000, crowded=0.6, contact_cap=5), np.random.default_rng(1)
    sizes = [estimate(fieldwork.survey(network, 500, rng)) for _ in range(20)]
    assert sum(size.lower < POPULATION < (size.upper or 0) for size in sizes) >= 17


def test_too_few_matches_give_a_quarter_of_the_papers_lower_end():
    survey = rds.recruit(rds.random_network("poisson", 100_000, 4, rng=1), 100, rng=3)
    size = rds.estimate_size(survey, code_error=0.1, bootstrap=20_000, rng=1)
    best = size.recommended
    assert (best.method, best.estimate, best.upper) == ("calibrated", None, None)
    assert best.lower == pytest.approx(size["n3_psi"].lower / 4, rel=0.05)


@pytest.mark.parametrize(("respondents", "seeds"), [(75, 7), (200, 1)])
def test_a_design_outside_the_fit_gives_only_the_people_seen(network, respondents, seeds):
    survey = rds.recruit(network, respondents, seeds=seeds, contact_cap=5, rng=3)
    size = rds.estimate_size(survey, rng=1)
    best = size.recommended
    assert (best.method, best.estimate, best.upper) == ("calibrated", None, None)
    assert best.lower == len({*survey.code, *survey.contact_codes})
    kinds = {note.kind for note in size.warnings}
    assert {"declined", "only_a_bound"} <= kinds and not {"open_interval", "one_tree"} & kinds


def test_the_bound_is_kept_down_by_contacts_who_are_named_again():
    ring = nx.ring_of_cliques(400, 16)  # trees never meet here, so the paper's lower end is huge
    survey = Fieldwork(hash_size=10**6).survey(as_network(ring), 400, np.random.default_rng(1))
    size = rds.estimate_size(survey, rng=1)
    equal = (survey.contact_codes[:, None] == survey.contact_codes).sum() - len(
        survey.contact_codes
    )
    share = equal / len(survey.contact_codes) / (len(survey.contact_codes) - 1)
    assert size.lower / 4 > 6400 and size.recommended.estimate is None
    assert size.recommended.lower == pytest.approx(max(1 / (share - 1e-6), 400))


def test_a_declined_survey_does_not_believe_a_rejected_hash_size():
    survey = rds.recruit(rds.random_network("poisson", 400_000, 3, rng=1), 300, rng=1)
    few_codes = survey.anonymize(3000, rng=1)
    declared, unknown = (estimate(replace(few_codes, hash_size=size)) for size in (10**7, None))
    assert "matches" in declared.failure
    assert declared.lower == unknown.lower > len({*survey.code, *survey.contact_codes})
    assert "measured_chance" in {note.kind for note in declared.warnings}


def test_a_strange_survey_gives_only_the_people_seen():
    survey = rds.recruit(rds.random_network("poisson", 80_000, 8, rng=1), 999, contact_cap=3, rng=1)
    finds_all_strange = {**load_model(), "strangeness_limits": np.zeros(2)}
    result = estimate_with(finds_all_strange, survey, 500, np.random.default_rng(1))
    assert "unlike all those" in result.failure
    assert result.lower == len({*survey.code, *survey.contact_codes})


def test_a_share_that_is_given_too_low_does_not_close_the_interval():
    network = rds.random_network("lognormal", 1000, 15, rng=1)
    survey = Fieldwork(mistyped=0.08).survey(network, 400, np.random.default_rng(1))
    result = estimate(survey, code_error=0.05, outsiders=0)
    assert result.lower < 1000 < result.upper


def test_codes_that_repeat_are_not_taken_for_identities(network):
    survey = replace(rds.recruit(network, 400, rng=1).anonymize(1000, rng=1), hash_size=math.inf)
    result = estimate(survey)
    assert result.lower < POPULATION < (result.upper or math.inf)


def test_a_count_of_clients_comes_before_a_lower_bound(survey):
    small = replace(survey.head(60), data=pd.DataFrame({"client": [1, 0, 0] * 20}))
    assert rds.estimate_size(small, count=900, outcome="client").recommended.method == "multiplier"
    with pytest.raises(InputError, match="must be shares"):
        replace(small, outsiders=-0.5)


def everybody_names(survey, codes):
    return with_lists(survey, [np.asarray(codes)] * survey.sample_size)


STRANGE = {
    "two recruitment trees": lambda s: replace(s, recruiter=np.arange(500) - 1),
    "are seeds": lambda s: replace(s, recruiter=np.full(500, -1), uniform=True),
    "this one has 50": lambda s: s.head(50),
    "no contacts": lambda s: everybody_names(s, np.zeros(0, int)),
    "lack a degree": lambda s: replace(s, degree=np.where(np.arange(500) < 99, s.degree, np.nan)),
    "at least 800 possible codes": lambda s: replace(s, code=s.code % 50, hash_size=None),
    "share one code": lambda s: replace(s, code=np.where(np.arange(500) % 40, s.code, 0)),
    "at most 35% of codes wrong": lambda s: replace(s, code_error=0.4),
    "and as many outsiders": lambda s: replace(s, outsiders=0.4),
    "fewer than 3 matches": lambda s: replace(s, contact_codes=s.contact_codes + 32_000),
    "due to chance": lambda s: replace(
        s, contact_codes=np.random.default_rng(1).integers(32_000, size=len(s.contact_codes))
    ),
    "unlike all .five stars": lambda s: everybody_names(s, [*s.code[:5], 0]),
    "unlike all .a roster": lambda s: everybody_names(s, [*s.code, *range(99)]),
    "nearly every contact": lambda s: replace(s, contact_codes=s.code[s.contact_codes % 500]),
    "unlike all .phone numbers as degrees": lambda s: replace(s, degree=s.code * 10.0),
    "unlike all .no degree above 1": lambda s: replace(s, degree=np.ones(500)),
    "unlike all .no answer as 9999": lambda s: replace(
        s, degree=np.where(np.arange(500) % 10, s.degree, 9999)
    ),
}


NO_BOUND = ("are seeds", "no contacts", "lack a degree", "share one code", "nearly every contact")


@pytest.mark.parametrize("why", STRANGE)
def test_the_guard_gives_no_number_and_says_why(survey, why):
    result = estimate(STRANGE[why](survey))
    assert (result.estimate, result.upper, result.draws) == (None,) * 3
    assert (result.lower is None) == why.startswith(NO_BOUND)
    assert why.partition(" .")[0] in result.failure


def test_large_surveys_get_a_sound_number_or_the_guard():
    survey = rds.recruit(rds.random_network("exponential", 50_000, 8, rng=1), 20_000, rng=1)
    assert estimate(survey.head(5000)).estimate == pytest.approx(50_000, rel=0.1)
    assert "this one has 20,000" in estimate(survey).failure


def test_a_survey_without_codes_is_bad_input(survey):
    with pytest.raises(InputError, match="no codes"):
        estimate(replace(survey, code=None))


def test_the_weights_are_small_and_versioned(tmp_path):
    assert WEIGHTS.stat().st_size < 1_000_000
    np.savez(tmp_path / "later.npz", **{**load_model(), "format": 3})
    with pytest.raises(ValueError, match="format 3"):
        load_model(tmp_path / "later.npz")
