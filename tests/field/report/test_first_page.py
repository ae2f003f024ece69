"""The first page is safe to quote, and the notes after it are in order."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from report_text import (
    caveats,
    first_page,
    main_results,
    notes,
    people,
    plain,
    rows,
    section,
    two_figures,
)

import rds_core as rds
from rds_core.size.methods import METHODS
from rds_core.support.notes import Note
from rds_field.report import pictures
from rds_field.report.publishing import publish
from rds_field.support import settings

EXAMPLES = settings.shipped("data") / "examples"
SIZES = {"North": 3000, "South": 9000}
CODE_NAMES = r"--\w|`|_psi|ψ|cross_|preprint_|\b(vh|ss|sh|ma|n[123]|sspse|nan|None|inf)\b"


@pytest.fixture(scope="module")
def survey():
    return rds.read_survey(EXAMPLES / "survey.csv", hash_size=32_000)


@pytest.fixture(scope="module")
def size(survey):
    return rds.estimate_size(survey, rng=1)


@pytest.fixture(scope="module")
def study():
    return rds.read_survey(EXAMPLES / "study.csv", site="town")


@pytest.fixture
def bars(monkeypatch):
    """What the first page's picture is called, and the bars that it would have."""
    monkeypatch.setattr(pictures, "_picture", lambda figure, title, _: (title, figure))
    monkeypatch.setattr(pictures, "_size_pictures", lambda *_: [])
    monkeypatch.setattr(pictures, "_forests", lambda _: [])

    def first(survey, size=None, prevalence=None):
        ((title, figure),) = pictures.draw_all(publish(survey, size, prevalence))["first"]
        (axes,) = figure.axes
        names = [label.get_text() for label in axes.get_yticklabels()]
        lines = [x[:, 0].tolist() if len(x) else [] for x in axes.collections[0].get_segments()]
        return title, {
            name: [bar.get_width(), *ends]
            for name, bar, ends in zip(names, axes.patches, lines, strict=False)
        }

    return first


def made(*warnings, method="n3_psi", estimate=5000.0, lower=4000.0, upper=7000.0):
    draws = np.array([lower or 1, estimate or 1, upper or np.inf])
    numbers = {"estimate": estimate, "lower": lower, "upper": upper, "draws": draws}
    return rds.SizeEstimate(method=method, warnings=warnings, **numbers)


def quotes(html):
    return list(map(plain, re.findall('(?s)<p class="quote">(.*?)</p>', html)))


def test_it_has_the_name_one_size_the_shares_and_one_picture(survey, size, report, bars):
    table = rds.tabulate_prevalence(survey, "hiv", population=size)
    labels = {"hiv": "HIV test", "hiv=1": "positive"}
    html = report(survey, size, table, study=" Riverton ", labels=labels)
    best, row = size["calibrated"], table.iloc[1]
    assert "<h1>Riverton</h1>" in html and "500 people took part in this survey. The" in plain(html)
    middle, lower, upper = map(two_figures, (best.estimate, best.lower, best.upper))
    assert quotes(html) == [
        f"The population is estimated at {middle} people (95% interval: {lower} to {upper})."
    ]
    assert rows(html, "Main results") == {
        "HIV test: positive": [
            f"{row.estimate:.0%}", f"{row.lower:.0%} to {row.upper:.0%}", people(row)
        ]
    }  # fmt: skip
    page = first_page(html)
    assert two_figures(size.estimate) not in page and "assume a population" not in page
    assert "further on" not in page and "of rds-core, has not been peer reviewed" in page
    assert html.count("two significant figures") == page.count("two significant figures") == 1
    assert bars(survey, size, table) == ("In people", {
        "The population": [round(x, -2) for x in (best.estimate, best.lower, best.upper)],
        "hiv: answer 1": [
            round(row.affected, -1), round(row.affected_lower, -1), round(row.affected_upper, -2)
        ],
        "Took part in the survey": [500],
    })  # fmt: skip
    assert "PLoS ONE 2018" in html and "Handcock" not in html
    assert "We give the between-tree estimator (Khan et al. 2018) for comparison" in html


