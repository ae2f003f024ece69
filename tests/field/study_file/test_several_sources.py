"""A study with several sources of the size: its numbers of people, its report and its form."""

import base64
import re

import numpy as np
import pandas as pd
import pytest
from report_text import caveats, first_page, plain, rows, two_figures

import rds_core as rds
from rds_field.plots import plot_consensus
from rds_field.support import settings

EXAMPLES = settings.shipped("data") / "examples"
CODES = "[reading]\nhash_size = 32000\n"
NO_CODES = '[reading]\ncode_column = "none"\n'
HIV = '[[outcomes]]\ncolumn = "hiv"\n'
SOURCES = "The sources of the consensus"


def count(name, clients, outcome, further=""):
    named = f'name = "{name}"\n' if name else ""
    return f'[[counts]]\n{named}count = {clients}\noutcome = "{outcome}"\n{further}\n'


def outside(name, estimate, lower, upper, further=""):
    ends = f"lower = {lower}\nupper = {upper}"
    return f'[[sizes]]\nname = "{name}"\nestimate = {estimate}\n{ends}\n{further}\n'


CLINIC, RINGS = count("Clinic", 1000, "clinic"), count("Rings", 500, "ring=yes")
MAPPING = outside("Mapping", 4600, 3000, 7000)


def numbers(size):
    return [size.estimate, size.lower, size.upper]


def sources(result, place=None):
    return [x.size.name or x.size.method for x in result.sizes[place].recommended.sources]


@pytest.fixture
def frame():
    frame = pd.read_csv(EXAMPLES / "survey.csv", dtype=str)
    rng = np.random.default_rng(1)
    for name, share in (("clinic", 0.2), ("ring", 0.1)):
        frame[name] = np.where(rng.random(500) < share, "yes", "no")
    return frame


@pytest.fixture
def analyse(tmp_path, frame):
    def analysed(*lines, table=frame, size="bootstrap = 200"):
        table.to_csv(tmp_path / "survey.csv", index=False)
        text = "".join(['format = 1\nfile = "survey.csv"\n', *lines, "[size]\n", size])
        (tmp_path / "study.toml").write_text(text, encoding="utf-8")
        return rds.analyse_study(tmp_path / "study.toml")

    return analysed


@pytest.fixture
def report(tmp_path, no_pictures):
    return lambda result: result.save(tmp_path / "out")[0].read_text(encoding="utf-8")


def test_the_study_combines_what_each_source_gives_alone(analyse, report):
    doubted = count("Rings", 500, "ring=yes", "confidence = 0.8")
    mapping = outside("Mapping", 4600, 3000, 7000, "confidence = 0.5")
    result = analyse(CODES, HIV, CLINIC, doubted, mapping)
    options = {"bootstrap": 200, "rng": 2018}
    alone = [
        rds.estimate_size(result.survey, **options),
        rds.estimate_size(result.survey, "multiplier", count=1000, outcome="clinic", **options),
        rds.estimate_size(result.survey, "multiplier", count=500, outcome="ring", **options),
    ]
    expected = rds.combine_sizes([*alone, (4600, 3000, 7000)], [1, 1, 0.8, 0.5])
    assert numbers(result.sizes[None].recommended) == numbers(expected)
    assert sources(result) == ["calibrated", "Clinic", "Rings", "Mapping"]
    records = result.to_dict()["size"]["estimates"]
    assert [(x["name"], x["count"]) for x in records if x["method"] == "multiplier"] == [
        ("Clinic", 1000),
        ("Rings", 500),
    ]
    assert len(result.to_dict()["size"]["sensitivity"]) == 9

    # The numbers of people have the consensus's doubt, as well as the share's.
    level = result.table.iloc[1]
    assert level["affected"] == pytest.approx(level["estimate"] * expected.estimate)
    margin = np.hypot(
        np.log(level["upper"] / level["estimate"]), np.log(expected.upper / expected.estimate)
    )
    assert np.log(level["affected_upper"] / level["affected"]) == pytest.approx(margin, rel=0.1)

    html = report(result)
    page = plain(first_page(html))
    assert (
        "estimated at {} people (95% interval: {} to {})".format(
            *map(two_figures, numbers(expected))
        )
        in page
    )
    assert "combines 4 sources: the calibrated estimator; Clinic; Rings; Mapping." in page
    assert "has not been peer reviewed" in page and "by anonymous codes" in page
    assert not any("disagree" in each for each in caveats(html))
    without = "{} ({} to {})".format(*map(two_figures, numbers(expected.sources[3].without)))
    weight = f"{expected.sources[3].weight:.0%}"
    assert rows(html, SOURCES)["Mapping"] == ["4,600", "3,000 to 7,000", "0.5", weight, without]
    assert "The Triangulator" in html and "divided by our confidence in it" in html
    assert "It is not combined" not in html
    assert f"{expected.sources[1].size.estimate:,.0f}" not in html


