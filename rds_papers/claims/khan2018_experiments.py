"""Khan et al. (2018): what it says of its figures and tables. We run them as its text says."""

import pandas as pd

from rds_papers.claims.claim import Claims, Evidence
from rds_papers.claims.khan2018_printed import TABLE1_POPULATION
from rds_papers.claims.saved import Saved, listed, printed, span
from rds_papers.failed_trials import lost_trials, many_failed
from rds_papers.khan2018.reproduction.claims import MOSTLY, ends, offset
from rds_papers.khan2018.reproduction.published import BRIGHTKITE_POPULATION

CLAIMS = Claims("khan2018")
_NARROWS = "Nine boxes in ten become shorter."
_IMPROVES = f"At each true size the medians' mean error falls. {_NARROWS}"
_OR_IF_LARGE = f"{_IMPROVES} Narrower condition: 20,000 people or more."


def _narrows(boxes: pd.DataFrame, along: str) -> Evidence:
    """Compare the boxes' heights at the largest value of a setting with those at the smallest."""
    first, last = ends(boxes, along, boxes["q3"] - boxes["q1"])
    shorter = last < first
    words = f"{shorter.sum()} of {len(shorter)} boxes become shorter."
    if lost := many_failed(boxes).sum():
        words += f" Of all {len(boxes)}, {lost} lost over 10% of their trials."
    return Evidence(words, holds=shorter.mean() >= MOSTLY)


def _improves(boxes: pd.DataFrame, along: str) -> Evidence:
    """Compare the errors of the medians in the same way, and then the heights."""
    first, last = (each.groupby("population").mean() for each in ends(boxes, along, offset(boxes)))
    falls = last < first
    errors = [
        f"from {first[size]:.1%} to {last[size]:.1%} among {size:,} people"
        for size in first.index[[0, -1]].unique()
    ]
    narrows = _narrows(boxes, along)
    return Evidence(
        f"The error goes {', and '.join(errors)}. {narrows.figures}",
        holds=narrows.holds and falls.all(),
        if_narrowed=narrows.holds and falls[falls.index >= 20_000].all(),
    )


def _converges(estimator: str, when: str) -> str:
    return f"With {when}, {estimator} comes closer to the truth, and varies less."


@CLAIMS.tested(
    "§4.3, Fig 1", "fig1_n1", says=_converges("n1", "more respondents"), rule=_OR_IF_LARGE
)
def n1_improves(saved: Saved) -> Evidence:
    return _improves(saved.table("fig1"), "sample_size")


@CLAIMS.tested(
    "§4.4, Fig 2", "fig2_n2", says="With more respondents, n2 varies less.", rule=_NARROWS
)
def n2_narrows(saved: Saved) -> Evidence:
    return _narrows(saved.table("fig2"), "sample_size")


@CLAIMS.tested(
    "§4.6, Fig 3", "fig3_n3", says="With more respondents, n3 varies less.", rule=_NARROWS
)
def n3_narrows(saved: Saved) -> Evidence:
    return _narrows(saved.table("fig3"), "sample_size")


_CLOSE = (
    "All are within 10%. Narrower condition: apart from Barabási-Albert networks, and from boxes "
    "that lose over a tenth of their trials."
)


def _is_close(boxes: pd.DataFrame, least_sample: int = 0) -> Evidence:
    """``least_sample`` belongs to the narrower condition."""
    close = offset(boxes) <= 0.1
    preferential = boxes["family"] == "barabasi_albert"
    bias = boxes["median"] / boxes["population"] - 1
    lowest = boxes.loc[bias.idxmin()]
    easier = ~preferential & ~many_failed(boxes) & (boxes["sample_size"] >= least_sample)
    return Evidence(
        f"""{close.sum()} of {len(close)} medians pass. In Barabási-Albert networks they are off by
        up to {max(bias[preferential], key=abs):+.0%}. The lowest is off by {bias.min():+.0%},
        where {lost_trials(lowest)}.""",
        holds=close.all(),
        if_narrowed=close[easier].all(),
    )


@CLAIMS.tested(
    "§4.4, Fig 2",
    "fig2_n2",
    says="n2's medians converge to the truth, across networks, sample sizes and populations.",
    rule=f"{_CLOSE} It also needs 500 respondents or more.",
    we_chose="this meaning of converge",
)
def n2_is_close(saved: Saved) -> Evidence:
    return _is_close(saved.table("fig2"), least_sample=500)


@CLAIMS.tested(
    "§4.6, Fig 3",
    "fig3_n3",
    says="n3's medians are very close to the truth, in every network and at every size.",
    rule=_CLOSE,
)
def n3_is_close(saved: Saved) -> Evidence:
    return _is_close(saved.table("fig3"))


_REASONABLE = "every median is within 25%, and at most 25% of a box's trials fail."


