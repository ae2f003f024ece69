"""All the claims, and their verdicts as a table."""

from collections.abc import Sequence

import pandas as pd

from rds_papers.claims import (
    gile2015,
    handcock2014,
    khan2017,
    khan2018_experiments,
    khan2018_printed,
    khan2018_theory,
)
from rds_papers.claims.claim import Judgement
from rds_papers.claims.saved import Saved
from rds_papers.runner.notebooks import Notebook, select

PAPERS = {
    "khan2018": "Khan et al. (2018)",
    "khan2017": "Khan et al. (2017)",
    "handcock2014": "Handcock et al. (2014)",
    "gile2015": "Gile and Handcock (2015)",
}
CLAIMS = (
    *khan2018_printed.CLAIMS,
    *khan2018_theory.CLAIMS,
    *khan2018_experiments.CLAIMS,
    *khan2017.CLAIMS,
    *handcock2014.CLAIMS,
    *gile2015.CLAIMS,
)


def notebooks_with_tests() -> list[Notebook]:
    """The notebooks on whose results some verdict rests, in the order of the papers."""
    names = {claim.notebook for claim in CLAIMS if claim.test}
    return [notebook for notebook in select(["all"]) if notebook.name in names]


def judge_all(saved: Saved) -> list[Judgement]:
    """Every claim of the four papers, with its verdict."""
    return [claim.judge(saved) for claim in CLAIMS]


def claims_table(judgements: Sequence[Judgement]) -> pd.DataFrame:
    """The rows of ``claims.csv``."""
    places = {each.name: f"notebooks/{each.place.as_posix()}" for each in select(["all"])}
    rows = [
        {
            "paper": PAPERS[each.claim.paper],
            "source": each.claim.source,
            "claim": each.claim.says,
            "verdict": each.verdict.value,
            "evidence": each.evidence,
            "notebook": places[each.claim.notebook] if each.claim.notebook else "",
        }
        for each in judgements
    ]
    return pd.DataFrame(rows)
