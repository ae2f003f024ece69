"""Coupons that spell the chain: a recruit's is the recruiter's with something added."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from rds_core.support.arrays import Bools, Ints
from rds_core.survey import MISSING
from rds_field.formats.table import Table, Texts
from rds_field.reading.cells.identifiers import positions_in, report_damage
from rds_field.reading.problems import RECRUITER_LEFT_OUT, ReadingLog
from rds_field.support.messages import quoted

_MARKS = "-./_ :,"
_LAST_PART = re.compile(rf"[{_MARKS}][^{_MARKS}]*$")
_LAST_DIGIT = re.compile(r"[1-9](?=[-./_ 0]*$)")
# From a coupon to its recruiter's: 1-12 to 1; 112 to 11; 10102 to 101; 1120 to 1100.
_RULES: list[Callable[[str], str]] = [
    lambda coupon: _LAST_PART.sub("", coupon, count=1),
    lambda coupon: coupon[:-1].rstrip(_MARKS),
    lambda coupon: coupon[:-2].rstrip(_MARKS),
    lambda coupon: _LAST_DIGIT.sub("0", coupon, count=1),
]
_STEPS: list[Callable[[str], int]] = [
    lambda coupon: sum(map(coupon.count, _MARKS)),
    len,
    len,
    lambda coupon: len(coupon.rstrip(_MARKS + "0")),
]
MOST_RECRUITS = 3.5
"""For each recruiter, on average. Serial numbers also extend each other, but ten at a time."""


def spelled_chain(cells: Texts) -> tuple[Ints, Bools] | None:
    """Each row's recruiter, and the rows that lack one but are no seeds; None if it is no chain."""
    endings = Counter(cell[-1:] for cell in cells[:400])
    if max(endings.values()) < 0.15 * endings.total():
        return None  # a chain's coupons end in one of a few digits
    coupons = np.array([cell.casefold() for cell in cells], object)
    known, readings = set(coupons), []
    sample = coupons[:: len(coupons) // 24 + 1]
    for rule, steps in zip(_RULES, _STEPS, strict=True):
        if sum(rule(cell) != cell and rule(cell) in known for cell in sample) < len(sample) / 4:
            continue
        shorter = np.array([rule(cell) for cell in coupons], object)
        recruiter = np.where(shorter == coupons, MISSING, positions_in(coupons, shorter))
        recruited = recruiter != MISSING
        if not recruited.any() or recruited.sum() > MOST_RECRUITS * len(set(recruiter[recruited])):
            continue
        # Seeds have the shortest coupons, and all of one shape.
        roots = np.flatnonzero(~recruited & (coupons != ""))
        shapes = [(steps(cell), cell[0].isdecimal()) for cell in coupons[roots]]
        lost = ~recruited
        lost[roots] = [shape != min(shapes) for shape in shapes]
        if (
            rule is _RULES[1]
        ):  # among seeds 1 to 12, the tenth would pass for a recruit of the first
            zeros = recruited & np.array([cell.endswith("0") for cell in coupons])
            lost |= zeros & (zeros.sum() < recruited.sum() / 5) & (recruiter[recruiter] == MISSING)
        # The numbers 1 to 79 would pass for seven seeds and one wave, but for their many endings.
        deep = has_second_wave(recruiter)
        if not deep and len({cell[-1] for cell in coupons[recruited]}) > 5:
            continue
        if recruited.sum() >= len(cells) / 2 and lost.sum() <= len(cells) / 4:
            readings.append((recruiter, lost))
            if rule is _RULES[0] and deep:
                break  # separators leave no doubt where a step ends
    return min(readings, key=_faults, default=None)


def has_second_wave(recruiter: Ints) -> bool:
    """Whether any recruit has a recruit of their own."""
    return bool((recruiter[recruiter[recruiter != MISSING]] != MISSING).any())


def _faults(reading: tuple[Ints, Bools]) -> tuple[bool, int, int]:
    recruiter, lost = reading
    return not has_second_wave(recruiter), int(lost.sum()), int((recruiter == MISSING).sum())


def from_chain(table: Table, column: str, found: ReadingLog) -> Ints:
    """Each respondent's recruiter, as a position in the table."""
    cells = table.columns[column]
    damaged = report_damage(cells, "coupon", found)
    # The rows that the user left out are still links of the chain.
    chain = spelled_chain(np.append(cells, table.left_out.get(column, cells[:0])))
    recruiter, lost = chain or (np.full(len(cells), MISSING), ~damaged)
    recruiter, lost = recruiter[: len(cells)], lost[: len(cells)]
    found.each("recruiter_left_out", recruiter >= len(cells), RECRUITER_LEFT_OUT)
    recruiter[recruiter >= len(cells)] = MISSING
    advice = (
        "does not fit the chain: it is neither a seed's, nor another respondent's with one step "
        "added. Correct it, or add a column with each recruiter's id."
    )
    found.each(
        "unknown_recruiter", lost & ~damaged, lambda at: f"coupon {quoted(cells[at])} {advice}"
    )
    first = positions_in(cells, cells)
    for at in np.flatnonzero((first != np.arange(len(cells))) & (first != MISSING) & ~damaged):
        message = f"coupon {quoted(cells[at])} is repeated. Give each respondent their own."
        found.add("repeated_id", [first[at], at], message)
    return recruiter
