"""Against the R package RDS 0.9-10, on its example files."""

import pytest

import rds_core as rds

REFERENCE = [  # file, outcome, level, then mean, sh, vh and ss with N = 1,000
    ("faux.csv", "X", "blue", 0.303341902, 0.310913286, 0.310334113, 0.3086),
    ("faux.csv", "Y", "black", 0.182519280, 0.274297557, 0.214272751, 0.2071),
    ("faux.csv", "Y", "blue", 0.434447301, 0.479063366, 0.406943866, 0.4133),
    ("fauxmadrona.csv", "disease", 1, 0.258, 0.159198094, 0.164149290, 0.1945),
]


@pytest.mark.parametrize(("file", "outcome", "level", "mean", "sh", "vh", "ss"), REFERENCE)
def test_estimates(third_party, file, outcome, level, mean, sh, vh, ss):
    survey = rds.read_survey(third_party(file))
    result = rds.estimate_prevalence(survey, outcome, population=1000, bootstrap=0)
    found = [result[name].level(level).estimate for name in ("mean", "sh", "vh")]
    assert found == pytest.approx([mean, sh, vh], abs=1e-7)
    assert result["ss"].level(level).estimate == pytest.approx(ss, abs=0.001)


def test_standard_errors_and_structure(third_party):
    survey = rds.read_survey(third_party("fauxmadrona.csv"))
    result = rds.estimate_prevalence(
        survey, "disease", ["ss", "vh", "ma"], population=1000, interval="bootstrap", rng=1
    )
    vh = result["vh"].level(1)
    assert result["ss"].level(1).se == pytest.approx(0.0147, rel=0.25)
    assert vh.se == pytest.approx(0.036, rel=0.25)
    assert vh.differential_activity == pytest.approx(1.770539, abs=1e-6)
    assert vh.homophily == pytest.approx(1.603978, rel=0.02)  # benchmarks/README.md has the gap
    assert result["ma"].level(1).lower < 0.2 < result["ma"].level(1).upper


def test_missing_degrees_are_left_out_and_counted(third_party):
    survey = rds.read_survey(third_party("nyjazz.rdsat"))
    result = rds.estimate_prevalence(survey, "Gender(MF)", bootstrap=0)
    assert result.level(1).estimate == pytest.approx(0.7203878, abs=1e-7)
    assert result.missing_degree == 21
