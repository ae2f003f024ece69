"""The many ways in which seeds are marked, and how a mark is told from a slip.

A recruiter who is nobody's id is a *stranger*. That is either the study's mark for a seed, such as
"staff", 999 or S1, or a mistyped id. A slip taken for a mark would cut a tree in two unnoticed. A
mark taken for a slip only makes the user declare it. So a mark has to be plain.
"""

import re
from collections import Counter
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
_CODE = re.compile(r"0+|9{2,}[6-9]?|8{2,}|7{2,}")  # such as 000, 999, 997 and 88
_YES = words("yes", "ticked", "seed")
_ENOUGH_IDS = 500  # to show which forms the ids have
_ONE_DIGIT = 9  # only so many of S1, S2, ... are sure to show a zero in front, if marks have one
_LIKE_AN_ID = 0.7  # difflib's likeness. One wrong letter in a name of four gives 0.75
_FEWEST_UNHINTED = 3  # seeds. Any rare "yes" could fall on one or two by chance


def seed_marks(strangers: Sequence[str], ids: Texts, seeds: int) -> set[str]:
    """Which of these values, none of them an id, are plainly marks of seeds and no slips.

    All are written loosely. ``seeds`` is the number of seeds that are known without them.

    >>> ids = np.array([str(number) for number in range(101, 121)], object)
    >>> seed_marks(["999", "999", "150"], ids, seeds=0)
    {'999'}
    >>> seed_marks(["999", "999", "150"], ids, seeds=5)
    set()
    """
    marks = set(filter(pattern("seed_mark").fullmatch, strangers))
    others = [cell for cell in strangers if cell not in marks]
    if not others:
        return marks
    return marks | _unusual_marks(others, ids, seeds + len(strangers) - len(others))


def _unusual_marks(strangers: list[str], ids: Texts, seeds: int) -> set[str]:
    """The marks among strangers that no list of words knows.

    Seeds are marked in one way. So only the commonest form of stranger can be their mark, and only
    if it outnumbers the seeds that are marked otherwise.
    """
    form = Counter(map(_form, strangers)).most_common(1)[0][0]
    family = [cell for cell in strangers if _form(cell) == form]
    if len(family) <= seeds or _too_many_for_seeds(len(family), len(ids)):
        return set()
    commonest, times = Counter(family).most_common(1)[0]
    forms_of_ids = set(map(_form, ids[:: len(ids) // _ENOUGH_IDS + 1]))
    if form in forms_of_ids or not form.strip("#"):  # like an id, unless it is a code such as 999
        is_code = _CODE.fullmatch(re.sub(r"\D", "", commonest))
        return {commonest} if is_code and times > seeds else set()
    if "#" in form:
        family = _numbered_as_seeds(family, ids)
        is_plain = len(family) > seeds
    else:
        is_plain = _is_plain_word(commonest, times, ids, forms_of_ids)
    return set(family) if is_plain else set()


def _too_many_for_seeds(count: int, respondents: int) -> bool:
    """Whether these are over half of the respondents, rounded up. Most people are recruits."""
    return 2 * count > respondents + 1


def _numbered_as_seeds(family: list[str], ids: Texts) -> list[str]:
    """Those that are counted from 1, as S1, S2 and S4 are, or else carry a respondent's number.

    The count may run to twice their number, as some of the seeds may never have come.
    """
    counted = [cell for cell in family if _number(cell) <= 2 * len(family)]
    if 2 * len(counted) > len(family):
        return _without_odd_zeros(counted)
    numbers_of_ids = set(map(_number, ids))
    return _without_odd_zeros([cell for cell in family if _number(cell) in numbers_of_ids])


def _without_odd_zeros(marks: list[str]) -> list[str]:
    """Leave out those with zeros in front, unless most have them: they are ids with a wrong prefix.

    >>> _without_odd_zeros(["s1", "s2", "s003"])
    ['s1', 's2']
    """
    padded = Counter(map(_is_padded, sorted(marks, key=_number)[:_ONE_DIGIT]))
    if padded[True] > padded[False]:
        return marks
    return [mark for mark in marks if not _is_padded(mark)]


def _is_plain_word(word: str, times: int, ids: Texts, forms_of_ids: set[str]) -> bool:
    """A word is no slip if all ids have digits. Among names, it must repeat and resemble none."""
    if all("#" in form for form in forms_of_ids):
        return True
    return times > 1 and not get_close_matches(word, ids, 1, _LIKE_AN_ID)


def _form(cell: str) -> str:
    """With # for each number: "s#" for s1 and s12."""
    return re.sub(r"\d+", "#", cell)


def _number(cell: str) -> int:
    """The number that a cell's last nine digits make, or 0."""
    return int(re.sub(r"\D", "", cell)[-9:] or 0)


def _is_padded(cell: str) -> bool:
    return bool(re.search(r"(?<!\d)0\d", cell))


def flagged_seeds(
    columns: Mapping[str, Texts], rootless: Bools, cells: Texts
) -> tuple[str, Bools] | None:
    """A column that says who is a seed, and whom it says. ``cells`` hold recruiters or coupons.

    It must agree on the whole with who has no recruiter (the ``rootless``): exactly, if neither
    its heading nor its answers speak of seeds.
    """
    for name, column in columns.items():
        hinted = bool(pattern("seed").search(name))
        if not (hinted or _may_flag(column, rootless)):
            continue
        values = loose(column)
        if (yes := _word_for_yes(values)) is None:
            continue
        flag = values == yes
        if hinted or yes in words("seed"):
            agrees = _mostly_agrees(flag, rootless, cells)
        else:
            agrees = np.array_equal(flag, rootless)
        if agrees and not _too_many_for_seeds(flag.sum(), len(flag)):
            return name, flag
    return None


def _may_flag(column: Texts, rootless: Bools) -> bool:
    """A quick look at a column without a hint: does it say yes for the first of the rootless?"""
    return rootless.sum() >= _FEWEST_UNHINTED and column[rootless.argmax()].casefold() in _YES


def _word_for_yes(values: Texts) -> str | None:
    """That of a column with one or two answers, of which exactly one means yes."""
    answers = set(values) - EMPTY
    yes = answers & _YES
    return yes.pop() if len(answers) <= 2 and len(yes) == 1 else None


def _mostly_agrees(flag: Bools, rootless: Bools, cells: Texts) -> bool:
    """Whether most of the flagged are rootless, and most of the rootless are flagged.

    Or else, whether all the flagged share one mark, which may happen to be somebody's id.
    """
    if 2 * (flag & rootless).sum() > max(flag.sum(), rootless.sum()):
        return True
    return bool(flag.sum() > 1 and flag[rootless].all() and len(set(cells[flag])) == 1)


def check_marks(kinds: Texts, seeds: Bools, found: ReadingLog) -> None:
    """Report seeds that are marked unlike most. Their recruiter may only be unknown."""
    counts = Counter(kinds[seeds])
    if len(counts) > 1:
        # A written mark that repeats is the study's own, even if empty cells are commoner.
        usual = max(
            counts, key=lambda kind: (kind not in NO_ANSWER and counts[kind] > 1, counts[kind])
        )
        message = "this is taken for a seed, but the other seeds are marked in another way."
        found.each("doubtful_seed", seeds & (kinds != usual), message)
