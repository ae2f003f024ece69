"""``reproduction.md`` and ``reproduction.csv``."""

import pandas as pd

from rds_papers.failed_trials import MANY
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


def missed_limits(fit: pd.Series) -> list[str]:
    """The limits that one row of ``leave_one_out`` misses. With none, the figures fit."""
    missed = [name for name, limit in LIMITS.items() if not fit[name] <= limit]
    if not fit["medians within 2.5%"] >= LEAST_SHARE_WITHIN:
        missed.append("medians within 2.5%")
    return missed


def headline(fits: pd.DataFrame) -> str:
    """Say in a few sentences whether the printed figures are reproduced.

    Args:
        fits: The result of ``leave_one_out``.

    Returns:
        A paragraph in Markdown, which names any limit that was missed.

    Four trials for each setting are far too few. The paper has 900:

    >>> from rds_papers.khan2018 import PaperGrid, headline, leave_one_out
    >>> headline(leave_one_out(PaperGrid(graphs=1, samples=4, seed=1)))[:40]
    '**The printed figures are NOT reproduced'
    """
    best, defined = fits.iloc[0], fits.iloc[-1]
    missed = missed_limits(best)
    outcome = f"are NOT reproduced (missed: {'; '.join(missed)})" if missed else "are reproduced"
    failed = defined.get("failed trials in that box", 0)
    in_that_box = f" In that box, {failed:.0%} of the trials failed." if failed > MANY else ""
    return (
        f"**The printed figures {outcome}** when five differences from the paper's text are "
        f"applied. The 900 medians of Figs 1-3, 5 and 6 are typically off by "
        f"{best['median error of medians']:.2%}, and {best['medians within 2.5%']:.1%} of them are "
        f"within 2.5%. By the method as the paper defines it, they are typically off by "
        f"{defined['median error of medians']:.1%} and at worst by {defined['worst median']:.0%}."
        f"{in_that_box}"
    )


def differences_table() -> pd.DataFrame:
    """The five ways in which the printed figures differ from the paper's text.

    Returns:
        A row for each difference: its number, "what the printed figures show" and the "evidence".

    >>> from rds_papers.khan2018 import differences_table
    >>> differences_table().loc[2, "what the printed figures show"]
    'The hash size labelled 2,000 is 1,000'
    """
    rows = [(number, *words) for number, words in enumerate(DIFFERENCES.values(), 1)]
    return pd.DataFrame(rows, columns=["", "what the printed figures show", "evidence"])


def fits_table(fits: pd.DataFrame) -> pd.DataFrame:
    """Round the fits for reading.

    Args:
        fits: The result of ``leave_one_out``.

    Returns:
        The same table as text, with its index as the first column.

    >>> import pandas as pd
    >>> from rds_papers.khan2018 import fits_table
    >>> fits = pd.DataFrame({"worst median": 0.0412, "worst failure rate": 0.0123}, ["all five"])
    >>> fits_table(fits.rename_axis("differences"))
      differences worst median worst failure rate
    0    all five        4.12%              0.012
    """
    shown = fits.map("{:.2%}".format)
    shown["worst failure rate"] = fits["worst failure rate"].map("{:.3f}".format)
    return shown.reset_index()


def verdict_counts(numbers: pd.DataFrame) -> pd.DataFrame:
    """How many numbers of each source get each verdict, under each reading.

    Args:
        numbers: The result of ``compare_numbers``.

    Returns:
        A row for each ``source``, with how many ``numbers`` it has. A column for each reading gives
        the counts that agree, are close and differ.

    >>> import pandas as pd
    >>> from rds_papers.khan2018 import verdict_counts
    >>> numbers = pd.DataFrame({"source": "Fig 1", "as_defined_verdict": ["close", "differs"]})
    >>> numbers["as_published_verdict"] = ["agrees", "agrees"]
    >>> verdict_counts(numbers).set_index("source").T
    source                                      Fig 1
    numbers                                         2
    as_defined: agrees / close / differs    0 / 1 / 1
    as_published: agrees / close / differs  2 / 0 / 0
    """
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
    """How many of one figure's published numbers we reproduce.

    Args:
        numbers: The result of ``compare_numbers``.
        source: A value of its column ``source``, such as "Fig 1".

    Returns:
        A sentence for each reading, and one on any boxes that lost over a tenth of their trials.

    >>> import pandas as pd
    >>> from rds_papers.khan2018 import verdicts_in_words
    >>> numbers = pd.DataFrame({"source": "Fig 1", "as_defined_verdict": ["close", "differs"]})
    >>> numbers["as_published_verdict"] = ["agrees", "agrees"]
    >>> print(verdicts_in_words(numbers, "Fig 1"))
    As published, we reproduce 2 of the 2 numbers of Fig 1 within Monte Carlo error (close: 0;
    different: 0). By the paper's text alone, we reproduce 0.
    """
    rows = numbers[numbers["source"] == source]
    printed, defined = (rows[f"{name}_verdict"] for name in ("as_published", "as_defined"))
    agree, close, differ = ((printed == verdict).sum() for verdict in VERDICTS[:3])
    text = (
        f"As published, we reproduce {agree} of the {len(rows)} numbers of {source} within Monte "
        f"Carlo error (close: {close}; different: {differ}). By the paper's text alone, we "
        f"reproduce {(defined == 'agrees').sum()}."
    )
    failed = rows.filter(like="_failed").max(axis=1)
    if losing := (failed > MANY).sum():
        text += (
            f" {losing} of the numbers come from boxes that lost more than a tenth of their "
            f"trials, under one reading or both (at worst {failed.max():.0%})."
        )
    return text


