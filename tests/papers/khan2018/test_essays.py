"""The verdicts in the prose of method, theory and your_estimator are those of their numbers."""

import math
from dataclasses import replace

import pandas as pd
import pytest

from rds_core import reference
from rds_field.support import settings
from rds_papers.khan2018 import small_town
from rds_papers.runner.notebooks import read_notebook


def cells_of(name):
    return read_notebook(settings.shipped("notebooks") / f"{name}.ipynb").code


def test_the_theory_at_full_size():
    names, ratios = {}, {}
    for code in cells_of("theory"):
        exec(code, names)
        if "convergence_figure(" in code:
            trials = pd.concat(names["trials"])
            largest = trials[trials["population"] == trials["population"].max()]
            ratio = largest["estimate"] / largest["population"]
            ratios[len(ratios)] = ratio.groupby(largest["case"], sort=False)
    first, corollary, second, third = ratios.values()
    assert first.median().tolist() == pytest.approx([1, 0.71], abs=0.02)
    assert (corollary.quantile(0.95) / corollary.quantile(0.05) > 2).all()
    assert second.median().tolist() == pytest.approx([1, 0.93, 0.1], abs=0.04)
    assert second.quantile(0.95)["50% sampled"] < 0.96
    assert names["harmonic"] == pytest.approx(names["true_mean"], rel=0.02)
    small, large, clustered, together = third.median()
    assert (small, large) == pytest.approx((1, 0.93), abs=0.04)
    assert together < 0.7 and clustered > 1.5

    matches = names["counts"].groupby("case").sum()
    assert (matches["formula"] / matches["real"]).to_dict() == {
        "random hash": pytest.approx(1, abs=0.07),
        "broken: uneven codes": pytest.approx(1.75, abs=0.25),
    }
    assert (matches["matching codes"] > 1.8 * matches["formula"]).all()
    table, sizes = names["table"], names["sizes"]
    assert table["random hash"].tolist() == pytest.approx(table["Lemma 3"].tolist(), rel=0.02)
    assert (table["broken: uneven codes"] < 0.9 * table["Lemma 3"]).all()
    assert (sizes["Eq. 46"] / sizes["most likely"]).between(1, 1.07).all()


def test_the_method_says_so_when_the_codes_give_no_estimate(capsys):
    names = {}
    for code in cells_of("method"):
        exec(code.replace("codes = 40", "codes = 10").replace("rng=1)", "rng=5)"), names)
    printed = capsys.readouterr().out
    assert "→ … → no estimate\nreference gives" in printed
    assert names["answer"] == {"n2ψ": pytest.approx(names["n2_psi"]), "n3ψ": None}


def test_the_readers_first_estimator_by_hand():
    names = {"reference": reference}
    exec(next(code for code in cells_of("your_estimator") if code.startswith("def ")), names)
    recruiter_of = {0: None, 1: 0, 2: 0, 3: 1, 4: None, 5: 4}
    survey = reference.interview(small_town(), recruiter_of)
    # The trees have 7 and 6 free ends, 4 and 2 people, 9 and 6 stubs, and 2 matches between them.
    chances, pairs = (7 * 6 + 6 * 9) * (3 / 3 + 3 / 4) / 6, 7 * 2 + 6 * 4
    for hash_size, expected in [(math.inf, chances / 2), (pairs, chances), (pairs / 2, None)]:
        size = names["my_estimator"](replace(survey, hash_size=hash_size))
        assert size == (expected and pytest.approx(expected))
