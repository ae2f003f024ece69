"""The many ways in which seeds are marked, and how a mark is told from a slip."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from difflib import get_close_matches

import numpy as np

from rds_core.answers.words import EMPTY, NO_ANSWER, pattern, words
from rds_core.support.arrays import Bools
from rds_field.formats.table import Texts
from rds_field.reading.cells.identifiers import loose
from rds_field.reading.problems import ReadingLog

NOBODY = NO_ANSWER | {"seed", "-1", "0"}
"""Marks a seed in any file, unless it is somebody's id."""
_CODE = re.compile(r"0+|9{2,}[6-9]?|8{2,}|7{2,}")
_YES = words("yes", "ticked", "seed")


def seed_marks(strangers: Sequence[str], ids: Texts, seeds: int) -> set[str]:
    """Which of these values, none of them an id, are plainly marks of seeds and no slips.

    All are written loosely. ``seeds`` is the number of seeds that are known without them.
    """
    marks = {cell for cell in strangers if pattern("seed_mark").fullmatch(cell)}
    seeds += sum(cell in marks for cell in strangers)
    families = defaultdict(list)
    for cell in strangers:
        if cell not in marks:
            families[_stem(cell)].append(cell)
    if not families:
        return marks
    # Seeds are marked in one way, so only the commonest kind of stranger can be their mark.
    stem, family = max(families.items(), key=lambda each: len(each[1]))
    commonest, times = Counter(family).most_common(1)[0]
    stems = Counter(map(_stem, ids[:: len(ids) // 500 + 1]))
    if 2 * len(family) > len(ids) + 1 or len(family) <= seeds:
        return marks
    if stem in stems or not stem.strip("#"):  # like an id, unless it is a code such as 999
        is_code = _CODE.fullmatch(re.sub(r"\D", "", commonest)) and times > seeds
        return marks | {commonest} if is_code else marks
    if "#" in stem:  # seeds are counted from 1, or carry their own number
        counted = [cell for cell in family if _number(cell) <= 2 * len(family)]
        own = set(map(_number, ids))
        family = (
            counted if 2 * len(counted) > len(family) else [c for c in family if _number(c) in own]
        )
        # A slip in the prefix of an id has as many digits as the id, which may not be so of marks.
        padded = Counter(map(_is_padded, sorted(family, key=_number)[:9]))
        family = [cell for cell in family if padded[True] > padded[False] or not _is_padded(cell)]
        plain = len(family) > seeds
    else:
        among_words = any("#" not in other for other in stems)
        plain = not among_words or (times > 1 and not get_close_matches(commonest, ids, 1, 0.7))
    return marks | set(family) if plain else marks


def _stem(cell: str) -> str:
    return re.sub(r"\d+", "#", cell)


def _number(cell: str) -> int:
    return int(re.sub(r"\D", "", cell)[-9:] or 0)


def _is_padded(cell: str) -> bool:
    return bool(re.search(r"(?<!\d)0\d", cell))


def flagged_seeds(
    columns: Mapping[str, Texts], rootless: Bools, cells: Texts
) -> tuple[str, Bools] | None:
    """A column that says who is a seed, and whom it says. ``cells`` hold recruiters or coupons.

    It must agree on the whole with who has no recruiter: exactly, if its heading gives no hint.
    """
    for name, column in columns.items():
        hinted = bool(pattern("seed").search(name))
        if not hinted and (rootless.sum() < 3 or column[rootless.argmax()].casefold() not in _YES):
            continue
        values = loose(column)
        if len(levels := set(values) - EMPTY) > 2 or len(levels & _YES) != 1:
            continue
        flag = values == (levels & _YES).pop()
        both = (flag & rootless).sum()
        if hinted or levels & words("seed"):
            one_mark = not (rootless & ~flag).any() and len(set(cells[flag])) == 1
            agrees = 2 * both > max(flag.sum(), rootless.sum()) or (one_mark and flag.sum() > 1)
        else:
            agrees = np.array_equal(flag, rootless)
        if agrees and 2 * flag.sum() <= len(flag) + 1:
            return name, flag
    return None


def check_marks(kinds: Texts, seeds: Bools, found: ReadingLog) -> None:
    """Report seeds that are marked unlike most. Their recruiter may only be unknown."""
    counts = Counter(kinds[seeds])
    if len(counts) > 1:
        usual = max(
            counts, key=lambda kind: (kind not in NO_ANSWER and counts[kind] > 1, counts[kind])
        )
        message = "this is taken for a seed, but the other seeds are marked in another way."
        found.each("doubtful_seed", seeds & (kinds != usual), message)
