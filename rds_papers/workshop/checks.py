"""The checks of lessons 1 to 4. Each raises ``NotYet``, or says what a right answer teaches."""

import math
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from rds_core import reference
from rds_core.size.estimate import estimate_size
from rds_core.size.khan2018_formulas import harmonic_mean
from rds_core.size_estimate import SizeEstimate
from rds_core.support.arrays import Floats
from rds_core.survey import Survey
from rds_field.coding.anonymous_codes import telefunken_hash_size
from rds_papers.workshop.feedback import NotYet, expect_choice, expect_number, expect_setting
from rds_papers.workshop.two_samples import chapman, lincoln_petersen


def check_1_1(answer: Any) -> str:
    mistakes = {
        "That is the share of the survey who have a keyring. The 200 are about that share of "
        "the whole population: how large is it, then?": 12 / 150,
        "That counts the people you have seen. The estimate also counts those whom both "
        "rounds missed.": 200 + 150 - 12,
        "The ratio is upside down: the fewer the matches, the larger the estimate.": 200 * 12 / 150,
    }
    expect_number(answer, lincoln_petersen(200, 150, 12), "Solve 12 / 150 = 200 / N.", mistakes)
    return "8% of the survey have a keyring, so the 200 are about 8% of everybody."


def check_1_2(answer: Any) -> str:
    mistakes = {
        "Nearly: subtract 1 at the very end.": chapman(200, 150, 2) + 1,
        "That is Lincoln-Petersen. Add 1 to each of the three counts first.": 200 * 150 / 2,
        "Put brackets around matches + 1, or Python divides before it adds.": 201 * 151 / 2,
    }
    hint = "Each of the three sums needs its own brackets."
    expect_number(answer, chapman(200, 150, 2), hint, mistakes, tolerance=1e-6)
    return "Lincoln-Petersen would say 15,000. With 2 matches, neither is reliable."


def check_1_3(answer: Any, estimates: Floats, population: int) -> str:
    error = estimates / population - 1
    close = abs(error) <= 0.25
    mistakes = {
        "That is the number of such studies. Take the mean, not the sum.": close.sum(),
        "That is the share that miss. Reverse the comparison.": 1 - close.mean(),
        "That includes estimates that are far too low. Use abs(error).": np.mean(error <= 0.25),
    }
    hint = "abs(error) <= 0.25 is True or False for each study, and np.mean gives the share."
    expect_number(answer, close.mean(), hint, mistakes, tolerance=0.01)
    return f"{1 - close.mean():.0%} of these correct studies are wrong by more than a quarter."


def check_1_4(answer: Any) -> str:
    wrong = {
        "a": "Regular visitors are easy to meet twice. Does that give fewer matches, or more?",
        "c": "A larger study reaches the same visitors again, so the error does not average out.",
    }
    expect_choice(answer, "b", wrong)
    return "Regular visitors are met twice. Too many matches make a population look small."


def check_2_1(answer: Any, survey: Survey) -> str:
    infected = survey.data["infected"]
    mistakes = {"That is the number infected. Divide it by the sample size.": infected.sum()}
    expect_number(answer, infected.mean(), "The mean of 0s and 1s is a share.", mistakes, 0.02)
    return f"{infected.mean():.0%} of the sample are infected."


def check_2_2(answer: Any, survey: Survey) -> str:
    right = harmonic_mean(survey.degree)
    mistakes = {
        "That is the ordinary mean. It favours the well-connected.": survey.degree.mean(),
        "That is the mean of 1 / degree. One step is left: take 1 over it.": 1 / right,
    }
    expect_number(
        answer, right, "Take 1 / degree, then its mean, then 1 over that.", mistakes, 0.01
    )
    return f"It is {right:.1f}, where the sample's ordinary mean is {survey.degree.mean():.1f}."


def check_2_3(answer: Any, survey: Survey) -> str:
    infected, degree = survey.data["infected"].to_numpy(), survey.degree
    right = np.average(infected, weights=1 / degree)
    mistakes = {
        "That is the unweighted share again.": infected.mean(),
        "The weights are upside down: use 1 / degree.": np.average(infected, weights=degree),
        "Divide by the sum of the weights, not by the sample size.": np.mean(infected / degree),
        "Divide that by the sum of all the weights.": np.sum(infected / degree),
    }
    hint = "Divide the weights of the infected by the weights of everybody."
    expect_number(answer, right, hint, mistakes, tolerance=0.02)
    return f"Weighting takes {infected.mean():.0%} to {right:.0%}."


def check_2_4(answer: Any) -> str:
    wrong = {
        "a": "The weights know each respondent's degree, and nothing of where the chain began.",
        "b": "The seeds' friends are mostly infected too, and so are theirs. Which way is that?",
    }
    expect_choice(answer, "c", wrong)
    return "Weights correct the bias from degree. Only long chains reduce the bias from the seeds."


def check_3_1(answer: Any) -> str:
    mistakes = {
        "A names B and B names A: those are two reports, and so two matches.": 5 * 16 / 2,
        "F is named twice, which makes two reports. Count every name in the table.": 5 * 15 / 4,
        "F is named twice but is no respondent, so is no match.": 5 * 16 / 6,
        "That is R / M. Multiply it by the number of respondents.": 16 / 4,
    }
    hint = "R counts all names on the right; M counts those of them that are A, B, C, D or E."
    expect_number(answer, 5 * 16 / 4, hint, mistakes)
    return "4 of the 16 reports are respondents, so the 5 are about a quarter of everybody."


