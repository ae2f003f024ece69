"""Each step of a trial, replaced by a function whose effect is known from theory."""

import math
import traceback
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_papers.comparison import Condition, compare
from rds_papers.khan2018 import score_trials, sweep, sweep_network, sweep_settings
from rds_papers.khan2018.own_steps import with_own_codes

SIZES = {"populations": 1200, "mean_degrees": 10, "sample_sizes": 300}
FEW = SIZES | {"graphs": 2, "samples": 3}
REGULAR = rds.Network.from_networkx(nx.random_regular_graph(10, 2000, seed=1))
ON_REGULAR = {"sample_sizes": 400, "samples": 120}


@pytest.fixture(autouse=True)
def _one_job(monkeypatch):
    monkeypatch.setenv("RDS_CORE_JOBS", "1")


def complete(population, mean_degree, rng):
    return nx.complete_graph(population)


def regular(population, mean_degree, rng):
    return nx.random_regular_graph(round(mean_degree), population, seed=rng)


def usual(network, sample_size, rng):
    return rds.recruit(network, sample_size, rng=rng)


def names(network, hash_size, rng):
    return np.arange(network.population)


def random_codes(network, hash_size, rng):
    return rng.integers(hash_size, size=network.population)


def test_family_in_a_complete_graph_n1_is_known_exactly():
    """Everybody names n − 1 people, of whom r − 1 are respondents."""
    sizes = {"populations": [41, 81], "mean_degrees": 4, "sample_sizes": 11}
    trials = sweep("n1", families=["poisson", complete], **sizes, graphs=2, samples=2)
    assert trials["family"].cat.categories.tolist() == ["poisson", "complete"]
    assert trials["estimate"].tolist()[8:] == [44] * 4 + [88] * 4
    ours = sweep("n1", families="poisson", **sizes, graphs=2, samples=2)
    np.testing.assert_array_equal(trials["estimate"][:8], ours["estimate"])


def test_family_with_communities_that_have_no_ties_between_them():
    def with_a_trait(population, mean_degree, rng):
        graph = regular(population, mean_degree, rng)
        nx.set_node_attributes(graph, 5, "age")
        return graph

    def traits(survey):
        return (survey.data["age"] * survey.data["community"]).mean()

    row = {"family": with_a_trait, "population": 3000, "mean_degree": 10}
    table = pd.DataFrame([row | {"communities": 3, "cross_probability": 0}])
    sizes = {"sample_size": 200, "hash_size": 50_000, "graphs": 2, "samples": 20}
    trials = sweep_settings(table, ["n3_psi", traits], **sizes)
    assert trials["estimate"][:40].median() == pytest.approx(1000, rel=0.06)
    assert set(trials["estimate"][40:]) == {5}


def test_recruitment_that_stays_on_one_island_counts_that_island():
    def from_the_first_island(network, sample_size, rng):
        return rds.recruit(network, sample_size, seeds_from=np.arange(4000) < 1000, rng=rng)

    islands = nx.disjoint_union_all(nx.random_regular_graph(10, 1000, seed=k) for k in range(4))
    recruitment = ["paper", from_the_first_island]
    trials = sweep_network(islands, "n3", sample_sizes=200, samples=80, recruitment=recruitment)
    medians = trials.groupby("recruitment", observed=True)["estimate"].median()
    assert medians["from_the_first_island"] == pytest.approx(1000, rel=0.05)
    assert medians["paper"] > 3000


def test_recruitment_keeps_its_own_answers_and_gains_the_cap_and_the_faults():
    def guessed_degrees(network, sample_size, rng):
        survey = rds.recruit(network, sample_size, rng=rng)
        return replace(survey, degree=survey.degree + 0.5)

    def about(survey):
        return survey.degree.mean(), 1, np.diff(survey.contact_offsets).max()

    design = {"recruitment": guessed_degrees, "contact_cap": [3, 5], "code_error": [0, 0.5]}
    trials = sweep_network(REGULAR, [about, "n3"], sample_sizes=400, samples=40, **design)
    ours, n3 = (rows for _, rows in trials.groupby("estimator", observed=True))
    assert set(ours["estimate"]) == {10.5}
    assert ours["upper"].tolist() == ours["contact_cap"].tolist()
    without, with_errors = n3.groupby("code_error")["estimate"].median()
    assert with_errors / without == pytest.approx(2, rel=0.05)


def test_codes_that_identify_people_turn_n3_psi_into_n3():
    trials = sweep(["n3", "n3_psi"], families="poisson", **FEW, hash_sizes=2**45, codes=names)
    n3, n3_psi = trials["estimate"].to_numpy().reshape(2, -1)
    np.testing.assert_allclose(n3_psi, n3, rtol=1e-8)
    assert set(trials["codes"]) == {"names"}


