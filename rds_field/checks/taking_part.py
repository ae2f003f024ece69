"""Rows of people who were screened out, gave no consent, or withdrew.

The heading says whether a column is about taking part, and the answers say who did not. A plain
heading, such as "Does the participant consent to take part?", stops the run. One that may be about
something else, such as "consent_q3", gives a warning.

No list of words knows every form. But people who are out get no coupons, so the trees show them
too: a warning also names an unknown answer, or a no under an unclear heading, if none of the many
who gave it recruited anybody.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rds_core.answers.meaning import is_no, is_yes, openings, word_of, wordings
from rds_core.answers.words import pattern, words
from rds_core.support.arrays import Bools
from rds_core.support.counting import recruit_counts
from rds_core.support.options import option
from rds_field.formats.table import Table, Texts, each
from rds_field.reading.assemble import Reading
from rds_field.reading.headings.usual import bare_heading, last_part
from rds_field.support.messages import FieldNote, quoted

# What a yes means under such a heading: the person is out, is in, or (a status) neither.
_KINDS = ("excluded", "admitted", "screening")
_MOST_ANSWERS = 12  # a column with more is no list of answers, but a date or a name
_MOST_BY_MISTAKE = 2  # so many who were screened out may have been given coupons all the same
_MOST_OUT = 0.25  # if more said no under a heading that is not plain, it is about something else
_SELDOM = 0.001  # the chance that so many respondents have no recruit between them
_ITEM = re.compile(r"\d+$")


class _Heading(NamedTuple):
    """What a heading says of taking part, whether it says nothing else, or has another subject."""

    kind: str
    is_plain: bool
    has_other_subject: bool = False


def check_taking_part(reading: Reading, keep: bool) -> None:
    """Report the people whom a column marks as out. With ``keep``, the user has said to count them.

    Such people get no coupons. If those who are marked recruit as others do, the mark may mean
    something else. Then a plain heading gives only a warning, and any other gives none.
    """
    table = reading.table
    has_recruits = recruit_counts(reading.survey.recruiter) > 0
    for name in reading.survey.data:
        heading = _read_heading(table, name)
        if heading is None:
            continue
        marked = _marked_as_out(table, name, heading, has_recruits)
        if heading.is_plain:
            unknown = _unknown_answers_without_recruits(table, name, has_recruits) & ~marked
            _warn_of(reading, name, unknown & _surely_got_no_coupons(unknown, has_recruits))
        if not marked.any() or marked.all():
            continue
        as_others = _recruit_as_others_do(marked, has_recruits)
        if heading.is_plain and not (keep or as_others):
            _stop_for(reading, name, marked)
        elif heading.has_other_subject:
            _warn_of(reading, name, marked & _surely_got_no_coupons(marked, has_recruits))
        elif heading.is_plain or (not as_others and marked.mean() <= _MOST_OUT):
            _warn_of(reading, name, marked)


def _read_heading(table: Table, name: str) -> _Heading | None:
    """By the heading or by the column's label. None if neither is about taking part."""
    texts = [name, table.titles.get(name) or ""]
    for text in texts:
        for kind in _plain_kinds(text):
            return _Heading(kind, is_plain=not _is_a_later_item(name))
    for text in texts:
        # In a group with a subject of its own, as in "prep/eligible", it may still be about that.
        for kind in _plain_kinds(last_part(text)):
            return _Heading(kind, is_plain=False)
        for kind in _kinds_among_other_words(text):
            return _Heading(kind, False, bool(pattern("other_subject").search(text)))
    return None


def _plain_kinds(text: str) -> Iterator[str]:
    """The kinds that the whole heading, or one of its languages, says and nothing more.

    "Consentimiento / Consent" is plain. "Consent (HIV test)" is not: one part has another subject.
    """
    is_a_path = bool(re.search(r"\S/\S", text)) and " " not in text  # as KoboToolbox names groups
    in_languages = [] if is_a_path or pattern("other_subject").search(text) else wordings(text)
    for wording in [text[:200], *in_languages]:
        bare = bare_heading(" ".join(_telling_words(wording)))
        for kind in _KINDS:
            if pattern("before", kind, "after").fullmatch(bare):
                yield kind


def _kinds_among_other_words(text: str) -> Iterator[str]:
    """As in "Consent after hearing the information sheet", but not in "Eligible for coupons"."""
    if pattern("about_coupons").search(text):
        return
    telling = [bare_heading(word) for word in _telling_words(text[:300])]
    # A phrase such as "agrees to take part" has up to four words.
    phrases = [
        "".join(telling[k : k + count]) for count in range(1, 5) for k in range(len(telling))
    ]
    for kind in ("excluded", "admitted"):
        if any(map(pattern(kind).fullmatch, phrases)):
            yield kind


