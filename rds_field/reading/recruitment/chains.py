"""Coupons that spell the chain: a recruit's is the recruiter's with something added.

The seed 1 recruits 11 and 12, and 12 recruits 121. Studies add a step in different ways, so each
``_Scheme`` is tried. The danger is plain serial numbers, among which 12 also extends 1.
"""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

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
MOST_RECRUITS = 3.5
"""For each recruiter, on average. Serial numbers also extend each other, but ten at a time."""
_COMMONEST_ENDING = 0.15  # the least share of a chain's coupons. Serial numbers give 0.1
_MOST_ENDINGS = 5  # of a chain with one wave. Serial numbers have ten
_LEAST_RECRUITED = 1 / 2  # of the rows. Most of a survey are recruits
_MOST_LOST = 1 / 4  # of the rows. With more, it is the scheme that is wrong and not the coupons
_ZEROS_ONE_IN = 5  # recruits. If steps were counted from 0, more coupons would end in it
# Every column is tried as a chain, so most must be dismissed on a sample.
_SAMPLE_FOR_ENDINGS = 400
_SAMPLE_FOR_SCHEME = 24


class _Scheme(NamedTuple):
    """A way to add a step to a coupon."""

    of_recruiter: Callable[[str], str]  # from a coupon to its recruiter's
    depth: Callable[[str], int]  # grows with each step, and so is least for a seed


_ONE_PART = _Scheme(  # 1-12 comes from 1
    of_recruiter=lambda coupon: _LAST_PART.sub("", coupon, count=1),
    depth=lambda coupon: sum(map(coupon.count, _MARKS)),
)
_ONE_SIGN = _Scheme(lambda coupon: coupon[:-1].rstrip(_MARKS), len)  # 112 comes from 11
_TWO_SIGNS = _Scheme(lambda coupon: coupon[:-2].rstrip(_MARKS), len)  # 10102 comes from 101
_FILLING_ZEROS = _Scheme(  # 1120 comes from 1100
    of_recruiter=lambda coupon: _LAST_DIGIT.sub("0", coupon, count=1),
    depth=lambda coupon: len(coupon.rstrip(_MARKS + "0")),
)


def spelled_chain(cells: Texts) -> tuple[Ints, Bools] | None:
    """Each row's recruiter, and the rows that lack one but are no seeds; None if it is no chain.

    >>> spelled_chain(np.array(["1", "11", "12", "121"], object))[0].tolist()
    [-1, 0, 0, 2]
    >>> spelled_chain(np.array([str(number) for number in range(1, 80)], object)) is None
    True
    """
    if not _end_in_few_signs(cells):
        return None
    coupons = np.array([cell.casefold() for cell in cells], object)
    known = set(coupons)
    readings = []
    for scheme in (_ONE_PART, _ONE_SIGN, _TWO_SIGNS, _FILLING_ZEROS):
        if _fits_a_sample(scheme, coupons, known) and (reading := _read_by(scheme, coupons)):
            readings.append(reading)
            if scheme is _ONE_PART and has_second_wave(reading[0]):
                break  # separators leave no doubt where a step ends
    return min(readings, key=_faults, default=None)


def _end_in_few_signs(cells: Texts) -> bool:
    """A chain's coupons do, as each respondent has only a few to hand out."""
    endings = Counter(cell[-1:] for cell in cells[:_SAMPLE_FOR_ENDINGS])
    return max(endings.values()) >= _COMMONEST_ENDING * endings.total()