@pytest.mark.parametrize(
    ("numbers", "sentence"),
    [
        ({"upper": None}, "The population is at least 4,000 people, with 95% confidence."),
        ({"estimate": None, "upper": None}, "The population is at least 4,000 people"),
        ({"lower": None, "upper": None}, "estimated at 5,000 people. No interval was computed"),
        (dict.fromkeys(["estimate", "lower", "upper"]), "No size is given for the population"),
    ],
)
def test_the_sentence_says_no_more_than_is_known(survey, report, numbers, sentence):
    html = report(survey, made(**numbers))
    assert sentence in quotes(html)[0]
    assert ("5,000" in first_page(html)) == ("5,000" in sentence)


def test_a_size_that_repeats_the_guess_is_not_given_and_counts_no_people(survey, report):
    part = survey.head(60)
    size = rds.estimate_size(part, "sspse", prior_median=50_000, rng=1)
    html = report(part, size, rds.tabulate_prevalence(part, "hiv", population=size))
    assert quotes(html) == [
        "No size is given for the population: it should not be used, as the notes explain."
    ]
    assert caveats(html)[0].startswith("The survey says little about the size.")
    assert not [text for text in caveats(html)[1:] if "size" in text]
    assert len(rows(html, "Main results")["hiv: answer 1"]) == 2 and ">People<" not in html
    about_size = " ".join(notes(html)["The size of the population"])
    assert "the data moved it to" in str(size) and "the data moved it to" not in html
    assert two_figures(size.estimate) not in html and f"{size.estimate:,.0f}" not in html
    assert "rest on a size or a share that should not be used" in about_size
    assert "with a cap of" in str(size) and "with a cap of" not in html
    assert "max_population" not in section(html, "Notes on this survey")
    assert pictures.draw_all(publish(part, size, None))["size"] == []


def test_no_note_quotes_a_size_that_is_not_given_beside_one_that_is(survey, report):
    methods = ["calibrated", "sspse"]
    size = rds.estimate_size(survey, methods, prior_median=4000, degree_model="auto", rng=1)
    html = report(survey, size)
    assert "hardly moved the prior" in html and "within 10% of the between-tree" in html
    for words in ("the data moved it to", "By model:"):
        assert words in str(size) and words not in html


def test_a_size_from_a_guess_says_so_on_the_first_page(survey, report):
    size = rds.estimate_size(survey, "sspse", prior_median=1000, rng=1)
    page = plain(first_page(report(survey, size)))
    assert f"estimated at {two_figures(size.estimate)} " in page and "peer reviewed" not in page
    assert f"here 1,000, and the data moved it to {two_figures(size.estimate)}." in page


def test_a_note_on_one_method_does_not_touch_another(survey, report):
    other = made(Note("below_sample", methods=("n2",)), Note("one_tree", methods=("n2",)))
    html = report(survey, other, rds.tabulate_prevalence(survey, "hiv", population=other))
    assert "5,000 people" in quotes(html)[0] and "Number of people" in html
    assert not [text for text in caveats(html) if "size" in text]


def test_people_from_another_population_than_the_headline_are_not_given(survey, report):
    for population, given in ((5000, True), (5000.4, True), (5003, False)):
        table = rds.tabulate_prevalence(survey, "hiv", population=population)
        html = report(survey, made(), table)
        assert ("Number of people" in html) == given == ("another population" not in html)
    assert "assume a population of 5,000." in plain(report(survey, prevalence=table))
    failed = made(estimate=None, lower=None, upper=None)
    assert "assume a population of 5,000." in plain(report(survey, failed, table))
    assert "assume a pop" not in report(survey, prevalence=rds.tabulate_prevalence(survey, "hiv"))


