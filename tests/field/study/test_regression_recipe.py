"""The recipe in docs/prevalence.md uses the weights and the trees as it says."""

import re

import numpy as np
import pytest
from scipy.stats import t

import rds_core as rds
from rds_field.support import settings


def log_odds_ratio(data):
    (female_no, female_yes), (male_no, male_yes) = (
        data.groupby(["sex", "positive"])["weight"].sum().unstack().to_numpy()
    )
    return np.log(male_yes / male_no * female_no / female_yes)


def test_the_recipe_gives_the_weighted_odds_ratio_and_the_jackknife_over_trees(monkeypatch):
    monkeypatch.chdir(settings.checkout())
    page = (settings.checkout() / "docs" / "prevalence.md").read_text(encoding="utf-8")
    names = {"rds": rds}
    for code in re.findall(r"```python\n(.*?)```", page.split("## Regression")[1], re.S):
        exec(code, names)
    data = names["data"]
    found = names["odds_ratios"]("positive ~ sex", data).loc["sex[T.male]"]

    table = rds.tabulate_prevalence(names["north"], "hiv", "sex", method="vh")
    shares = table[table["level"] == "yes"].set_index("group")["estimate"]
    odds = shares / (1 - shares)
    assert found["estimate"] == pytest.approx(odds["male"] / odds["female"])

    whole, sizes = log_odds_ratio(data), data["tree"].value_counts(normalize=True)
    squares = sum((log_odds_ratio(data[data["tree"] != k]) - whole) ** 2 for k in sizes.index)
    margin = t.ppf(0.975, 1 / (sizes @ sizes)) * np.sqrt(squares * (1 - 1 / len(sizes)))
    assert np.log(found[["lower", "upper"]]).tolist() == pytest.approx(
        [whole - margin, whole + margin], rel=1e-5
    )