def claims_table(claims: pd.DataFrame) -> pd.DataFrame:
    """Join each claim's verdicts to their evidence, for reading.

    Args:
        claims: The result of ``check_claims``.

    Returns:
        The columns ``source``, ``claim``, ``published``, ``as_published`` and ``as_defined``.

    >>> from rds_papers.khan2018 import PaperGrid, both_readings, check_claims, claims_table
    >>> grid = PaperGrid(graphs=1, samples=4, seed=1)
    >>> readings = both_readings(grid, graphs=1, samples=4, seed=1)
    >>> claims_table(check_claims(readings)).loc[0, "published"]
    'holds: 15.7% to 10.0%'
    """
    table = claims[["source", "claim"]].copy()
    for name in ("published", "as_published", "as_defined"):
        table[name] = (claims[f"{name}_verdict"] + ": " + claims[name]).str.rstrip(": ")
    return table


def reproduction_table(numbers: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    """The rows of ``reproduction.csv``: all numbers, then the claims' verdicts.

    Args:
        numbers: The result of ``compare_numbers``.
        claims: The result of ``check_claims``.

    Returns:
        The rows of ``numbers``, then a row for each claim, with its words in ``setting``.

    >>> import pandas as pd
    >>> from rds_papers.khan2018 import reproduction_table
    >>> numbers = pd.DataFrame({"source": ["Fig 1"], "quantity": "median"})
    >>> claims = pd.DataFrame({"source": ["§4.3"], "claim": "n1 converges"})
    >>> claims = claims.assign(as_defined_verdict="holds", as_published_verdict="holds")
    >>> reproduction_table(numbers, claims)[["source", "quantity"]]
           source quantity
    0       Fig 1   median
    1  Claim §4.3    claim
    """
    verdicts = claims[[f"{name}_verdict" for name in READINGS]]
    said = verdicts.assign(
        source="Claim " + claims["source"], setting=claims["claim"], quantity="claim"
    )
    counted_elsewhere = [f"{name}_failed" for name in READINGS]  # in each figure's own CSV file
    numbers = numbers.drop(columns=counted_elsewhere, errors="ignore")
    return pd.concat([numbers, said], ignore_index=True)


def reproduction_report(
    numbers: pd.DataFrame,
    fits: pd.DataFrame,
    claims: pd.DataFrame,
    families: pd.DataFrame,
    tried: pd.DataFrame,
    skipped: str = "",
) -> str:
    """Write the report on whether the 2018 paper reproduces.

    Args:
        numbers: The result of ``compare_numbers``.
        fits: The result of ``leave_one_out``.
        claims: The result of ``check_claims``.
        families: The result of ``accuracy`` by family, for the boxes of Fig 3 as defined.
        tried: The result of ``try_readings``.
        skipped: The ``skipped`` of ``both_readings``. If it is not empty, the report says that Fig
            7 was not run.

    Returns:
        The text of ``reproduction.md``, in Markdown.

    >>> from rds_papers import khan2018 as paper
    >>> grid = paper.PaperGrid(graphs=1, samples=4, seed=1)
    >>> readings = paper.both_readings(grid, graphs=1, samples=4, seed=1)
    >>> report = paper.reproduction_report(
    ...     numbers=paper.compare_numbers(readings),
    ...     fits=paper.leave_one_out(grid),
    ...     claims=paper.check_claims(readings),
    ...     families=paper.accuracy(readings.as_defined["boxes"].query("figure == 3"), "family"),
    ...     tried=paper.try_readings(graphs=1, samples=4, seed=1),
    ...     skipped=readings.skipped,
    ... )
    >>> report.splitlines()[0]
    '# Does Khan et al. (2018) reproduce?'
    """
    shown = ["source", "setting", "quantity", "published", "as_defined", "as_defined_verdict"]
    shown += ["as_published", "as_published_se", "as_published_verdict", "failed_trials"]
    failed = numbers.filter(like="_failed").max(axis=1)
    numbers = numbers.assign(
        failed_trials=failed.where(failed > MANY).map("{:.0%}".format, "ignore")
    )
    differing = numbers[
        (numbers["as_published_verdict"] == "differs") & (numbers["source"] != "Table 1")
    ]
    written = tried[tried["reading"] == "as written"].drop(columns="reading")
    sections = [
        "# Does Khan et al. (2018) reproduce?",
        headline(fits),
        "Fig 7 was not run." if skipped else "",
        "This is the appendix of the article replication.pdf, which gives the verdicts on all "
        "four papers. [reproduction.csv](reproduction.csv) has every number.",
        "## The rule",
        RULE,
        "A box leaves out the trials that gave no estimate. Where they are more than a tenth, "
        "under either reading, their share stands beside the verdict.",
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
        "Does a claim depend on how the figures were made? Here the same test is put to the "
        "printed numbers, and to ours under both readings. The tests in brackets are our own. A "
        "claim that is true in at least nine cases in ten mostly holds.",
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
