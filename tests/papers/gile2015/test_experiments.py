import numpy as np
import pandas as pd
import pytest

from rds_field.support.settings import shipped
from rds_papers.gile2015 import mykolaiv
from rds_papers.gile2015.experiments import Condition, draw_survey, prevalence_accuracy, run_study
from rds_papers.handcock2014.unknown_size import run_unknown_size, summarise_unknown_size


@pytest.fixture(autouse=True)
def _one_core(monkeypatch):
    monkeypatch.setenv("RDS_CORE_JOBS", "1")


def test_in_a_census_the_reported_contacts_add_up():
    survey = draw_survey(Condition(population=300, sample_size=300), rng=1)
    assert survey.data["infected_contacts"].sum() == survey.degree @ survey.data["infected"]


def test_a_trial_does_not_depend_on_what_else_was_asked_for():
    one, other = Condition(population=600), Condition(population=700)
    alone = run_study({"one": one}, 2, seed=1, methods=["vh"])
    among = run_study({"other": other, "one": one}, 3, seed=1, methods=["mean", "vh"])
    among = among.query("condition == 'one' and method == 'vh' and network < 2")
    assert alone["estimate"].tolist() == among["estimate"].tolist()


def test_a_failed_estimate_is_counted_and_misses():
    estimate = np.array([0.2, 0.218, np.nan])
    trials = pd.DataFrame(
        {"estimate": estimate, "lower": estimate - 0.01, "upper": estimate + 0.01}
    )
    row = prevalence_accuracy(trials.assign(condition="a", method="ma", truth=0.2, se=0.01)).iloc[0]
    assert (row["trials"], row["failures"], row["bias"]) == (3, 1, pytest.approx(0.009))
    assert [3 * row[name] for name in ("coverage", "coverage_95", "coverage_90")] == [1, 2, 1]


def test_the_simulated_application_has_the_papers_shape():
    shape = Condition(population=4000, sample_size=260, seeds=6, prevalence=0.82, homophily=1.98)
    published = pd.read_csv(shipped("data") / "published" / "gile2015_table5.csv")
    survey = mykolaiv.draw_shaped_survey(shape, mykolaiv.recruits_like(published), rng=1)
    table = mykolaiv.recruits_table(survey)
    assert table.query("wave == 0")[["infected", "recruiters"]].to_numpy().tolist() == [[1, 6]]
    assert table["wave"].max() == 10
    assert table["mean_recruits"] @ table["recruiters"] == pytest.approx(254)


def test_carrying_the_size_through_restores_coverage():
    conditions = {"unequal": Condition(population=1000, differential_activity=2)}
    trials = run_unknown_size(conditions, [2000], 40, bootstrap=60, seed=1)
    summary = summarise_unknown_size(trials).set_index("size")
    assert summary.loc["prior mean", "bias"] < -0.01
    assert summary.loc["prior mean", "coverage"] < summary.loc["whole posterior", "coverage"]
    assert summary.loc["posterior mean", "coverage_of_people"] < 0.7
    assert summary.loc["whole posterior", ["coverage", "coverage_of_people"]].min() > 0.85