def test_the_flag_and_python_give_the_same_consensus(analyse, cli, tmp_path):
    result = analyse(CODES, CLINIC)
    flags = "--hash-size", 32_000, "--count", 1000, "--outcome", "clinic", "--bootstrap", 200
    best = result.sizes[None].recommended
    first_row = cli("size", tmp_path / "survey.csv", *flags).stdout.partition("consensus")[2]
    assert first_row.split()[:4] == "{:,.0f} {:,.0f} to {:,.0f}".format(*numbers(best)).split()
    same = rds.estimate_size(result.survey, count=1000, outcome="clinic", bootstrap=200, rng=2018)
    assert numbers(same.recommended) == numbers(best)


def test_sources_that_disagree_are_the_first_caveat(analyse, report, frame):
    tree = pd.Series(rds.read_survey(frame).tree)
    frame["divided"] = np.where(tree < 3, "yes", "no")  # a graver note: its share cannot be used
    divided = '[[outcomes]]\ncolumn = "divided"\n'
    result = analyse(CODES, HIV, divided, CLINIC, outside("<b>Police</b>", 40_000, 30_000, 50_000))
    html = report(result)
    first, second, _ = caveats(html)
    assert first.startswith("Some sources of the size disagree") and "never recruited" in second
    assert all(name in first for name in ("“Clinic”", "the calibrated estimator", "“<b>Police"))
    assert "<b>Police" not in html
    text = str(result)
    assert text.index("disagree") < text.index("The estimate to report")


@pytest.mark.parametrize(
    ("lines", "recommended"),
    [
        ((CODES,), "calibrated"),
        ((CODES, '[[sizes]]\nname = "A"\nestimate = 0\n'), "calibrated"),
        ((CODES, '[[sizes]]\nname = "A"\nestimate = 9000\nlower = 4000\n'), "calibrated"),
        ((CODES, count("Few", 5, "clinic")), "calibrated"),
        ((NO_CODES, CLINIC), "multiplier"),
        ((NO_CODES, count("Few", 5, "ring"), CLINIC), "multiplier"),
    ],
)
def test_one_source_stands_as_it_is(analyse, lines, recommended):
    result = analyse(*lines, HIV)
    counted = {"count": 1000, "outcome": "clinic"} if recommended == "multiplier" else {}
    alone = rds.estimate_size(result.survey, recommended, bootstrap=200, rng=2018, **counted)
    assert numbers(result.sizes[None].recommended) == numbers(alone)
    assert "consensus" not in result.sizes[None]
    assert result.table["population"].iloc[0] == alone.estimate


def test_estimates_from_elsewhere_need_no_codes_but_must_be_two(analyse, report):
    result = analyse(NO_CODES, HIV, MAPPING)
    assert not result.sizes and "“Mapping”, gives 4,600 people" in report(result)
    both = MAPPING, outside("Mapping", 700, 200, 1500)
    expected = rds.combine_sizes([(4600, 3000, 7000), (700, 200, 1500)], at_least=500)
    for outcomes in (HIV, ""):
        result = analyse(NO_CODES, outcomes, *both)
        assert numbers(result.sizes[None].recommended) == numbers(expected)
        assert list(rows(report(result), SOURCES)) == ["Mapping", "Mapping (2)"]


def test_a_count_that_cannot_be_used_spoils_no_other(analyse, report, frame):
    frame["divided"] = np.where(rds.read_survey(frame).tree < 3, "yes", "no")
    expected = numbers(analyse(NO_CODES, CLINIC, RINGS).sizes[None].recommended)
    result = analyse(NO_CODES, HIV, count("Van", 2000, "divided"), CLINIC, RINGS)
    assert sources(result) == ["Clinic", "Rings"]
    assert result.sizes[None].recommended.estimate == pytest.approx(expected[0], rel=0.02)
    html = report(result)
    assert (
        "“Van” is not part of the consensus" in html and "never recruited" not in caveats(html)[0]
    )
    found = {
        name.split(" Divides")[0]: x[0]
        for name, x in rows(html, "Every method that was run").items()
    }
    assert found["Service multiplier: Van"].startswith("Not given")
    assert found["Service multiplier: Clinic"] == two_figures(result.sizes[None].estimate)
    assert len(rows(html, "Main results")["hiv: answer 1"]) == 3


