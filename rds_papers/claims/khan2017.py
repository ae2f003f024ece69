"""Khan, Lee and Dombrowski (2017), the preprint. We have not seen its program."""

import pandas as pd

from rds_papers.claims.claim import Claims, Evidence, Verdict
from rds_papers.claims.saved import Saved, listed, span

CLAIMS = Claims("khan2017")
_NOTEBOOK = "khan2017_preprint"
_OPEN = "the mean degree and α"
_MOVES_LITTLE = "It moves the median of n3, and its SD, by at most 5% of the truth."


def _points(saved: Saved, figure: int, estimator: str, where: str) -> pd.DataFrame:
    """Some points of a figure. ``share`` is median / truth, and ``spread`` is SD / mean."""
    where = f"estimator == 'preprint_{estimator}' and {where}"
    rows = saved.table(f"related/khan2017_fig{figure}", where)
    return rows.assign(
        share=rows["median"] / rows["population"],
        spread=rows["sd"] / rows["mean"],
        failed=rows["failures"] / rows["trials"],
    )


def _baseline(saved: Saved, estimator: str) -> pd.DataFrame:
    """The preprint's baseline, which has 6 seeds, with a row for each population."""
    return _points(saved, 4, estimator, "value == 6").set_index("population")


@CLAIMS.tested(
    "Abstract, §4",
    _NOTEBOOK,
    says="From codes, the estimate is reliable for up to 12,500 people: 10% to 15% too high.",
    rule="The median of n3, or of its bootstrap, is from the truth to 25% above it.",
    we_chose=_OPEN,
)
def main_claim(saved: Saved) -> Evidence:
    plain, boot = (_baseline(saved, name)["share"].loc[:12_500] for name in ("n3", "bootstrap"))
    by_alpha = saved.table("related/khan2017_bootstrap", "setting == 'subsample_fraction'")
    uniform = saved.table("related/khan2017_networks", "family == 'uniform_attachment'")
    return Evidence(
        f"""n3 is {span(plain, ".0%")} of the truth, and its bootstrap {span(boot, ".0%")}. With
        other values of α, the bootstrap gives {span(by_alpha["preprint_bootstrap"], ".0%")}. With
        the uniform attachment of the authors' later program, it gives
        {listed(uniform["preprint_bootstrap"], ".0%")}, at mean degrees of
        {listed(uniform["mean_degree"], "g")}, among {span(uniform["population"], ",")} people.""",
        holds=plain.between(1, 1.25).all() or boot.between(1, 1.25).all(),
    )


@CLAIMS.tested(
    "Fig 3",
    _NOTEBOOK,
    says="From codes, 500 respondents or more give a small overestimate for up to 25,000 people.",
    rule="The median of the bootstrap is from the truth to 25% above it.",
    we_chose=_OPEN,
)
def small_overestimate(saved: Saved) -> Evidence:
    share = _points(saved, 3, "bootstrap", "value >= 500 and population <= 25000")["share"]
    return Evidence(f"It is {span(share, '.0%')} of the truth.", holds=share.between(1, 1.25).all())


@CLAIMS.tested(
    "Lemma 1",
    _NOTEBOOK,
    says="Eq. 8 is the expected number of false matches.",
    rule="It is within 3 standard errors of the mean over random codes, counted as in its proof.",
)
def false_matches(saved: Saved) -> Evidence:
    cases = saved.table("related/khan2017_false_matches")
    near = (cases["eq_8"] - cases["simulated"]).abs() <= 3 * cases["standard_error"]
    most = cases.loc[cases["simulated"].idxmax()]
    return Evidence(
        f"""Eq. 8 passes in {near.sum()} of {len(near)} cases. It gives {most["eq_8"]:.2f} where the
        mean is {most["simulated"]:,.0f}. The preprint's experiments do not use it.""",
        holds=near.all(),
    )


@CLAIMS.tested(
    "Eq. 4, Fig 3",
    _NOTEBOOK,
    says="With identities, the estimate stays fairly accurate for up to 50,000 people.",
    rule="The median of n1 is within 25% of the truth.",
    we_chose="the mean degree",
)
def with_identities(saved: Saved) -> Evidence:
    share = _baseline(saved, "n1")["share"]
    return Evidence(
        f"""As the population grows from {span(share.index.to_series(), ",")}, the median is
        {listed(share, ".0%")} of the truth.""",
        holds=(share - 1).abs().max() <= 0.25,
    )


