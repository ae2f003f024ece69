"""Handcock, Gile and Mar (2014): SS-PSE, a population's size from the order of the degrees."""

import pandas as pd

from rds_papers.claims.claim import Claims, Evidence
from rds_papers.claims.saved import Saved, listed, printed, span

CLAIMS = Claims("handcock2014")
_SCHOOL, _SIMULATIONS = "handcock2014_school", "handcock2014_simulations"
_UNKNOWN_SIZE = "gile2015_unknown_size"
_CAP = "the cap on the size"
# Fig 2 implies a cap of about twice the prior mean (see ``printed_priors``). The verdicts use it.
_IMPLIED_CAP = "cap_factor == 2"


def _sizes(saved: Saved, figure: int, prior: str, cap: str = _IMPLIED_CAP) -> pd.DataFrame:
    return saved.table(f"related/handcock2014_fig{figure}", f"{cap} and prior {prior}")


@CLAIMS.tested(
    "§4.1, Fig 5",
    _SIMULATIONS,
    says="With an accurate prior, the size from SS-PSE is only a little too high.",
    rule="The posterior mean is within 15%, and too high on average. Narrower condition: a cap of "
    "twice the prior mean.",
    we_chose=_CAP,
)
def small_bias(saved: Saved) -> Evidence:
    bias = _sizes(saved, 5, "== 'accurate'")["mean"] - 1
    loose = _sizes(saved, 5, "== 'accurate'", "cap_factor == 10")["mean"] - 1
    small, loose_small = (each.abs().max() <= 0.15 and each.mean() > 0 for each in (bias, loose))
    return Evidence(
        f"""With a cap of twice the prior mean, the estimate is off by {span(bias, "+.0%")}. With
        ten times, it is off by {span(loose, "+.0%")}.""",
        holds=small and loose_small,
        if_narrowed=small,
    )


@CLAIMS.tested(
    "§4.1",
    _SIMULATIONS,
    says="That bias arises because real recruitment is not successive sampling.",
    rule="With exact successive sampling, the bias is at most half as large.",
    we_chose=_CAP,
)
def cause_of_the_bias(saved: Saved) -> Evidence:
    bias = saved.table("related/handcock2014_sampling").set_index("sampling")["bias"]
    return Evidence(
        f"The bias is {bias['successive']:.0%}, against {bias['recruited']:.0%} with recruitment.",
        holds=abs(bias["successive"]) <= bias["recruited"] / 2,
    )


@CLAIMS.tested(
    "§4.1, Fig 5",
    _SIMULATIONS,
    says="95% intervals are about right with an accurate prior, and cover about 83% at worst.",
    rule="With a cap of twice the prior mean, the coverage is at least 90%. With a wrong prior, "
    "the lowest is within chance of 83%.",
    we_chose=_CAP,
)
def coverage(saved: Saved) -> Evidence:
    accurate, wrong = _sizes(saved, 5, "== 'accurate'"), _sizes(saved, 5, "!= 'accurate'")
    loose = _sizes(saved, 5, "!= 'accurate'", "cap_factor == 10")
    theirs = printed("handcock2014_text", "quantity == 'lowest coverage under a wrong prior'")
    lowest = theirs["value"].item()
    chance = 3 * (2 * lowest * (1 - lowest) / wrong["trials"].min()) ** 0.5
    return Evidence(
        f"""The coverage is {span(accurate["coverage"], ".1%")} with an accurate prior, and
        {span(wrong["coverage"], ".1%")} with a wrong one. With a cap of ten times, the lowest is
        {loose["coverage"].min():.1%}.""",
        holds=accurate["coverage"].min() >= 0.9 and abs(wrong["coverage"].min() - lowest) <= chance,
    )


@CLAIMS.tested(
    "§4.1, Fig 5",
    _SIMULATIONS,
    says="The prior matters more when a smaller share of the people is sampled.",
    rule="The gap between the estimates under a high and a low prior grows with the population.",
    we_chose=_CAP,
)
def prior_matters(saved: Saved) -> Evidence:
    low, high = (
        _sizes(saved, 5, f"== '{prior}'").set_index("population")["mean"].sort_index()
        for prior in ("low", "high")
    )
    gap = high - low
    return Evidence(
        f"""With 500 respondents, the estimates under a high and a low prior differ by
        {gap.iloc[0]:.0%} of the truth among {gap.index[0]:,} people, and by {gap.iloc[-1]:.0%}
        among {gap.index[-1]:,}.""",
        holds=gap.is_monotonic_increasing,
    )