def test_codes_that_cannot_be_used_leave_the_counts(analyse, report, frame):
    late = frame.index >= 250
    for column in frame.filter(regex="code|contact"):
        frame.loc[late, column] = frame.loc[late, column].str.replace(
            r"(\w+)", r"9\g<1>9", regex=True
        )
    result = analyse(CODES, HIV, CLINIC, RINGS)
    assert result.sizes[None]["calibrated"].failure == "the codes cannot be used"
    assert sources(result) == ["Clinic", "Rings"]
    html = report(result)
    assert two_figures(result.sizes[None].recommended.estimate) in first_page(html)
    assert len(rows(html, "Main results")["hiv: answer 1"]) == 3


def test_a_count_without_a_name_is_called_by_its_column_and_never_by_its_answer(
    analyse, report, frame
):
    frame["gender"] = ["trans"] * 3 + ["woman", "man"] * 248 + ["other"]
    result = analyse(NO_CODES, count("", 1000, "clinic=yes"), count("", 30, "gender=trans"))
    assert sources(result) == ["clinic", "gender"] and "trans" not in report(result)


def test_a_population_can_name_the_consensus_or_one_of_its_sources(analyse, report):
    def population(name, *lines):
        return analyse(CODES, HIV, f'[prevalence]\npopulation = "{name}"\n', *lines)

    size = analyse(CODES, CLINIC, RINGS).sizes[None]
    for name in ("consensus", "calibrated"):
        result = population(name, CLINIC, RINGS)
        assert result.table["population"].iloc[0] == size[name].estimate
        assert two_figures(size[name].estimate) in first_page(html := report(result))
        assert ("The estimate to report is the consensus" in html) == (name == "consensus")
    with pytest.raises(rds.InputError, match="There are several counts"):
        population("multiplier", CLINIC, RINGS)
    with pytest.raises(rds.InputError, match="needs at least two sources"):
        population("consensus")
    stated = population("9000", MAPPING)
    assert stated.table["population"].iloc[0] == 9000
    assert "For comparison only" in first_page(report(stated))


def test_sources_that_disagree_are_named_whichever_is_reported(analyse, report):
    chosen = '[prevalence]\npopulation = "n3_psi"\n'
    html = report(analyse(CODES, HIV, chosen, outside("Police", 40_000, 30_000, 50_000)))
    assert caveats(html)[0].startswith("Some sources of the size disagree")


def test_a_lower_bound_above_the_estimate_is_not_ignored(analyse):
    result = analyse(CODES, '[[sizes]]\nname = "A"\nestimate = 9000\nlower = 5000\n')
    assert sources(result) == ["calibrated", "A"]


def test_an_estimate_that_is_not_combined_is_still_quoted(analyse, report):
    bare = '[[sizes]]\nname = "Police"\nestimate = 12000\n'
    html = report(analyse(CODES, MAPPING, bare))
    assert "“Police”, gives 12,000" in html and "“Mapping”, gives" not in html
    result = analyse(NO_CODES, MAPPING, size="prior_median = 30000")  # which SS-PSE hardly moves
    html = report(result)
    assert "No size is given" in html and "“Mapping”, gives 4,600" in html


def test_a_count_that_fails_at_one_site_never_leaves_a_size_without_the_survey(analyse, frame):
    towns = pd.concat([frame.assign(town="North"), frame.assign(town="South", ring="no")])
    south = 'site = "South"'
    lines = [f'{CODES}site = "town"\n', count("Clinic", 1000, "clinic", south)]
    lines += [outside(name, 1300, 900, 2000, south) for name in "AB"]
    result = analyse(*lines, count("Rings", 500, "ring=yes", south), table=towns)
    assert sources(result, "South") == ["calibrated", "Clinic", "A", "B"]
    result = analyse(*lines, count("Rings", 500, "ring=3", south), table=towns)
    assert result.sizes["South"].recommended.estimate is None
    assert 'The count "Rings": Unknown level' in result.sizes["South"].failure


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (count("A", 900, "clinic", "confidence = 80"), 'The confidence in "A" must be above 0'),
        (count("A", 900, "clinic") + count("B", 9, "rnig"), 'The count "B": Unknown'),
        ('[reading]\nsite = "town"\n' + CLINIC, 'which site and round the count "Clinic"'),
    ],
)
def test_a_message_names_the_count(analyse, frame, lines, words):
    towns = pd.concat([frame.assign(town="North"), frame.assign(town="South")])
    with pytest.raises(rds.InputError, match=words):
        analyse(lines, table=towns if "town" in lines else frame)