def check_3_2(answer: Any, survey: Survey) -> str:
    right = estimate_size(survey, "n2", bootstrap=0).estimate or 0.0
    mean, harmonic = survey.degree.mean(), harmonic_mean(survey.degree)
    n1 = right * harmonic / (mean - 1)
    mistakes = {
        "That is n1's formula. It lacks the correction for degree.": n1,
        "Divide by d, the degree of an average member.": right * harmonic,
        "d belongs below the line. Check your brackets.": right * harmonic**2,
        "That is upside down: the fewer the matches, the larger the size.": 1 / (right or 1),
        # Learners' older copies of the lesson write the formula with the mean degree.
        "Subtract 1 from the mean degree, for the tie to the recruiter.": n1 * mean / harmonic,
        "The correction is upside down.": n1 * harmonic / (mean - 1),
    }
    expect_number(answer, right, "M belongs below the line. Check your brackets.", mistakes)
    return f"n2 is {right:,.0f}. Without the correction it would be {n1:,.0f}."


def check_3_3(answer: Any) -> str:
    wrong = {
        "a": "Your recruiter's other recruit is now often your friend. What does that do to M?",
        "c": "n2 treats each contact as a random draw from everybody. Is that so in a circle?",
    }
    expect_choice(answer, "b", wrong)
    return "Friends in one tree name each other, M grows, and the population looks small."


def check_3_4(answer: Any, survey: Survey) -> str:
    n2, n3 = (estimate_size(survey, method, bootstrap=0) for method in ("n2", "n3"))
    within = "n2 counts the matches within a tree too, and clustering adds to those."
    right, with_all = n3.estimate or 0.0, n2.estimate or 0.0
    if isinstance(answer, SizeEstimate):  # as learners' older copies ask
        _expect_estimate(answer, n3, {"n2": within})
    else:
        share_across = (n3.matches or 0) / (n2.matches or 1)
        mistakes = {
            "That includes the matches within a tree. Use X alone.": right * share_across,
            "Divide by d_new too, as by d in n2.": right * harmonic_mean(survey.degree),
            within: with_all,
        }
        hint = "Use pairs above the line, and d_new and X below it."
        expect_number(answer, right, hint, mistakes)
    return f"n3 is {right:,.0f}. With all the matches, n2 is {with_all:,.0f}."


def check_4_1(answer: Any) -> str:
    mistakes = {
        "That is the number of six-digit endings. The code keeps less of each digit.": 10**6,
        "Each digit gives two answers, not one, and so 4 possibilities.": 2**6,
        "The possibilities multiply: two digits give 4 × 4.": 4 * 6,
        "Base and power are swapped: 4 possibilities, 6 times over.": 6**4,
        "In Python, a power is written with ** and not with ^.": 4 ^ 6,
    }
    expect_number(answer, 4**6, "One digit gives 4 codes, and two give 16.", mistakes, 0)
    return (
        "But some are more common than others: 'even, low' fits three digits and 'odd, low' two. "
        f"So they give as many false matches as {telefunken_hash_size(6):,.0f} equally likely "
        "codes. Use that number as the hash size."
    )


def check_4_2(answer: Any, survey: Survey) -> str:
    size, reports, codes = survey.sample_size, len(survey.contact_codes), survey.hash_size or 1
    mistakes = {
        "That is for one respondent. Each of the r can be matched by chance.": reports / codes,
        "That is for one report. There are R of them.": size / codes,
    }
    right = size * reports / codes
    hint = "There are r × R pairs, each with a chance of 1 / hash_size."
    expect_number(answer, right, hint, mistakes, tolerance=0.01)
    named = pd.Series(survey.contact_codes).map(pd.Series(survey.code).value_counts()).sum()
    return f"Within and across trees there are {named:,.0f} matches. About {right:,.0f} are false."


def check_4_3(answer: Any, survey: Survey) -> str:
    wrong = {
        "n3": "n3 treats equal codes as the same person. Use its hashed form.",
        "n2_psi": "n2_psi allows for hashing but not for clustering. Use n3's hashed form.",
    }
    n3_psi = estimate_size(survey, "n3_psi", bootstrap=0)
    right = n3_psi.estimate or 0.0
    if isinstance(answer, SizeEstimate):  # as learners' older copies ask
        _expect_estimate(answer, n3_psi, wrong)
    elif isinstance(answer, Real) and 1 <= float(answer) < math.inf:
        size = _size_from(float(answer), survey)
        if not math.isclose(size, answer, rel_tol=0.01):
            expect_number(answer, right, f"That guess gives the size {size:,.0f}.", {})
    else:
        expect_number(answer, right, "Guess a number of people.", {})
    return f"n3ψ is {right:,.0f}. It weighs each match by its chance of being real."


def check_4_4(answer: Any) -> str:
    wrong = {
        "a": "They do not need to turn it back. They have the number: can they make its code?",
        "b": "Others have that code too, and one of them may be the one in the file.",
    }
    expect_choice(answer, "c", wrong)
    return "A code leaves doubt, but it is not a secret. Protect the file like a list of names."


def _size_from(guess: float, survey: Survey) -> float:
    """The function ``size_from`` of lesson 4."""
    people = reference.respondents(survey)
    found, degree = reference.cross_matches(people), reference.harmonic_degree(people)
    real = reference.real_matches(found, guess, degree, survey.hash_size or math.inf)
    return reference.cross_chances(people) / real


def _expect_estimate(result: SizeEstimate, right: SizeEstimate, wrong: dict[str, str]) -> None:
    hint = wrong.get(result.method, f'Ask for "{right.method}", and put nothing after the call.')
    expect_setting("method", result.method, [right.method], hint)
    if result.estimate != right.estimate:
        raise NotYet("The method is right, but not the survey. Use the one that the text names.")
