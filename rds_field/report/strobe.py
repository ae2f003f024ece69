"""The items of the STROBE-RDS checklist (White et al. 2015) that the data can fill."""

import math
from collections.abc import Iterator

from rds_core.support.display import counted
from rds_field.report.results import Results
from rds_field.report.rounding import count_text
from rds_field.report.sample import Codes, Sample
from rds_field.study.hiding import FEWEST_SHOWN

LEFT_TO_THE_TEAM = (
    "why this design was chosen; formative research; the places; who was eligible; how "
    "seeds were chosen; incentives; the wording of the question on degree; how the sample size "
    "was set; coupons handed out and returned; and the people who were screened but not enrolled"
)
_MOST_TREES = 30


def checklist(results: Results) -> Iterator[tuple[str, str]]:
    """Each item's number and subject, and what this survey says to it."""
    sample = results.sample
    yield "1. Design", f"A {'uniform random' if sample.uniform else 'respondent-driven'} sample."
    yield "12. Statistical methods", f"See “Methods”. The software is rds-core {results.version}."
    yield "13. Participants", _participants(sample)
    for place, site in results.sites.items():
        too_few = f"Fewer than {FEWEST_SHOWN} respondents."
        yield (
            f"13. {'At' if place.site else 'In'} {place.name}",
            _participants(site) if site else too_few,
        )
    if not sample.uniform:
        yield from _recruitment(sample)
    yield "14. Degree (people known)", _degrees(sample)
    if sample.codes:
        yield "14. Codes", _codes(sample.codes)
    if results.findings:
        yield (
            "14 to 16. Outcomes",
            "The prevalence tables give the numbers who answered, who are missing and who gave "
            "each answer, and the weighted estimate with its interval.",
        )


def _participants(sample: Sample) -> str:
    people = counted(sample.respondents, "respondent")
    if sample.uniform:
        return f"{people}."
    seeds, waves = counted(sample.seeds, "seed"), counted(sample.waves, "wave")
    return f"{people}, including {seeds}; {waves} after the seeds."


def _recruitment(sample: Sample) -> Iterator[tuple[str, str]]:
    largest = sample.trees[:_MOST_TREES]
    trees = "; ".join(f"{count_text(tree.reached)} ({tree.waves:,})" for tree in largest)
    if sample.seeds > _MOST_TREES:
        trees += f"; and {sample.seeds - _MOST_TREES:,} smaller trees"
    yield "13. People reached (and waves) from each seed", f"{trees}."
    each = [f"{count_text(n)} recruited {k or 'nobody'}" for k, n in sample.recruiters.items()]
    yield "13. Recruits of each respondent", f"{'; '.join(each)}."


def _degrees(sample: Sample) -> str:
    missing = f"Respondents without one: {count_text(sample.without_degree)}."
    if not sample.degrees:
        return missing
    low, median, high = sample.degrees
    return f"Median {median:,g}; middle half {low:,g} to {high:,g}. {missing}"


def _codes(codes: Codes) -> str:
    named = {
        None: "The number of possible codes was not given when the file was read.",
        math.inf: "The codes identify people.",
    }
    return (
        f"{counted(codes.contacts, 'contact')} named, besides recruiters and recruits. "
        f"Respondents without their own code: {count_text(codes.missing)}. "
        + (named.get(codes.hash_size) or f"There are {codes.hash_size:,.0f} possible codes.")
    )
