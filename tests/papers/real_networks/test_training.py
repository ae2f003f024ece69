import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_core.size.calibrated.estimate import estimate_with
from rds_core.size.calibrated.model import load_model
from rds_field.planner.real_networks import design_terms, typical_errors
from rds_papers.datasets.networks import NETWORKS, load_network
from rds_papers.real_networks import fitting, training
from rds_papers.real_networks.left_out import GROUPS, model_without
from rds_papers.real_networks.variations import hung_on_hubs

TOWNS = {name: (name,) for name in ("east", "west", "south")}


def town(name):
    network = rds.random_network("exponential", 3000, 8, rng=len(name) + ord(name[0]))
    return rds.Network(network.indptr, network.indices, name)


def test_a_small_training_goes_end_to_end_and_resumes(monkeypatch, tmp_path):
    monkeypatch.setenv("RDS_CORE_JOBS", "1")
    monkeypatch.setattr(training, "load_network", town)

    def run():
        surveys = training.simulate(list(TOWNS), 1, seed=1, worlds=12, largest=3000)
        return surveys, training.train(surveys, TOWNS, members=2, epochs=40, seed=1)

    surveys, models = run()
    for told, truth in (("code_error", "wrong"), ("outsiders", "outside")):
        known = surveys[f"{told}_known"] == 1
        assert 0.4 < known.mean() < 0.6 and not surveys.loc[~known, told].any()
        assert (surveys[told] - surveys[truth])[known].abs().max() < 0.1
    training.save(models[None], tmp_path / "weights.npz")
    model = load_model(tmp_path / "weights.npz")
    assert list(model["names"]) == list(load_model()["names"])
    west = surveys[surveys["world"] == "west"]
    others = surveys.drop(west.index)
    assert models["west"]["mean"] == pytest.approx(others[model["names"]].mean().array, abs=1e-3)
    judged = training.judge(models["west"], west)
    assert judged["miss"].abs().mean() < judged["wanted"].abs().mean()
    survey = rds.recruit(town("north"), 400, rng=1)
    result = estimate_with(model, survey, 100, np.random.default_rng(1))
    assert result.estimate == pytest.approx(3000, rel=0.3)

    for name in ("fitting.gradient", "simulation.summarise"):  # all of it is stored by now
        monkeypatch.setattr(f"rds_papers.real_networks.{name}", None)
    for name, values in run()[1][None].items():
        np.testing.assert_array_equal(values, models[None][name])


def test_a_member_learns_a_known_median_and_interval():
    rng = np.random.default_rng(1)
    x = rng.uniform(-1, 1, (8000, 2)).astype(np.float32)
    reach = 0.6 * np.exp(0.7 * x[:, 1])
    noise = rng.logistic(size=len(x)) / np.log(39)
    y = (x[:, 0] ** 2 + noise * reach * np.where(noise > 0, 2, 1)).astype(np.float32)
    layers = fitting.fit_member(x, y, np.ones_like(y), rng, epochs=40, width=16, rate=0.02)
    values = x
    for weights, bias in (layers[0:2], layers[2:4]):
        values = values @ weights + bias
        values = values / (1 + np.exp(-values))
    median, below, above = (values @ layers[4] + layers[5]).T
    assert np.abs(median - x[:, 0] ** 2).mean() < 0.06
    assert np.abs(below - np.log(reach)).mean() < 0.2
    assert np.abs(above - np.log(2 * reach)).mean() < 0.2


def test_the_widening_is_what_each_side_needs(monkeypatch):
    monkeypatch.setattr(training, "_error_by_design", lambda judged: None)
    miss = np.random.default_rng(1).logistic(size=40_000) / np.log(39)
    judged = pd.DataFrame({"miss": miss * np.where(miss > 0, 1.5, 0.8), "world": "one"}).assign(
        below=1.0, above=1.0, disagreement=0.0, strangeness=1.0, for_luck=1.0
    )
    assert training.calibrate([judged])["widening"] == pytest.approx([0.8, 1.5], rel=0.03)


def test_no_part_of_a_left_out_model_has_seen_its_group(monkeypatch):
    monkeypatch.setattr(training, "fit", lambda surveys, *_: {"saw": set(surveys["world"])})
    monkeypatch.setattr(training, "judge", lambda model, rows: (model["saw"], set(rows["world"])))
    monkeypatch.setattr(training, "calibrate", lambda judged: {"judged": list(judged)})
    models = training.train(pd.DataFrame({"world": [*TOWNS, "invented"]}), TOWNS, 2, 1, 0)
    assert models["west"] == {
        "saw": {"east", "south", "invented"},
        "judged": [({"south", "invented"}, {"east"}), ({"east", "invented"}, {"south"})],
    }
    assert [saw | scored for saw, scored in models[None]["judged"]] == [models[None]["saw"]] * 3


def test_a_lucky_survey_stands_for_those_that_did_not_pass():
    # Every survey has 20 matches and none by chance. The larger the population, the fewer are due.
    surveys = pd.DataFrame({"population": np.geomspace(1e3, 1e6, 1000)}).assign(
        matches_seen=np.log(21), matches_above_chance=np.arcsinh(20 / 21**0.5), first=8.0,
        real_matches=np.log(20), wrong=0.0, outside=0.0,
    )  # fmt: skip
    passes = pd.Series([True] * 500 + [True, False, False, False] * 120 + [False] * 20)
    weights = training._weight_for_luck(surveys, passes)
    assert weights.tolist() == [1] * 500 + [4] * 480 + [10] * 20


def test_the_planners_rule_is_the_one_behind_the_errors():
    rng = np.random.default_rng(1)
    low, high = np.log([100, 1e3, 3, 3, 1e-6]), np.log([1000, 1e5, 30, 50, 1e-3])
    design = np.exp(rng.uniform(low, high, (20_000, 5))).T
    known = rng.integers(2, size=20_000)
    typical = np.exp(design_terms(*design, known) @ [-1, 0.2, -0.1, -0.15, -0.3])
    miss = typical * rng.normal(size=20_000) / 0.6745
    judged = pd.DataFrame(
        design[1:].T, columns=["population", "mean_degree", "cap", "rate"]
    ).assign(
        respondents=np.log(design[0]),
        code_error_known=known,
        outsiders_known=known,
        miss=miss,
        wanted=2 * miss,
    )
    model = {"error_by_design": training._error_by_design(judged)}
    found = typical_errors(model, design_terms(*design, known))
    assert found == pytest.approx(np.c_[typical, 2 * typical], rel=0.12)


def test_each_network_has_a_fit_of_its_own_group():
    assert sorted(name for names in GROUPS.values() for name in names) == sorted(NETWORKS)
    models = [load_model(), *map(model_without, NETWORKS)]
    assert len({model["mean"].tobytes() for model in models}) == 1 + len(GROUPS)


def test_enron_is_in_no_fit_and_keeps_its_people_when_its_fringe_is_moved():
    assert "enron" not in NETWORKS
    try:
        enron = load_network("enron")
    except rds.DataUnavailable:
        pytest.skip("The Enron network is not in RDS_CORE_DATA.")
    moved = hung_on_hubs(enron, 5, np.random.default_rng(1))
    assert (moved.population, moved.ties) == (enron.population, enron.ties) == (33_696, 180_811)
    anchors = moved.indices[moved.indptr[:-1][enron.degree == 1]]
    assert len(set(anchors)) == 5 and enron.degree[anchors].min() > 500
