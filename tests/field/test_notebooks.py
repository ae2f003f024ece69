"""The notebooks on a survey file run, and give the command's numbers."""

import json

import pytest

import rds_core as rds
from rds_field.support import settings
from rds_papers.runner.notebooks import read_notebook


@pytest.fixture
def run(no_pictures):
    """Run a notebook's code in this process."""

    def run(name):
        names = {}
        for cell in read_notebook(settings.shipped("notebooks") / f"{name}.ipynb").code:
            exec(cell, names)
        return names

    return run


def test_the_notebook_the_report_and_the_command_name_one_number(run, cli):
    names = run("your_survey")
    printed = json.loads(cli("size", names["file"], "--hash-size", 32_000, "--json").stdout)
    (best,) = (each for each in printed["estimates"] if each["method"] == printed["recommended"])
    assert (names["best"].estimate, names["best"].upper) == (best["estimate"], best["upper"])
    assert f"<strong>{best['estimate']:,.0f} people" in names["report"].read_text(encoding="utf-8")


def test_the_jazz_notebook_shows_what_its_text_says(run, third_party):
    third_party("nyjazz.rdsat")
    names = run("jazz_musicians")
    assert names["members"].estimate < names["members"].sample_share
    low, middle, high = (size.estimate for size in names["sizes"].values())
    assert 2 * low < middle < high / 2, "the estimate follows the guess"


def test_the_jazz_notebook_says_why_it_stops_offline(run, monkeypatch):
    monkeypatch.delenv("RDS_CORE_DATA", raising=False)
    with pytest.raises(rds.DataUnavailable, match="nyjazz"):
        run("jazz_musicians")