def _worst(boxes: pd.DataFrame) -> tuple[float, float]:
    """The largest error of a median, and the largest share of a box's trials that failed."""
    return offset(boxes).max(), (boxes["failures"] / boxes["trials"]).max()


def _reasonable(boxes: pd.DataFrame) -> bool:
    error, failed = _worst(boxes)
    return error <= 0.25 and failed <= 0.25


def _more_and_fewer(
    estimator: str, more: pd.DataFrame, fewer: pd.DataFrame, at: tuple[int, int]
) -> str:
    """The worst of the boxes with more respondents or codes, beside that of those with fewer."""
    error, failed = _worst(more)
    few_error, few_failed = _worst(fewer)
    return f"""With {at[0]:,} or more, the medians of {estimator} are off by up to {error:.0%}, and
    up to {failed:.0%} of surveys give no estimate. With {at[1]:,}, those figures are
    {few_error:.0%} and {few_failed:.0%}."""


@CLAIMS.tested(
    "Abstract",
    "fig3_n3",
    says="Samples of 250 to 750 give reasonable estimates for 5,000 to 40,000 people.",
    rule=f"Without codes: {_REASONABLE} Narrower condition: apart from 250 respondents in a "
    "sparse network of 20,000 or more.",
)
def reasonable_estimates(saved: Saved) -> Evidence:
    fewest = saved.table("fig3", "sample_size < 500")
    more = saved.table("fig3", "sample_size >= 500")
    easier = fewest.query("mean_degree > 3 or population < 20_000")
    return Evidence(
        _more_and_fewer("n3", more, fewest, at=(500, 250)),
        holds=_reasonable(fewest) and _reasonable(more),
        if_narrowed=_reasonable(easier) and _reasonable(more),
    )


@CLAIMS.tested(
    "Abstract, §8",
    "fig6_n3_psi",
    says="With 500 respondents and 32,000 or more codes, the estimates are reasonable.",
    rule=f"For n3ψ: {_REASONABLE}",
)
def reasonable_with_codes(saved: Saved) -> Evidence:
    few, many = (saved.table("fig6", f"hash_size {sign} 32000") for sign in ("<", ">="))
    spread = (many["q3"] - many["q1"]) / many["population"]
    return Evidence(
        f"""{_more_and_fewer("n3ψ", many, few, at=(32_000, 2_000))} Even with many codes, the
        interquartile range is {span(spread, ".0%")} of the truth.""",
        holds=_reasonable(many),
    )


@CLAIMS.tested(
    "§5.2, Fig 5", "fig5_n2_psi", says=_converges("n2ψ", "more codes"), rule=_OR_IF_LARGE
)
def n2_psi_improves(saved: Saved) -> Evidence:
    return _improves(saved.table("fig5"), "hash_size")


@CLAIMS.tested(
    "§5.3, Fig 6", "fig6_n3_psi", says=_converges("n3ψ", "more codes"), rule=_OR_IF_LARGE
)
def n3_psi_improves(saved: Saved) -> Evidence:
    return _improves(saved.table("fig6"), "hash_size")


def _table1(saved: Saved, segment: str) -> pd.Series:
    """The medians of one part of Table 1, as shares of the truth, by the setting that varies."""
    rows = saved.table("table1", f"segment == '{segment}'")
    return rows.set_index(segment)["median"].sort_index() / TABLE1_POPULATION


@CLAIMS.tested(
    "§6.1, Table 1",
    "table1_seeds_and_communities",
    says="Seeds with many or with few ties do no visible harm.",
    rule="Every median of n3ψ is within 3% of the truth.",
)
def biased_seeds(saved: Saved) -> Evidence:
    share = _table1(saved, "seed_bias")
    return Evidence(
        f"The medians are {span(share, '.0%')} of the truth.", holds=(share - 1).abs().max() <= 0.03
    )


@CLAIMS.tested(
    "§6.2, Table 1",
    "table1_seeds_and_communities",
    says="Many communities lower n3ψ a little, and isolated ones lower it a lot.",
    rule="Its median is under 95% of the truth at K = 16, and lower still at μ = 0.1.",
    we_chose="how to read §6.2",
)
def communities(saved: Saved) -> Evidence:
    many = _table1(saved, "communities").iloc[-1]
    isolated = _table1(saved, "cross_probability").iloc[0]
    return Evidence(
        f"The median is {many:.0%} of the truth at K = 16, and {isolated:.0%} at μ = 0.1.",
        holds=isolated < many < 0.95,
    )


def _brightkite(saved: Saved, estimator: str) -> pd.DataFrame:
    boxes = saved.table("fig7", f"estimator == '{estimator}'")
    share = boxes["median"] / BRIGHTKITE_POPULATION
    return boxes.assign(population=BRIGHTKITE_POPULATION, share=share)


