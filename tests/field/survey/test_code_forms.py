"""Separators within codes are dropped only where they say nothing."""

import pandas as pd

import rds_core as rds


def test_the_place_of_a_dash_tells_short_codes_apart():
    own = ["1-23", "12-3", "45-67", "4567", *(f"50-{k}" for k in range(10, 30))]
    rows = {"id": [f"P{k}" for k in range(len(own))], "degree": 5, "code": own, "named": own[::-1]}
    survey = rds.read_survey(
        pd.DataFrame(rows), recruiter_column="none", code_column="code", contact_columns="named"
    )
    code = dict(zip(own, survey.code, strict=True))
    assert code["45-67"] == code["4567"]
    assert code["1-23"] != code["12-3"]