AT_TINY, AT_SOUTH = 'site = "Tiny"', 'site = "South"'


@pytest.mark.parametrize("asked", ["", '[prevalence]\npopulation = "consensus"\n'])
@pytest.mark.parametrize("others", ["", "AB"])
def test_a_size_that_the_report_withholds_is_not_named_as_a_population(
    analyse, report, frame, asked, others
):
    """With the count of 87 in the study file, a size of 87 would say that all four are clients."""
    tiny = frame.head(4).assign(town="Tiny", clinic="yes")
    towns = pd.concat([frame.assign(town="North"), tiny])
    lines = [count("Clinic", 87, "clinic", AT_TINY), outside("M", 4600, 3000, 7000, 'site="North"')]
    lines += [outside(name, 1100, 800, 1500, AT_TINY) for name in others]
    if not others:
        asked = asked.replace('"consensus"', '{ Tiny = "multiplier", North = "consensus" }')
    result = analyse(f'{CODES}site = "town"\n', HIV, asked, *lines, table=towns)
    html = report(result)
    assert "No size is given" in html and "assume a population" not in html
    assert "All sites except Tiny" in html


def test_a_report_from_python_names_no_population_of_a_tiny_site(frame, tmp_path, no_pictures):
    towns = pd.concat([frame.assign(town="North"), frame.head(4).assign(town="Tiny")])
    survey = rds.read_survey(towns, site="town")
    sizes = {"North": 5000, "Tiny": 60}
    table = rds.tabulate_prevalence(survey, "hiv", site="town", population=sizes)
    rds.write_report(tmp_path / "report.html", survey, prevalence=table)
    assert "of <b>5,000 at North</b>" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_whole_study_of_four_shows_no_size(analyse, report, frame):
    four = frame.head(4).assign(clinic="yes")
    html = report(analyse(NO_CODES, count("Clinic", 8700, "clinic"), table=four))
    assert "there are fewer than 5 respondents" in html and "8,700" not in html


def test_a_site_without_codes_has_the_size_of_its_other_sources(analyse, frame):
    south = frame.assign(town="South", **dict.fromkeys(frame.filter(regex="code|contact")))
    north = frame.assign(town="North")
    north.loc[9, "code"] = None
    towns = pd.concat([north, south])
    lines = [count("Clinic", 1000, "clinic", AT_SOUTH), outside("M", 4600, 3000, 7000, AT_SOUTH)]
    result = analyse(f'{CODES}site = "town"\n', HIV, *lines, table=towns)
    counted = analyse(
        f'{CODES}site = "town"\n',
        HIV,
        count("Clinic", 1000, "clinic", 'site = "North"'),
        table=towns,
    )
    assert sources(counted, "North") == ["calibrated", "Clinic"]
    alone = analyse(NO_CODES, CLINIC, MAPPING).sizes[None].recommended
    assert numbers(result.sizes["South"].recommended) == pytest.approx(numbers(alone))
    asked = '[prevalence]\npopulation = "consensus"\n'
    with pytest.raises(rds.InputError, match='Site "North": A consensus needs at least two'):
        analyse(f'{CODES}site = "town"\n', HIV, asked, *lines, table=towns)


def test_two_sites_may_have_the_same_estimate(analyse, frame):
    towns = pd.concat([frame.assign(town="North"), frame.assign(town="South")])
    lines = [outside("M", 4600, 3000, 7000, at) for at in ('site = "North"', AT_SOUTH)]
    result = analyse(f'{CODES}site = "town"\n', *lines, table=towns)
    assert sources(result, "North") == sources(result, "South") == ["calibrated", "M"]


