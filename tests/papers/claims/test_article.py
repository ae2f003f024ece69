"""The target ``article``, on the committed results and on changed ones."""

import io
import json
import re
from codecs import BOM_UTF8
from dataclasses import replace

import pandas as pd
import pytest

from rds_core.support.errors import InputError
from rds_field.support import settings
from rds_papers.article.build import write_article
from rds_papers.article.freshness import check_results
from rds_papers.claims.catalogue import judge_all
from rds_papers.claims.saved import Saved
from rds_papers.runner import code_digest
from rds_papers.runner.notebooks import select
from rds_papers.runner.outcome import Outcome
from rds_papers.runner.records import write_records
from rds_papers.runner.results import publish

pypdf = pytest.importorskip("pypdf")
pytest.importorskip("typst")
ROOT = settings.checkout()


def pages_of(folder):
    reader = pypdf.PdfReader(io.BytesIO((folder / "replication.pdf").read_bytes()))
    return [" ".join(page.extract_text().replace("\xad\n", "").split()) for page in reader.pages]


def verdicts_in(folder):
    return pd.read_csv(folder / "claims.csv").set_index("claim")["verdict"]


@pytest.fixture
def build(cli, results):
    return lambda *more: cli("reproduce", "article", "--out", results, *more)


def test_the_committed_article_is_that_of_the_committed_results(build, results):
    run = build()
    assert run.returncode == 0, run.stderr.replace(f' --out "{results}"', "")
    committed, remedy = ROOT / "figures", "Run: python run_all.py article"
    assert (results / "claims.csv").read_bytes() == (committed / "claims.csv").read_bytes(), remedy
    pages = pages_of(results)
    assert pages == pages_of(committed), remedy

    assert 8 <= len(pages) <= 12
    assert "not peer reviewed" in pages[0] and "The rds-core project" in pages[0]
    text = " ".join(pages)
    assert "Verdict: " not in text, "A verdict has changed. Write the words that rest on it again."
    captions = re.findall(r"(?:Figure|Table) [A-Z]: ", text)
    assert len(captions) == len(re.findall(r"Notebook: \S+ipynb ?\. Command: python", text)) == 10
    table = pd.read_csv(results / "claims.csv")
    assert list(table) == ["paper", "source", "claim", "verdict", "evidence", "notebook"]
    assert all((ROOT / place).is_file() for place in table["notebook"].dropna())
    assert not re.findall(r"\bnan\b", text + " ".join(table["evidence"]))

    first = (results / "replication.pdf").read_bytes()
    assert build().returncode == 0
    assert (results / "replication.pdf").read_bytes() == first
    assert b"CreationDate" not in first


def test_a_changed_result_changes_the_verdict_and_the_articles_numbers(build, results, change):
    where = "estimator in ['preprint_n3', 'preprint_bootstrap'] and value == 6"
    change("related/khan2017_fig4", where, "median", "population * 1.12")
    change("reproduction_fits", "index == 0", "median error of medians", 0.0041)
    assert build().returncode == 0
    before, after = verdicts_in(ROOT / "figures"), verdicts_in(results)
    (claim,) = [name for name in after.index if name.startswith("From codes, the estimate is")]
    assert (before[claim], after[claim]) == ("not reproduced", "holds")

    old, new = pages_of(ROOT / "figures"), pages_of(results)
    assert "could not reproduce the main" in old[0] and "by about 0.3%" in old[0]
    assert "could not reproduce the main" not in new[0] and "by about 0.4%" in new[0]
    assert "too high.” Verdict: holds." in new[0]
    assert "n3 is 112% of the truth" in " ".join(new)
    assert "Do not report the preprint" not in " ".join(new)


