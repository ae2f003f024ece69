"""Every number and every table of the article, as text. ``replication.typ`` has the words."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import rds_core
from rds_papers.claims.catalogue import CLAIMS, PAPERS
from rds_papers.claims.claim import MEANINGS, Judgement, Verdict
from rds_papers.claims.khan2018_printed import TABLE1_POPULATION, fits
from rds_papers.claims.saved import Saved, printed, span
from rds_papers.khan2018.reproduction.as_published import DIFFERENCES
from rds_papers.khan2018.reproduction.report import LEAST_SHARE_WITHIN, LIMITS
from rds_papers.runner.notebooks import select
from rds_papers.runner.records import read_steps

Rows = list[list[str]]


def contents(saved: Saved, judgements: Sequence[Judgement]) -> dict[str, Any]:
    """What the template reads, as ``data``."""
    return {
        "version": rds_core.__version__,
        "papers": PAPERS,
        "meanings": {verdict.value: meaning for verdict, meaning in MEANINGS.items()},
        "notebooks": {
            notebook.name: {"place": notebook.place.as_posix(), "target": notebook.target}
            for notebook in select(["all"])
        },
        "claims": [_claim(each) for each in judgements],
        "counts": _counts(judgements),
        "numbers": _design(saved) | _fit(saved) | _accuracy(saved),
        "agreement": _agreement(saved),
        "differences": _differences(saved),
        "table1": _table1(saved),
        "table4": _table4(saved),
        "precision": _precision(saved),
    }


def _claim(judgement: Judgement) -> dict[str, str]:
    claim = judgement.claim
    stated = ("name", "paper", "source", "says", "rule", "notebook")
    outcome = {field: str(getattr(judgement, field)) for field in ("verdict", "figures", "found")}
    return {field: getattr(claim, field) for field in stated} | outcome


def _counts(judgements: Sequence[Judgement]) -> dict[str, dict[str, int]]:
    """How many claims of each paper have each verdict."""
    counted = Counter((each.claim.paper, each.verdict) for each in judgements)
    verdicts = [verdict for verdict in Verdict if verdict != Verdict.NO_CLAIM]
    return {paper: {each.value: counted[paper, each] for each in verdicts} for paper in PAPERS}


def _design(saved: Saved) -> dict[str, str]:
    """The sizes of the simulations, and the limits within which a figure fits."""
    steps = read_steps(saved.folder)
    grid, preprint = (steps[name]["parameters"] for name in ("reproduction", "khan2017_preprint"))
    used = {claim.notebook for claim in CLAIMS if claim.paper == "khan2018" and claim.test}
    seeds = {steps[name]["parameters"]["seed"] for name in used}
    return {
        "graphs": f"{grid['graphs']:,}",
        "samples": f"{grid['samples']:,}",
        "seed": " and ".join(map(str, sorted(seeds))),
        "boxes": f"{len(printed('khan2018_boxes')):,}",
        "table1_population": f"{TABLE1_POPULATION:,}",
        "theory_surveys": f"{steps['theory']['parameters']['samples']:,}",
        "preprint_surveys": f"{preprint['networks'] * preprint['samples']:,}",
        "preprint_degree": f"{preprint['mean_degree']:g}",
        "related_surveys": f"{steps['gile2015_simulations']['parameters']['networks']:,}",
        "limit_medians": f"{LIMITS['median error of medians']:.1%}",
        "limit_within": f"{LEAST_SHARE_WITHIN:.0%}",
        "limit_heights": f"{LIMITS['median error of IQRs']:.0%}",
        "limit_failures": f"{LIMITS['worst failure rate']:g}",
    }


def _fit(saved: Saved) -> dict[str, str]:
    with_five, by_text = fits(saved).iloc[0], fits(saved).iloc[-1]
    return {
        "error_with_five": f"{with_five['median error of medians']:.1%}",
        "error_by_text": f"{by_text['median error of medians']:.1%}",
        "worst_by_text": f"{by_text['worst median']:.0%}",
    }


def _accuracy(saved: Saved) -> dict[str, str]:
    """How far some estimators are from the truth, by the papers' texts."""
    where = "estimator in ['preprint_n3', 'preprint_bootstrap'] and population <= 12500"
    preprint = saved.table("related/khan2017_fig4", f"{where} and value == 6")
    uniform = saved.table("related/khan2017_networks", "family == 'uniform_attachment'")
    enough = saved.table("fig6", "hash_size >= 32000")
    preferential = saved.table("fig3", "family == 'barabasi_albert'")
    biased_referrals = saved.table("related/gile2015_referrals").iloc[0]
    highest = (preferential["median"] / preferential["population"]).max()
    return {
        "preprint_share": span(preprint["median"] / preprint["population"], ".0%"),
        "preprint_uniform_share": span(uniform["preprint_bootstrap"], ".0%"),
        "n3_psi_share": span(enough["median"] / enough["population"], ".0%"),
        "referral_points": f"{100 * biased_referrals['bias']:.1f}",
        "preferential_bias": f"{highest - 1:.0%}",
    }


