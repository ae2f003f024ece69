"""Khan et al. (2018): the formal statements. A simulation shows a trend, but proves no limit."""

import math

import pandas as pd

from rds_papers.claims.claim import Claims, Evidence, Verdict
from rds_papers.claims.saved import Saved, listed, span

CLAIMS = Claims("khan2018")


def _limit(saved: Saved, estimator: str, case: str) -> pd.Series:
    """Estimate / truth in the largest population, as ``first_width`` and the columns saved.

    ``low`` to ``high`` is the band that holds 90% of the estimates.
    """
    rows = saved.table("theory/limits", f"estimator == '{estimator}' and case == '{case}'")
    rows = rows.sort_values("population").assign(width=rows["high"] - rows["low"])
    return rows.assign(first_width=rows["width"].iloc[0]).iloc[-1]


def _closes_in(limit: pd.Series) -> bool:
    """Whether the band holds the truth, and has shrunk to under half of its first width.

    The band leaves out the surveys that have no match, so it can shrink only because they become
    common. They must be no more than the 5% that may lie above the band.
    """
    shrunk = limit["width"] < limit["first_width"] / 2
    return shrunk and limit["low"] <= 1 <= limit["high"] and limit["failure_rate"] <= 0.05


def _band(limit: pd.Series) -> str:
    return f"{limit['low']:.2f} to {limit['high']:.2f}"


def _measured(saved: Saved, quantity: str) -> float:
    return saved.table("theory/measured", f"quantity == '{quantity}'")["value"].item()


@CLAIMS.tested(
    "Lemma 1",
    "theory",
    says="n1 reaches the true size when the sample holds everybody.",
    rule="It does, in each order of interviews that we try.",
)
def census(saved: Saved) -> Evidence:
    ends = saved.table("theory/census", "respondents == population")
    return Evidence(
        f"""Among {ends["population"].max():,} people, n1 ends at {span(ends["n1"], ",.0f")}.""",
        holds=(ends["n1"] == ends["population"]).all(),
    )


@CLAIMS.tested(
    "Proposition 1",
    "theory",
    says="n1 is consistent in any network, if a uniform sample grows and meets Eq. 9.",
    rule="The band that holds 90% of estimate / truth closes in on 1. Narrower condition: nobody "
    "holds a fixed share of all ties.",
)
def n1_is_consistent(saved: Saved) -> Evidence:
    usual = _limit(saved, "n1", "uniform, 10%")
    with_hub = _limit(saved, "n1", "one person knows everybody")
    return Evidence(
        f"""Among {usual["population"]:,} people the band is {_band(usual)}. If one of them knows
        everybody, the median is {with_hub["median"]:.2f}.""",
        holds=_closes_in(usual) and _closes_in(with_hub),
        if_narrowed=_closes_in(usual),
    )


@CLAIMS.tested(
    "Corollary 1",
    "theory",
    says="Two special cases meet the conditions of Proposition 1.",
    rule="In both, the band closes in on 1. Narrower condition: the first case alone.",
)
def special_cases(saved: Saved) -> Evidence:
    first = _limit(saved, "n1", "uniform, 10%")
    slow = _limit(saved, "n1", "second case, ε = 1/4")
    return Evidence(
        f"""In the first, the band shrinks to {_band(first)}. In the second, the expected number
        of matches goes to 0, by arithmetic. Among {slow["population"]:,} people,
        {slow["failure_rate"]:.0%} of surveys give no estimate.""",
        holds=_closes_in(first) and _closes_in(slow),
        if_narrowed=_closes_in(first),
    )


_AT_BOTH_SHARES = (
    "The band closes in on 1 with 5% and with 50% sampled. Narrower condition: a small share."
)


def _consistent(saved: Saved, estimator: str) -> Evidence:
    small, large = (_limit(saved, estimator, f"{share}% sampled") for share in (5, 50))
    exact = large["median"] * _measured(saved, "harmonic over true mean degree")
    return Evidence(
        f"""Among {large["population"]:,} people the band is {_band(small)} with 5% sampled, and
        {_band(large)} with 50%. With the true mean degree put in, its median is {exact:.2f}.""",
        holds=_closes_in(small) and _closes_in(large),
        if_narrowed=_closes_in(small),
    )