def test_a_conclusion_goes_if_one_of_its_verdicts_changes(build, results, change):
    change("related/gile2015_table4", "index == 0", "coverage_95", 0.5)
    assert build().returncode == 0
    conclusion = "The main simulations of Handcock"
    assert conclusion in pages_of(ROOT / "figures")[0]
    assert conclusion not in pages_of(results)[0]
    assert "about right.” Verdict: not reproduced." in pages_of(results)[0]


def test_the_article_names_every_seed(build, results):
    record = json.loads((results / "run.json").read_text(encoding="utf-8"))
    record["steps"]["table2_cross_section"]["parameters"]["seed"] = 1
    (results / "run.json").write_text(json.dumps(record))
    assert build().returncode == 0
    assert "(random seed 1 and 2018)" in " ".join(pages_of(results))


def test_the_summary_and_the_advice_quote_the_right_numbers(results):
    """Each is worked out here from the results, in another way, and sought in a new article."""
    write_article(results)
    text = " ".join(pages_of(results))
    fig3, fig6, fig8 = (pd.read_csv(results / f"fig{number}.csv") for number in (3, 6, 8))
    for boxes in (fig3, fig6):
        boxes["share"] = boxes["median"] / boxes["population"]

    def worst(boxes):
        return f"{max(abs(boxes['share'] - 1)):.0%}", f"{max(boxes['failures']) / 900:.0%}"

    many, few = fig6[fig6["hash_size"] > 2000], fig6[fig6["hash_size"] == 2000]
    more, fewest = fig3[fig3["sample_size"] > 250], fig3[fig3["sample_size"] == 250]
    for good, bad, value in [(many, few, "2,000"), (more, fewest, "250")]:
        assert "off by up to {}, and up to {} of surveys give".format(*worst(good)) in text
        assert "With {}, those figures are {} and {}.".format(value, *worst(bad)) in text
    assert f"is {min(many['share']):.0%} to {max(many['share']):.0%} of the truth. But" in text
    highest = max(fig3[fig3["family"] == "barabasi_albert"]["share"])
    assert f"n3 is up to {highest - 1:.0%} too high" in text
    (bias,) = pd.read_csv(results / "related/gile2015_referrals.csv")["bias"]
    assert f"MA is {100 * bias:.1f} points too high" in text
    rates = fig8[fig8["panel"].isin(["d", "e"])].groupby("hash_size")["failure_rate"].max()
    assert f"up to {rates[32000]:.1%} of surveys give no estimate with 32,000" in text
    assert f"up to {rates[2000]:.1%} with 2,000" in text
    networks = pd.read_csv(results / "related/khan2017_networks.csv").set_index("family")
    uniform = networks.loc["uniform_attachment", "preprint_bootstrap"]
    assert f"best estimator gives {min(uniform):.0%} to {max(uniform):.0%}," in text
    five, *_, none = pd.read_csv(results / "reproduction_fits.csv").to_dict("records")
    assert f"printed ones by about {five['median error of medians']:.1%}." in text
    typical, worst_median = none["median error of medians"], none["worst median"]
    assert f"differ by about {typical:.1%}, and at worst by {worst_median:.0%}." in text


def test_the_tables_of_the_article_hold_the_right_rows():
    """Each row is worked out here from the results, in another way."""
    figures = ROOT / "figures"
    text = " ".join(pages_of(figures))
    boxes = pd.read_csv(figures / "fig6.csv").query("population == 40000")
    cells = []
    for codes, degree in [(2000, 3), (2000, 10), (32000, 3), (32000, 10)]:
        rows = boxes[(boxes["hash_size"] == codes) & (boxes["mean_degree"] == degree)]
        cells += [max(rows["q3"] - rows["q1"]) / 40_000, max(rows["failures"]) / 900]
    assert " ".join(["40,000", *(f"{each:.0%}" for each in cells)]) in text
    row = pd.read_csv(figures / "table1.csv").query("communities == 16").iloc[0]
    assert f"16 0.5 8,374 {row['median']:,.0f} 1,900 {row['iqr']:,.0f}" in text
    row = pd.read_csv(figures / "related/gile2015_fig1.csv").iloc[-1]
    assert f"0.0388 {row.se_observed:.4f} 0.0325 {row.se_bootstrap:.4f} 81.5%" in text
    appendix = (figures / "reproduction.md").read_text(encoding="utf-8")
    counts = re.findall(
        r"^\| (?:Fig|Table|Text)[ \d]*\| \d+ \| (\d+) / .*? \| (\d+) /", appendix, re.M
    )
    by_text, with_five = (" ".join(column) for column in zip(*counts, strict=True))
    assert f"by the text {by_text} with the differences {with_five}" in text
    verdicts = pd.read_csv(figures / "claims.csv").query("paper == 'Khan et al. (2018)'")["verdict"]
    order = ["holds", "misprint", "narrower", "not reproduced", "false", "not tested"]
    assert "(2018) " + " ".join(str((verdicts == each).sum()) for each in order) in text


