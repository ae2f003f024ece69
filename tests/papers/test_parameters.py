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
from papermill import inspect_notebook
from papermill.cli import _resolve_type
from papermill.translators import PythonTranslator

import rds_core as rds
from rds_field.support import settings
from rds_papers.khan2018 import real_network
from rds_papers.output import check_numbers, name_list, number_list, output_folder, read_parameters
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


def checks(name):
    """Whether a cell is the last that reads this parameter."""
    return lambda code: "read_experiment(" in code or f'_list("{name}"' in code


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
                read = run_here(notebook, checks(name), **{name: typed})
                assert read[name] == default
        if isinstance(default, list | int | float):
            with pytest.raises(rds.InputError, match=name):
                run_here(notebook, **{name: "many"})


@pytest.mark.parametrize("path", sorted(FOLDER.rglob("[!.]*.ipynb")), ids=lambda path: path.stem)
def test_papermill_sees_every_parameter_and_an_unknown_one_stops_the_notebook(path):
    notebook = read_notebook(path)
    assert set(inspect_notebook(path)) == set(notebook.defaults)
    if notebook.defaults:
        first = next(k for k, code in enumerate(notebook.code) if "seed = " in code)
        cells = [notebook.code[first], PythonTranslator.codify({"seed": 1, "colour": 3})]
        with pytest.raises(rds.InputError, match='Unknown parameter "colour"'):
            exec("\n".join([*cells, notebook.code[first + 1]]), {"In": cells})


def test_plain_papermill_stops_at_a_parameter_that_the_notebook_lacks():
    run = papermill("notebooks/fig4_hashing.ipynb", "", "-p", "seeds", "20")
    assert run.returncode == 1
    assert run.stderr.strip().splitlines()[-1].startswith('InputError: Unknown parameter "seeds"')
    assert not output_folder().exists()


def in_the_notebook(notebook, name, value):
    cells = [notebook.code[0], PythonTranslator.codify({name: value})]
    variables = {"In": cells}
    exec("\n".join(cells), variables)
    read_parameters(variables)
    return variables[name]


def as_papermill_reads(notebook, name, typed):
    return in_the_notebook(notebook, name, _resolve_type(typed))


def as_the_runner_reads(notebook, name, typed):
    """It reads the text itself, and then hands the value to papermill."""
    (given,) = parameters_for([notebook], {name: typed}, quick=False)
    return in_the_notebook(notebook, name, given[name])


def test_a_readers_own_heading_is_not_taken_for_papermills():
    variables = {
        "In": ["x = 1", '# Parameters\nseeds = "2,7"  # first respondents'],
        "seeds": "2,7",
    }
    read_parameters(variables)
    assert variables["seeds"] == "2,7"


@pytest.mark.parametrize("read", [as_papermill_reads, as_the_runner_reads])
@pytest.mark.parametrize(
    ("target", "name", "typed", "value"),
    [
        ("khan2017", "contact_caps", "5,100", [5, 100]),
        ("khan2017", "contact_caps", "[5,100]", [5, 100]),
        ("fig6", "contact_cap", "5,100,none", [5, 100, None]),
        ("fig6", "contact_cap", "None", [None]),
        ("fig6", "seeds", "2,7,20", [2, 7, 20]),
        ("fig6", "coupons", "{1: 0.5, 3: 0.5}", [{1: 0.5, 3: 0.5}]),
        ("fig6", "hash_sizes", "[5,100]", [5, 100]),
        ("fig6", "hash_sizes", "5,100", "without commas between thousands"),
        ("fig6", "hash_sizes", "[2,500, 7,500]", "without commas between thousands"),
        ("fig6", "seeds", "1,000", "without commas between thousands"),
        ("fig6", "sample_size", "5e2", 500),
        ("fig6", "sample_size", "250,500", "takes a value like 500"),
        ("fig7", "edge_list", "None", None),
        ("compare", "calibrated", "false", False),
        ("compare", "only", "2,000 codes", "2,000 codes"),
    ],
)
def test_papermill_and_the_runner_read_a_value_alike(read, target, name, typed, value):
    (notebook,) = select([target])
    if isinstance(value, str) and value != typed:
        with pytest.raises(rds.InputError, match=value):
            read(notebook, name, typed)
    else:
        assert repr(read(notebook, name, typed)) == repr(value)


@pytest.mark.parametrize(
    "target", ["fig2", "fig3", "fig5", "fig6", "fig7", "fig8", "table1", "table2", "brightkite"]
)
def test_every_figure_of_recruited_samples_hands_on_its_design(target, ties, monkeypatch):
    monkeypatch.setenv("RDS_CORE_JOBS", "1")
    (notebook,) = select([target])
    small = {"families": "poisson", "populations": 900, "population": 1600, "mean_degrees": 8}
    small |= {"sample_sizes": 100, "sample_size": 100, "hash_sizes": 9000, "edge_list": ties}
    small |= {"seed_biases": 0, "communities": 2, "cross_probabilities": 0.5}
    small |= {"graphs": 1, "samples": 2}
    design = {"seeds": "2,20", "coupons": 1, "contact_cap": 4, "code_error": 0.1, "outsiders": 0.2}
    given = {name: value for name, value in small.items() if name in notebook.defaults}
    names = run_here(notebook, **given, **design)
    saved = pd.read_csv(output_folder() / f"{target}.csv")[list(design)].drop_duplicates()
    assert saved.to_numpy().tolist() == [[2, 1, 4, 0.1, 0.2], [20, 1, 4, 0.1, 0.2]]
    table = output_folder() / f"{target}.md"
    title = table.read_text("utf-8") if table.exists() else names["figure"].get_suptitle()
    assert "Changed from the paper: 2 seeds, 20 seeds, 1 coupon, at most 4 contacts" in title
    for name in {"groups", "reasons"} & set(names):  # the notebook's own tables
        assert "seeds" in names[name].keys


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


def shown(names, describe):
    return names["figure"].get_suptitle(), names["results"].finding(names[describe]).data


def test_fig7_on_another_network(ties):
    (notebook,) = select(["fig7"])
    names = run_here(notebook, edge_list=str(ties), sample_sizes=200, samples=30)
    title, text = shown(names, "medians")
    assert title == "Fig 7. n2ψ and n3ψ on my town.csv"
    assert text.startswith("On my town.csv, the median") and "of the 1,234 people" in text
    assert names["figure"].legends[0].get_texts()[0].get_text() == "True size (1,234)"
    medians = pd.read_csv(output_folder() / "fig7.csv").groupby("estimator")["median"].mean()
    assert medians.tolist() == pytest.approx([1234, 1234], rel=0.1)


def test_fig7_on_a_network_that_is_too_small_or_gives_no_match(tmp_path):
    (path := tmp_path / "pairs.txt").write_text("".join(f"a{k} b{k}\n" for k in range(300)))
    (notebook,) = select(["fig7"])
    with pytest.raises(rds.InputError, match=r"\(750\) cannot be larger than the population \(600"):
        run_here(notebook, edge_list=path)
    names = run_here(notebook, edge_list=path, sample_sizes=20, samples=5)
    _, text = shown(names, "medians")
    assert text.startswith("On pairs.txt, n2ψ or n3ψ gave no estimate in any survey.")


def test_the_clustering_of_another_network(ties):
    (notebook,) = select(["brightkite"])
    names = run_here(notebook, edge_list=ties, sample_size=200, samples=30)
    title, text = shown(names, "rates_and_biases")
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