def _telling_words(text: str) -> list[str]:
    """Without words such as "does" and "the"."""
    every = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", re.sub(r" \[column \d+\]$", "", text))
    return [word for word in every if word and not pattern("small_words").fullmatch(word)]


def _is_a_later_item(name: str) -> bool:
    """A consent form asks about taking part first. "consent_q3" may be about storing blood."""
    item = _ITEM.search(name)
    return bool(item and int(item[0]) > 1)


def _marked_as_out(table: Table, name: str, heading: _Heading, has_recruits: Bools) -> Bools:
    """The rows whose answer, under this heading, says that the person is out."""
    cells = table.in_words(name)
    answers = set(cells)
    if len(answers) > _MOST_ANSWERS and not heading.is_plain:
        return np.zeros(len(cells), bool)
    if heading.kind != "screening" and {"1", "2"} <= answers and not {"0", "3"} & answers:
        is_a_version = "form" in name.casefold().replace("inform", "")  # "consent_form" is 1 or 2
        return _one_or_two(cells, has_recruits) & (not is_a_version)
    return each(lambda answer: _says_out(answer, heading.kind), cells, bool)


def _unknown_answers_without_recruits(table: Table, name: str, has_recruits: Bools) -> Bools:
    """The rows with answers such as "Hapana" or "Too young", if nobody who gave one recruited."""
    cells = table.in_words(name)
    answers = set(cells) - {""}
    if len(answers) > _MOST_ANSWERS:
        return np.zeros(len(cells), bool)
    unknown = {answer for answer in answers - set(cells[has_recruits]) if word_of(answer) is None}
    return each(unknown.__contains__, cells, bool)


def _surely_got_no_coupons(marked: Bools, has_recruits: Bools) -> bool:
    """Whether none of them has a recruit, and they are too many for that to be chance.

    Where half of the others recruit, that takes ten people. But the last respondents had no time to
    recruit, so an answer that takes over at the end, as "electronic" may, shows nothing. A row
    counts only if most of the later rows are not marked.
    """
    if marked.all() or has_recruits[marked].any():
        return False
    lead_of_the_others = np.cumsum(np.where(marked, -1, 1)[::-1])[::-1]
    telling = (marked & (lead_of_the_others >= 0)).sum()
    return bool((1 - has_recruits[~marked].mean()) ** telling < _SELDOM)


def _says_out(answer: str, kind: str) -> bool:
    def opens_with(name: str) -> bool:
        return any(map(pattern(name).fullmatch, openings(answer)))

    if opens_with("screened_out"):
        return True
    if kind == "admitted":
        return is_no(answer) or (opens_with("refusal") and not is_yes(answer))
    return kind == "excluded" and (is_yes(answer) or answer.casefold() in words("ticked"))


def _one_or_two(cells: Texts, has_recruits: Bools) -> Bools:
    """Of the answers 1 and 2, either may mean no. It is the rarer, unless only those recruit."""
    rarer, commoner = sorted([cells == "2", cells == "1"], key=np.count_nonzero)
    only_the_rarer_recruit = has_recruits[rarer].any() and not has_recruits[commoner].any()
    return commoner if only_the_rarer_recruit else rarer


def _recruit_as_others_do(marked: Bools, has_recruits: Bools) -> bool:
    """Whether several of them have recruits, and at over half the usual rate."""
    theirs = has_recruits[marked]
    return bool(theirs.sum() > _MOST_BY_MISTAKE and theirs.mean() > has_recruits.mean() / 2)


def _warn_of(reading: Reading, name: str, marked: Bools) -> None:
    if marked.any():
        rows = tuple(reading.table.rows[marked].tolist())
        advised = {"leave_out": f"rows={','.join(map(str, sorted(rows)))}"}
        note = FieldNote("marked_but_kept", column=name, rows=rows, options=advised)
        reading.found.warnings.append(note)


def _stop_for(reading: Reading, name: str, marked: Bools) -> None:
    answers = reading.table.in_words(name)
    for at in np.flatnonzero(marked):
        value = answers[at]
        message = (
            f"{quoted(name)} is {quoted(value)}, so this person seems not to belong in the "
            f"survey. To leave such rows out, give {option('leave_out', f'{name}={value}')}. "
            f"To keep them, give {option('leave_out', 'none')}."
        )
        reading.found.add("not_eligible", [at], message)
