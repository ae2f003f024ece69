"""``rds-core prevalence``"""

import json

import pandas as pd
import pytest

import rds_core as rds
from rds_field.formats.write import survey_table, write_table
from rds_papers.gile2015.experiments import Condition, draw_survey


@pytest.fixture(scope="module")
def survey():
    condition = Condition(population=400, sample_size=200, differential_activity=2, homophily=1.5)
    return draw_survey(condition, rng=1)


@pytest.fixture
def file(survey, tmp_path):
    write_table(survey_table(survey.anonymize(100_000, rng=1)), tmp_path / "survey.csv")
    return tmp_path / "survey.csv"


def test_json_and_weights_are_those_of_the_library(cli, file, survey, tmp_path):
    done = cli(
        "prevalence", file, "--outcome", "infected", "--population", "1,000", "--method", "ma",
        "--method", "vh", "--ties-to", "1=infected_contacts", "--variant", "matched_offspring",
        "--seed", 3, "--json", "--weights", tmp_path / "weights.csv",
    )  # fmt: skip
    expected = rds.estimate_prevalence(
        survey, "infected", ["ma", "vh"], population=1000, ties_to={1: "infected_contacts"},
        variant="matched_offspring", rng=3,
    )  # fmt: skip
    assert json.loads(done.stdout)["estimates"] == expected.to_dict()["estimates"]
    weights = pd.read_csv(tmp_path / "weights.csv", index_col="id")
    assert weights.index[0] == "R001"
    assert weights["ma_weight"].tolist() == pytest.approx(expected.weights.tolist())


def test_the_keys_of_the_json(cli, file):
    found = json.loads(cli("prevalence", file, "--outcome", "infected", "--json").stdout)
    assert set(found) == {
        "outcome", "population", "missing_outcome", "missing_degree", "estimates", "warnings",
        "size", "notes", "differences", "interval", "sites", "changes", "site_differences",
    }  # fmt: skip
    assert set(found["estimates"][0]) == {
        "method", "level", "estimate", "se", "lower", "upper", "design_effect", "respondents",
        "affected", "affected_lower", "affected_upper", "homophily", "differential_activity",
        "failure", "outcome", "site", "among", "by", "group", "n", "missing", "sample_share",
    }  # fmt: skip


def test_the_population_can_be_a_size_method(cli, file):
    arguments = "prevalence", file, "--outcome", "infected", "--population", "n3_psi"
    found = json.loads(cli(*arguments, "--hash-size", 100_000, "--json").stdout)
    assert found["population"] == found["size"]["estimates"][0]["estimate"]
    infected = found["estimates"][1]
    assert infected["affected_lower"] < 80 < infected["affected_upper"]
    assert "Population size" in cli(*arguments, "--bootstrap", 0).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--population", "1.000"], "whole number"),
        (["--population", "n3psi"], 'Did you mean "n3_psi"'),
        (["--population", "1000", "--prior-median", "900"], 'go with --population "sspse"'),
        (["--method", "ss"], "needs the size"),
        (["--ties-to", "infected_contacts"], "LEVEL=COLUMN"),
        (["--weights", "weights.txt"], ".csv or .xlsx"),
    ],
)
def test_bad_input_exits_with_2(cli, file, arguments, message):
    done = cli("prevalence", file, "--outcome", "infected", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