def test_each_site_and_their_sum_must_match_the_headline(study, report):
    table = rds.tabulate_prevalence(study, "hiv", site="town", population=SIZES)
    sizes = {
        name: made(estimate=size, lower=size / 2, upper=2 * size) for name, size in SIZES.items()
    }
    html = report(study, sizes, table)
    assert [re.search(r"at (\w+) .*? ([\d,]+) people", x).groups() for x in quotes(html)] == [
        ("North", "3,000"), ("South", "9,000"),
    ]  # fmt: skip
    assert "2,200 (" in first_page(html) and "assume a population" not in html
    html = report(study, {"North": sizes["North"]}, table)
    assert "2,200 (" in html and "a population of 9,000 at South." in plain(html)
    html = report(study, sizes | {"South": made()}, table)
    assert [bool(cells[-1]) for cells in rows(html, "hiv: yes").values()] == [True, False, False]


def test_the_caveats_are_the_three_gravest_on_what_is_shown(survey, report):
    warnings = [
        Note("not_reviewed"), Note("short_lists", share=0.2),
        Note("unusual_survey"), Note("open_interval", methods=("n3_psi",)), Note("not_uniform"),
    ]  # fmt: skip
    html = report(survey, made(*warnings))
    assert caveats(html) == [warnings[k].entry.caveat for k in (4, 3, 2)]
    about_size = notes(html)["The size of the population"]
    assert [text.split()[1] for text in about_size] == [
        "random-sample", "between-tree", "calibrated", "contact", "calibrated",
    ]  # fmt: skip


def test_notes_on_codes_are_no_caveat_for_shares_and_a_users_own_are_kept(survey, report):
    noted = replace(survey, warnings=(Note("equal_identities", shared=2), "One.", "Two."))
    html = report(noted, prevalence=rds.tabulate_prevalence(noted, "hiv", bootstrap=0))
    assert caveats(html) == ["One.", "Two."] and "The anonymous codes" in notes(html)
    unsure = made(Note("unusual_survey", methods=("n3_psi",)))
    html = report(survey, prevalence=rds.tabulate_prevalence(survey, "hiv", population=unsure))
    assert unsure.warnings[0].entry.caveat in caveats(html)


def test_shares_that_should_not_be_used_are_nowhere(survey, report):
    survey = replace(survey, data=survey.data.assign(side=np.where(survey.tree % 2, "a", "b")))
    table = rds.tabulate_prevalence(survey, ["side", "hiv"], population=9000)
    html = report(survey, prevalence=table)
    assert list(rows(html, "Main results")) == ["hiv: answer 1"]
    assert "on “side” never recruited each other" in caveats(html)[0]
    assert "“side”" not in " ".join(caveats(html)[1:])
    assert f">{table['estimate'][0]:.0%}<" not in html
    assert rows(html, "side")["a"] == ["No estimate: it should not be used, as the notes explain."]


def test_no_people_rest_on_a_share_that_should_not_be_used(study, report):
    north = study.data["town"] == "North"
    hiv = study.data["hiv"].mask(north, pd.Series(np.where(study.tree % 2, "yes", "no")))
    art = pd.Series(["yes", "no", "yes"] * 200).where(hiv == "yes")
    study = replace(study, data=study.data[["town"]].assign(hiv=hiv, art=art))
    table = rds.tabulate_prevalence(study, ["hiv", "art"], site="town", population=SIZES)
    found = rows(report(study, prevalence=table), "art: yes, among those with “hiv: yes”")
    assert found["North"][3] and not found["North"][-1] and found["South"][-1]
    assert found["All sites"][0].startswith("No estimate")


def test_one_odd_seed_does_not_make_the_other_shares_unusable(report):
    data = pd.DataFrame({"sex": ["x", *"mmfmff" * 10]})
    survey = rds.Survey(
        recruiter=[-1, -1, *range(1, 60)], degree=[*[4, 5, 7, 8] * 15, 5], data=data
    )
    html = report(survey, prevalence=rds.tabulate_prevalence(survey, "sex"))
    assert list(rows(html, "Main results")) == ["sex: f", "sex: m"]
    assert "An answer that fewer than 5 respondents gave is not shown." in html


