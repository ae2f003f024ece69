"""Gile and Handcock (2015): the model-assisted estimator of a prevalence (MA).

A bias is in units of prevalence, and the true prevalence of the simulations is 0.2.
"""

import pandas as pd

from rds_papers.claims.claim import Claims, Evidence, Verdict
from rds_papers.claims.saved import Saved, listed, printed, span

CLAIMS = Claims("gile2015")
_SIMULATIONS, _MYKOLAIV = "gile2015_simulations", "gile2015_mykolaiv"
_DETAILS = "the details of the working model"
_REFERRALS = "how a referral favours the infected"
_PRINTED_SURVEYS = 200
NEGLIGIBLE = 0.01  # a bias of one point of prevalence
# The two biases that the paper quotes, in §4.3 and §4.4.
_PRINTED_BIAS_WITH_TRIANGLES, _PRINTED_BIAS_OF_REFERRALS = 0.0046, 0.0423


def _bias(saved: Saved, name: str) -> pd.DataFrame:
    """A row for each condition, in the order of the figure, and a column for each method."""
    rows = saved.table(f"related/gile2015_{name}")
    return rows.pivot_table("bias", "condition", "method", sort=False)


@CLAIMS.tested(
    "§4.2, Fig 1",
    _SIMULATIONS,
    says="MA corrects for biased seeds, for a large sampled share, and for both together.",
    rule="Its bias is under 0.01 in all four conditions.",
    we_chose=_DETAILS,
)
def ma_is_unbiased(saved: Saved) -> Evidence:
    bias = _bias(saved, "fig1").iloc[:4]
    return Evidence(
        f"""The bias of MA is at most {bias["ma"].abs().max():.3f}. That of VH reaches
        {max(bias["vh"], key=abs):+.3f}.""",
        holds=bias["ma"].abs().max() < NEGLIGIBLE,
    )


@CLAIMS.tested(
    "§4.2, Fig 1",
    _SIMULATIONS,
    says="The mean, SH, VH and SS are biased in the directions that the text gives.",
    rule="Each bias is above 0.01, below −0.01 or between, as the text says.",
)
def directions(saved: Saved) -> Evidence:
    # 1 is too high, -1 too low and 0 negligible. The text gives SH no sign in the last condition.
    stated = pd.DataFrame(
        [[0, 0, 0, 0], [1, -1, -1, 0], [1, 0, 1, 1], [1, None, -1, 1]],
        columns=["mean", "sh", "vh", "ss"],
    )
    bias = _bias(saved, "fig1").iloc[:4].reset_index(drop=True)[stated.columns]
    found = (bias >= NEGLIGIBLE).astype(int) - (bias <= -NEGLIGIBLE).astype(int)
    right = (found == stated) | (stated.isna() & (found != 0))
    return Evidence(
        f"""{right.sum().sum()} of {right.size} signs are as stated. The text calls the biases of VH
        in panels (b) and (d) similar. Ours are {listed(bias["vh"].iloc[[1, 3]], "+.3f")}.""",
        holds=right.all(axis=None),
    )


@CLAIMS.tested(
    "§4.3, Fig 2",
    _SIMULATIONS,
    says="Ten times as many triangles change MA little.",
    rule="Its bias stays under 0.01, and its standard error within 10%.",
    we_chose="to rewire networks, where the paper draws them from a model",
)
def triangles(saved: Saved) -> Evidence:
    ma = saved.table("related/gile2015_fig2", "method == 'ma'")
    change = (ma["se_observed"] / ma["se_observed"].iloc[0] - 1).abs().max()
    return Evidence(
        f"""The bias is {listed(ma["bias"], ".4f")}, where the paper has
        {_PRINTED_BIAS_WITH_TRIANGLES} for the last. The standard error moves by {change:.0%}.""",
        holds=ma["bias"].abs().max() < NEGLIGIBLE and change <= 0.1,
    )


@CLAIMS.tested(
    "§4.4, Table 4",
    _SIMULATIONS,
    says="Without biased referrals, the bootstrap's standard errors and coverage are about right.",
    rule="They are within 15% of the observed errors, and 95% intervals cover at least 90%.",
    we_chose=_DETAILS,
)
def bootstrap(saved: Saved) -> Evidence:
    fair = saved.table("related/gile2015_table4").iloc[:4]
    gap = fair["se_bootstrap"] / fair["se_observed"] - 1
    return Evidence(
        f"""The standard errors are off by {span(gap, "+.0%")}, and the coverage is
        {span(fair["coverage_95"], ".1%")}.""",
        holds=gap.abs().max() <= 0.15 and fair["coverage_95"].min() >= 0.9,
    )


@CLAIMS.tested(
    "Table 4",
    _SIMULATIONS,
    says="The simulations give the printed standard errors and coverage.",
    rule="Each standard error is within 15% of ours, and each coverage within chance.",
    we_chose=_DETAILS,
)
def printed_table4(saved: Saved) -> Evidence:
    ours, theirs = saved.table("related/gile2015_table4"), printed("gile2015_table4")
    errors, shares = ["se_observed", "se_bootstrap"], ["coverage_95", "coverage_90"]
    gap = (ours[errors] / theirs[errors] - 1).abs()
    variance = ours[shares] * (1 - ours[shares]) + theirs[shares] * (1 - theirs[shares])
    chance = 3 * (variance / ours["trials"].min()) ** 0.5
    miss = (ours[shares] - theirs[shares]).abs()
    return Evidence(
        f"""Standard errors differ by up to {gap.max(axis=None):.0%}, and coverages by up to
        {100 * miss.max(axis=None):.1f} points.""",
        holds=gap.max(axis=None) <= 0.15 and (miss <= chance).all(axis=None),
    )


