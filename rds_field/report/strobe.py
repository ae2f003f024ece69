"""The items of the STROBE-RDS checklist (White et al. 2015) that the data can fill."""

from collections.abc import Iterator

import numpy as np

from rds_core.display import counted
from rds_core.survey import MISSING, Survey
from rds_field.report.results import Results
from rds_field.study.rarity import FEWEST_SHOWN

LEFT_TO_THE_TEAM = (
    "why this design was chosen; formative research; places and dates; who was eligible; how "
    "seeds were chosen; incentives; the wording of the question on degree; how the sample size "
    "was set; coupons handed out and returned; and the people who were screened but not enrolled"
)
_MOST_TREES = 30


def checklist(results: Results) -> Iterator[tuple[str, str]]:
    """Each item's number and subject, and what this survey says to it."""
    survey = results.survey
    yield "1. Design", f"A {'uniform random' if survey.uniform else 'respondent-driven'} sample."
    yield "12. Statistical methods", f"See “Methods”. The software is rds-core {results.version}."
    yield "13. Participants", _participants(survey)
    for name, site in results.sites.items():
        few = site.sample_size < FEWEST_SHOWN
        yield (
            f"13. At {name}",
            f"Fewer than {FEWEST_SHOWN} respondents." if few else _participants(site),
        )
    if not survey.uniform:
        yield from _recruitment(survey)
    yield "14. Degree (people known)", _degrees(survey)
    if survey.code is not None:
        yield "14. Codes", _codes(survey)
    if results.findings:
        yield (
            "14 to 16. Outcomes",
            "The prevalence tables give the numbers who answered and who are missing, the value "
            "in the sample, and the weighted estimate with its interval.",
        )


def _participants(survey: Survey) -> str:
    people = counted(survey.sample_size, "respondent")
    if survey.uniform:
        return f"{people}."
    seeds, waves = counted(survey.seeds, "seed"), counted(survey.wave.max(), "wave")
    return f"{people}, including {seeds}; {waves} after the seeds."


def _recruitment(survey: Survey) -> Iterator[tuple[str, str]]:
    sizes, waves = np.bincount(survey.tree), np.zeros(survey.seeds, int)
    np.maximum.at(waves, survey.tree, survey.wave)
    largest = np.argsort(-sizes, kind="stable")[:_MOST_TREES]
    trees = "; ".join(f"{sizes[tree] - 1:,} ({waves[tree]:,})" for tree in largest)
    if survey.seeds > _MOST_TREES:
        trees += f"; and {survey.seeds - _MOST_TREES:,} smaller trees"
    yield "13. People reached (and waves) from each seed", f"{trees}."
    recruiters = survey.recruiter[survey.recruiter != MISSING]
    counts = np.bincount(np.bincount(recruiters, minlength=survey.sample_size))
    each = [f"{count:,} recruited {k or 'nobody'}" for k, count in enumerate(counts) if count]
    yield "13. Recruits of each respondent", f"{'; '.join(each)}."


def _degrees(survey: Survey) -> str:
    known = survey.degree[~np.isnan(survey.degree)]
    missing = f"Respondents without one: {survey.sample_size - len(known):,}."
    if not len(known):
        return missing
    low, median, high = np.percentile(known, [25, 50, 75])
    return f"Median {median:,g}; middle half {low:,g} to {high:,g}. {missing}"


def _codes(survey: Survey) -> str:
    named = {
        None: "The number of possible codes was not given when the file was read.",
        np.inf: "The codes identify people.",
    }
    return (
        f"{counted(len(survey.contact_codes), 'contact')} named, besides recruiters and recruits. "
        f"Respondents without their own code: {np.sum(survey.code == MISSING):,}. "
        + (named.get(survey.hash_size) or f"There are {survey.hash_size:,.0f} possible codes.")
    )
