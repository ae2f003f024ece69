"""Choosing among several links that all give trees.

Links that agree are one reading: a file may have both recruiters and coupons. Links that disagree
are set aside where there is a plain reason. If two remain, the user has to say which is right.
"""

from collections.abc import Callable

import numpy as np

from rds_core.answers.words import pattern
from rds_core.survey import MISSING
from rds_field.reading.headings.meanings import Roles
from rds_field.reading.recruitment.chains import has_second_wave
from rds_field.reading.roles.link_trees import Link, share_reaching_a_seed

_MOST_SHARE_OF_A_PART = 0.9


def different_readings(links: list[Link], usual: Roles) -> list[Link]:
    """The best link, then each that contradicts all before it and cannot be set aside."""
    different: list[Link] = []
    for link in sorted(_without_accidents(_preferred(links, usual)), key=_rank):
        if all(_contradicts(link, other) for other in different):
            different.append(link)
    return different


def _preferred(links: list[Link], usual: Roles) -> list[Link]:
    """Apply four preferences, the strongest first. One that no link meets is passed over."""
    links = _prefer(links, _has_a_telling_heading)
    # A column that names a best friend has loops, since friends name each other.
    links = _prefer(links, lambda link: share_reaching_a_seed(link.recruiter) == 1)
    # A column that names everybody's seed has only one wave.
    links = _prefer(links, lambda link: has_second_wave(link.recruiter))
    return _prefer(links, lambda link: not _passes_over_a_headed_id(link, links, usual))


def _prefer(links: list[Link], is_good: Callable[[Link], bool]) -> list[Link]:
    return list(filter(is_good, links)) or links


def _has_a_telling_heading(link: Link) -> bool:
    """Whether a heading, though no usual one, has a word for recruiting or for coupons in it."""
    role = "recruiter" if "recruiter" in link.roles else "coupon"
    names = link.roles[role] + link.roles.get("issued", [])
    return any(map(pattern(f"like_{role}").search, names))


def _passes_over_a_headed_id(link: Link, links: list[Link], usual: Roles) -> bool:
    """Whether the link's ids have no usual heading, though its recruiters fit some that have."""

    def has_headed_id(each: Link) -> bool:
        return "id" in each.roles and each.roles["id"][0] in usual.get("id", ())

    recruiters = link.roles.get("recruiter")
    with_same_recruiters = [each for each in links if each.roles.get("recruiter") == recruiters]
    return not has_headed_id(link) and any(map(has_headed_id, with_same_recruiters))


def _without_accidents(links: list[Link]) -> list[Link]:
    """A link that rests on chance can confirm another, but not contradict one that does not."""
    sure = next((link for link in links if not link.by_chance), None)
    if sure is None:
        return links
    return [link for link in links if not (link.by_chance and _contradicts(link, sure))]


def _rank(link: Link) -> tuple[int, bool, bool, int]:
    """Most recruits first. Then ids before coupons before chains, and then the fewest slips."""
    recruits = int(((link.recruiter != MISSING) | link.slips).sum())
    slips = int(link.slips.sum())
    return -recruits, "recruiter" not in link.roles, "issued" not in link.roles, slips


def _contradicts(link: Link, other: Link) -> bool:
    """Whether a link has a tie that the other lacks, apart from the other's slips.

    A part of the other, read backwards, does not count: "id of first recruit" names rows too, but
    holds the same ties. It must be clearly smaller, by a tenth. In single chains both directions
    have as many ties, and nothing shows which is right.
    """
    recruits = np.flatnonzero((link.recruiter != MISSING) & ~other.slips)
    recruiters = link.recruiter[recruits]
    is_smaller = len(recruits) < _MOST_SHARE_OF_A_PART * (other.recruiter != MISSING).sum()
    if is_smaller and (other.recruiter[recruiters] == recruits).all():
        return False
    return bool((other.recruiter[recruits] != recruiters).any())
