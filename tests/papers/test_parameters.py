"""Parameters as people type them: after papermill's ``-p``, or in a notebook's first cell."""

import json
import os
import re
import shlex
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rds_core as rds
from rds_field import settings
from rds_papers.khan2018 import real_network
from rds_papers.output import check_numbers, name_list, number_list, output_folder
from rds_papers.runner.notebooks import parameters_for, read_notebook, select

FOLDER = settings.shipped("notebooks")
PATTERNS = ("*.ipynb", "related/*.ipynb", "workshop/solutions/*.ipynb")
NOTEBOOKS = [read_notebook(path) for each in PATTERNS for path in sorted(FOLDER.glob(each))]
FEW = ["-p", "graphs", "2", "-p", "samples", "3"]


def papermill(*arguments):
    """The plain command, with its output in this test's folder."""
    folder = output_folder().parent
    command = [
        sys.executable,
        "-m",
        "papermill",
        arguments[0],
        folder / "out.ipynb",
        *arguments[2:],
    ]
    variables = os.environ | {"PYTHONUTF8": "1"}
    options = {"capture_output": True, "encoding": "utf-8", "env": variables}
    return subprocess.run(command, cwd=settings.checkout(), **options)


def run_here(notebook, until=lambda code: False, **given):
    """Run the cells in this process, with ``given`` set after the parameters."""
    names = {}
    for code in notebook.code:
        exec(code, names)
        if given and given.keys() <= names.keys():
            names |= given
            given = {}
        elif until(code):
            break
    return names


def readme_command():
    readme = (settings.checkout() / "README.md").read_text(encoding="utf-8")
    return shlex.split(re.search(r"^papermill (.*)", readme, re.M)[1])


@pytest.mark.parametrize("typed", ["3000,8000", "[3000, 8000]"])
def test_the_readmes_papermill_command(typed):
    *start, value = readme_command()
    assert value == "3000,8000"
    run = papermill(*start, typed, *FEW, "-p", "families", "poisson,lognormal")
    assert run.returncode == 0, run.stderr
    boxes = pd.read_csv(output_folder() / "fig6.csv")
    assert set(boxes["population"]) == {3000, 8000}
    assert set(boxes["family"]) == {"poisson", "lognormal"}


def test_under_papermill_a_bad_value_gets_one_sentence():
    run = papermill(*readme_command()[:-1], "3000,many")
    sentence = 'InputError: populations must be a number or a list of numbers, not "3000,many".'
    assert run.returncode == 1
    assert run.stderr.strip().splitlines()[-1] == sentence
    cells = json.loads((output_folder().parent / "out.ipynb").read_text(encoding="utf-8"))["cells"]
    errors = [o["traceback"] for c in cells for o in c.get("outputs", ()) if "traceback" in o]
    assert errors == [[sentence]]


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.name)
def test_every_notebook_reads_typed_lists_and_names_a_bad_value(notebook):
    for name, default in notebook.defaults.items():
        if isinstance(default, list) and default:
            for typed in (",".join(map(str, default)), str(default).replace("'", "")):
                read = run_here(notebook, lambda code: "_list(" in code, **{name: typed})
                assert read[name] == default
        if isinstance(default, list | int | float):
            with pytest.raises(rds.InputError, match=name):
                run_here(notebook, **{name: "many"})


@pytest.mark.parametrize(
    "given", [" 3000, 8000 ", "(3000, 8000)", "3_000,8e3,", (3000, 8000.0), np.array([3000, 8000])]
)
def test_ways_to_write_a_list(given):
    assert repr(number_list("sizes", given)) == "[3000, 8000]"


@pytest.mark.parametrize(
    "given",
    [
        "",
        "[]",
        [],
        "5,000",
        "2,500",
        "[5,000, 8,000]",
        "3000 8000",
        -1,
        "1,-2",
        None,
        True,
        "1e999",
    ],
)
def test_what_is_no_list_of_sizes(given):
    with pytest.raises(rds.InputError, match="sizes"):
        number_list("sizes", given)


