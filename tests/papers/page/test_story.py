"""At every value of every control, the picture shows what the text and the worksheets say."""

import os
import re
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

# Learners press "Another town". Set RDS_CORE_TOWNS=20 to check more of those.
each_town = pytest.mark.parametrize("seed", range(1, 1 + int(os.environ.get("RDS_CORE_TOWNS", 1))))
# The number of each kind of mark, and the sentences, as the slider goes through all its values.
SLIDE = """id => range(0, 50).map(value => {
    const slider = document.getElementById(id);
    slider.value = value;
    slider.dispatchEvent(new Event("input", {bubbles: true}));
    const marks = {text: document.getElementById("finding").innerText};
    for (const kind of ["person", "seed", "respondent", "coupon", "match", "named", "asking"])
        marks[kind] = document.querySelectorAll(`#picture .${kind}`).length;
    return marks;
})"""


def numbers(text):
    return [
        float(each.replace(",", "")) for each in re.findall(r"(?<![\w.])\d[\d,]*(?:\.\d+)?", text)
    ]


def piles_at(page, address, truth=10_000):
    """Each pile's quartiles as the text gives them, once the dots are seen to agree."""
    page.evaluate("address => { location.hash = address; openAddress() }", address)
    page.wait_for_selector("#stage[aria-busy=false]")
    assert not page.is_visible("#refused")
    ticks = page.locator(".piles > text").all()
    (left, right), limit = (
        (float(ticks[k].get_attribute("x")) for k in (0, 4)),
        numbers(ticks[4].text_content())[0],
    )
    scale = limit / (right - left)

    def places(element):
        return np.array(
            [
                (float(x) - left) * scale
                for x in re.findall(r"[MH]([\d.]+)", element.get_attribute("d"))
            ]
        )

    assert places(page.locator(".truth")) == pytest.approx([truth])
    piles = []
    for pile, text in zip(
        page.locator(".pile").all(), page.locator("#finding p").all_inner_texts(), strict=False
    ):
        dots, labels = places(pile.locator(".dots")), pile.text_content()
        failed, large = (
            int((re.findall(rf"(\d+) {words}", labels) or [0])[0])
            for words in ("with no", "too large")
        )
        assert len(dots) + failed + large == 200
        if failed == 200:
            assert "no survey gave an estimate" in text
            piles.append(None)
            continue
        median, error, lower, upper, *left_out = numbers(text)
        assert left_out == ([failed] if failed else [])
        drawn = np.percentile([*dots, *[10 * limit] * large], [25, 50, 75])
        assert drawn == pytest.approx([lower, median, upper], abs=2.6 * scale)
        assert places(pile.locator(".middle-half")) == pytest.approx([lower, upper], abs=0.51)
        if "within" not in text:
            sign = 1 if "too high" in text else -1
            assert sign * error == pytest.approx(100 * (median / truth - 1), abs=0.52)
        piles.append(
            SimpleNamespace(
                ratio=median / truth, lower=lower, upper=upper, width=upper - lower, failed=failed
            )
        )
    return piles


def bar_of(page, most):
    counts = [numbers(text)[0] for text in page.locator(".bar b").all_text_contents()]
    widths = [float(each.get_attribute("width")) for each in page.locator(".bar rect").all()]
    assert widths[1] / sum(widths) == pytest.approx(counts[1] / sum(counts), abs=0.01)
    # The scale must not change with the slider, or a count that stays would seem to shrink.
    assert widths == pytest.approx(np.array(counts) * 331.2 / most, rel=0.01, abs=0.6)
    return counts


def sketched_ties(page):
    """The x of each tie's two ends, and whether it is red."""
    ties = page.locator(".tie").evaluate_all(
        "all => all.map(tie => [tie.getAttribute('d'), tie.classList.contains('red')])"
    )
    ends = np.array([re.findall(r"[ML]([\d.]+)", path) for path, _ in ties], float)
    return ends, np.array([red for _, red in ties])


@each_town
def test_steps_1_and_2_count_what_they_draw(open_page, seed):
    page = open_page(f"#seed={seed}&guess=200")
    for count, marks in enumerate(page.evaluate(SLIDE, "recruited")):
        assert (
            marks["seed"] + marks["respondent"] == count and marks["coupon"] == marks["respondent"]
        )
        assert numbers(marks["text"]) == (
            [count, marks["seed"], marks["respondent"]] if count else []
        )
    page.get_by_role("link", name="Next step").click()
    page.get_by_label("Respondents asked").wait_for()
    for count, marks in enumerate(page.evaluate(SLIDE, "asked")):
        names, matches, respondents, weight, *rest = numbers(marks["text"])
        assert [names, matches, respondents] == [
            marks["match"] + marks["named"],
            marks["match"],
            50,
        ]
        assert marks["asking"] == min(count, 1) and ("The town has" in marks["text"]) == (
            count == 50
        )
        if matches:
            assert rest[:3] == [weight, names, matches]
            assert rest[3] == pytest.approx(weight * names / matches, abs=0.6)
    estimate, truth, _, guess, *_ = rest[3:]
    assert truth == marks["person"] and guess == 200
    verdicts = re.findall(r"is (?:within 1%|(\d+)% too (high|low))", marks["text"])
    rounding = (0.9, 0.51)  # the estimate on the screen is itself rounded
    for value, (error, side), within in zip((estimate, guess), verdicts, rounding, strict=True):
        said = {"high": 1, "low": -1, "": 0}[side] * int(error or 0)
        assert said == pytest.approx(100 * (value / truth - 1), abs=within)


