"""Khan et al. (2018): do we get the printed numbers, and were they made as the text says?"""

import pandas as pd

from rds_papers.claims.claim import Claims, Evidence, Verdict
from rds_papers.claims.saved import Saved, printed
from rds_papers.khan2018.reproduction.report import missed_limits

CLAIMS = Claims("khan2018")
NEARLY_ALL = 0.95
_NEARLY_ALL_AGREE = "At least 95% of the numbers agree with ours, or are close."
_STILL_FITS = "The figures still fit if we follow the text on this point."
TABLE1_POPULATION = 10_000


def fits(saved: Saved) -> pd.DataFrame:
    """The fit with all five differences (row 0), without each (1 to 5), and with none (6)."""
    return saved.table("reproduction_fits")


@CLAIMS.tested(
    "Figs 1, 2, 3, 5, 6, 8",
    "reproduction",
    says="The experiments give the printed boxes and failure rates.",
    rule="Ours fit them, within the four limits that the article states. Narrower: if we depart "
    "from the text in five ways.",
)
def printed_figures(saved: Saved) -> Evidence:
    with_five, by_text = fits(saved).iloc[0], fits(saved).iloc[-1]
    return Evidence(
        f"""By the text, the medians are typically off by {by_text["median error of medians"]:.1%},
        and at worst by {by_text["worst median"]:.0%}. With the five differences, they are off by
        {with_five["median error of medians"]:.1%}, and at worst by
        {with_five["worst median"]:.1%}.""",
        holds=not missed_limits(by_text),
        if_narrowed=not missed_limits(with_five),
    )


def _by_the_text(saved: Saved, difference: int, shown: str, is_label: bool = False) -> Evidence:
    """Follow the text on one point, and keep the other four differences."""
    with_five, without = fits(saved).iloc[0], fits(saved).iloc[difference]
    return Evidence(
        f"""If we do, {without["medians within 2.5%"]:.0%} of the medians are within 2.5%, and
        failure rates are off by up to {without["worst failure rate"]:.3f}. {shown}""",
        holds=not missed_limits(without),
        if_corrected=is_label and not missed_limits(with_five),
    )


@CLAIMS.tested(
    "§4.3",
    "reproduction",
    says="A box holds the 900 trials of one family at one mean degree.",
    rule=_STILL_FITS,
    we_chose="this reading by its fit alone",
)
def not_pooled(saved: Saved) -> Evidence:
    return _by_the_text(saved, 1, "The boxes fit if each pools seven settings (difference 1).")


@CLAIMS.tested(
    "§4.3, Fig 1",
    "reproduction",
    says="Fig 1 shows n1 on uniform samples.",
    rule=_STILL_FITS,
    we_chose="this reading by its fit alone",
)
def uniform_samples(saved: Saved) -> Evidence:
    return _by_the_text(saved, 2, "Fig 1 fits if half are recruited samples (difference 2).")


@CLAIMS.tested(
    "§5.2",
    "reproduction",
    says="The smallest hash size is 2,000.",
    rule=f"{_STILL_FITS} Corrected: 1,000.",
)
def smallest_hash_size(saved: Saved) -> Evidence:
    return _by_the_text(saved, 3, "The archived program uses 1,000 (difference 3).", is_label=True)


@CLAIMS.tested(
    "§4.1",
    "reproduction",
    says="The Barabási-Albert networks of the figures grow by preferential attachment.",
    rule=_STILL_FITS,
)
def preferential_attachment(saved: Saved) -> Evidence:
    return _by_the_text(saved, 4, "The archived generator attaches uniformly (difference 4).")


@CLAIMS.tested(
    "Figs 2, 3, 8",
    "reproduction",
    says="Figs 2, 3 and 8(b, c) show n2 and n3, which use no codes.",
    rule=f"{_STILL_FITS} Corrected: n2ψ and n3ψ.",
)
def no_codes(saved: Saved) -> Evidence:
    shown = "The archive's file names give 256,000 codes (difference 5)."
    return _by_the_text(saved, 5, shown, is_label=True)


def _numbers(saved: Saved, source: str, more: str = "") -> Evidence:
    """How many printed numbers of a figure or a table we get by the paper's text."""
    numbers = saved.table("reproduction", f"source == '{source}'")
    met = numbers["as_defined_verdict"].isin(["agrees", "close"])
    words = f"{met.sum()} of {len(met)} numbers agree or are close."
    if not met.all():
        worst = max((numbers["as_defined"] / numbers["published"] - 1)[~met], key=abs)
        words += f" The worst of the others is off by {worst:+.0%}."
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
    more = f"Under the best of {len(by_reading)} readings that we tried, {by_reading.min()} differ."
    return _numbers(saved, "Table 1", more)


@CLAIMS.tested(
    "Table 2",
    "reproduction",
    says="One setting at a time gives the printed medians and spreads.",
    rule=_NEARLY_ALL_AGREE,
    we_chose="the lognormal family, as the table names none",
)
def printed_table2(saved: Saved) -> Evidence:
    return _numbers(saved, "Table 2")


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
    rule="In each family, ρ = ±1 adds at most 5 points to the error of the median. "
    "Narrower: apart from Barabási-Albert.",
)
def seeds_in_other_families(saved: Saved) -> Evidence:
    error = (_share_by_family(saved, "segment == 'seed_bias'", "seed_bias") - 1).abs()
    added = 100 * (error[[-1, 1]].max(axis=1) - error[0]).drop("lognormal")
    others = added.drop("barabasi_albert")
    return Evidence(
        f"""Biased seeds add {added["barabasi_albert"]:.1f} points in Barabási-Albert networks, and
        up to {others.max():.1f} in the others.""",
        holds=added.max() <= 5,
        if_narrowed=others.max() <= 5,
    )


@CLAIMS.tested(
    "§6.2",
    "reproduction",
    says="Communities act in the other families much as in the lognormal one.",
    rule="At K = 16 and at μ = 0.1, each family's median is within 10 points of the lognormal's. "
    "Narrower: apart from Barabási-Albert.",
    we_chose="how to read §6.2",
)
def communities_in_other_families(saved: Saved) -> Evidence:
    share = _share_by_family(saved, "segment != 'seed_bias'", "segment")
    gap = 100 * (share - share.loc["lognormal"]).abs().max(axis=1)
    others = gap.drop("barabasi_albert")
    return Evidence(
        f"""The medians differ by {gap["barabasi_albert"]:.0f} points in Barabási-Albert networks,
        and by up to {others.max():.0f} in the others.""",
        holds=gap.max() <= 10,
        if_narrowed=others.max() <= 10,
    )


@CLAIMS.tested(
    "§6.2",
    "reproduction",
    says="At μ = 0.2, the estimate is roughly 45% of the truth.",
    rule="The printed Table 1 gives that, within 2 points. Corrected: 45% below the truth.",
)
def deficit_at_one_fifth(saved: Saved) -> Evidence:
    median = printed("khan2018_table1", "cross_probability == 0.2")["median"].item()
    share = median / TABLE1_POPULATION
    return Evidence(
        f"Table 1 gives {share:.0%} of the truth.",
        holds=abs(share - 0.45) <= 0.02,
        if_corrected=abs(1 - share - 0.45) <= 0.02,
    )
