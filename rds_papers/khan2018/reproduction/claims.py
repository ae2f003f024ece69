"""What the paper says in words, put to the same test on its own numbers and on ours."""

from collections.abc import Iterator

import pandas as pd

from rds_papers.failed_trials import many_failed
from rds_papers.khan2018.reproduction.published import BRIGHTKITE_POPULATION, published
from rds_papers.khan2018.reproduction.readings import Readings, Tables
from rds_papers.khan2018.summary import BOX_SETTINGS

Finding = tuple[float, str]
"""The share of cases in which a claim holds, and the evidence in words."""
MOSTLY = 0.9


def check_claims(readings: Readings) -> pd.DataFrame:
    """Test what the paper says in words, on its own numbers and on ours.

    Args:
        readings: The result of ``both_readings``.

    Returns:
        A row for each ``claim``, with its ``source`` in the paper. The columns ``published``,
        ``as_published`` and ``as_defined`` give the evidence. Each has a verdict beside it, such as
        ``published_verdict``: "holds", "mostly holds", "does not hold" or "not run".

    >>> from rds_papers.khan2018 import PaperGrid, both_readings, check_claims
    >>> grid = PaperGrid(graphs=1, samples=4, seed=1)
    >>> readings = both_readings(grid, graphs=1, samples=4, seed=1)
    >>> check_claims(readings)[["source", "published", "published_verdict"]].head(3)
         source       published published_verdict
    0      §4.3  15.7% to 10.0%             holds
    1      §4.4    1.3% to 1.5%     does not hold
    2  §4.3-4.6      179 of 180      mostly holds
    """
    theirs = {name: published(name) for name in ("boxes", "table1", "fig7", "fig8")}
    ours = {"as_published": readings.as_published, "as_defined": readings.as_defined}
    rows: dict[str, dict[str, str]] = {}
    for column, tables in {"published": theirs, **ours}.items():
        for source, claim, (share, evidence) in _claims(tables):
            verdict = (
                "holds" if share == 1 else "mostly holds" if share >= MOSTLY else "does not hold"
            )
            row = rows.setdefault(claim, {"source": source, "claim": claim})
            row |= {column: evidence, f"{column}_verdict": verdict}
    table = pd.DataFrame(rows.values())
    return table.fillna(dict.fromkeys(ours, "")).fillna("not run")


def _claims(tables: Tables) -> Iterator[tuple[str, str, Finding]]:
    boxes = tables["boxes"]
    n1, n2, n3, n2_psi, n3_psi = (rows for _, rows in boxes.groupby("figure"))
    plain, hashed = pd.concat([n1, n2, n3]), pd.concat([n2_psi, n3_psi])
    claim = "n1's medians approach the truth as the sample grows (mean offset, r = 250 to 750)"
    yield "§4.3", claim, converges(n1, "sample_size")
    yield "§4.4", "n2's medians approach the truth (the same test)", converges(n2, "sample_size")
    claim = "Larger samples narrow every box (r = 750 against 250)"
    yield "§4.3-4.6", claim, _narrows(plain, "sample_size")
    claim = "n3's medians are very close to the truth on every network (within 10%)"
    yield "§4.6", claim, _with_failures(_all(offset(n3) <= 0.1), n3)
    claim = "More codes bring the medians closer (mean offset, fewest to most codes)"
    yield "§5.2-5.3", claim, converges(hashed, "hash_size")
    claim = "More codes narrow every box (most against fewest)"
    yield "§5.2-5.3", claim, _narrows(hashed, "hash_size")

    medians = tables["table1"].set_index("segment")["median"]
    claim = "Seed bias does no discernible harm (medians within 3% of the truth)"
    yield "§6.1", claim, _all((medians["seed_bias"] / 10_000 - 1).abs() <= 0.03)
    many, isolated = medians["communities"].iloc[-1], medians["cross_probability"].iloc[0]
    claim = "Many communities lower n3ψ, isolated ones more so (K = 16; μ = 0.1: under 9,500)"
    yield "§6.2", claim, (isolated < many < 9_500, f"{many:,.0f} and {isolated:,.0f}")

    if "fig7" in tables:
        yield from _brightkite_claims(tables["fig7"].assign(population=BRIGHTKITE_POPULATION))
    claim = "n3ψ is less precise in sparse networks (λ = 10 narrower than λ = 3)"
    yield "§8", claim, _narrows(n3_psi, "mean_degree")

    rates = tables["fig8"]
    worst = rates.query("estimator in ['n2', 'n3'] and sample_size >= 500")["failure_rate"].max()
    claim = "With 500 or more respondents, under 0.1% of n2 and n3 trials fail"
    yield "§8.1", claim, (worst < 0.001, f"up to {worst:.2%}")
    means = rates.groupby("estimator")["failure_rate"].mean()[["n1", "n2", "n3"]].tolist()
    claim = "n2 and n3 fail less often than n1 (mean rates of n1, n2, n3)"
    yield "§8.1", claim, (max(means[1:]) < means[0], ", ".join(f"{rate:.2%}" for rate in means))


