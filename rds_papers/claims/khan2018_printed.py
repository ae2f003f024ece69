"""Khan et al. (2018): do we get the printed numbers, and were they made as the text says?"""

import pandas as pd

from rds_core.support.errors import DataUnavailable
from rds_papers.claims.claim import Claims, Evidence, Verdict
from rds_papers.claims.saved import Saved, listed, printed
from rds_papers.khan2018.reproduction.report import LEAST_SHARE_WITHIN, LIMITS, missed_limits

CLAIMS = Claims("khan2018")
NEARLY_ALL = 0.95
_NEARLY_ALL_AGREE = "At least 95% of the numbers agree with ours, or are close."
_FITS = (
    f"Our results fit: medians are typically within {LIMITS['median error of medians']:.1%}, "
    f"and {LEAST_SHARE_WITHIN:.0%} of them within 2.5%. "
    f"Heights of boxes are typically within {LIMITS['median error of IQRs']:.0%}, "
    f"and all failure rates within {LIMITS['worst failure rate']}."
)
_STILL_FITS = "The figures must still fit when we follow the text on this point."
_INFERRED = "that cause by its fit alone"
TABLE1_POPULATION = 10_000


def fits(saved: Saved) -> pd.DataFrame:
    """The fit with all five differences (row 0), without each (1 to 5), and with none (6)."""
    return saved.table("reproduction_fits")


def _fit(fit: pd.Series) -> Evidence:
    return Evidence(
        f"""The medians are typically off by {fit["median error of medians"]:.1%}, and at worst by
        {fit["worst median"]:.1%}.""",
        holds=not missed_limits(fit),
    )


@CLAIMS.tested(
    "Figs 1, 2, 3, 5, 6, 8",
    "reproduction",
    says="The experiments, run as the text says, give the printed boxes and failure rates.",
    rule=_FITS,
    we_chose="how to read the text where it is silent",
)
def figures_by_the_text(saved: Saved) -> Evidence:
    return _fit(fits(saved).iloc[-1])


@CLAIMS.tested(
    "Figs 1, 2, 3, 5, 6, 8",
    "reproduction",
    says="Our own claim: we get those figures if we depart from the text in five ways.",
    rule="Our results then fit, in the same sense.",
    we_chose="the first two of those differences",
)
def printed_figures(saved: Saved) -> Evidence:
    return _fit(fits(saved).iloc[0])


def _by_the_text(saved: Saved, difference: int, shown: str, in_archive: bool = False) -> Evidence:
    """Follow the text on one point, and keep the other four differences.

    Only a difference that the authors' archive shows can count as a misprint.
    """
    with_five, without = fits(saved).iloc[0], fits(saved).iloc[difference]
    return Evidence(
        f"""If we do, {without["medians within 2.5%"]:.0%} of the medians are within 2.5%, and
        failure rates are off by up to {without["worst failure rate"]:.3f}. {shown}""",
        holds=not missed_limits(without),
        if_corrected=in_archive and not missed_limits(with_five),
    )


@CLAIMS.tested(
    "§4.3",
    "reproduction",
    says="A box holds the 900 trials of one family at one mean degree.",
    rule=_STILL_FITS,
    we_chose=_INFERRED,
)
def not_pooled(saved: Saved) -> Evidence:
    return _by_the_text(saved, 1, "We infer that each box pools seven settings (difference 1).")


@CLAIMS.tested(
    "§4.3, Fig 1",
    "reproduction",
    says="Fig 1 shows n1 on uniform samples.",
    rule=_STILL_FITS,
    we_chose=_INFERRED,
)
def uniform_samples(saved: Saved) -> Evidence:
    return _by_the_text(saved, 2, "We infer that half are recruited samples (difference 2).")


@CLAIMS.tested(
    "§5.2",
    "reproduction",
    says="The smallest hash size is 2,000.",
    rule=f"{_STILL_FITS} Correction: 1,000, not 2,000.",
)
def smallest_hash_size(saved: Saved) -> Evidence:
    shown = "The archived program uses 1,000 (difference 3)."
    return _by_the_text(saved, 3, shown, in_archive=True)


