"""The page's simulation against Python's, in a real browser."""

import math

import networkx as nx
import numpy as np
import pytest
from scipy.stats import mannwhitneyu

import rds_core as rds
from rds_core import reference
from rds_papers.fieldwork.simulator import Fieldwork
from rds_papers.khan2018.trials import run_trials

METHODS = ("n1", "n2", "n3", "n2_psi", "n3_psi")
ESTIMATES = """all => all.map(([people, size]) =>
    [n1(people), n2(people), n3(people), n2Psi(people, size), n3Psi(people, size)])"""
SIMULATE = """([changes, measures]) => {
    const surveys = range(0, 299).map(k => oneSurvey({...readAddress("").settings, ...changes}, k));
    return measures.map(measure => surveys.map(survey => survey[measure]()));
}"""
TOWN = "changes => townOf({...readAddress('').settings, ...changes})"


def graph_of(town):
    return nx.from_dict_of_lists(dict(enumerate(town)))


def test_pythons_surveys_get_pythons_estimates(open_page):
    rng, surveys = np.random.default_rng(1), []
    for _ in range(120):
        family = rng.choice(["lognormal", "exponential", "erdos_renyi", "barabasi_albert"])
        network = rds.random_network(family, rng.choice([200, 3000]), rng.choice([3, 10]), rng=rng)
        design = {"seeds": rng.choice([1, 2, 7]), "contact_cap": rng.choice([2, 100])}
        survey = rds.recruit(network, rng.choice([15, 60, 150]), rng=rng, **design)
        surveys.append(survey.anonymize(rng.choice([10, 300, 256_000]), rng=rng))
    given = [
        [
            [
                {
                    "seed": p.seed,
                    "degree": p.degree,
                    "code": p.code,
                    "contacts": [*p.contacts.elements()],
                }
                for p in reference.respondents(survey)
            ],
            float(survey.hash_size),
        ]
        for survey in surveys
    ]
    found = np.array(open_page().evaluate(ESTIMATES, given), float)
    expected = np.array([[getattr(reference, m)(s) for m in METHODS] for s in surveys], float)
    np.testing.assert_allclose(found, expected, rtol=1e-6)
    assert all(5 < failures < 80 for failures in np.isnan(expected).sum(axis=0))


def assert_same_median(ours, pythons):
    """Within sampling error: a rank test at 1 in 1,000. A shift of 4 to 8% would fail it."""
    ours, pythons = (np.array(each, float) for each in (ours, pythons))
    assert mannwhitneyu(ours, pythons, nan_policy="omit").pvalue > 0.001
    assert abs(np.isnan(ours).mean() - np.isnan(pythons).mean()) < 0.08
    spreads = [np.subtract(*np.nanpercentile(each, [75, 25])) for each in (ours, pythons)]
    assert 0.7 < spreads[0] / spreads[1] < 1.43


@pytest.mark.parametrize(
    ("family", "mean_degree", "sample_size", "hash_size", "cap"),
    [
        ("lognormal", 3, 250, 2000, 100),
        ("poisson", 8, 500, 32_000, 3),
        ("exponential", 5, 500, 4000, 100),
    ],
)
def test_the_medians_are_those_of_the_papers_simulation(
    open_page, family, mean_degree, sample_size, hash_size, cap
):
    changes = {"family": family, "mean_degree": mean_degree, "sample_size": sample_size}
    changes |= {"population": 5000, "hash_size": hash_size, "contact_cap": cap}
    ours = open_page().evaluate(SIMULATE, [changes, METHODS])
    network = rds.random_network(family, 5000, mean_degree, rng=1)
    trials = run_trials(network, sample_size, 900, hash_sizes=[hash_size], contact_cap=cap, rng=1)
    for method, estimates in zip(METHODS, ours, strict=True):
        assert_same_median(estimates, trials.estimate[trials.estimator == method])


@pytest.mark.parametrize(
    "fault",
    [{"clustering": 0.5}, {"crossing": 0.02}, {"code_error": 0.2}, {"outsiders": 0.3}],
    ids=str,
)
def test_in_the_pages_town_pythons_fieldwork_gives_the_same_medians(open_page, fault):
    page, rng = open_page(), np.random.default_rng(1)
    network = rds.Network.from_networkx(graph_of(page.evaluate(TOWN, fault)))
    shares = {"mistyped": fault.get("code_error", 0), "outsiders": fault.get("outsiders", 0)}
    fieldwork = Fieldwork(hash_size=math.inf, **shares)
    seeds_from = np.arange(10_000) < 5000 if "crossing" in fault else None
    surveys = [fieldwork.survey(network, 500, rng, seeds_from) for _ in range(400)]
    n2, n3_psi = page.evaluate(SIMULATE, [fault, ["n2", "n3_psi"]])
    assert_same_median(
        n2, [rds.estimate_size(each, "n2", bootstrap=0).estimate for each in surveys]
    )
    coded = (each.anonymize(32_000, rng=rng) for each in surveys)
    assert_same_median(
        n3_psi, [rds.estimate_size(each, "n3_psi", bootstrap=0).estimate for each in coded]
    )


@pytest.mark.parametrize("family", ["lognormal", "poisson", "exponential"])
def test_a_town_has_pythons_degrees_and_the_circles_and_the_river_that_were_asked(
    open_page, family
):
    page = open_page()
    town = page.evaluate(TOWN, {"family": family, "clustering": 0.3, "crossing": 0.05})
    graph, degrees = graph_of(town), np.array([len(contacts) for contacts in town])
    assert [degree for _, degree in graph.degree] == degrees.tolist()  # no loop, and no repeat
    pythons = rds.random_network(family, 10_000, 8, rng=1).degree
    assert degrees.mean() == pytest.approx(pythons.mean(), rel=0.03)
    assert degrees.std() == pytest.approx(pythons.std(), rel=0.06)
    one, other = np.array(graph.edges).T
    in_circle = one // 10 == other // 10
    assert 0.2 < in_circle.mean() <= 0.3  # an end that finds no partner there leaves its circle
    assert np.mean((one // 5000 != other // 5000)[~in_circle]) == pytest.approx(0.05, abs=0.005)


def test_recruitment_follows_ties_with_the_papers_coupons(open_page):
    page = open_page()
    town = page.evaluate(TOWN, {"mean_degree": 15})
    pairs = page.evaluate("town => [...recruit(town, 1000, 7, randomNumbers(1))]", town)
    assert len(dict(pairs)) == 1000 and [recruiter for _, recruiter in pairs].count(None) == 7
    assert all(person in town[recruiter] for person, recruiter in pairs[7:])
    _, recruits = np.unique([recruiter for _, recruiter in pairs[7:]], return_counts=True)
    assert set(recruits) == {1, 2} and np.mean(recruits == 1) == pytest.approx(0.1, abs=0.04)


def test_the_quartiles_are_numpys(open_page):
    values = [5, None, 100, 20, 3, None, 9, 1000]
    found = open_page().evaluate("all => all.map(quartiles)", [values, [None]])
    assert [*found[0].values()] == np.nanpercentile(np.array(values, float), [25, 50, 75]).tolist()
    assert found[1] is None