@each_town
def test_step_3_more_respondents_narrow_the_pile(open_page, seed):
    page, piles, matches = open_page(), [], []
    for size in (125, 250, 500, 1000):
        piles += piles_at(page, f"step=3&seed={seed}&sample_size={size}")
        matches += numbers(page.locator("#finding p").last.inner_text())
        assert piles[-1].lower < 10_000 < piles[-1].upper
    assert all(after.width < before.width for before, after in pairwise(piles))
    assert matches[2] / matches[1] == pytest.approx(4, rel=0.1)
    assert piles[3].width / piles[1].width == pytest.approx(0.25, abs=0.09)


@each_town
def test_step_4_n2_sinks_and_n3_holds(open_page, seed):
    page, piles, bars = open_page(), [], []
    for share in (0, 0.3, 0.4, 0.5):
        piles.append(piles_at(page, f"step=4&seed={seed}&clustering={share}"))
        bars.append(bar_of(page, 380))
        ends, red = sketched_ties(page)
        circle = ends // (331 / 6)
        assert red.mean() == share and (red == (circle[:, 0] == circle[:, 1])).all()
    assert all(after[0].ratio < before[0].ratio - 0.05 for before, after in pairwise(piles))
    assert all(abs(n3.ratio - 1) < 0.15 for _, n3 in piles)
    assert piles[-1][0].ratio < 0.6 and piles[-1][0].width < piles[-1][1].width
    assert bars[-1][0] / bars[0][0] > 0.85 and bars[-1][1] / bars[0][1] > 3
    assert piles_at(page, f"step=7&seed={seed}&clustering=0.8&show=n3")[0].ratio > 1.2


@each_town
def test_step_5_chance_matches_appear_and_psi_takes_them_out(open_page, seed):
    page, piles = open_page(), []
    for size in (256_000, 64_000, 16_000, 4000, 1000):
        piles.append(piles_at(page, f"step=5&seed={seed}&hash_size={size}"))
        real, chance = bar_of(page, 1500)
        assert chance / real == pytest.approx(10_000 / size, rel=0.15, abs=0.01)
        code, others, average = numbers(
            page.locator("#finding p").last.inner_text().replace("no other", "0 other")
        )
        assert code < size and others == page.locator(".sketch .other").count()
        assert average == pytest.approx(10_000 / size, rel=0.05)  # it has two digits
        assert abs(others - average) < 1 + 4 * average**0.5
    assert all(after[0].ratio < before[0].ratio for before, after in pairwise(piles))
    assert all(abs(psi.ratio - 1) < 0.12 for _, psi in piles)
    assert piles[-1][0].ratio == pytest.approx(0.1, abs=0.02)
    assert piles[-1][1].width > 2 * piles[0][1].width


@each_town
@pytest.mark.parametrize(
    ("fault", "values", "direction", "named"),
    [
        ("crossing", (0.5, 0.05, 0.02, 0), -1, (3, 0.5)),
        ("code_error", (0, 0.1, 0.2, 0.3), 1, (2, 1.25)),
        ("outsiders", (0, 0.1, 0.2, 0.3), 1, (2, 1.33)),
    ],
)
def test_step_6_each_fault_acts_alone_and_as_its_text_says(
    open_page, seed, fault, values, direction, named
):
    page, faulty = open_page(), []
    others = "".join(f"&{name}=0.3" for name in {"code_error", "outsiders"} - {fault})
    for value in values:
        without, pile = piles_at(page, f"step=6&seed={seed}&fault={fault}&{fault}={value}{others}")
        assert abs(without.ratio - 1) < 0.07 and (without == pile) == (value == values[0])
        faulty.append(pile.ratio)
        if fault == "crossing":
            ends, red = sketched_ties(page)
            assert red.mean() == value and (red == np.diff(ends < 331 / 2)[:, 0]).all()
            seeds = [
                float(each.get_attribute("cx")) for each in page.locator(".sketch .seed").all()
            ]
            assert (max(seeds) < 331 / 2) == (value < 0.5)
        else:
            assert numbers(page.text_content(".sketch .title")) == [10, 10 * value]
            assert page.locator(".sketch .misleading").count() == 10 * value
    assert all(direction * (after - before) > 0.03 for before, after in pairwise(faulty))
    assert faulty[named[0]] == pytest.approx(named[1], rel=0.05)  # as the worksheet says
    assert page.locator("input:visible").get_attribute("id") == fault
    assert page.locator("[data-fault]:visible").get_attribute("data-fault") == fault


@each_town
def test_worksheet_7_has_the_right_answers(open_page, seed):
    page = open_page()
    for size, enough in ((250, False), (750, True)):
        (pile,) = piles_at(
            page, f"step=7&seed={seed}&show=n3_psi&hash_size=1000&sample_size={size}"
        )
        assert (pile.lower > 8000 and pile.upper < 12_500) == enough
    (pile,) = piles_at(page, f"step=7&seed={seed}&show=n3&seeds=1")
    assert pile is None or pile.failed > 190


def test_every_preset_opens_and_draws_what_it_says(open_page):
    page, found = open_page("#step=7"), {}
    for link in page.locator("#presets a").all():
        address = link.get_attribute("href")
        truth = int((re.findall(r"population=(\d+)", address) or [10_000])[0])
        found[link.inner_text()] = piles_at(page, address, truth)
        if re.search(r": n\d", link.inner_text()):
            assert page.inner_text("#finding").startswith(link.inner_text().split()[-1] + ":")
    assert found["Fig 8: failures"][0].failed > 5
    _, n2, n3, *_ = found["Like Fig 7: clustering"]
    assert n2.ratio < 0.85 < n3.ratio