@CLAIMS.tested(
    "Fig 3",
    _NOTEBOOK,
    says="From codes, the variance is very large above 25,000 people.",
    rule="The spread of n3 (SD / mean) at 50,000 is over twice that at 12,500.",
    we_chose=_OPEN,
)
def large_variance(saved: Saved) -> Evidence:
    spread = _baseline(saved, "n3")["spread"]
    return Evidence(
        f"The spread is {spread[50_000]:.0%}, against {spread[12_500]:.0%}.",
        holds=spread[50_000] > 2 * spread[12_500],
    )


def _moves_little(saved: Saved, figure: int) -> Evidence:
    points = _points(saved, figure, "n3", "population <= 12500")
    shares = (
        points[["median", "sd"]].div(points["population"], axis=0).groupby(points["population"])
    )
    median, sd = (shares.max() - shares.min()).max()
    return Evidence(
        f"The median moves by up to {median:.1%}, and the SD by {sd:.1%}.",
        holds=max(median, sd) <= 0.05,
    )


@CLAIMS.tested(
    "Fig 4",
    _NOTEBOOK,
    says="For up to 12,500 people, the number of seeds matters little.",
    rule=_MOVES_LITTLE,
    we_chose=_OPEN,
)
def seeds(saved: Saved) -> Evidence:
    return _moves_little(saved, 4)


@CLAIMS.tested(
    "Fig 5",
    _NOTEBOOK,
    says="For up to 12,500 people, the number of coupons matters little.",
    rule=_MOVES_LITTLE,
    we_chose=_OPEN,
)
def coupons(saved: Saved) -> Evidence:
    return _moves_little(saved, 5)


@CLAIMS.tested(
    "Fig 6",
    _NOTEBOOK,
    says="With identities, more than 5 reports from each respondent gain little.",
    rule="Going on to 30 moves the median of n1 by at most 5% of the truth.",
    we_chose="the mean degree",
)
def few_reports(saved: Saved) -> Evidence:
    five, thirty = (
        _points(saved, 6, "n1", f"value == {reports}").set_index("population")["share"]
        for reports in (5, 30)
    )
    return Evidence(
        f"The median rises by {span(thirty - five, '.0%')} of the truth.",
        holds=(thirty - five).abs().max() <= 0.05,
    )


@CLAIMS.tested(
    "Fig 7",
    _NOTEBOOK,
    says="Going from 100 to 4,000 codes gains little.",
    rule="For up to 12,500 people, it moves n3's failure rate by at most 5 points.",
    we_chose="to give no estimate when every code is in use, as Eq. 9 then has no value",
)
def few_codes(saved: Saved) -> Evidence:
    points = _points(saved, 7, "n3", "population <= 12500")
    failed = points.groupby("value")["failed"].mean()
    return Evidence(
        f"{failed[100]:.0%} of surveys fail with 100 codes, and {failed[4000]:.0%} with 4,000.",
        holds=failed.max() - failed.min() <= 0.05,
    )


@CLAIMS.tested(
    "§3.2, Algorithm 5",
    _NOTEBOOK,
    says="The bootstrap avoids negative estimates.",
    rule="It does so by design. It must also halve the surveys that have no positive estimate.",
    we_chose=_OPEN,
)
def no_negative_estimates(saved: Saved) -> Evidence:
    plain, boot = (
        _points(saved, 3, name, "value == value.min()")["failed"].max()
        for name in ("n3", "bootstrap")
    )
    return Evidence(
        f"At worst, {plain:.1%} of surveys have none without it, and {boot:.1%} with it.",
        holds=boot <= plain / 2,
    )


CLAIMS.without_test(
    Verdict.NO_CLAIM,
    "Definitions 1, 2, 3; Algorithms 1, 2, 3, 4; Figs 1, 2",
    _NOTEBOOK,
    says="The notation, the survey, the estimators and two examples.",
    reason="We run lines 14 to 16 of Algorithm 1 in both of its branches. In Algorithm 5 we keep "
    "only positive denominators, as the text says.",
)
