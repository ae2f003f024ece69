"""The rule that gives a verdict, and the list of claims."""

import re

import pandas as pd
import pytest

from rds_core.support.errors import InputError
from rds_field.support import settings
from rds_papers.claims.catalogue import CLAIMS, notebooks_with_tests
from rds_papers.claims.claim import MEANINGS, Claim, Evidence, Verdict
from rds_papers.claims.in_notebook import claims_in_words
from rds_papers.claims.saved import Saved
from rds_papers.khan2018 import Results
from rds_papers.output import show_claims
from rds_papers.runner.notebooks import select

# What each paper numbers, and how far, as counted in its text.
NUMBERED = {
    "khan2018": {
        "Fig": 8, "Table": 2, "Lemma": 3, "Proposition": 4, "Corollary": 1, "Definition": 14,
        "Assumption": 4,
    },
    "khan2017": {"Fig": 7, "Lemma": 1, "Definition": 3, "Algorithm": 5},
    "handcock2014": {"Fig": 8},
    "gile2015": {"Fig": 3, "Table": 5},
}  # fmt: skip


@pytest.mark.parametrize(
    ("outcomes", "we_chose", "verdict"),
    [
        ({"holds": True, "if_corrected": True, "if_narrowed": True}, "a cap", "holds"),
        ({"if_corrected": True, "if_narrowed": True}, "a cap", "misprint"),
        ({"if_narrowed": True}, "a cap", "narrower"),
        ({}, "a cap", "not reproduced"),
        ({}, "", "false"),
    ],
)
def test_the_verdict_is_the_first_that_applies(outcomes, we_chose, verdict):
    def test(saved):
        return Evidence("It is\n    3.", **outcomes)

    claim = Claim("name", "paper", "§1", "It is 2.", "It is under 3.", "", test, we_chose)
    judgement = claim.judge(None)
    assert judgement.verdict == verdict
    choice = " We chose a cap." if we_chose and verdict != "holds" else ""
    assert judgement.evidence == f"Rule to pass: It is under 3. Found: It is 3.{choice}"


def test_a_simulation_of_data_that_are_not_public_gives_no_verdict():
    def test(saved):
        return Evidence("Ours is 3.", holds=True)

    claim = Claim("name", "paper", "§1", "It is 3.", "No data.", "", test, fixed=Verdict.NOT_TESTED)
    judgement = claim.judge(None)
    assert (judgement.verdict, judgement.evidence) == ("not tested", "No data. Ours is 3.")


@pytest.mark.parametrize("paper", NUMBERED)
def test_every_figure_table_and_formal_statement_has_a_row(paper):
    sources = "; ".join(claim.source for claim in CLAIMS if claim.paper == paper)
    for kind, last in NUMBERED[paper].items():
        lists = re.findall(rf"{kind}s? (\d+(?:, \d+)*)", sources)
        assert {int(n) for each in lists for n in each.split(",")} == set(range(1, last + 1)), kind


def test_claims_have_names_of_their_own_and_real_notebooks():
    assert len({claim.name for claim in CLAIMS}) == len(CLAIMS)
    assert {claim.notebook for claim in CLAIMS} <= {"", *(each.name for each in select(["all"]))}


@pytest.mark.parametrize("notebook", notebooks_with_tests(), ids=lambda each: each.name)
def test_a_notebook_ends_with_its_own_claims(notebook):
    calls = (f'show_claims("{notebook.name}", globals())', "results.show_claims(globals())")
    assert notebook.code[-1].splitlines()[-1] in calls


def test_the_manual_gives_the_meanings_of_the_code():
    page = (settings.checkout() / "docs" / "reproduction.md").read_text(encoding="utf-8")
    assert "\n".join(f"| {verdict} | {words} |" for verdict, words in MEANINGS.items()) in page


def test_a_notebook_gives_a_verdict_only_on_the_papers_settings(results, monkeypatch):
    monkeypatch.setenv("RDS_CORE_OUT", str(results))
    (notebook,) = select(["fig8"])
    full = show_claims("fig8_failures", notebook.defaults | {"seed": 1}).data
    assert re.findall(r"Verdict: \*\*(.*)\*\*", full) == ["misprint", "false", "holds"]
    assert full.index("Rule to pass:") < full.index("Found:") < full.index("Verdict:")
    assert Results(None, "fig8").show_claims(notebook.defaults).data == full

    changed = show_claims("fig8_failures", notebook.defaults | {"seeds": [20]}).data
    monkeypatch.setenv("RDS_CORE_QUICK", "1")
    assert show_claims("fig8_failures", notebook.defaults).data == changed
    assert (changed.count("Rule to pass:"), changed.count("Verdict:")) == (3, 0)
    assert changed.startswith("**This run gives no verdict")


def test_a_stand_in_gives_no_verdict(results, monkeypatch):
    """Not even when the real figure's table lies in the same folder."""
    monkeypatch.setenv("RDS_CORE_OUT", str(results))
    monkeypatch.setattr("rds_papers.khan2018.results.is_stand_in", lambda network: True)
    (notebook,) = select(["fig7"])
    assert "Verdict:" in Results(None, "fig7").show_claims(notebook.defaults).data
    shown = Results(None, "fig7", network=object()).show_claims(notebook.defaults).data
    assert shown.startswith("**This run gives no verdict") and "Verdict:" not in shown


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "is missing"), ("", "is damaged"), ("b\n1\n", "is damaged"), ("a\n1\n", "lacks rows")],
)
def test_a_table_without_the_rows_of_a_rule_gives_no_verdict(content, cause, tmp_path):
    if content is not None:
        (tmp_path / "fig.csv").write_text(content)
    with pytest.raises(InputError, match=f"fig.csv {cause}"):
        Saved(tmp_path).table("fig", "a == 2")


def test_without_the_brightkite_data_the_notebook_gives_no_verdict(results, monkeypatch):
    table = pd.read_csv(results / "reproduction.csv")
    table.loc[table["source"].str.startswith("Fig 7"), ["as_defined", "as_published"]] = None
    table.to_csv(results / "reproduction.csv", index=False)
    monkeypatch.setenv("RDS_CORE_OUT", str(results))
    (notebook,) = select(["reproduction"])
    words = claims_in_words("reproduction", notebook.defaults)
    assert words.startswith("**This run gives no verdict,**") and "Verdict:" not in words