def test_an_estimate_that_is_pasted_twice_counts_once(analyse):
    again = outside("mapping ", 4600, 3000, 7000, "confidence = 1")
    assert sources(analyse(NO_CODES, CLINIC, MAPPING, again)) == ["Clinic", "Mapping"]
    with pytest.raises(rds.InputError, match="has two confidences"):
        analyse(NO_CODES, CLINIC, MAPPING, again.replace("confidence = 1", "confidence = 0.1"))


@pytest.mark.parametrize("ends", [(2000, 7000), (3000, 9000)])
def test_an_estimate_with_another_interval_is_another_source(analyse, ends):
    other = outside("Mapping", 4600, *ends)
    assert sources(analyse(NO_CODES, MAPPING, other)) == ["Mapping", "Mapping (2)"]


def test_no_two_sources_of_a_place_have_one_name(analyse):
    counts = [count("X (2)", 1000, "clinic"), count("X", 500, "ring", "confidence = 0.1")]
    result = analyse(NO_CODES, *counts, outside("X", 4600, 3000, 7000))
    found = {x.size.name: x.confidence for x in result.sizes[None].recommended.sources}
    assert found == {"X": 1, "X (2)": 1, "X (3)": 0.1}


def test_the_forest_plot_has_room_for_long_names():
    name = "Programmatic mapping of the hotspots in the northern districts, second round, of"
    size = rds.combine_sizes({f"{name} {year}": (2000, 1400, 2900) for year in (2024, 2025)})
    shown = [label.get_text() for label in plot_consensus(size).axes[0].get_yticklabels()]
    assert f"{name} 2024 {name} 2025 Consensus" in " ".join(" ".join(shown).split())


def test_each_site_and_round_has_its_own_sources(analyse):
    north, east = 'site = "North"\nround = 2026', 'site = "East"\nround = 2023'
    result = analyse(
        '[reading]\nsite = "district"\nround = "year"\n', HIV,
        count("Clinic", 900, "hiv", north), outside("Map", 5000, 3000, 8000, north),
        count("Van", 1500, "casual", north + "\nconfidence = 0.3"), count("Van", 600, "hiv", east),
        table=pd.read_csv(EXAMPLES / "riverton.csv", dtype=str),
    )  # fmt: skip
    assert result.sizes.keys() == {"North/2026", "East/2023"}
    assert sources(result, "North/2026") == ["Clinic", "Van", "Map"]
    assert [x.confidence for x in result.sizes["North/2026"].recommended.sources] == [1, 0.3, 1]
    assert result.sizes["East/2023"].recommended.method == "multiplier"


def test_the_forest_plot_draws_each_number_in_its_row():
    size = rds.combine_sizes(
        {"A $x$": (2000, 1400, 2900), "B": (5000, 2000, 9000), "C": (None, 900, None)}
    )
    axes = plot_consensus(size).axes[0]
    lines = [each.get_segments()[0] for each in axes.collections if hasattr(each, "get_segments")]
    dots = [each for each in axes.collections if not hasattr(each, "get_segments")]
    drawn = [x.size for x in size.sources] + [size] + [x.without for x in size.sources]
    assert [name.get_text() for name in axes.get_yticklabels()] == [
        "A $x$", "B", "C", "Consensus", "Without A $x$", "Without B", "Without C",
    ]  # fmt: skip
    for place, (line, each) in enumerate(zip(lines, drawn, strict=True)):
        assert line[0].tolist() == [each.lower, place] and each.upper in (None, line[1][0])
    assert [dot.get_offsets().tolist() for dot in dots] == [
        [[each.estimate, place]] for place, each in enumerate(drawn) if each.estimate
    ]
    band = axes.patches[0].get_bbox()
    assert [band.x0, band.x1] == pytest.approx([size.lower, size.upper])
    assert dots[0].get_sizes() > dots[1].get_sizes()
    weights = [f"{source.weight:.0%}" for source in size.sources[:2]]
    beside = {text.get_position()[1]: text.get_text() for text in axes.texts}
    assert [beside[place] for place in (-1, 0, 1, 2)] == ["Weight", *weights, "a bound"]
    with pytest.raises(rds.InputError, match="needs a consensus"):
        plot_consensus(size.sources[0].size)


def test_the_report_holds_the_forest_plot(analyse, tmp_path):
    html = analyse(NO_CODES, CLINIC, MAPPING).save(tmp_path / "out")[0].read_text(encoding="utf-8")
    image = re.search('Chart: The sources of the size, side by side" src=".*?,(.*?)"', html)[1]
    assert ">Without Mapping<" in base64.b64decode(image).decode()