@pytest.mark.parametrize(
    "bad", [{"seed": 0.5}, {"samples": 0}, {"population": None}, {"homophily": -1}]
)
def test_a_number_out_of_range_is_named(bad):
    check_numbers(seed=0, samples=1, homophily=0.5, contact_cap=None)
    with pytest.raises(rds.InputError, match=f"^{next(iter(bad))} must be"):
        check_numbers(**bad)


def test_short_numbers_before_a_comma_are_a_list():
    assert number_list("sizes", "50,100,0.5,250") == [50, 100, 0.5, 250]
    given = parameters_for(select(["khan2017"]), {"contact_caps": "5,100"}, quick=False)
    assert given == [{"contact_caps": [5, 100]}]


def test_names_may_hold_commas():
    choices = ["Baseline", "2,000 codes", "8 communities, seeds from one"]
    for name in choices:
        assert name_list("only", name, choices) == [name]
    assert name_list("only", str(choices), choices) == choices
    assert name_list("only", "[]", choices, least=0) == []
    with pytest.raises(rds.InputError, match="only needs one or more of: Baseline"):
        name_list("only", [], choices)


@pytest.fixture
def ties(tmp_path):
    path = tmp_path / "my town.csv"
    nx.write_edgelist(nx.random_regular_graph(8, 1234, seed=1), path, delimiter=",", data=False)
    return path


def shown(names):
    return names["figure"].get_suptitle(), " ".join(names["text"].split())


def test_fig7_on_another_network(ties):
    (notebook,) = select(["fig7"])
    names = run_here(notebook, edge_list=str(ties), sample_sizes=200, samples=30)
    title, text = shown(names)
    assert title == "Fig 7. n2ψ and n3ψ on my town.csv"
    assert text.startswith("my town.csv has 1,234 people.")
    assert names["figure"].legends[0].get_texts()[0].get_text() == "True size (1,234)"
    medians = pd.read_csv(output_folder() / "fig7.csv").groupby("estimator")["median"].mean()
    assert medians.tolist() == pytest.approx([1234, 1234], rel=0.1)


def test_fig7_on_a_network_that_is_too_small_or_gives_no_match(tmp_path):
    (path := tmp_path / "pairs.txt").write_text("".join(f"a{k} b{k}\n" for k in range(300)))
    (notebook,) = select(["fig7"])
    with pytest.raises(rds.InputError, match="Each of sample_sizes must be at most 600, not 750"):
        run_here(notebook, edge_list=path)
    names = run_here(notebook, edge_list=path, sample_sizes=20, samples=5)
    assert names["text"] == "On pairs.txt, n2ψ or n3ψ gave no estimate in any survey."


def test_the_clustering_of_another_network(ties):
    (notebook,) = select(["brightkite"])
    names = run_here(notebook, edge_list=ties, sample_size=200, samples=30)
    title, text = shown(names)
    assert title == "my town.csv: 1,234 people"
    assert text.startswith("On my town.csv, a match is")
    assert list(names["facts"]) == ["real", "rewired"]  # without the paper's figures
    assert "Brightkite" not in (output_folder() / "brightkite.csv").read_text(encoding="utf-8")
    assert "Brightkite" not in f"{notebook.title} {notebook.figures}"


def test_an_edge_list_is_read_aloud_and_its_name_stays_text(tmp_path, capsys):
    (path := tmp_path / "$a$ [b](c).txt").write_text("1 2\n4 4\n2 3\n")
    network = real_network(path)
    assert (network.name, network.population, network.ties) == ("_a_ _b__c_.txt", 3, 2)
    assert capsys.readouterr().out.splitlines() == [
        "Left out: 1 tie of a person to themselves.",
        "Left out: 1 of the people, who have no tie and cannot be reached.",
    ]
    with pytest.raises(rds.InputError, match=r"edge_list cannot be used.*nothing\.csv"):
        real_network(tmp_path / "nothing.csv")


def test_the_runner_finds_an_edge_list_from_the_readers_folder(ties, monkeypatch):
    monkeypatch.chdir(ties.parent)
    given = parameters_for(select(["fig7"]), {"edge_list": ties.name}, quick=False)
    assert given == [{"edge_list": str(ties.resolve())}]
