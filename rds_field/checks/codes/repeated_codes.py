"""Codes that repeat more than chance allows: placeholders and people enrolled twice."""

import math
import re
from itertools import combinations

import numpy as np
import pandas as pd

from rds_core.answers.words import pattern
from rds_core.support.arrays import Floats, Ints
from rds_core.support.options import option
from rds_core.survey import MISSING
from rds_field.formats.table import each, matching
from rds_field.reading.codes.chance import (
    FALSE_ALARM,
    at_least,
    chance_of_equal_codes,
    crowded_codes,
    equal_share,
)
from rds_field.reading.codes.contacts import Codes
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import quoted

_PLACEHOLDER = pattern("placeholder_code")
_NEGATIVE = re.compile(r"-\d+")
_MOST_COMPARED = 8  # holders of one code whose contact lists are compared in pairs


def check_repeats(codes: Codes, degree: Floats, hash_size: float | None, found: ReadingLog) -> None:
    """Report what repeats too often."""
    if not len(codes.text):  # a site that collected none
        return
    given = np.flatnonzero(codes.own != MISSING)
    held = codes.held
    crowded, rate = crowded_codes(held, hash_size), chance_of_equal_codes(held, hash_size)
    placeholders = _placeholders(codes, held, degree, rate)
    placeholders += [c for c in crowded if _PLACEHOLDER.fullmatch(codes.text[c])]

    repeated = given[held[codes.own[given]] > 1]
    same_code = pd.Series(repeated).groupby(codes.own[repeated]).indices
    holders = {code: repeated[same] for code, same in same_code.items()}
    everywhere = np.concatenate([codes.own, codes.contact])
    owner = np.concatenate([np.arange(len(codes.own)), codes.reporter])
    for code in dict.fromkeys(placeholders):
        rows, text = owner[everywhere == code], codes.text[code]
        advice = f"If it means no answer, give {option('missing', f'codes={text}')}."
        found.add(
            "placeholder_code",
            rows,
            f"the code {quoted(text)} occurs {len(rows):,} times. {advice}",
        )
        holders.pop(code, None)
    for code in _enrolled_twice(codes, holders, found):
        del holders[code]
    for code in crowded:
        if code in holders:
            message = (
                f"{held[code]:,} respondents have the code {quoted(codes.text[code])}, more than "
                "chance allows. Is it a placeholder, or one person enrolled again?"
            )
            found.add("repeated_code", holders.pop(code), message)
    named_self = codes.reporter[codes.contact == codes.own[codes.reporter]]
    named_self = named_self[~np.isin(codes.own[named_self], placeholders)]
    if at_least(len(named_self), len(codes.contact) * rate) < FALSE_ALARM / 10:
        for position in named_self:
            found.add("self_named", [position], "the respondent's own code is among the contacts.")
    if hash_size and holders:
        # Counting codes, unlike pairs, gives about a Poisson count however crowded they are.
        expected = hash_size * float(at_least(2, len(given) / hash_size))
        if at_least(len(holders), expected) < FALSE_ALARM:
            for code, same in holders.items():
                message = (
                    f"these share the code {quoted(codes.text[code])}. {len(holders):,} codes are "
                    f"shared, where chance would give about {expected:,.1f}."
                )
                found.add("repeated_code", same, message)


def _placeholders(codes: Codes, held: Ints, degree: Floats, rate: float) -> list[int]:
    """The codes that cannot be people. A popular person is named often, so that alone is not it."""
    span = len(codes.text)
    named = np.bincount(codes.contact, minlength=span)
    by_chance = len(codes.contact) * rate
    suspect = named > np.nanmax(degree, initial=0) + 2 * by_chance + 10
    # Several people may share a code, so with few codes many are named that often.
    suspect &= named > 2 * np.quantile(named, 0.99, method="lower")

    # Padding fills a list with one code. Two copies prove nothing: popular friends may share one.
    reports, copies = np.unique(codes.reporter * span + codes.contact, return_counts=True)
    extra = np.bincount(reports % span, np.maximum(copies - 2, 0), span).astype(np.int64)
    mean_list = (codes.listed**2).sum() / max(len(codes.contact), 1)
    suspect |= (extra > 2) & (span * at_least(extra, named * mean_list * rate) < FALSE_ALARM)

    # A code such as 99999 may be somebody's, so it must also stand out from the rest.
    total = named + held
    usual = max(np.quantile(total, 0.99), 2)
    stands_out = (total > 2 * usual) | ((held > 2) & (total >= usual) & (rate * held.sum() < 0.5))
    suspect[stands_out] |= each(_PLACEHOLDER.fullmatch, codes.text[stands_out]).astype(bool)
    negative = matching(_NEGATIVE, codes.text)
    if negative.sum() < min(10, span / 10):  # more would be a signed hash
        suspect |= negative
    return np.flatnonzero(suspect).tolist()


def _enrolled_twice(codes: Codes, holders: dict[int, Ints], found: ReadingLog) -> set[int]:
    """Report respondents with one code and much the same contacts. Return those codes."""
    starts = np.concatenate([[0], np.cumsum(codes.listed)])
    equal = equal_share(np.bincount(codes.contact))
    few = {code: same for code, same in holders.items() if len(same) <= _MOST_COMPARED}
    tests = sum(math.comb(len(same), 2) for same in few.values())
    flagged = set()
    for code, same in few.items():
        lists = {i: set(codes.contact[starts[i] : starts[i + 1]].tolist()) for i in same}
        for (i, one), (j, other) in combinations(lists.items(), 2):
            common = len(one & other)
            if common < max(2, max(len(one), len(other)) / 2):
                continue
            if tests * at_least(common, len(one) * len(other) * equal) < 10 * FALSE_ALARM:
                message = (
                    f"both have the code {quoted(codes.text[code])} and list {common} of the same "
                    "contacts. If this is one person, leave out the later interview with "
                    f"{option('leave_out', f'rows={found.rows[j]}')}."
                )
                found.add("double_enrolment", [i, j], message)
                flagged.add(code)
    return flagged
