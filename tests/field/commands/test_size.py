"""``rds-core size``."""

import json

import pandas as pd
import pytest

import rds_core as rds
from rds_core.size.methods import CODES, METHODS, Method
from rds_field.formats.write import survey_table

RECORD = ["method", "estimate", "lower", "upper", "matches", "failure"]

KEYS = ["estimates", "recommended", "explanation", "warnings", "sensitivity", "notes"]


@pytest.fixture
def file(cli, tmp_path):
    path = tmp_path / "survey.csv"
    options = "--family poisson --mean-degree 8 --population 2000 --sample-size 300"
    assert cli("simulate", *options.split(), "--hash-size", 10000, "--out", path).returncode == 0
    return path


def test_the_keys_of_the_json(cli, file):
    printed = json.loads(cli("size", file, "--hash-size", 10000, "--json").stdout)
    assert list(printed) == KEYS
    assert [each["method"] for each in printed["estimates"]] == [
        "n3_psi", "n2_psi", "cross_network", "cross_sample", "cross_alter", "calibrated",
    ]  # fmt: skip
    assert all(list(each) == RECORD for each in printed["estimates"][:5])
    assert list(printed["estimates"][5])[:6] == RECORD
    (sspse,) = json.loads(cli("size", file, "--method", "sspse", "--json").stdout)["estimates"]
    assert list(sspse) == [
        *RECORD, "mode", "median", "mean", "lower_quartile", "upper_quartile", "prior",
        "max_population", "prior_overlap", "mean_degree", "degree_model", "algorithm",
    ]  # fmt: skip


def test_a_new_estimator_needs_one_function_and_one_entry(cli, file, tmp_path, monkeypatch):
    (tmp_path / "toy_estimator.py").write_text(
        "from rds_core import SizeEstimate\n"
        "def estimate(survey): return SizeEstimate(method='toy', estimate=7.0 * survey.sample_size)"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(METHODS, "toy", Method("toy_estimator:estimate", CODES, "Seven times."))
    assert "2,100" in cli("size", file, "--method", "toy").stdout


@pytest.fixture
def sites(tmp_path):
    """A file of two towns with the same ids, the second with one tree; and each town's table."""
    tables = {}
    for town, population, seeds in (("North", 2000, 6), ("South", 900, 1)):
        network = rds.two_group_network(population, 8, rng=1)
        survey = rds.recruit(network, 200, seeds=seeds, rng=2).anonymize(10_000, rng=3)
        tables[town] = survey_table(survey).assign(town=town)
    pd.concat(tables.values()).to_csv(tmp_path / "towns.csv", index=False)
    return ("size", tmp_path / "towns.csv", "--site", "town", "--hash-size", 10_000), tables


def test_each_site_gets_what_it_would_get_alone(cli, sites):
    command, tables = sites
    printed = json.loads(cli(*command, "--bootstrap", 40, "--json").stdout)
    assert list(printed) == KEYS
    assert printed["recommended"] == {"North": "calibrated", "South": "calibrated"}
    for town, table in tables.items():
        alone = rds.estimate_size(rds.read_survey(table, hash_size=10_000), bootstrap=40, rng=2018)
        expected = [
            pytest.approx(record | {"site": town}) for record in alone.to_dict()["estimates"]
        ]
        assert [record for record in printed["estimates"] if record["site"] == town] == expected
    north, south = cli(*command, "--bootstrap", 40).stdout.split('Site "South"')
    assert "report the lower bound" in south and "report the lower bound" not in north
    assert "not added up" in south and (north + south).count("peer reviewed") == 1


def test_each_site_has_its_own_count(cli, sites):
    command = *sites[0], "--method", "multiplier", "--outcome", "infected", "--count"
    printed = json.loads(cli(*command, "North=1,200", "--count", "South=180", "--json").stdout)
    assert [each["estimate"] * each["share"] for each in printed["estimates"]] == pytest.approx(
        [1200, 180]
    )
    for count, words in (("400", "its own count"), ("North=4", "South=500"), ("Nord=4", "Nord")):
        run = cli(*command, count)
        assert run.returncode == 2 and words in run.stderr


def test_a_site_that_cannot_be_estimated_does_not_stop_the_others(cli, sites):
    command, tables = sites
    tables["South"]["degree"] = None
    pd.concat(tables.values()).to_csv(command[1], index=False)
    north, south = json.loads(cli(*command, "--method", "n3_psi", "--json").stdout)["estimates"]
    assert north["estimate"] and "degree" in south["failure"]


def test_following_the_advice_on_the_degree_model_ends_the_warning(cli, third_party):
    command = "size", third_party("nyjazz.csv"), "--method", "sspse", "--prior-median", 20_000
    assert '--degree-model "auto"' in cli(*command).stdout
    advised = cli(*command, "--degree-model", "auto").stdout
    assert "the Poisson-lognormal model" in advised and "degrees poorly" not in advised
    assert "only about 75%" in advised, "a good fit does not make the interval right"
    assert "at 400" in cli(*command, "--max-degree", 400).stdout


def test_calibrated_serves_as_the_population_of_a_prevalence(cli, sites):
    command, tables = sites
    tables["North"].to_csv(command[1], index=False)
    options = command[1], "--hash-size", 10_000, "--json"
    size = json.loads(cli("size", *options).stdout)["estimates"][-1]["estimate"]
    run = cli("prevalence", *options, "--outcome", "infected", "--population", "calibrated")
    assert json.loads(run.stdout)["population"] == size