@CLAIMS.tested(
    "Proposition 2",
    "theory",
    says="Given Assumption 1, n2 is consistent in configuration networks, at any sampled share.",
    rule=_AT_BOTH_SHARES,
)
def n2_is_consistent(saved: Saved) -> Evidence:
    return _consistent(saved, "n2")


@CLAIMS.tested(
    "Proposition 3",
    "theory",
    says="Given Assumption 1, n3 is consistent in configuration networks, at any sampled share.",
    rule=_AT_BOTH_SHARES,
)
def n3_is_consistent(saved: Saved) -> Evidence:
    return _consistent(saved, "n3")


@CLAIMS.tested(
    "Assumption 1",
    "theory",
    says="In configuration networks, the sample's harmonic mean degree is the true mean degree.",
    rule="It is within 5% of it, with 5% and with 50% sampled. Narrower condition: a small share.",
)
def harmonic_mean(saved: Saved) -> Evidence:
    small, large = (_measured(saved, f"unequal degrees, {share}% sampled") for share in (5, 50))
    return Evidence(
        f"With exponential degrees, it is {small:.0%} and {large:.0%} of the true mean.",
        holds=max(abs(small - 1), abs(large - 1)) <= 0.05,
        if_narrowed=abs(small - 1) <= 0.05,
    )


@CLAIMS.tested(
    "Eqs 19, 20",
    "theory",
    says="A step in the proof of Proposition 2: on average, recruitment leaves a respondent one "
    "tie fewer to name.",
    rule="The mean is within 10% of one tie.",
)
def used_ends(saved: Saved) -> Evidence:
    used = _measured(saved, "ends used by recruitment")
    return Evidence(
        f"""It leaves {used:.1f} fewer, as each recruitment uses a tie of two people. This does no
        harm, because n2 counts the contacts that are really named.""",
        holds=abs(used - 1) <= 0.1,
    )


@CLAIMS.tested(
    "Eq. 30",
    "theory",
    says="A step in the proof of Proposition 3: the recruitment trees become equal in size.",
    rule="In the largest survey, the largest of 7 trees holds at most 1.5 times its equal share.",
)
def equal_trees(saved: Saved) -> Evidence:
    largest = _measured(saved, "share of the largest tree")
    return Evidence(
        f"That tree holds {largest:.0%} of the sample, not {1 / 7:.0%}. n3 needs no equal trees.",
        holds=largest <= 1.5 / 7,
    )


@CLAIMS.tested(
    "§4.5, §8",
    "theory",
    says="Clustering makes n2 too low, and n3 corrects that.",
    rule="n2's median is below the truth, and n3's within 25% of it. Narrower condition: some "
    "clustered networks.",
    we_chose="the networks",
)
def clustering(saved: Saved) -> Evidence:
    one_n2 = _limit(saved, "n2", "broken: clustered, 5%")["median"]
    one_n3 = _limit(saved, "n3", "clustered, 5%")["median"]
    three_n2, three_n3 = (_limit(saved, each, "three circles")["median"] for each in ("n2", "n3"))
    medians = [(one_n2, one_n3), (three_n2, three_n3)]
    corrected = [n2 < 1 and abs(n3 - 1) <= 0.25 for n2, n3 in medians]
    one, three = (_measured(saved, f"clustering, {n}") for n in ("one circle", "three circles"))
    return Evidence(
        f"""With a clustering coefficient of {three:.2f}, n2 is {three_n2:.2f} times the truth and
        n3 {three_n3:.2f}. With {one:.2f}, they are {one_n2:.2f} and {one_n3:.2f}.""",
        holds=all(corrected),
        if_narrowed=any(corrected),
    )


def _matches(saved: Saved) -> pd.Series:
    return saved.table("theory/matches", "case == 'random hash'").iloc[0]


@CLAIMS.tested(
    "Lemma 2, part 1",
    "theory",
    says="With a small share and a random hash, the formula is the chance that a match is real.",
    rule="On average: summed over a survey, it is within 10% of the number of real matches.",
)
def chance_of_a_real_match(saved: Saved) -> Evidence:
    mean = _matches(saved)
    return Evidence(
        f"""The formula gives {mean["formula"]:.1f}, and {mean["real"]:.1f} matches are real.""",
        holds=abs(mean["formula"] / mean["real"] - 1) <= 0.1,
    )


