"""Tables 1 and 2 as they are printed."""

import pandas as pd
import pytest

from rds_papers.khan2018 import table1_rows, typeset_table1, typeset_table2, vary
from rds_papers.output import output_folder, save_table

DESIGN = {"population": 10_000, "mean_degree": 5, "sample_size": 500, "hash_size": 256_000}
START = {"population": 5000, "sample_size": 750, "hash_size": 256_000, "mean_degree": 10}


def with_results(rows):
    return rows.assign(median=9000.4 + rows.index, iqr=2000.6, trials=900, failures=rows.index)


def written(name):
    return (output_folder() / name).read_text(encoding="utf-8")


@pytest.fixture
def table1():
    return with_results(table1_rows([-0.5, 2], [16], [0.1]))


def test_table1_in_all_three_formats(table1):
    shown = save_table(table1, "t", typeset_table1(table1, "lognormal", DESIGN))
    caption, _, *lines = written("t.md").splitlines()
    assert shown.data == written("t.md").strip()
    assert "900 surveys of r = 500 respondents, with |Ω| = 256,000 codes" in caption
    assert lines == [
        "| Setting | Median | Printed median | Interquartile range | Printed range | Failed |",
        "| --- | ---: | ---: | ---: | ---: | ---: |",
        "| **Seed bias, with one community** | | | | | |",
        "| ρ = −0.5 | 9,000 | 10,105 | 2,001 | 2,375 | 0 |",
        "| ρ = 2 | 9,001 |  | 2,001 |  | 1 |",  # not a row of the paper
        "| **Number of communities, with μ = 0.5** | | | | | |",
        "| K = 16 | 9,002 | 8,374 | 2,001 | 1,900 | 2 |",
        "| **Ties between communities, with K = 8** | | | | | |",
        "| μ = 0.1 | 9,003 | 3,088 | 2,001 | 1,103 | 3 |",
    ]
    latex = written("t.tex")
    assert latex.isascii()
    assert latex.startswith("\\begin{table}\n\\caption{$n_3^\\psi$ with biased seeds")
    assert latex.endswith("\\end{tabular}\n\\end{table}\n")
    assert (
        "\\hline \\multicolumn{6}{l}{\\emph{Seed bias, with one community}} \\\\\n"
        "$\\rho$ = $-$0.5 & 9,000 & 10,105 & 2,001 & 2,375 & 0 \\\\\n"
    ) in latex
    assert pd.read_csv(output_folder() / "t.csv").columns.equals(table1.columns)


@pytest.mark.parametrize(
    ("family", "change"),
    [
        ("erdos_renyi", {}),
        ("lognormal", {"seeds_anywhere": True}),
        *[("lognormal", {name: value + 1}) for name, value in DESIGN.items()],
    ],
)
def test_printed_values_stand_only_beside_the_papers_settings(table1, family, change):
    typeset = typeset_table1(table1, family, DESIGN | change)
    assert "printed" not in typeset.markdown()
    assert typeset.rows["Median"].tolist() == table1["median"].tolist()
    assert ("from all communities" in typeset.caption) == ("seeds_anywhere" in change)


def test_table2():
    table = with_results(vary(START, population=[7000, 40_000], hash_size=[2000]))
    typeset = typeset_table2(table, "lognormal", START)
    assert typeset.markdown().splitlines()[4:] == [
        "| **Population** | | | | | |",
        "| n = 7,000 | 9,000 |  | 2,001 |  | 0 |",
        "| n = 40,000 | 9,001 | 39,965 | 2,001 | 9,621 | 1 |",
        "| **Number of codes** | | | | | |",
        "| \\|Ω\\| = 2,000 | 9,002 | 4,876 | 2,001 | 945 | 2 |",
    ]
    assert "2,000 codes was made with 1,000" in typeset.caption
    assert "made with 1,000" not in typeset_table2(table[:2], "lognormal", START).caption
    assert "printed" not in typeset_table2(table, "poisson", START).markdown()
    assert "printed" not in typeset_table2(table[:1], "lognormal", START).markdown()


def test_a_quick_table_says_so(table1, monkeypatch):
    monkeypatch.setenv("RDS_CORE_QUICK", "1")
    save_table(table1, "t", typeset_table1(table1, "lognormal", DESIGN))
    assert "Quick run" in written("t.md") and "Quick run" in written("t.tex")
