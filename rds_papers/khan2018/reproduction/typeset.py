"""Tables 1 and 2 as a paper prints them, with the printed values beside ours."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from rds_field.plots.style import label
from rds_papers.khan2018.design import describe_row, design_columns, design_sentences, varying
from rds_papers.khan2018.reproduction.published import with_published
from rds_papers.text_tables import Typeset

_TABLE1_DESIGN = {"population": 10_000, "mean_degree": 5, "sample_size": 500, "hash_size": 256_000}
_SEGMENTS = {
    "seed_bias": ("ρ", "Seed bias, with one community"),
    "communities": ("K", "Number of communities, with μ = 0.5"),
    "cross_probability": ("μ", "Ties between communities, with K = 8"),
    "population": ("n", "Population"),
    "sample_size": ("r", "Sample size"),
    "hash_size": ("|Ω|", "Number of codes"),
    "mean_degree": ("λ", "Mean degree"),
}
_HEADINGS = {
    "median": "Median",
    "published_median": "Printed median",
    "iqr": "Interquartile range",
    "published_iqr": "Printed range",
    "failures": "Failed",
}


def typeset_table1(table: pd.DataFrame, family: str, design: Mapping[str, Any]) -> Typeset:
    """Lay out Table 1 as a paper prints it.

    If the design is the paper's, the printed values stand beside ours.

    Args:
        table: The result of ``table1``, for one family.
        family: The name of that family.
        design: The arguments that ``table1`` got: population, mean_degree, sample_size, hash_size
            and, if it was given, seeds_anywhere.

    Returns:
        An object for ``save_table``, with a ``caption`` and ``rows``. Its methods ``markdown`` and
        ``latex`` give the text.

    >>> from rds_papers.khan2018 import table1, table1_rows, typeset_table1
    >>> design = {"population": 10_000, "mean_degree": 5, "sample_size": 500, "hash_size": 256_000}
    >>> table = table1(table1_rows([0.0], [16], [0.1]), **design, graphs=1, samples=4)
    >>> typeset_table1(table, "lognormal", design).rows[["Setting", "Printed median"]]
                                          Setting  Printed median
    Seed bias, with one community           ρ = 0          9909.0
    Number of communities, with μ = 0.5    K = 16          8373.9
    Ties between communities, with K = 8  μ = 0.1          3088.4
    """
    anywhere = design.get("seeds_anywhere", False)
    as_printed = not anywhere and _TABLE1_DESIGN.items() <= design.items()
    if family == "lognormal" and as_printed and not design_columns(table):
        table = with_published(table, "table1")
    seeds = "from all communities" if anywhere else "from the first community"
    caption = f"n3ψ with biased seeds and with communities. Seeds come {seeds}. Each row has"
    caption += f" {_design(table, family, design)}"
    return _typeset(table, caption, "Many differ from ours by more than chance.")


def typeset_table2(table: pd.DataFrame, family: str, start: Mapping[str, Any]) -> Typeset:
    """Lay out Table 2 as a paper prints it: n3ψ as one setting at a time is changed.

    For the lognormal family and the paper's design, the printed values stand beside ours.

    Args:
        table: The rows of ``vary``, each with its columns from ``box_statistics``.
        family: The name of the family of networks.
        start: The settings that the rows depart from: population, sample_size, hash_size and
            mean_degree.

    Returns:
        An object for ``save_table``, with a ``caption`` and ``rows``. Its methods ``markdown`` and
        ``latex`` give the text.

    >>> from rds_papers.khan2018 import typeset_table2, vary
    >>> start = {"population": 1000, "sample_size": 200, "hash_size": 2000, "mean_degree": 5}
    >>> table = vary(start, sample_size=[100, 400])
    >>> table = table.assign(median=[1040, 1010], iqr=[600, 150], trials=900, failures=0)
    >>> typeset_table2(table, "poisson", start).rows
                 Setting  Median  Interquartile range  Failed
    Sample size  r = 100    1040                  600       0
    Sample size  r = 400    1010                  150       0
    """
    caption = "n3ψ as one setting at a time is changed. Apart from that setting, each row has"
    caption += f" {_design(table, family, start)}"
    if family == "lognormal" and not design_columns(table):
        table = with_published(table, "table2")
        if table.loc[table["hash_size"] == 2_000, "published_median"].notna().any():
            return _typeset(table, caption, "Their row for 2,000 codes was made with 1,000.")
    return _typeset(table, caption)


def _design(table: pd.DataFrame, family: str, design: Mapping[str, Any]) -> str:
    sizes = (
        f"{table['trials'].max():,} surveys of r = {design['sample_size']:,.0f} respondents, with "
        f"|Ω| = {design['hash_size']:,.0f} codes. The networks are {label(family)}, with "
        f"n = {design['population']:,.0f} people of mean degree λ = {design['mean_degree']:g}."
    )
    return " ".join([sizes, *design_sentences(table)])


def _typeset(table: pd.DataFrame, caption: str, about_printed: str = "") -> Typeset:
    rows = table.filter(_HEADINGS)
    caption += " Failed surveys gave no estimate."
    if "published_median" in rows and rows["published_median"].notna().any():
        caption += f" The printed values are those of Khan et al. (2018). {about_printed}"
    else:
        rows = rows[["median", "iqr", "failures"]]
    settings = [
        f"{_SEGMENTS[row['segment']][0]} = {row[row['segment']]:,.10g}".replace("-", "−")
        for row in table.to_dict("records")
    ]
    rows = rows.rename(columns=_HEADINGS).set_axis([_SEGMENTS[s][1] for s in table["segment"]])
    rows.insert(0, "Setting", settings)
    if designs := varying(table):
        rows.insert(1, "Design", [describe_row(row, designs) for row in table.to_dict("records")])
    return Typeset(caption.strip(), rows)
