"""A simulated file reads back as the survey that was simulated."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import rds_core as rds


@pytest.mark.parametrize(
    ("name", "family", "hash_size"),
    [("a.csv", "poisson", 500), ("a.xlsx", "poisson", 32_000), ("a.csv", "barabasi_albert", None)],
)
def test_the_estimate_is_identical(name, family, hash_size, cli, tmp_path):
    hashing = ["--hash-size", hash_size] if hash_size else []
    design = ["--population", 1500, "--mean-degree", 8, "--sample-size", 150, "--seed", 5]
    run = cli("simulate", "--family", family, *design, *hashing, "--out", tmp_path / name)
    assert run.returncode == 0

    rng = np.random.default_rng(5)
    survey = rds.recruit(rds.random_network(family, 1500, 8, rng=rng), 150, rng=rng)
    survey = survey.anonymize(hash_size, rng=rng) if hash_size else survey
    read = rds.read_survey(tmp_path / name, hash_size=hash_size or math.inf)
    read = replace(read, code_error=0.0, outsiders=0.0)  # a file cannot say that it is faultless
    direct, from_file = (rds.estimate_size(each, bootstrap=50, rng=1) for each in (survey, read))
    assert_frame_equal(from_file.to_frame(), direct.to_frame(), rtol=1e-9)
    assert from_file.warnings == direct.warnings


def test_two_groups_have_an_outcome(cli, tmp_path):
    design = ["--population", 200, "--mean-degree", 8, "--sample-size", 200, "--prevalence", 0.3]
    cli("simulate", "--family", "two_groups", *design, "--out", tmp_path / "a.csv")
    assert rds.read_survey(tmp_path / "a.csv").data["hiv"].sum() == 60
    run = cli("simulate", "--family", "poisson", *design, "--out", tmp_path / "a.csv")
    assert (run.returncode, "--family two_groups" in run.stderr) == (2, True)