def _agreement(saved: Saved) -> Rows:
    """For each figure and table of the 2018 paper, how many printed numbers agree with ours."""
    numbers = saved.table("reproduction", "quantity != 'claim'")
    sources = numbers["source"].where(~numbers["source"].str.startswith("Text"), "Text")
    return [
        [
            str(source),
            str(len(rows)),
            str((rows["as_defined_verdict"] == "agrees").sum()),
            str((rows["as_published_verdict"] == "agrees").sum()),
        ]
        for source, rows in numbers.groupby(sources, sort=False)
    ]


def _differences(saved: Saved) -> list[dict[str, str]]:
    """The rows of ``fits``, with the words of the difference that each leaves out."""
    words = [("", ""), *DIFFERENCES.values(), ("", "")]
    return [
        {
            "shown": shown,
            "known_from": known_from,
            "within": f"{fit['medians within 2.5%']:.0%}",
            "failures": f"{fit['worst failure rate']:.3f}",
        }
        for (shown, known_from), (_, fit) in zip(words, fits(saved).iterrows(), strict=True)
    ]


def _table1(saved: Saved) -> Rows:
    """The rows of Table 1 that have communities: K, μ, and the printed and our median and IQR."""
    rows = saved.table("table1_readings", "reading == 'as written' and communities > 1")
    rows = rows.drop_duplicates(["communities", "cross_probability"])
    values = ["published_median", "median", "published_iqr", "iqr"]
    return [
        [f"{row['communities']}", f"{row['cross_probability']:g}"]
        + [f"{row[name]:,.0f}" for name in values]
        for _, row in rows.iterrows()
    ]


def _table4(saved: Saved) -> Rows:
    """Table 4 of Gile and Handcock (2015): each printed value, and then ours."""
    forms = {"se_observed": ".4f", "se_bootstrap": ".4f", "coverage_95": ".1%"}
    rows = []
    for _, row in saved.table("related/gile2015_table4").iterrows():
        cells = [row["condition"]]
        for name, form in forms.items():
            cells += [format(row[f"published_{name}"], form), format(row[name], form)]
        rows.append(cells)
    return rows


def _precision(saved: Saved) -> Rows:
    """n3ψ in its worst family: the height of the box and the failures, for a planner."""
    boxes = saved.table("fig6", "hash_size in [2000, 32000] and mean_degree in [3, 10]")
    boxes = boxes.assign(
        height=(boxes["q3"] - boxes["q1"]) / boxes["population"],
        failed=boxes["failures"] / boxes["trials"],
    )
    rows = []
    for population, of_size in boxes.groupby("population"):
        worst = of_size.groupby(["hash_size", "mean_degree"])[["height", "failed"]].max()
        rows.append([f"{population:,}", *(f"{share:.0%}" for share in worst.to_numpy().ravel())])
    return rows
