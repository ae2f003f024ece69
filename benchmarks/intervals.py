"""Bootstrap intervals, beside other packages where they can be run."""

import contextlib
import io
import sys
from collections.abc import Iterator

import pandas as pd
from timing import Row, seconds

import rds_core as rds
from rds_field.support import settings

DRAWS = 500


def beside_rdstools() -> Iterator[Row]:
    """The ``vh`` bootstrap of one simulated survey, along its chains of recruitment."""
    import RDSTools

    survey = rds.recruit(rds.two_group_network(5000, rng=1), 500, coupons=2, rng=1)
    table = pd.DataFrame(
        {"id": range(500), "degree": survey.degree, "infected": survey.data["infected"]}
    )
    table["own"] = [f"c{row}" for row in table["id"]]
    recruits = table.groupby(survey.recruiter)["own"]
    for k in range(2):
        table[f"given{k}"] = recruits.agg(lambda own, k=k: [*own, None][k])
    with contextlib.redirect_stdout(io.StringIO()):
        data = RDSTools.RDSdata(table, "id", "own", ["given0", "given1"], "degree")
        options = {"weight": "WEIGHT", "var_est": "chain", "resample_n": DRAWS}
        theirs = seconds(lambda: RDSTools.RDSmean(x="infected", data=data, **options), 1, False)
    ours = seconds(
        lambda: rds.estimate_prevalence(
            survey, "infected", "vh", interval="bootstrap", bootstrap=DRAWS, rng=1
        )
    )
    yield Row(f"`vh` with {DRAWS} draws on 500 respondents", ours, "s")
    yield Row("The same against RDSTools' chain bootstrap", theirs / ours, "×")


def rows() -> Iterator[Row]:
    folder = settings.data_folder()
    if folder and (folder / "faux_pns.csv").exists():
        survey = rds.read_survey(folder / "faux_pns.csv", hash_size=1000)
        time = seconds(lambda: rds.estimate_size(survey, "cross_network", bootstrap=DRAWS, rng=1))
        yield Row(f"`cross_network` with {DRAWS} draws on `faux_pns.csv`", time, "s", at_most=0.5)
    else:
        print("Skipped: faux_pns.csv is not in RDS_CORE_DATA.", file=sys.stderr)
    try:
        yield from beside_rdstools()
    except ImportError:
        print('Skipped: RDSTools is missing; pip install ".[benchmark]".', file=sys.stderr)
