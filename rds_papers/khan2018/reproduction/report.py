"""``reproduction.md`` and ``reproduction.csv``."""

import pandas as pd

from rds_papers.khan2018.reproduction.as_published import DIFFERENCES
from rds_papers.khan2018.reproduction.table1_readings import rank_readings
from rds_papers.khan2018.reproduction.verdicts import READINGS, RULE, VERDICTS
from rds_papers.text_tables import markdown_table

# The most that the as-published reading may be off for the figures to count as reproduced.
LIMITS = {
    "median error of medians": 0.005,
    "median error of IQRs": 0.04,
    "worst failure rate": 0.02,
}
LEAST_SHARE_WITHIN = 0.97


def headline(fits: pd.DataFrame) -> str:
    """Whether the printed figures are reproduced, from the rows of ``leave_one_out``."""
    best, defined = fits.iloc[0], fits.iloc[-1]
    missed = [name for name, limit in LIMITS.items() if not best[name] <= limit]
    if not best["medians within 2.5%"] >= LEAST_SHARE_WITHIN:
        missed.append("medians within 2.5%")
    outcome = f"are NOT reproduced (missed: {'; '.join(missed)})" if missed else "are reproduced"
    return (
        f"**The printed figures {outcome}** when five differences from the paper's text are "
        f"applied. The 900 medians of Figs 1-3, 5 and 6 are typically off by "
        f"{best['median error of medians']:.2%}, and {best['medians within 2.5%']:.1%} of them are "
        f"within 2.5%. By the method as the paper defines it, they are typically off by "
        f"{defined['median error of medians']:.1%} and at worst by {defined['worst median']:.0%}."
    )


def differences_table() -> pd.DataFrame:
    """The five differences and the evidence for each."""
    rows = [(number, *words) for number, words in enumerate(DIFFERENCES.values(), 1)]
    return pd.DataFrame(rows, columns=["", "what the printed figures show", "evidence"])


def fits_table(fits: pd.DataFrame) -> pd.DataFrame:
    """``leave_one_out`` in words."""
    shown = fits.map("{:.2%}".format)
    shown["worst failure rate"] = fits["worst failure rate"].map("{:.3f}".format)
    return shown.reset_index()


def verdict_counts(numbers: pd.DataFrame) -> pd.DataFrame:
    """How many numbers of each source get each verdict, under each reading."""
    groups = numbers.groupby(numbers["source"].str.replace(r" §.*", "", regex=True), sort=False)
    table = groups.size().to_frame("numbers")
    for name in READINGS:
        table[f"{name}: {' / '.join(VERDICTS[:3])}"] = groups[f"{name}_verdict"].agg(_counts)
    return table.reset_index()


def _counts(verdicts: pd.Series) -> str:
    if (verdicts == "not run").all():
        return "not run"
    return " / ".join(str((verdicts == name).sum()) for name in VERDICTS[:3])


def verdicts_in_words(numbers: pd.DataFrame, source: str) -> str:
    """How many of one figure's published numbers we reproduce."""
    rows = numbers[numbers["source"] == source]
    printed, defined = (rows[f"{name}_verdict"] for name in ("as_published", "as_defined"))
    agree, close, differ = ((printed == verdict).sum() for verdict in VERDICTS[:3])
    return (
        f"As published, we reproduce {agree} of the {len(rows)} numbers of {source} within Monte "
        f"Carlo error (close: {close}; different: {differ}). By the paper's text alone, we "
        f"reproduce {(defined == 'agrees').sum()}."
    )


def claims_table(claims: pd.DataFrame) -> pd.DataFrame:
    """Each claim's verdicts with their evidence."""
    table = claims[["source", "claim"]].copy()
    for name in ("published", "as_published", "as_defined"):
        table[name] = (claims[f"{name}_verdict"] + ": " + claims[name]).str.rstrip(": ")
    return table


def reproduction_table(numbers: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    """The rows of ``reproduction.csv``: all numbers, then the claims' verdicts."""
    verdicts = claims[[f"{name}_verdict" for name in READINGS]]
    said = verdicts.assign(
        source="Claim " + claims["source"], setting=claims["claim"], quantity="claim"
    )
    return pd.concat([numbers, said], ignore_index=True)


def reproduction_report(
    numbers: pd.DataFrame,
    fits: pd.DataFrame,
    claims: pd.DataFrame,
    families: pd.DataFrame,
    tried: pd.DataFrame,
    skipped: str = "",
) -> str:
    """The text of ``reproduction.md``."""
    shown = ["source", "setting", "quantity", "published", "as_defined", "as_defined_verdict"]
    shown += ["as_published", "as_published_se", "as_published_verdict"]
    differing = numbers[
        (numbers["as_published_verdict"] == "differs") & (numbers["source"] != "Table 1")
    ]
    written = tried[tried["reading"] == "as written"].drop(columns="reading")
    sections = [
        "# Does Khan et al. (2018) reproduce?",
        headline(fits),
        "Fig 7 was not run. " * bool(skipped)
        + "[reproduction.csv](reproduction.csv) has every number.",
        "## The rule",
        RULE,
        "The figures count as reproduced if, as published, the median error of the medians is at "
        "most 0.5%, at least 97% of them are within 2.5%, the median error of the interquartile "
        "ranges (IQRs) is at most 4%, and every failure rate is within 0.02.",
        markdown_table(verdict_counts(numbers)),
        "## The five differences",
        markdown_table(differences_table()),
        markdown_table(fits_table(fits)),
        "## What pooling hides",
        "n3 by family, as defined, over all populations, sample sizes and mean degrees. Bias and "
        "spread (the IQR) are shares of the truth.",
        markdown_table(families.reset_index()),
        "## Claims in words",
        "The tests in brackets are this project's wording of each claim. One that is true in "
        "at least nine cases in ten mostly holds.",
        markdown_table(claims_table(claims)),
        "## Table 1",
        "By the paper's text:",
        markdown_table(written),
        "Every reading of §6.2 that was tried ([all rows](table1_readings.csv)). The archive has "
        "no program for this table, so a good fit is a suggestion only, and none is adopted.",
        markdown_table(rank_readings(tried)),
        "## Other numbers that differ as published",
        f"There are {len(differing):,}"
        + (", of which these are the first 40." if len(differing) > 40 else "."),
        markdown_table(differing[shown].head(40)) if len(differing) else "",
        "## Table 2 and the numbers in the text",
        "§6.2 gives the estimate at μ = 0.2 as 45% of the truth; by Table 1 that is its deficit.",
        markdown_table(numbers.loc[numbers["source"].str.contains("Table 2|Text"), shown]),
    ]
    return "\n\n".join(filter(None, sections))