@CLAIMS.tested(
    "§4.1",
    "reproduction",
    says="The Barabási-Albert networks of the figures grow by preferential attachment.",
    rule=f"{_STILL_FITS} Correction: the label should be uniform attachment.",
)
def preferential_attachment(saved: Saved) -> Evidence:
    shown = "The archived program attaches uniformly (difference 4)."
    return _by_the_text(saved, 4, shown, in_archive=True)


@CLAIMS.tested(
    "Figs 2, 3, 8",
    "reproduction",
    says="Figs 2, 3 and 8(b, c) show n2 and n3, which use no codes.",
    rule=f"{_STILL_FITS} Correction: they show n2ψ and n3ψ.",
)
def no_codes(saved: Saved) -> Evidence:
    shown = "The archive's file names give 256,000 codes (difference 5)."
    return _by_the_text(saved, 5, shown, in_archive=True)


def _numbers(saved: Saved, source: str, reading: str = "as_defined", more: str = "") -> Evidence:
    """How many printed numbers we get: by the text, or "as_published" with the differences."""
    numbers = saved.table("reproduction", f"source.str.startswith('{source}')")
    if numbers[reading].isna().all():
        raise DataUnavailable(f"{source} was not made, because its data are not there.")
    numbers = numbers.drop_duplicates(["published", reading])  # a table may repeat a setting
    met = numbers[f"{reading}_verdict"].isin(["agrees", "close"])
    words = f"{met.sum()} of {len(met)} numbers agree or are close."
    if not met.all():
        worst = numbers.loc[(numbers[reading] / numbers["published"] - 1)[~met].abs().idxmax()]
        form = ",.0f" if worst["published"] >= 100 else ".2f"
        words += f" At worst, ours is {worst[reading]:{form}} for {worst['published']:{form}}."
    return Evidence(f"{words} {more}", holds=met.mean() >= NEARLY_ALL)


@CLAIMS.tested(
    "Fig 7",
    "reproduction",
    says="Surveys of the Brightkite network give the printed boxes.",
    rule=_NEARLY_ALL_AGREE,
    we_chose="to sample only the people who have a tie, as the archived run did",
)
def printed_brightkite(saved: Saved) -> Evidence:
    return _numbers(saved, "Fig 7")


@CLAIMS.tested(
    "Table 1",
    "reproduction",
    says="Biased seeds and communities give the printed medians and spreads.",
    rule=_NEARLY_ALL_AGREE,
    we_chose="how to read §6.2, whose program is not archived",
)
def printed_table1(saved: Saved) -> Evidence:
    tried = saved.table("table1_readings")
    differing = tried[["median_verdict", "iqr_verdict"]].eq("differs").sum(axis=1)
    by_reading = differing.groupby(tried["reading"]).sum()
    more = f"""The appendix has {len(by_reading)} readings. Under the one that fits best,
    {by_reading.min()} differ, which may be luck."""
    return _numbers(saved, "Table 1", more=more)


@CLAIMS.tested(
    "Table 2",
    "reproduction",
    says="One setting at a time gives the printed medians and spreads.",
    rule=f"{_NEARLY_ALL_AGREE} We apply difference 3, and count a repeated row once.",
    we_chose="the lognormal family, as the table names none",
)
def printed_table2(saved: Saved) -> Evidence:
    return _numbers(saved, "Table 2", "as_published")


@CLAIMS.tested(
    "§4.3 to §8.1",
    "reproduction",
    says="The experiments give the numbers that the text quotes.",
    rule=f"{_NEARLY_ALL_AGREE} We apply the five differences.",
    we_chose="the first two of those differences, and how to read §6.2",
)
def quoted_numbers(saved: Saved) -> Evidence:
    where = "source.str.startswith('Text') and as_published_verdict == 'differs'"
    numbers = saved.table("reproduction")
    sections = numbers.query(where)["source"].str.removeprefix("Text ").unique()
    more = f"Those that differ are in {', '.join(sections)}." if len(sections) else ""
    return _numbers(saved, "Text", "as_published", more)


