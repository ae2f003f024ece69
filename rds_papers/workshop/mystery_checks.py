"""The checks of the last lesson, in which each exercise builds on the one before."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from rds_core.prevalence.result import PrevalenceEstimate
from rds_core.size.estimate import estimate_size
from rds_core.size_estimate import SizeEstimate, interval_text
from rds_core.survey import Survey
from rds_papers.workshop.feedback import NotYet, expect_number, expect_result, expect_setting
from rds_papers.workshop.mystery import (
    HASH_SIZE,
    RESPONDENTS,
    UNKNOWN_DEGREE,
    UNKNOWN_DEGREES,
    Mystery,
)

_THE_WHOLE_RESULT = "Name no method, and put nothing after the call, not even .recommended."


def check_5_1(answer: Any) -> str:
    """The table without its repeated rows."""
    if not isinstance(answer, pd.DataFrame) or "ID" not in answer:
        raise NotYet("That is not the whole table. End the method's name with (), left empty.")
    if answer["ID"].duplicated().any():
        raise NotYet("Some ids still occur twice. Drop the rows that repeat an earlier one.")
    if len(answer) != RESPONDENTS:
        raise NotYet(
            f"{len(answer)} rows are left, and {RESPONDENTS} people took part. Keep one copy of "
            "each repeated row, and keep the rows with gaps: they hold the trees together."
        )
    return f"{RESPONDENTS} rows, one a respondent. The file itself is unchanged, as it should be."


def check_5_2(answer: Any, mystery: Mystery) -> str:
    """The survey, with the hash size and both codes for no answer declared."""
    survey = expect_result(answer, Survey, "rds.read_survey")
    # One of the codes means "not known", so a learner who does not count it is right too.
    hint = "Give the number of different codes that four digits can make."
    expect_setting("hash_size", survey.hash_size, [HASH_SIZE, HASH_SIZE - 1], hint)
    if np.nanmax(survey.degree) == float(UNKNOWN_DEGREE):
        raise NotYet(f"Some still seem to know {UNKNOWN_DEGREE} people. See the codebook.")
    if len(survey.contact_codes) > mystery.contacts:
        raise NotYet(
            "One 'contact' still seems to be known by dozens of people. Add its code to missing."
        )
    hint = "Give read_survey all of clean."
    expect_setting("number of respondents", survey.sample_size, [RESPONDENTS], hint)
    hint = "Use the pattern as it is, with only the codebook's two values in missing."
    expect_setting("number of contacts", len(survey.contact_codes), [mystery.contacts], hint)
    unknown = int(np.isnan(survey.degree).sum())
    expect_setting("number of missing degrees", unknown, [UNKNOWN_DEGREES], hint)
    return "Always read the notes below: they say how your file was understood."


def check_5_3(answer: Any, survey: Survey, mystery: Mystery | None = None) -> str:
    """The size, with n3ψ and an interval. Learners' older copies give no mystery, and no count."""
    size = expect_result(answer, SizeEstimate, "rds.estimate_size")
    expect_setting("method", size.method, ["n3_psi"], _THE_WHOLE_RESULT)
    if size.estimate != estimate_size(survey, "n3_psi", bootstrap=0).estimate:
        raise NotYet(
            "That is not the estimate for the survey of exercise 5.2. Run that cell again, and "
            "then this one, with no more options than the pattern has."
        )
    if size.lower is None:
        raise NotYet("A size without an interval cannot be reported. Leave out bootstrap=0.")
    if mystery:
        _check_the_count(size, mystery)
    best = size.recommended
    remark = f"Report the recommended estimate, here {best.method}."
    if best.method != size.method and best.lower and best.upper and size.upper:
        own, papers = round(best.upper - best.lower), round(size.upper - size.lower)
        remark += f" In this town its interval is {own:,} people wide, and that of n3ψ {papers:,}."
    return remark


def _check_the_count(size: SizeEstimate, mystery: Mystery) -> None:
    methods = [each.method for each in size.ranked]
    if "multiplier" not in methods:
        raise NotYet("That uses only the codes. Give the clinic's count and its column too.")
    details = size["multiplier"].details
    hint = f"The clinic counted {mystery.clients} clients."
    expect_setting("count", details.get("count"), [mystery.clients], hint)
    hint = 'Those who used the clinic said yes in "Clinic". Give that column as outcome.'
    expect_setting("outcome", details["outcome"], ["Clinic=yes"], hint)
    if size.recommended.method == size.method or "calibrated" not in methods:
        raise NotYet(f"That leaves out the estimate to report. {_THE_WHOLE_RESULT}")


def check_5_4(answer: Any, size: SizeEstimate) -> str:
    """The prevalence, given the size estimate with its uncertainty."""
    result = expect_result(answer, PrevalenceEstimate, "rds.estimate_prevalence")
    if result.method == "mean":
        raise NotYet("The sample's plain mean is biased, as lesson 2 showed. Name no method.")
    expect_setting("outcome", result.outcome, ["HIV"], 'The question is about the column "HIV".')
    # Learners' older copies of the lesson ask for n3ψ, so both are right.
    hint = "To count people from the size to report, give population=size.recommended."
    expect_setting("population", result.population, _sizes(size), hint)
    level = result.level("positive")
    if level.lower is None:
        raise NotYet("A prevalence without an interval cannot be reported. Leave out bootstrap=0.")
    # Only a size taken as exact makes this an exact multiple. A right answer can come very close.
    if np.isclose(level.affected_lower or 0, level.lower * (result.population or 0), rtol=1e-9):
        raise NotYet("That treats the size as exact. Leave out .estimate, to keep its interval.")
    remark = (
        f"Report the first method, here {result.method}. The interval of the number of people "
        "includes the uncertainty of the size."
    )
    if result.population != size.recommended.estimate:
        remark += " You used n3ψ. For a report, give population=size.recommended."
    return remark


def check_5_5(
    answer: Any, size: SizeEstimate, prevalence: PrevalenceEstimate, mystery: Mystery
) -> str:
    """The number of people living with HIV. A right answer reveals the truth."""
    level = prevalence.level("positive")
    assert level.affected is not None  # exercise 5.4 is right only with a population
    people = prevalence.population or 0
    respondents = sum(each.respondents for each in prevalence.levels)
    mistakes = {
        "Those are the respondents. The ministry asks about the whole town.": level.respondents,
        "That is the size of the whole population.": people,
        "That uses the unweighted share.": people * level.respondents / respondents,
        "That is the share. The ministry asks for a number of people.": level.estimate or 0,
    }
    rounded = float(f"{level.affected:.2g}")  # as the lesson asks for the ministry's sentences
    if not (isinstance(answer, Real) and answer == rounded):
        hint = "Look under 'people', in the first row for positive."
        expect_number(answer, level.affected, hint, mistakes, tolerance=0.02)
    truth = (
        f"The mystery population has {mystery.population:,} members, of whom "
        f"{mystery.population * mystery.prevalence:,.0f} ({mystery.prevalence:.1%}) live with HIV."
    )
    for each in _sizes(size).values():
        holds = (each.lower or 0) <= mystery.population <= (each.upper or np.inf)
        truth += f" The interval of {each.method}, {interval_text(each)}, "
        truth += "holds the true size." if holds else "misses the true size."
    return truth


def _sizes(size: SizeEstimate) -> dict[float | None, SizeEstimate]:
    """The recommended estimate and n3ψ, by their values."""
    return {each.estimate: each for each in (size.recommended, size)}