def _fits_a_sample(scheme: _Scheme, coupons: Texts, known: set[str]) -> bool:
    """Whether it gives recruiters to half the share that the whole column will need."""
    sample = coupons[:: len(coupons) // _SAMPLE_FOR_SCHEME + 1]
    recruited = sum(
        shorter != coupon and shorter in known
        for coupon, shorter in zip(sample, map(scheme.of_recruiter, sample), strict=True)
    )
    return recruited >= _LEAST_RECRUITED / 2 * len(sample)


def _read_by(scheme: _Scheme, coupons: Texts) -> tuple[Ints, Bools] | None:
    """As ``spelled_chain``, by this one scheme."""
    shorter = np.array(list(map(scheme.of_recruiter, coupons)), object)
    recruiter = np.where(shorter == coupons, MISSING, positions_in(coupons, shorter))
    recruits = (recruiter != MISSING).sum()
    if recruits < _LEAST_RECRUITED * len(coupons) or _like_serial_numbers(coupons, recruiter):
        return None
    lost = _lost(scheme, coupons, recruiter)
    return (recruiter, lost) if lost.sum() <= _MOST_LOST * len(coupons) else None


def _like_serial_numbers(coupons: Texts, recruiter: Ints) -> bool:
    """Whether recruiters have too many recruits, or a single wave has too many endings.

    The numbers 1 to 79 would otherwise pass for a few seeds and one wave.
    """
    recruited = recruiter != MISSING
    if recruited.sum() > MOST_RECRUITS * len(set(recruiter[recruited])):
        return True
    if has_second_wave(recruiter):
        return False
    return len({coupon[-1] for coupon in coupons[recruited]}) > _MOST_ENDINGS


def _lost(scheme: _Scheme, coupons: Texts, recruiter: Ints) -> Bools:
    """The rows without a place in the chain. Seeds have the shortest coupons, all of one shape."""
    recruited = recruiter != MISSING
    roots = np.flatnonzero(~recruited & (coupons != ""))
    shapes = [(scheme.depth(coupon), coupon[0].isdecimal()) for coupon in coupons[roots]]
    of_a_seed = min(shapes, default=None)
    lost = ~recruited
    lost[roots] = [shape != of_a_seed for shape in shapes]
    if scheme is _ONE_SIGN:  # among seeds 1 to 12, the tenth would pass for a recruit of the first
        zeros = recruited & np.array([coupon.endswith("0") for coupon in coupons])
        if zeros.sum() < recruited.sum() / _ZEROS_ONE_IN:
            lost |= zeros & (recruiter[recruiter] == MISSING)
    return np.asarray(lost)


def has_second_wave(recruiter: Ints) -> bool:
    """Whether any recruit has a recruit of their own."""
    return bool((recruiter[recruiter[recruiter != MISSING]] != MISSING).any())


def _faults(reading: tuple[Ints, Bools]) -> tuple[bool, int, int]:
    """The best reading has a second wave, then the fewest lost rows, then the fewest seeds."""
    recruiter, lost = reading
    return not has_second_wave(recruiter), int(lost.sum()), int((recruiter == MISSING).sum())


def from_chain(table: Table, column: str, found: ReadingLog) -> Ints:
    """Each respondent's recruiter, as a position in the table."""
    cells = table.columns[column]
    damaged = report_damage(cells, "coupon", found)
    # The rows that the user left out are still links of the chain.
    chain = spelled_chain(np.append(cells, table.left_out.get(column, cells[:0])))
    recruiter, lost = chain or (np.full(len(cells), MISSING), ~damaged)
    recruiter = recruiter[: len(cells)]
    lost = lost[: len(cells)]
    found.each("recruiter_left_out", recruiter >= len(cells), RECRUITER_LEFT_OUT)
    recruiter[recruiter >= len(cells)] = MISSING
    advice = (
        "does not fit the chain: it is neither a seed's, nor another respondent's with one step "
        "added. Correct it, or add a column with each recruiter's id."
    )
    found.each(
        "unknown_recruiter", lost & ~damaged, lambda at: f"coupon {quoted(cells[at])} {advice}"
    )
    _report_repeats(cells, damaged, found)
    return recruiter


def _report_repeats(cells: Texts, damaged: Bools, found: ReadingLog) -> None:
    """In a chain, the coupon is the respondent's id, so a repeated one is an error."""
    first = positions_in(cells, cells)
    for at in np.flatnonzero((first != np.arange(len(cells))) & (first != MISSING) & ~damaged):
        message = f"coupon {quoted(cells[at])} is repeated. Give each respondent their own."
        found.add("repeated_id", [first[at], at], message)