@CLAIMS.tested(
    "§4.4",
    _SIMULATIONS,
    says="Biased referrals make MA too high, and its intervals miss more often.",
    rule="Its bias is above 0.01, and its coverage is the lowest of the five conditions.",
    we_chose=_REFERRALS,
)
def referrals_do_harm(saved: Saved) -> Evidence:
    ma = saved.table("related/gile2015_fig1", "method == 'ma'")
    fair, biased = ma.iloc[:4], ma.iloc[4]
    return Evidence(
        f"The bias is {biased['bias']:+.3f}, and the coverage {biased['coverage_95']:.1%}.",
        holds=biased["bias"] > NEGLIGIBLE and biased["coverage_95"] < fair["coverage_95"].min(),
    )


@CLAIMS.tested(
    "§4.4",
    _SIMULATIONS,
    says="Referrals that favour the infected by 20% give MA a bias of 0.0423.",
    rule="Ours is within chance of that.",
    we_chose=_REFERRALS,
)
def referral_bias(saved: Saved) -> Evidence:
    ma = saved.table("related/gile2015_referrals").iloc[0]
    chance = 3 * ma["se_observed"] * (1 / ma["trials"] + 1 / _PRINTED_SURVEYS) ** 0.5
    return Evidence(
        f"""In {ma["trials"]:,} surveys our bias is {ma["bias"]:.4f}. Chance allows a difference of
        {chance:.4f}.""",
        holds=abs(ma["bias"] - _PRINTED_BIAS_OF_REFERRALS) <= chance,
    )


@CLAIMS.tested(
    "§5",
    _SIMULATIONS,
    says="Seeds from the majority cause less bias than seeds from a minority.",
    rule="The bias of VH is smaller if the infected seeds belong to the majority.",
    we_chose="the conditions, as the paper does not show these simulations",
)
def majority_seeds(saved: Saved) -> Evidence:
    minority, majority = _bias(saved, "majority")["vh"]
    return Evidence(
        f"The bias is {majority:+.3f}, against {minority:+.3f} for a minority.",
        holds=abs(majority) < abs(minority),
    )


@CLAIMS.tested(
    "§5, §6",
    _MYKOLAIV,
    says="If the population is large enough, its working size hardly matters to MA.",
    rule="Doubling 4,000 moves the estimate by under 0.01, in a simulated Mykolaiv.",
    we_chose="the survey",
)
def working_size(saved: Saved) -> Evidence:
    usual, doubled = saved.table("related/gile2015_working_size")["estimate"]
    return Evidence(
        f"The estimate goes from {usual:.3f} to {doubled:.3f}.",
        holds=abs(doubled - usual) < NEGLIGIBLE,
    )


@CLAIMS.tested(
    "§5, §6",
    _MYKOLAIV,
    says="A group that recruits less misleads VH more than SH, or MA with matched recruits.",
    rule="Of the three, only VH has a bias above 0.01, in a simulated Mykolaiv.",
    we_chose="the surveys",
)
def unequal_recruitment(saved: Saved) -> Evidence:
    sh, ma, vh = (
        saved.table("related/gile2015_variants", where)["bias"].item()
        for where in ("method == 'sh'", "variant == 'matched_offspring'", "method == 'vh'")
    )
    return Evidence(
        f"The bias is {sh:+.3f} for SH, {ma:+.3f} for MA, and {vh:+.3f} for VH.",
        holds=max(abs(sh), abs(ma)) < NEGLIGIBLE < abs(vh),
    )


@CLAIMS.tested(
    "Table 5",
    _MYKOLAIV,
    says="The table's rows add up to its totals of 53 and 217 respondents.",
    rule="They do. Correction: the rows are right, as their recruits and 6 seeds give their sum.",
)
def printed_table5(saved: Saved) -> Evidence:
    rows = printed("gile2015_table5")
    uninfected, infected = rows.groupby("infected")["recruiters"].sum()
    recruits = (rows["mean_recruits"] * rows["recruiters"]).round().sum()
    return Evidence(
        f"""In the manuscript that we read, they add up to {uninfected} and {infected}, with
        {recruits:.0f} recruits. The text has 260 respondents.""",
        holds=(uninfected, infected) == (53, 217),
        if_corrected=recruits + 6 == uninfected + infected,
    )


@CLAIMS.not_public(
    "§5, Fig 3",
    _MYKOLAIV,
    says="In Mykolaiv, matching the seeds and then the recruits lowers MA from 0.845 to 0.817.",
    reason="The data are not public.",
)
def mykolaiv(saved: Saved) -> Evidence:
    bias = saved.table("related/gile2015_variants", "method == 'ma'")["bias"]
    fall = bias.iloc[0] - bias.iloc[-1]
    return Evidence(f"In simulated surveys of that shape, they lower it by {fall:.3f} on average.")


CLAIMS.without_test(
    Verdict.NO_CLAIM,
    "Tables 1, 2, 3",
    _SIMULATIONS,
    says="The settings and the estimators of the simulations.",
    reason="We use them as printed. Eq. 6 gives shares, which we scale to whole numbers of people.",
)