def test_caveats_on_different_outcomes_at_different_sites_claim_no_more(study, report):
    table = rds.tabulate_prevalence(study, ["hiv", "sex"], site="town")
    pairs = {"North": "hiv", "South": "sex"}.items()
    table.attrs["warnings"] = [Note("bottleneck", site=site, outcome=name) for site, name in pairs]
    (caveat,) = caveats(report(study, prevalence=table))
    assert caveat.startswith("At some sites: ") and "“hiv” and “sex”" in caveat


def test_a_result_that_should_not_be_used_comes_before_any_other_caveat(survey, report):
    table = rds.tabulate_prevalence(survey, ["hiv", "no such column"])
    html = report(survey, made(Note("not_uniform")), table)
    assert "could not be analysed" in caveats(html)[0] and "random samples" in caveats(html)[1]
    assert [len(each) for each in notes(html).values()] == [1, 1, 1]


def test_an_answer_beside_yes_and_no_keeps_all_three(survey, report):
    survey = replace(survey, data=pd.DataFrame({"y": ["yes", "no", "maybe", "yes"] * 125}))
    html = report(survey, prevalence=rds.tabulate_prevalence(survey, "y"))
    assert list(rows(html, "y")) == ["maybe", "no", "yes"]
    assert "We analysed a respondent-driven sample (Heckathorn 1997) of 500 respondents" in html


def test_sites_that_were_mixed_give_no_number(study, report, bars):
    table = rds.tabulate_prevalence(study, "hiv")
    html = report(study, prevalence=table)
    assert not re.search(r"\d%", first_page(html)) and "several places" in caveats(html)[0]
    assert "The tables further on" in html and bars(study, None, table)[0] == "Who recruited whom"


STEPS = [
    "hiv: yes", "on_art: yes, among those with “hiv: yes”",
    "suppressed: yes, among those with “hiv: yes” and “on_art: yes”",
]  # fmt: skip


def test_a_cascade_leads_with_its_people_at_each_site(study, report, bars):
    options = {"site": "town", "population": SIZES, "cascade": "hiv,on_art,suppressed"}
    table = rds.tabulate_prevalence(study, ["hiv", "age"], "sex", **options)
    html = report(study, prevalence=table)
    found = main_results(html)
    assert list(found) == [*STEPS, "age: mean"]
    steps = table[table["by"].isna() & table["step"].notna()]
    for _, row in steps.iterrows():
        cells = found[STEPS[row.step - 1]][row.site or "All sites"]
        assert (cells[0], cells[-1]) == (f"{row.estimate:.0%}", people(row))
    assert cells[2] == f"{row.of_first:.0%} ({row.of_first_lower:.0%} to {row.of_first_upper:.0%})"
    assert "Of all with “hiv: yes”" in html and "at 2 sites" in html
    assert "population of 3,000 at North and 9,000 at South." in plain(html)
    title, drawn = bars(study, None, table)
    assert title.startswith("The cascade")
    assert list(drawn.values()) == [[2200, 1700, 2800], [1700, 1300, 2300], [1500, 1100, 2000]]


def test_without_a_population_it_has_every_step_at_every_site(report, bars):
    frame = pd.read_csv(EXAMPLES / "study.csv", dtype=str)
    towns = [frame.assign(town=frame["town"] + copy) for copy in "123"]
    survey = rds.read_survey(pd.concat(towns), site="town")
    table = rds.tabulate_prevalence(survey, "sex", site="town", cascade="hiv,on_art,suppressed")
    html = report(survey, prevalence=table)
    found = main_results(html)
    assert list(found) == STEPS and [len(sites) for sites in found.values()] == [6, 6, 6]
    assert found[STEPS[2]]["South3"] == ["91%", "55% to 99%", "76% (54% to 90%)"]
    assert "further on" in html