@CLAIMS.tested(
    "Lemma 2, part 2",
    "theory",
    says="The sum of the chances that matches are real is the expected number of matching codes.",
    rule="The sum is within 10% of that number. Correction: it means the real matches.",
)
def expected_matches(saved: Saved) -> Evidence:
    mean = _matches(saved)
    return Evidence(
        f"""The sum is {mean["formula"]:.1f}. But {mean["matching codes"]:.1f} codes match, and
        {mean["real"]:.1f} of them are real. The estimators use the sum in the correct sense.""",
        holds=abs(mean["formula"] / mean["matching codes"] - 1) <= 0.1,
        if_corrected=abs(mean["formula"] / mean["real"] - 1) <= 0.1,
    )


@CLAIMS.tested(
    "Lemma 3",
    "theory",
    says="The lemma's formula gives the expected number of different codes.",
    rule="It is within 3% of the simulated mean.",
)
def different_codes(saved: Saved) -> Evidence:
    table = saved.table("theory/codes")
    worst = (table["Lemma 3"] / table["random hash"] - 1).abs().max()
    people = span(table["people"], ",")
    return Evidence(f"For {people} people, it is off by at most {worst:.1%}.", holds=worst <= 0.03)


@CLAIMS.tested(
    "Proposition 4",
    "theory",
    says="For many people, Eq. 46 gives the most likely number of possible codes.",
    rule="For 100 people or more, it is within 3% of the value found by trying each.",
)
def most_likely_hash_size(saved: Saved) -> Evidence:
    table = saved.table("theory/hash_sizes", "people >= 100")
    worst = (table["Eq. 46"] / table["most likely"] - 1).abs().max()
    return Evidence(f"Eq. 46 is off by at most {worst:.1%}.", holds=worst <= 0.03)


@CLAIMS.tested(
    "§6.3",
    "theory",
    says="Eq. 46 gives the equivalent hash size of codes that are not equally likely.",
    rule="It is within 25% of the size at which two people share a code as often. "
    "Narrower condition: nearly even codes.",
    we_chose="this meaning of equivalent",
)
def uneven_codes(saved: Saved) -> Evidence:
    mild, strong = (
        saved.table("theory/uneven_codes", f"codes == '{codes}'")
        for codes in ("nearly even", "uneven")
    )
    mild_holds, strong_holds = (
        (rows["Eq. 46"] / rows["equivalent"] - 1).abs().max() <= 0.25 for rows in (mild, strong)
    )
    return Evidence(
        f"""For uneven codes it grows with the sample, from {span(strong["Eq. 46"], ".0f")}, against
        {strong["equivalent"].max():.0f}. For nearly even ones it gives
        {span(mild["Eq. 46"], ".0f")}, against {mild["equivalent"].max():.0f}.""",
        holds=mild_holds and strong_holds,
        if_narrowed=mild_holds,
    )


def _mean_degree_by_definition_6(mean_degree: int, rounded: float) -> float:
    """A newcomer adds ⌊λ/2⌋ ties with chance 1 + ⌊x⌋ − x, or else one more. x is ``rounded``."""
    chance_of_one_more = rounded - math.floor(rounded)
    return 2 * (mean_degree // 2 + chance_of_one_more)


@CLAIMS.tested(
    "Definition 6",
    "theory",
    says="These Barabási-Albert networks have a mean degree of about λ.",
    rule="The printed rounding gives λ, by arithmetic. Correction: round λ/2, not λ.",
)
def barabasi_albert_degree(saved: Saved) -> Evidence:
    wanted = pd.Series([3, 5, 10])
    as_printed = wanted.map(lambda degree: _mean_degree_by_definition_6(degree, degree))
    corrected = wanted.map(lambda degree: _mean_degree_by_definition_6(degree, degree / 2))
    return Evidence(
        f"For λ = {listed(wanted, 'g')}, the mean degree is {listed(as_printed, 'g')}.",
        holds=(as_printed == wanted).all(),
        if_corrected=(corrected == wanted).all(),
    )


CLAIMS.without_test(
    Verdict.NO_CLAIM,
    "Definitions 1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14; Assumptions 2, 3, 4; Fig 4",
    "method",
    says="The notation, the estimators, the networks, the survey and the codes.",
    reason="We use the full degree, as the formulas do, although Assumption 3 leaves out the ties "
    "of recruitment. We count every pair of equal codes as a match. Our networks have no loops.",
)
