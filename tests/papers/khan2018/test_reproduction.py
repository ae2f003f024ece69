"""The comparison with the published numbers, at the paper's full scale."""

import re

import numpy as np
import pytest

from rds_field.support import settings
from rds_papers.khan2018.experiments import sweep
from rds_papers.khan2018.reproduction import as_published, report
from rds_papers.khan2018.reproduction.as_published import AS_DEFINED, AS_PUBLISHED, PaperGrid
from rds_papers.khan2018.reproduction.claims import check_claims
from rds_papers.khan2018.reproduction.readings import both_readings, leave_one_out
from rds_papers.khan2018.reproduction.verdicts import compare_numbers, verdict
from rds_papers.khan2018.summary import BOX_SETTINGS, QUARTILES, box_statistics

pytestmark = pytest.mark.xdist_group("full scale")
FULL = {"graphs": 30, "samples": 30, "seed": 2018}


@pytest.fixture(autouse=True)
def _one_store(_own_folders, tmp_path_factory, monkeypatch):
    monkeypatch.setenv("RDS_CORE_CACHE", str(tmp_path_factory.getbasetemp() / "full-scale"))


def test_the_paper_reproduces_and_each_difference_earns_its_place():
    grid = PaperGrid(**FULL)
    fits = leave_one_out(grid)
    assert "figures are reproduced" in report.headline(fits)
    assert (fits["medians within 2.5%"].iloc[1:] < fits["medians within 2.5%"].iloc[0]).all()

    readings = both_readings(grid, **FULL)
    numbers = compare_numbers(readings)
    assert len(numbers) == 918 * 3 + 60 + 2 * (23 + 13) + 43 + 4 + 3
    boxes = numbers[numbers["source"].str.fullmatch("Fig [12356]")]
    assert (boxes["as_published_verdict"] == "agrees").mean() > 0.98
    assert (boxes["as_defined_verdict"] == "agrees").mean() < 0.6
    lost_half = numbers.query("source == 'Fig 3' and as_defined_failed > 0.5")
    assert lost_half["as_defined_failed"].tolist() == [464 / 900] * 3
    assert "lost more than a tenth of their trials" in report.verdicts_in_words(numbers, "Fig 3")
    close = check_claims(readings).set_index("source").loc["§4.6", "as_defined"]
    assert close.endswith("(9 of the boxes lost over 10% of their trials, at worst 52%)")
    assert not report.reproduction_table(numbers, check_claims(readings)).filter(like="fail").size
    table2 = numbers.query("source == 'Table 2' and quantity == 'median'")
    np.testing.assert_allclose(table2["as_defined"], table2["published"], rtol=0.03)
    if readings.skipped:
        assert set(numbers.loc[numbers["source"] == "Fig 7", "as_published_verdict"]) == {"not run"}
    else:
        fig7 = readings.as_defined["fig7"].query("hash_size > 2000")
        np.testing.assert_allclose(fig7["median"], fig7["published_median"], rtol=0.08)
        claim = check_claims(readings).set_index("claim").filter(like="in every case", axis=0)
        assert claim["as_defined"].tolist() == ["9 of 9 below"]


def test_boxes_are_the_trials_that_their_labels_say():
    grid = PaperGrid(**FULL)
    families = ["lognormal", "poisson", "exponential", "uniform_attachment", "erdos_renyi"]
    design = {"populations": [10_000], "mean_degrees": [3, 5, 10], "sample_sizes": [500]}
    trials = sweep(["n3_psi"], families=families, hash_sizes=[1000, 2000], **design, **FULL)
    label = "figure == 6 and population == 10_000 and hash_size == 2000"
    label += " and mean_degree == 5 and family == 'poisson'"
    own = box_statistics(trials, BOX_SETTINGS).assign(figure=6).query(label)
    np.testing.assert_allclose(grid.boxes(AS_DEFINED).query(label)[QUARTILES], own[QUARTILES])
    pooled = trials.query("hash_size == 1000 and (family == 'poisson' or mean_degree == 5)")
    printed = grid.boxes(AS_PUBLISHED).query(label).iloc[0]
    assert printed["trials"] == len(pooled) == 6300
    assert printed["median"] == pytest.approx(pooled["estimate"].median())


def test_the_report_says_so_when_an_estimator_is_broken(monkeypatch):
    def n2_with_the_mean_degree_for_the_mean_less_one(*arguments, **options):
        trials = sweep(*arguments, **options)
        mean = trials["degree_sum"] / trials["sample_size"]
        trials.loc[trials["estimator"] == "n2_psi", "estimate"] *= mean / (mean - 1)
        return trials

    monkeypatch.setattr(as_published, "sweep", n2_with_the_mean_degree_for_the_mean_less_one)
    grid = PaperGrid(**FULL)
    assert "NOT reproduced" in report.headline(leave_one_out(grid))
    numbers = compare_numbers(both_readings(grid, **FULL))
    differs = (numbers["as_published_verdict"] == "differs").groupby(numbers["source"]).mean()
    assert differs["Fig 2"] > 0.9
    assert differs["Fig 3"] < 0.01


def test_the_rule():
    ours = np.array([1029, 1031, 1051, np.nan, 0.119, 0.121])
    theirs, error = np.array([1000] * 4 + [0.1] * 2), np.array([10] * 4 + [0.001] * 2)
    expected = ["agrees", "close", "differs", "differs", "close", "differs"]
    assert verdict(ours, theirs, error).tolist() == expected


def test_only_the_comparison_reads_the_published_numbers():
    reading = re.compile(r"""["'/]published["'/]|reproduction[.]published""")
    root = settings.PACKAGE.parent
    readers = {
        path.relative_to(root).parent.as_posix()
        for path in root.glob("rds_*/**/*.py")
        if path.parent.name != "plots" and reading.search(path.read_text(encoding="utf-8"))
    }
    # The runner only takes their digest, and the site only packs them.
    handling = {"rds_papers/runner", "rds_papers/site"}
    assert readers == {"rds_papers/khan2018/reproduction", "rds_papers/claims", *handling}