@CLAIMS.tested(
    "§7, Fig 7",
    "fig7_brightkite",
    says="On Brightkite, n2ψ is always too low, and n3ψ is not.",
    rule="Every median of n2ψ is below the truth, and not every one of n3ψ.",
)
def brightkite_clustering(saved: Saved) -> Evidence:
    n2, n3 = (_brightkite(saved, name)["share"] for name in ("n2_psi", "n3_psi"))
    return Evidence(
        f"n2ψ is {span(n2, '.0%')} of the truth, and n3ψ {span(n3, '.0%')}.",
        holds=n2.max() < 1 <= n3.max(),
    )


@CLAIMS.tested(
    "§7, Fig 7",
    "fig7_brightkite",
    says="On Brightkite, n3ψ improves as the sample grows.",
    rule=_IMPROVES,
)
def brightkite_sample_size(saved: Saved) -> Evidence:
    return _improves(_brightkite(saved, "n3_psi"), "sample_size")


@CLAIMS.tested(
    "§7, Fig 7",
    "fig7_brightkite",
    says="On Brightkite, the number of codes has little effect on n3ψ's median.",
    rule="From the fewest codes to the most, it moves by at most 5%.",
    we_chose="the same recruitment and codes as elsewhere, but Fig 7 had its own program",
)
def brightkite_hash_size(saved: Saved) -> Evidence:
    def moves(boxes: pd.DataFrame) -> pd.Series:
        fewest, most = ends(boxes, "hash_size", boxes["median"])
        return (fewest / most - 1).abs()

    ours = moves(_brightkite(saved, "n3_psi"))
    theirs = moves(printed("khan2018_fig7", "estimator == 'n3_psi'"))
    return Evidence(
        f"""At the three sample sizes ours moves by {listed(ours, ".1%")}, and the printed one by
        {span(theirs, ".0%")}.""",
        holds=ours.max() <= 0.05,
    )


@CLAIMS.tested(
    "§8, Table 2",
    "table2_cross_section",
    says="In Table 2, n3ψ varies little with 500 or more respondents and 32,000 or more codes.",
    rule="In those rows, the interquartile range is at most 25% of the truth.",
)
def narrow_range(saved: Saved) -> Evidence:
    rows = saved.table("table2", "sample_size >= 500 and hash_size >= 32000")
    spread = rows["iqr"] / rows["population"]
    return Evidence(f"The range is {span(spread, '.0%')} of the truth.", holds=spread.max() <= 0.25)


@CLAIMS.tested(
    "§8",
    "fig6_n3_psi",
    says="n3ψ is less precise in sparse networks.",
    rule="From a mean degree of 3 to 10, nine boxes in ten of Fig 6 become shorter.",
)
def sparse_networks(saved: Saved) -> Evidence:
    return _narrows(saved.table("fig6"), "mean_degree")


@CLAIMS.tested(
    "§8.1, Fig 8",
    "fig8_failures",
    says="Among 40,000 people, n2 and n3 fail in under 0.1% of surveys of 500 or more.",
    rule="Every such rate is under 0.1%. Correction: under 1%.",
)
def rare_failures(saved: Saved) -> Evidence:
    where = "estimator in ['n2', 'n3'] and sample_size >= 500"
    ours = saved.table("fig8", where)["failure_rate"].max()
    theirs = printed("khan2018_fig8", where)["failure_rate"].max()
    return Evidence(
        f"The highest rate is {ours:.2%}, and {theirs:.2%} in the paper's own figure.",
        holds=ours < 0.001,
        if_corrected=ours < 0.01,
    )


@CLAIMS.tested(
    "§8.1, Fig 8",
    "fig8_failures",
    says="n2 and n3 fail less often than n1.",
    rule="Their mean failure rates are below that of n1.",
)
def fewer_failures_than_n1(saved: Saved) -> Evidence:
    where = "estimator in ['n1', 'n2', 'n3']"
    ours, theirs = (
        rates.groupby("estimator")["failure_rate"].mean()
        for rates in (saved.table("fig8", where), printed("khan2018_fig8", where))
    )
    return Evidence(
        f"""The rates of n1, n2 and n3 are {listed(ours, ".2%")}. In the paper's own figure they are
        {listed(theirs, ".2%")}.""",
        holds=max(ours["n2"], ours["n3"]) < ours["n1"],
    )


@CLAIMS.tested(
    "§8.1, Fig 8",
    "fig8_failures",
    says="Few codes make failures common. 32,000 or more, or five digits, keep them rare.",
    rule="With 500 respondents, at most 5% of trials fail with 32,000 codes or more, "
    "but not with fewer.",
)
def failures_with_few_codes(saved: Saved) -> Evidence:
    few, many = (
        saved.table("fig8", f"panel in ['d', 'e'] and {codes}")["failure_rate"].max()
        for codes in ("hash_size < 32000", "hash_size >= 32000")
    )
    return Evidence(
        f"""Averaged over the networks, up to {many:.1%} of surveys give no estimate with 32,000
        codes or more, and up to {few:.1%} with 2,000.""",
        holds=many <= 0.05 < few,
    )