CLAIMS.without_test(
    Verdict.NOT_TESTED,
    "Captions of Figs 1, 2, 3, 5, 6",
    says="The whiskers span the full range of the estimates.",
    reason="The whiskers of the archived figures seem shorter, but we have only the quartiles as "
    "numbers. Our whiskers reach at most 1.5 box heights from the box.",
)
CLAIMS.without_test(
    Verdict.NOT_TESTED,
    "Fig 8(f)",
    "fig8_failures",
    says="The failure rates of n3ψ, by sample size and hash size, are as printed.",
    reason="The archive has no numbers for this panel. We draw it from our own trials.",
)


def _share_by_family(saved: Saved, where: str, columns: str) -> pd.DataFrame:
    """The median of n3ψ as a share of the truth, with a row for each family."""
    rows = saved.table("table1_families", where)
    return rows.pivot(index="family", columns=columns, values="median") / TABLE1_POPULATION


@CLAIMS.tested(
    "§6.1",
    "reproduction",
    says="Biased seeds do no harm in the other families, as in the lognormal one.",
    rule="In each family of the text, ρ = ±1 adds at most 5 points to the error of the median.",
)
def seeds_in_other_families(saved: Saved) -> Evidence:
    error = (_share_by_family(saved, "segment == 'seed_bias'", "seed_bias") - 1).abs()
    added = 100 * (error[[-1, 1]].max(axis=1) - error[0]).drop("lognormal")
    in_the_text = added.drop("uniform_attachment").max()
    return Evidence(
        f"""It adds at most {in_the_text:.1f} points. But with the authors' uniform attachment
        (difference 4), it adds {added["uniform_attachment"]:.1f}.""",
        holds=in_the_text <= 5,
    )


@CLAIMS.tested(
    "§6.2",
    "reproduction",
    says="Communities act in the other families much as in the lognormal one.",
    rule="At K = 16 and at μ = 0.1, each family's median is within 10 points of the lognormal's. "
    "Narrower condition: apart from Barabási-Albert networks.",
    we_chose="how to read §6.2, whose program is not archived",
)
def communities_in_other_families(saved: Saved) -> Evidence:
    share = _share_by_family(saved, "segment != 'seed_bias'", "segment")
    gap = 100 * (share - share.loc["lognormal"]).abs().max(axis=1)
    others = gap.drop(["barabasi_albert", "uniform_attachment"]).max()
    return Evidence(
        f"""The medians differ by {gap["barabasi_albert"]:.0f} points in Barabási-Albert networks,
        and by up to {others:.0f} in the others. With the authors' uniform attachment (difference
        4), they differ by {gap["uniform_attachment"]:.0f}.""",
        holds=max(others, gap["barabasi_albert"]) <= 10,
        if_narrowed=others <= 10,
    )


@CLAIMS.tested(
    "§6.2, step 3",
    "reproduction",
    says="The steps give about a share μ of the people a tie to another community.",
    rule="The share is from half of μ to one and a half times μ.",
)
def share_with_an_outside_tie(saved: Saved) -> Evidence:
    rows = saved.table("table1_crossing")
    return Evidence(
        f"""For μ = {listed(rows["cross_probability"], "g")}, it is {listed(rows["share"], ".2f")}.
        Each step makes two such ties, so up to four people get one.""",
        holds=(rows["share"] / rows["cross_probability"]).between(0.5, 1.5).all(),
    )


@CLAIMS.tested(
    "§6.2",
    "reproduction",
    says="At μ = 0.2, the estimate is roughly 45% of the truth.",
    rule="The printed Table 1 gives that, within 2 points. Correction: 45% below the truth.",
)
def deficit_at_one_fifth(saved: Saved) -> Evidence:
    median = printed("khan2018_table1", "cross_probability == 0.2")["median"].item()
    share = median / TABLE1_POPULATION
    return Evidence(
        f"Table 1 gives {share:.0%} of the truth.",
        holds=abs(share - 0.45) <= 0.02,
        if_corrected=abs(1 - share - 0.45) <= 0.02,
    )