def _by_structure(saved: Saved, prior: str) -> pd.DataFrame:
    """The mean estimates of Fig 6, by differential activity (rows) and homophily (columns)."""
    mean = _sizes(saved, 6, f"== '{prior}'").set_index("condition")["mean"]
    return pd.DataFrame(
        {
            homophily: {each: mean[f"DA = {each}, H = {homophily}"] for each in (0.5, 1, 2)}
            for homophily in (1, 1.8)
        }
    )


@CLAIMS.tested(
    "§4.2, Fig 6",
    _SIMULATIONS,
    says="Homophily has little effect on the estimate.",
    rule="It moves the mean estimate by at most 5%.",
    we_chose=_CAP,
)
def homophily(saved: Saved) -> Evidence:
    means = pd.concat(_by_structure(saved, prior) for prior in ("low", "accurate", "high"))
    moves = (means[1.8] / means[1] - 1).abs().max()
    return Evidence(f"The estimate moves by up to {moves:.1%}.", holds=moves <= 0.05)


@CLAIMS.tested(
    "§4.2, Fig 6",
    _SIMULATIONS,
    says="Unequal degrees in the two groups, at a ratio of 0.5 or of 2, improve the estimate.",
    rule="Under the high prior, the error falls by over 5 points, about twice its standard error. "
    "Narrower condition: a ratio of 2.",
    we_chose=_CAP,
)
def differential_activity(saved: Saved) -> Evidence:
    error = (_by_structure(saved, "high") - 1).abs().mean(axis=1)
    falls = error[1] - error > 0.05
    return Evidence(
        f"""The error is {error[1]:.0%} with equal degrees. It is {error[2]:.0%} at a ratio of 2,
        and {error[0.5]:.0%} at 0.5. This test cannot tell a smaller fall from chance.""",
        holds=falls[0.5] and falls[2],
        if_narrowed=falls[2],
    )


def _prevalences(saved: Saved, activities: list[float], priors: str) -> list[pd.DataFrame]:
    """Rows of Fig 7, with the prior mean as the size, and then with the posterior mean."""
    conditions = [f"DA = {each}, H = {homophily}" for each in activities for homophily in (1, 1.8)]
    where = f"condition in {conditions} and {priors}"
    return [
        saved.table("related/handcock2014_fig7", f"{where} and size == '{size}'").reset_index()
        for size in ("prior mean", "posterior mean")
    ]


@CLAIMS.tested(
    "§4.3, Fig 7",
    _UNKNOWN_SIZE,
    says="With unequal degrees, a wrong size biases a prevalence, and SS-PSE reduces that bias.",
    rule="It halves the mean bias. With equal degrees, it moves the prevalence by under 0.002.",
    we_chose=_CAP,
)
def less_bias(saved: Saved) -> Evidence:
    guessed, estimated = _prevalences(saved, [0.5, 2], "prior_mean != 1000")
    before, after = guessed["bias"].abs().mean(), estimated["bias"].abs().mean()
    guessed, estimated = _prevalences(saved, [1], "prior_mean > 0")
    moves = (guessed["bias"] - estimated["bias"]).abs().max()
    return Evidence(
        f"""The bias falls from {before:.3f} to {after:.3f}. With equal degrees, the prevalence
        moves by up to {moves:.4f}.""",
        holds=after <= before / 2 and moves < 0.002,
    )


@CLAIMS.tested(
    "§4.3, Fig 7",
    _UNKNOWN_SIZE,
    says="With unequal degrees, a right guess is more precise than SS-PSE. Coverage can be low.",
    rule="The mean squared error rises with SS-PSE, and the lowest coverage is under 80% either "
    "way.",
    we_chose=_CAP,
)
def the_price(saved: Saved) -> Evidence:
    guessed, estimated = _prevalences(saved, [0.5, 2], "prior_mean == 1000")
    rise = estimated["mse"] / guessed["mse"]
    by_guess, by_estimate = (
        rows["coverage"].min() for rows in _prevalences(saved, [0.5, 1, 2], "prior_mean > 0")
    )
    return Evidence(
        f"""The error rises by a factor of {span(rise, ".1f")}. The lowest coverage is
        {by_guess:.1%} with a guess, and {by_estimate:.1%} with SS-PSE.""",
        holds=rise.min() > 1 and max(by_guess, by_estimate) < 0.8,
    )


def _measured(saved: Saved) -> pd.Series:
    return saved.table("related/handcock2014_checks").set_index("quantity")["value"]


