"""Whether contact lists name the recruiter and the recruits, and taking those out.

A respondent's recruiter and recruits are respondents for certain. Left in the lists, they would
count as matches and make the population look smaller. The other contacts are the *free ends*.
Studies differ in whom they ask for, so we count how often each of the two is in the list.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import pdtrc

from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.support.counting import recruitment_ties
from rds_core.survey import MISSING
from rds_field.reading.codes.contacts import Codes
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import FieldNote

INCLUDED = {
    "both": "include the recruiter and the recruits, whose codes were taken out",
    "recruiter": "include the recruiter, whose code was taken out, but not the recruits",
    "recruits": "include the recruits, whose codes were taken out, but not the recruiter",
    "neither": "leave out the recruiter and the recruits",
}
_BEYOND_CHANCE = 1e-5  # strict, as taking codes out by mistake would remove real matches
_CLEAR_GAP = 4  # standard deviations of the count that chance gives. Halfway is then 2 from it
_WORTH_SAYING = 0.3  # a higher limit to the share of wrong codes tells nothing
_ENOUGH_LISTS = 30  # with fewer, that limit is too rough to print


class _Search(NamedTuple):
    """A search of the lists for one kind of tie: the recruiters, or the recruits.

    Attributes:
        sought: For each tie, the report that would name it, as ``_reports`` numbers them.
        hits: How many of these reports were made.
        if_left_out: The hits expected if the lists leave these people out. Only others with the
            same code then give one.
        if_included: The hits expected if the lists include them like any other contact.
    """

    sought: Ints
    hits: int
    if_left_out: float
    if_included: float

    @property
    def beyond_chance(self) -> bool:
        """Whether equal codes alone would hardly ever give so many hits, as a Poisson count."""
        return bool(self.hits > 0 and pdtrc(self.hits - 1, self.if_left_out) < _BEYOND_CHANCE)

    @property
    def seems_included(self) -> bool:
        """Whether the hits are beyond chance, or else nearer to ``if_included``."""
        return self.beyond_chance or self.hits > (self.if_left_out + self.if_included) / 2

    @property
    def is_clear(self) -> bool:
        """Whether the count can decide. With few possible codes, both cases give many hits."""
        gap = self.if_included - self.if_left_out
        return self.beyond_chance or bool(gap > _CLEAR_GAP * np.sqrt(self.if_left_out))


def free_ends(
    codes: Codes,
    recruiter: Ints,
    degree: Floats,
    rate: float,
    stated: str | None,
    found: ReadingLog,
) -> Bools:
    """Which contacts are free ends. ``rate`` is the chance that two codes are equal.

    ``stated`` is whom the user says that the lists include. It wins over what the lists show.
    """
    recruits = np.flatnonzero(recruiter != MISSING)
    if not len(recruits) or not len(codes.contact):
        return np.ones(len(codes.contact), bool)
    searches = {
        "recruiter": _search(codes, recruits, recruiter[recruits], degree, rate),
        "recruits": _search(codes, recruiter[recruits], recruits, degree, rate),
    }
    _note_absent_recruiters(searches["recruiter"], found)
    if _lists_and_ties_make_the_degree(codes, recruiter, degree):
        detected, is_clear = "neither", True
    else:
        detected = _whom_the_lists_include(searches)
        is_clear = all(search.is_clear for search in searches.values())
    _say_whom(stated, detected, is_clear, _evidence(searches), found)
    included = stated or detected
    ties = [search.sought for whom, search in searches.items() if included in (whom, "both")]
    return _left_after_removing(_reports(codes, codes.reporter, codes.contact), ties)


def _reports(codes: Codes, reporter: Ints, code: Ints) -> Ints:
    """One number for each pair of a reporter and a code, so that pairs are quick to compare."""
    return reporter * len(codes.text) + code


def _search(codes: Codes, asker: Ints, other: Ints, degree: Floats, rate: float) -> _Search:
    """Look in the list of each ``asker`` for the own code of the ``other``, if they have one."""
    has_code = codes.own[other] != MISSING
    asker = asker[has_code]
    sought = _reports(codes, asker, codes.own[other[has_code]])
    hits = int(pd.Index(sought).isin(_reports(codes, codes.reporter, codes.contact)).sum())
    length = codes.listed[asker]
    by_chance = 1 - (1 - rate) ** length
    # A capped list holds a given contact with the chance of its length over the degree.
    covered = length / np.fmax(degree[asker], np.maximum(length, 1))
    return _Search(sought, hits, by_chance.sum(), (by_chance + covered * (1 - by_chance)).sum())


def _lists_and_ties_make_the_degree(codes: Codes, recruiter: Ints, degree: Floats) -> bool:
    """Whether every known degree is the list's length plus the ties. No list holds a tie then."""
    adds_up = codes.listed + recruitment_ties(recruiter) == degree
    return bool((adds_up | np.isnan(degree)).all())


def _whom_the_lists_include(searches: dict[str, _Search]) -> str:
    """A key of ``INCLUDED``."""
    seen = [whom for whom, search in searches.items() if search.seems_included]
    if len(seen) == len(searches):
        return "both"
    return seen[0] if seen else "neither"


def _note_absent_recruiters(search: _Search, found: ReadingLog) -> None:
    """If nearly all lists hold the recruiter's code, the rest limit the share of wrong codes."""
    lists = len(search.sought)
    absent = lists - search.hits
    noticeable = float(lists - search.if_left_out)  # in the others, chance hides an absence
    if lists >= _ENOUGH_LISTS and absent < _WORTH_SAYING * noticeable:
        share = absent / noticeable
        found.notes.append(FieldNote("recruiters_absent", absent=absent, lists=lists, share=share))


def _evidence(searches: dict[str, _Search]) -> str:
    counts = [
        f"{search.hits:,} of {len(search.sought):,} {whom.removesuffix('s')}s' codes"
        for whom, search in searches.items()
    ]
    return f"{' and '.join(counts)} are in the other's list"


def _say_whom(
    stated: str | None, detected: str, is_clear: bool, evidence: str, found: ReadingLog
) -> None:
    """Note what was assumed. Warn if it is a guess, or if the lists clearly contradict the user."""
    if stated is None:
        facts = {"detected": detected, "whom": INCLUDED[detected], "evidence": evidence}
        found.notes.append(FieldNote("lists_detected", **facts))
        if not is_clear:
            found.warnings.append(FieldNote("lists_unclear"))
    else:
        found.notes.append(FieldNote("lists_stated", whom=INCLUDED[stated]))
        if is_clear and stated != detected:
            facts = {"stated": stated, "detected": detected, "evidence": evidence}
            found.warnings.append(FieldNote("lists_contradict", **facts))


def _left_after_removing(reports: Ints, ties: list[Ints]) -> Bools:
    """One copy goes for each tie, as somebody else in the list may have the same code.

    >>> _left_after_removing(np.array([7, 7, 8]), [np.array([7])]).tolist()
    [False, True, True]
    """
    if not ties:
        return np.ones(len(reports), bool)
    to_remove = pd.Series(np.concatenate(ties)).value_counts().reindex(reports, fill_value=0)
    earlier_copies = pd.Series(reports).groupby(reports).cumcount()
    return earlier_copies.to_numpy() >= to_remove.to_numpy()