def test_the_readmes_verdict_is_that_of_the_claims():
    """If this fails, write the three sentences at the top of the README again."""
    table = pd.read_csv(ROOT / "figures" / "claims.csv")
    verdicts = table.groupby(["paper", "source"], sort=False)["verdict"].agg(list)
    assert verdicts["Khan et al. (2018)", "Figs 1, 2, 3, 5, 6, 8"] == ["not reproduced", "holds"]
    for source in ("Proposition 1", "Proposition 2", "Proposition 3"):
        assert verdicts["Khan et al. (2018)", source] == ["narrower"]
    assert verdicts["Khan et al. (2018)", "Abstract"] == ["narrower"]
    assert verdicts["Khan et al. (2018)", "Abstract, §8"] == ["holds"]
    assert verdicts["Khan et al. (2017)", "Abstract, §4"] == ["not reproduced"]
    assert verdicts["Handcock et al. (2014)", "§4.1, Fig 5"] == ["narrower", "holds", "holds"]
    assert verdicts["Gile and Handcock (2015)", "§4.2, Fig 1"] == ["holds", "holds"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"quick": True}, "they come from a quick run"),
        ({"status": "partial"}, "its last run was not complete (partial)"),
        ({"code": "0123"}, "they were made by other code"),
        ({"code": None}, "they were made by other code"),
        ({"parameters": {"graphs": 3}}, "they were made with another value of graphs"),
        (None, "there are no results of it"),
    ],
)
def test_quick_or_stale_results_are_refused(changes, cause, build, results):
    record = json.loads((results / "run.json").read_text(encoding="utf-8"))
    step = record["steps"].pop("fig3_n3")
    if changes is not None:
        parameters = step["parameters"] | changes.get("parameters", {})
        record["steps"]["fig3_n3"] = step | changes | {"parameters": parameters}
    (results / "run.json").write_text(json.dumps(record))
    run = build()
    assert run.returncode == 2
    assert f"fig3_n3: {cause}" in run.stderr
    assert f'Make them again: python run_all.py fig3 article --out "{results}"' in run.stderr
    assert not (results / "claims.csv").exists() and not (results / "replication.pdf").exists()


@pytest.mark.parametrize("name", ["fig3.csv", "families.png"])
def test_a_missing_file_is_named(name, build, results):
    (results / name).unlink()
    run = build()
    assert run.returncode == 2 and f"{name} is missing" in run.stderr
    assert not (results / "claims.csv").exists()


@pytest.mark.parametrize(
    "edit",
    [
        lambda lines: lines[:21],
        lambda lines: [lines[0], *sorted(lines[1:])],
        lambda lines: [line.replace(b",", b";") for line in lines],
    ],
    ids=["cut short", "sorted", "semicolons"],
)
@pytest.mark.parametrize(("notebook", "name"), [("fig3_n3", "fig3"), ("theory", "theory/limits")])
def test_a_table_that_was_edited_is_refused(notebook, name, edit, build, results):
    path = results / f"{name}.csv"
    path.write_bytes(b"".join(edit(path.read_bytes().splitlines(keepends=True))))
    run = build()
    assert run.returncode == 2
    assert f"{notebook}: {name}.csv was changed after the notebook wrote it" in run.stderr