def test_it_gives_the_size_of_every_site(report):
    frame = pd.read_csv(EXAMPLES / "study.csv", dtype=str)
    towns = [frame.assign(town=frame["town"] + copy) for copy in "123"]
    survey = rds.read_survey(pd.concat(towns), site="town")
    assert len(quotes(report(survey, dict.fromkeys(survey.data["town"], made())))) == 6


def test_it_holds_whole_outcomes_as_far_as_they_fit(study, report, bars):
    rng = np.random.default_rng(1)
    many = {"six": rng.choice(list("abcdef"), 600), "nine": rng.choice(list("abcdefghi"), 600)}
    study = replace(study, data=study.data.assign(**many))
    table = rds.tabulate_prevalence(study, ["hiv", "sex", "age", "six", "on_art"], site="town")
    html = report(study, prevalence=table)
    assert list(main_results(html)) == ["hiv: yes", "sex: female", "sex: male", "age: mean"]
    assert "further on" in html and "on_art" not in first_page(html)
    title, drawn = bars(study, None, table)
    assert (title, len(drawn)) == ("The shares", 6)
    assert drawn["North · hiv: yes"] == [0.29, 0.21, 0.39]
    html = report(study, prevalence=rds.tabulate_prevalence(study, "nine", site="town"))
    assert len(main_results(html)) == 8 and "further on" in html


def test_a_note_is_said_once_for_all_sites(study, report):
    hiv = study.data["hiv"].mask((study.data["town"] == "South") & (study.data["age"] > 45))
    study = replace(study, data=study.data.assign(hiv=hiv))
    assert hiv.isna().groupby(study.data["town"]).sum().tolist() == [11, 23]
    table = rds.tabulate_prevalence(study, ["hiv", "on_art"], site="town", fill_degrees=True)
    html = report(study, prevalence=table)
    assert (
        "“hiv” is missing for 10 respondents (North) and 25 respondents (South). They are left "
        "out, which assumes that they are like the rest."
    ) in notes(html)["The answers"]
    methods = plain(section(html, "Methods"))
    assert "8 (North) and 7 (South), for fewer than 5 respondents." in methods
    assert "Each site was analysed separately." in methods
    assert methods.count("Shares were estimated with the Volz") == 1
    same = dict.fromkeys(SIZES, made(Note("unusual_survey")))
    assert caveats(report(study, same)) == [f"At every site: {Note('unusual_survey').entry.caveat}"]


def test_the_site_column_is_carried_and_not_guessed(study, report):
    # "tree" holds the sites' names too, among its 16 values.
    data = study.data.assign(town=np.where(study.data["town"] == "North", 1, 2))
    survey = replace(
        study, site=None, data=pd.concat([pd.Series(study.tree, name="tree"), data], axis=1)
    )
    for results in (
        {"prevalence": rds.tabulate_prevalence(survey, "hiv", site="town")},
        {"size": rds.analyse_size(survey, site="town", outcome="hiv", count={"1": 300, "2": 300})},
    ):
        html = report(survey, **results)
        assert re.findall(r"13\. At (\w+)</th><td>(\d+)", html) == [("1", "300"), ("2", "300")]
    with pytest.raises(rds.InputError, match="other sites"):
        report(study, {"East": made()})


@pytest.mark.parametrize("respondents", [3, 12, 150])
@pytest.mark.parametrize("options", [{}, {"code_error": 0.1, "degree_model": "auto"}])
def test_no_flag_or_name_from_the_code_stands_before_the_last_section(
    survey, report, respondents, options
):
    part = replace(survey.head(respondents), hash_size=None)
    names = [name for name in METHODS if name != "preprint_n1"]
    size = rds.estimate_size(part, names, count=90, outcome="hiv", bootstrap=50, rng=1, **options)
    shares = rds.estimate_prevalence(part, "hiv", population=size, interval="bootstrap", rng=1)
    before, after = report(part, size, shares).split("How to repeat this analysis")
    assert not re.findall(f".{{20}}(?:{CODE_NAMES}).{{20}}", plain(before))
    assert "Between-tree estimator, n3_psi;" in plain(after) and len(caveats(before + "<h2>")) <= 3