def _brightkite_claims(boxes: pd.DataFrame) -> Iterator[tuple[str, str, Finding]]:
    n2, n3 = (boxes[boxes["estimator"] == name] for name in ("n2_psi", "n3_psi"))
    share, count = _all(n2["median"] < n2["population"])
    claim = "n2ψ underestimates Brightkite in every case (medians)"
    yield "§7", claim, (share == 1, f"{count} below")
    share, count = _all(n3["median"] < n3["population"])
    claim = "n3ψ does not consistently underestimate Brightkite (medians)"
    yield "§7", claim, (share < 1, f"{count} below")
    first, last = ends(n3, "sample_size", offset(n3))
    claim = "Larger samples improve n3ψ's median on Brightkite (r = 750 against 250)"
    yield "§7", claim, _all(last < first)
    first, last = ends(n3, "hash_size", n3["median"])
    claim = "The hash size hardly moves n3ψ's median on Brightkite (within 5%)"
    yield "§7", claim, _all((first / last - 1).abs() <= 0.05)


def _all(cases: pd.Series) -> Finding:
    return cases.mean(), f"{cases.sum()} of {len(cases)}"


def ends(boxes: pd.DataFrame, along: str, value: pd.Series) -> tuple[pd.Series, pd.Series]:
    """``value`` at the smallest and at the largest setting of ``along``, all else being equal."""
    ordered = boxes.assign(value=value).sort_values(along)
    others = [key for key in BOX_SETTINGS if key != along and key in boxes]
    groups = ordered.groupby(others, dropna=False, observed=True)["value"]
    return groups.first(skipna=False), groups.last(skipna=False)


def offset(boxes: pd.DataFrame) -> pd.Series:
    """How far each median is from the truth, as a share of it."""
    return (boxes["median"] / boxes["population"] - 1).abs()


def _narrows(boxes: pd.DataFrame, along: str) -> Finding:
    first, last = ends(boxes, along, boxes["iqr"])
    return _with_failures(_all(last < first), _at_the_ends(boxes, along))


def converges(boxes: pd.DataFrame, along: str) -> Finding:
    """Whether the mean offset is smaller at the largest setting of ``along`` than at the first."""
    first, last = ends(boxes, along, offset(boxes))
    finding = last.mean() < first.mean(), f"{first.mean():.1%} to {last.mean():.1%}"
    return _with_failures(finding, _at_the_ends(boxes, along))


def _at_the_ends(boxes: pd.DataFrame, along: str) -> pd.DataFrame:
    return boxes[boxes[along].isin([boxes[along].min(), boxes[along].max()])]


def _with_failures(finding: Finding, boxes: pd.DataFrame) -> Finding:
    """Say if the evidence rests on boxes that lost many trials. The paper's own give no counts."""
    share, evidence = finding
    if losing := many_failed(boxes).sum():
        worst = (boxes["failures"] / boxes["trials"]).max()
        evidence += f" ({losing} of the boxes lost over 10% of their trials, at worst {worst:.0%})"
    return share, evidence