def test_a_damaged_record_is_named(build, results):
    (results / "run.json").write_bytes((results / "run.json").read_bytes()[:500])
    run = build()
    assert run.returncode == 2 and "run.json, which records how" in run.stderr


def test_other_line_ends_and_a_bom_are_no_edit(results):
    for path in [results / "run.json", *results.rglob("*.csv")]:
        path.write_bytes(BOM_UTF8 + path.read_bytes().replace(b"\n", b"\r\n"))
    check_results(results)
    assert judge_all(Saved(results)) == judge_all(Saved(ROOT / "figures"))


def test_a_new_run_is_fresh_until_its_file_changes(results, tmp_path):
    (notebook,), made = select(["table2"]), tmp_path / "made"
    made.mkdir()
    (made / "table2.csv").write_text("new")
    outcome = publish(Outcome(notebook, {}, "done", 1, notebook.path), made, results, quick=False)
    write_records(results, [outcome], quick=False, seconds=1)  # as at the end of a command
    check_results(results)
    (results / "table2.csv").write_text("newer")
    with pytest.raises(InputError, match=r"table2\.csv was changed"):
        check_results(results)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["fig3", "--quick"], "Leave out --quick"),
        (["fig3", "-p", "graphs", "2"], "Leave out --quick and -p"),
        (["--seed", "1"], "takes no seed"),
    ],
)
def test_a_run_that_could_not_end_in_an_article_does_not_start(more, cause, build, results):
    run = build(*more)
    assert run.returncode == 2 and cause in run.stderr
    assert not (results / "notebooks").exists()


def test_without_typst_the_message_says_how_to_get_it(build, monkeypatch):
    monkeypatch.setattr("rds_papers.article.build.find_spec", lambda name: None)
    run = build()
    assert run.returncode == 2 and "pip install typst" in run.stderr


@pytest.mark.parametrize(
    ("file", "old", "new", "stale"),
    [
        ("rds_core/size/n3.py", "x = 1", "x = 2", True),
        ("rds_core/size/n3.py", "Words.", "More\n    words.", False),
        ("rds_core/size/n3.py", "# why", "# because\n\n", False),
        ("rds_papers/handcock2014/a.py", "x = 1", "x = 2", True),
        ("rds_papers/gile2015/a.py", "x = 1", "x = 2", True),  # which handcock2014 imports
        ("rds_papers/khan2017/a.py", "x = 1", "x = 2", False),
        ("rds_papers/claims/a.py", "x = 1", "x = 2", False),
        ("data/published/a.csv", "x = 1", "x = 2", True),
    ],
)
def test_only_code_that_can_change_a_result_makes_it_stale(
    file, old, new, stale, tmp_path, monkeypatch
):
    code = '"""Words."""\n# why\nx = 1\n'
    texts = {file: code, "rds_papers/handcock2014/b.py": "from rds_papers.gile2015.a import x"}
    for name, text in texts.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(code_digest, "_PAPERS", tmp_path / "rds_papers")
    monkeypatch.setattr("rds_core.__file__", str(tmp_path / "rds_core" / "__init__.py"))
    cell = "from rds_papers.handcock2014 import y\nfrom rds_papers.claims import z"
    notebook = replace(select(["fig4"])[0], code=(cell,))
    monkeypatch.setattr(settings, "shipped", lambda name: tmp_path / name)

    before = code_digest.code_digest(notebook)
    assert code_digest.code_digest(replace(notebook, code=(cell, "y()"))) != before
    (tmp_path / file).write_text(code.replace(old, new))
    code_digest._code_of.cache_clear()
    assert (code_digest.code_digest(notebook) != before) == stale