def test_codes_of_which_half_are_never_used_make_the_estimate_too_low():
    """With N = |Ω|, each real match comes with two by chance, and the estimator expects one.

    The matches are 1/N + 2/|Ω| of the pairs, which it reads as 1/N̂ + 1/|Ω|. So N̂ is N / 2.
    """

    def half_of_them(network, hash_size, rng):
        return rng.integers(hash_size // 2, size=network.population)

    network = nx.random_regular_graph(40, 3000, seed=1)
    codes = [random_codes, half_of_them]
    sizes = {"sample_sizes": 200, "hash_sizes": 3000, "samples": 40}
    trials = sweep_network(network, "n3_psi", **sizes, codes=codes)
    medians = trials.groupby("codes", observed=True)["estimate"].median()
    assert medians.tolist() == pytest.approx([3000, 1500], rel=0.06)


@pytest.mark.parametrize(("codes", "hash_size"), [(names, 10**9), (random_codes, 4000)])
def test_with_own_codes_a_wrong_code_still_hides_its_match(codes, hash_size):
    design = {"codes": codes, "hash_sizes": hash_size, "code_error": [0, 0.5]}
    trials = sweep_network(REGULAR, "n3_psi", **ON_REGULAR, **design)
    without, with_errors = trials.groupby("code_error")["estimate"].median()
    assert with_errors / without == pytest.approx(2, rel=0.06)


def test_a_strangers_code_matches_a_members_as_often_as_two_members_do():
    code_of = np.array([-7, -7, -7, 0, 0, 4])  # 8 of the 36 ordered pairs are two who share one
    network = rds.Network.from_networkx(nx.path_graph(6))
    lists = {"contact_offsets": [0, 20_000], "contact_codes": 6 + np.arange(20_000)}
    survey = rds.Survey(recruiter=[-1], degree=[1], code=[5], **lists)
    coded = with_own_codes(lambda *_: code_of, survey, network, 50, np.random.default_rng(1))
    holders = np.bincount([0, 0, 0, 1, 1, 2], minlength=50)  # after renumbering
    assert coded.code.tolist() == [2]
    assert holders[coded.contact_codes].mean() / 6 == pytest.approx(8 / 36, abs=0.005)


def test_estimator_with_an_exact_interval_has_its_coverage():
    def noisy_truth(survey, rng):
        estimate = 2000 * rng.lognormal(0, 0.2)
        margin = math.exp(0.2 * 1.2816)  # of an 80% interval
        return estimate, estimate / margin, estimate * margin

    trials = sweep_network(REGULAR, ["n2", noisy_truth], sample_sizes=10, samples=700)
    n2, ours = score_trials(trials, "estimator").itertuples()
    assert ours.coverage == pytest.approx(0.8, abs=3 * math.sqrt(0.16 / 700))
    assert ours.width == pytest.approx(math.exp(0.4 * 1.2816))
    assert ours.error == pytest.approx(0.2 * 0.6745, abs=3 * ours.error_se)
    assert math.isnan(n2.coverage)


@pytest.mark.parametrize(
    ("result", "row"),
    [
        ((900, 800, 1100), [900, 800, 1100]),
        ([900, 800, None], [900, 800, math.inf]),
        ((900, None, 1100), [900, 0, 1100]),
        ((None, 800, None), [math.nan, 800, math.inf]),
        (rds.SizeEstimate(method="n3", estimate=900, lower=1, upper=950), [900, 1, 950]),
    ],
)
def test_ways_to_give_an_interval(result, row):
    trials = sweep(lambda survey: result, families="poisson", **FEW)
    np.testing.assert_array_equal(trials[["estimate", "lower", "upper"]], [row] * 6)
    assert "lower" not in sweep(lambda survey: (900, None, None), families="poisson", **FEW)


@pytest.mark.parametrize(
    ("result", "is_wrong"),
    [
        ((1000, 800, 1200), False),
        ((None, 800, None), False),  # only a lower bound
        ((800, 1000, 1200), True),
        ((0, 1000, 1200), True),
    ],
)
def test_an_interval_in_the_wrong_order_is_pointed_out(result, is_wrong, capsys):
    question = "(estimate, lower, upper), in that order?"
    sweep(lambda survey: result, families="poisson", **FEW)
    assert (question in capsys.readouterr().err) == is_wrong
    small = {"Small": Condition(population=300, sample_size=60)}
    compare(small, networks=1, samples=1, bootstrap=0, estimators=lambda survey: result)
    assert (question in capsys.readouterr().err) == is_wrong


def test_a_recruitment_that_ends_early_is_pointed_out(capsys):
    def a_tenth(network, sample_size, rng):
        return usual(network, sample_size // 10, rng)

    sweep("n2", families="poisson", **FEW, recruitment=["paper", usual, a_tenth])
    (message,) = [line for line in capsys.readouterr().err.splitlines() if "ended early" in line]
    assert "a_tenth ended early in 6 of 6 surveys. Those have on average 10% of" in message


def test_random_numbers_depend_only_on_the_seed_and_the_trial():
    def careless_family(population, mean_degree, rng):
        return nx.gnm_random_graph(population, 5 * population)  # from Python's shared generator

    def careless(survey):
        return survey.contact_codes.sum() + np.random.rand()  # noqa: NPY002

    def careful(survey, rng=None):
        return 1 + rng.random()

    def run(*estimators, **more):
        steps = {"families": careless_family, "recruitment": usual, "codes": random_codes}
        sizes = {"populations": 100, "mean_degrees": 5, "sample_sizes": 9, "hash_sizes": 500}
        trials = sweep(estimators, **(steps | sizes | {"graphs": 2, "samples": 3} | more))
        chosen = "graph < 2 and sample < 3 and sample_size == 9 and hash_size == 500"
        return trials.query(chosen).groupby("estimator", observed=True)["estimate"].agg(list)

    state = np.random.get_state()[1].tolist()  # noqa: NPY002
    first = run(careless, careful)
    more = {"graphs": 3, "samples": 52, "sample_sizes": [8, 9], "hash_sizes": [400, 500]}
    assert run(careful, careless, **more).to_dict() == first.to_dict()
    assert len({*first["careful"], *first["careless"], *run(careful, seed=1)["careful"]}) == 18
    assert np.random.get_state()[1].tolist() == state  # noqa: NPY002


def test_trials_beyond_the_first_part_of_a_cell_are_those_of_the_stored_sweep():
    sizes = SIZES | {"sample_sizes": [90, 60], "graphs": 2, "samples": 52}
    stored = sweep("n3", families="poisson", **sizes)
    split = sweep(["n3", lambda survey: 1], families="poisson", **sizes)[: len(stored)]
    pd.testing.assert_frame_equal(split, stored, check_categorical=False, check_dtype=False)


def test_a_function_that_changes_its_network_harms_no_other_trial():
    def vandal(network, hash_size, rng):
        network.indices[:] = 0
        return np.arange(network.population)

    design = {"families": "poisson", "hash_sizes": 10**6, "codes": [vandal, names]}
    estimates = sweep("n3_psi", **FEW, **design)["estimate"]
    np.testing.assert_array_equal(estimates[:6], estimates[6:])


@pytest.mark.parametrize("step", ["families", "recruitment", "codes"])
def test_an_error_names_the_function_and_the_setting(step):
    def broken(first, second, rng):
        return 1 / 0

    with pytest.raises(ZeroDivisionError) as stop:
        sweep(
            "n3_psi", **FEW, hash_sizes=99, outsiders=0.1, **{"families": "poisson", step: broken}
        )
    assert traceback.extract_tb(stop.tb)[-1].name == "broken"
    assert stop.value.__notes__[0] == "This arose in broken."
    assert "population = 1200, mean_degree = 10, outsiders = 0.1" in stop.value.__notes__[1]


def paper(network, sample_size, rng):
    return usual(network, sample_size, rng)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"families": lambda n, *_: nx.path_graph(n - 1)}, "has 1,199 people, but"),
        ({"families": lambda n, *_: nx.DiGraph(nx.path_graph(n))}, "must be undirected"),
        ({"families": lambda *_: None}, "Expected a Network or a networkx graph"),
        ({"families": [lambda *_: 1, lambda *_: 2]}, "a name of its own"),
        ({"recruitment": lambda *_: {0: None}}, "must return a Survey, not a dict"),
        ({"recruitment": lambda *given: usual(*given).anonymize(99)}, "Do not anonymize it"),
        ({"recruitment": lambda *_: rds.Survey(recruiter=[-1], degree=[1])}, "people's numbers"),
        (
            {"recruitment": lambda *_: rds.Survey(recruiter=[-1], degree=[1], code=[1200])},
            "from 0 to 1,199",
        ),
        ({"recruitment": lambda network, r, rng: usual(network, r + 1, rng)}, "301 respondents"),
        ({"recruitment": usual, "coupons": 3}, "coupons has no effect on usual"),
        ({"recruitment": paper}, "Give yours another name"),
        ({"recruitment": "snowball"}, 'Unknown recruitment "snowball"'),
        ({"codes": lambda *_: np.arange(5)}, "1,200 whole numbers"),
        ({"codes": lambda *_: np.full(1200, 0.5)}, "1,200 whole numbers"),
        ({"codes": lambda *_: ["tall"] * 1200}, "1,200 whole numbers"),
        ({"codes": lambda *_: np.arange(1200) - 1}, "-1 means that it is missing"),
        ({"codes": names, "hash_sizes": 99}, "more than the hash size of 99"),
        ({"codes": names, "estimators": "n3"}, "No estimator would see the codes of names"),
    ],
)
def test_a_result_that_would_be_misread_is_refused(arguments, words):
    usual_arguments = {"estimators": "n3_psi", "families": "poisson", "hash_sizes": 10**6}
    with pytest.raises(rds.InputError, match=words):
        sweep(**(FEW | usual_arguments | arguments))


def test_own_recruitment_takes_no_seed_bias():
    table = pd.DataFrame(
        [{"family": "poisson", "population": 99, "mean_degree": 4, "seed_bias": 1}]
    )
    with pytest.raises(rds.InputError, match="usual draws its own seeds"):
        sweep_settings(table, "n3", sample_size=20, hash_size=99, recruitment=usual)
