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


def test_a_dash_whose_place_varies_in_all_codes_is_warned_of():
    def read(*forms):
        own = [form.format(*str(k)) for k in range(100, 120) for form in forms]
        rows = {"id": [f"P{k}" for k in range(40)], "degree": 5, "code": own, "contacts": own[::-1]}
        survey = rds.read_survey(pd.DataFrame(rows), recruiter_column="none")
        return len(set(survey.code)), "separators_move" in [x.kind for x in survey.warnings]

    assert read("{}-{}{}", "{}{}-{}") == (20, True)
    assert read("{}-{}{}", "{}X{}{}") == (40, False)
    assert read("{}-{}{}", "{}{}{}") == (20, False)