@CLAIMS.tested(
    "Fig 2",
    _SCHOOL,
    says="In some order, β = 1.55, 1.16 and 3 give a prior mean, median and mode of 1,000.",
    rule="The last β is within 5% of ours for the mode. The others need one cap, within 10%.",
    we_chose=_CAP,
)
def printed_priors(saved: Saved) -> Evidence:
    found = _measured(saved)
    mode = found["beta for the mode"]
    in_order, swapped = (
        found[[f"cap, {one} beta as the mean", f"cap, {other} beta as the median"]]
        for one, other in [("first", "second"), ("second", "first")]
    )
    one_cap = any(caps.max() / caps.min() <= 1.1 for caps in (in_order, swapped))
    return Evidence(
        f"""For the mode we get β = {mode:.2f}. The mean and the median need caps of
        {listed(in_order, ",.0f")} in the printed order, and of {listed(swapped, ",.0f")} if their β
        are swapped.""",
        holds=abs(mode / 3 - 1) <= 0.05 and one_cap,
    )


@CLAIMS.tested(
    "Eq. 2.16",
    _SCHOOL,
    says="The prior's formula is a density for every α above 0.",
    rule="Its area is within 1% of 1, for α = 1 and 2. Correction: n^α / B(α, β), not βn.",
)
def prior_density(saved: Saved) -> Evidence:
    areas = ["area with alpha 1", "area with alpha 2", "area corrected"]
    one, two, corrected = _measured(saved)[areas]
    return Evidence(
        f"The areas are {one:.2f} and {two:.2g}. The paper uses only α = 1.",
        holds=abs(one - 1) <= 0.01 and abs(two - 1) <= 0.01,
        if_corrected=abs(one - 1) <= 0.01 and abs(corrected - 1) <= 0.01,
    )


@CLAIMS.tested(
    "Eq. 2.13, Appendix B",
    _SCHOOL,
    says="The sampler draws from the posterior, also by the remark in its step 4(b).",
    rule="Step 4(b) gives the mean degree of Eq. 2.8, and the median size is that of integration, "
    "both within 5%. Correction: the remark lacks Σψ. We read m as n in Eq. 2.13.",
)
def sampler(saved: Saved) -> Evidence:
    found = _measured(saved)
    wanted, integrated = found["mean degree by Eq. 2.8"], found["median by integration"]
    as_printed, corrected = found["mean degree as printed"], found["mean degree corrected"]
    same_median = abs(found["median by the sampler"] / integrated - 1) <= 0.05
    return Evidence(
        f"""The mean degree is {as_printed:.1f} as printed and {corrected:.1f} corrected, against
        {wanted:.1f}. The corrected sampler's median is {found["median by the sampler"]:,.0f},
        against {integrated:,.0f}.""",
        holds=same_median and abs(as_printed / wanted - 1) <= 0.05,
        if_corrected=same_median and abs(corrected / wanted - 1) <= 0.05,
    )


@CLAIMS.tested(
    "§2.6.1",
    _SCHOOL,
    says="The prior guess at the mean degree hardly matters.",
    rule="Halving it moves the posterior median by at most 5%, in a simulated school.",
    we_chose="the survey",
)
def degree_prior(saved: Saved) -> Evidence:
    usual, halved = _measured(saved)[["median by integration", "median with half the mean degree"]]
    return Evidence(
        f"The median goes from {usual:,.0f} to {halved:,.0f}.",
        holds=abs(halved / usual - 1) <= 0.05,
    )


@CLAIMS.not_public(
    "§3, Figs 1, 3, 4",
    _SCHOOL,
    says="In a real school, the method finds the size and the distribution of degree.",
    reason="The Add Health data are restricted.",
)
def school(saved: Saved) -> Evidence:
    medians = saved.table("related/handcock2014_fig3")["median"]
    truth = _measured(saved)["size of the school"]
    return Evidence(f"In a simulated school of {truth:,.0f}, the medians are {span(medians, ',')}.")


@CLAIMS.not_public(
    "§5, Fig 8",
    _SCHOOL,
    says="In Colorado Springs, the estimates agree with other sources.",
    reason="We do not have those data, which are restricted.",
)
def colorado_springs(saved: Saved) -> Evidence:
    found = _measured(saved)
    medians = found[["subgroup median, flat prior", "subgroup median, with a guess"]]
    return Evidence(
        f"""For a simulated subgroup of {found["size of the subgroup"]:,.0f}, the medians are
        {span(medians, ",.0f")}."""
    )
