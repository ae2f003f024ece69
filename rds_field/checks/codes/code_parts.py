"""Parts of one survey's codes that cannot match: by kind, column, interviewer, time and shape.

Here a match is a contact's code that is also a respondent's own. ``match_test.py`` has the test.
"""

import re
from collections.abc import Iterator
from string import ascii_letters, digits
from typing import NamedTuple

import numpy as np
import pandas as pd

from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.support.notes import Gravity
from rds_core.survey import MISSING
from rds_field.checks.codes.crossing import against_codes, columns_with_few_values
from rds_field.checks.codes.match_test import NEVER, Parts, chance_of_so_few, worst_part
from rds_field.formats.table import Texts
from rds_field.reading.assemble import Reading
from rds_field.reading.codes.chance import at_least, chance_of_equal_codes
from rds_field.reading.codes.contacts import Codes
from rds_field.support.messages import FieldNote, quoted

# Where a few people know very many, those are named again and again, and respondents less often.
_SELDOM_NAMED = 0.25
_FEWEST_REPEATS = 15  # of contacts' codes. With fewer, one popular person could explain them all.
_SECOND_LOOK = 0.01  # the chance of a false alarm in a test that only confirms another
_TOO_MANY_TO_WARN = 1 / 3  # if so many codes cannot match, the size is half as large again
_FEWEST_OF_A_SHAPE = 20  # codes. With so many, random letters and digits show their usual shapes.
_MOST_RESPONDENTS = 5000  # whose columns are compared. More would only take longer.
_SHAPES = str.maketrans(ascii_letters + digits, "a" * len(ascii_letters) + "9" * len(digits))


class _Tally(NamedTuple):
    """For each code that was given, or for each group of them: three counts that add up.

    A code that five people name counts a fifth each time, so a popular person is one match.
    """

    given: Floats
    found: Floats
    by_chance: Floats

    def by(self, group: Ints, groups: int) -> "_Tally":
        """The sums for each group."""
        return _Tally(*(np.bincount(group, each, groups).astype(float) for each in self))

    def rest(self) -> "_Tally":
        """For each group, the sums of all the others."""
        return _Tally(*(each.sum() - each for each in self))

    def only(self, chosen: Bools) -> "_Tally":
        return _Tally(*(each[chosen] for each in self))

    @property
    def real(self) -> Floats:
        return np.maximum(self.found - self.by_chance, 0)

    def beside(self, rest: "_Tally") -> Parts:
        """As parts that should have as many real matches for each code as ``rest`` has."""
        return self.expecting(self.given * rest.real / np.maximum(rest.given, 1), rest)

    def expecting(self, expected: Floats, source: "_Tally") -> Parts:
        """Chance matches blur the count in ``source``, which then proves less."""
        evidence = source.real**2 / np.maximum(source.found, 1)
        return Parts(self.found, np.minimum(self.by_chance, self.found), expected, evidence)


class _BothKinds(NamedTuple):
    """One survey's own codes, by respondent, and the contacts' codes that are free ends."""

    own: _Tally
    contacts: _Tally
    codes: Codes
    rate: float  # the chance that two people share a code


def note_on_parts(reading: Reading) -> FieldNote | None:
    """The first fault of one survey's codes. The widest splits come first."""
    assert reading.codes is not None
    free_ends = reading.codes.free_ends()
    if not len(free_ends.contact):
        return None
    rate = chance_of_equal_codes(reading.codes.held, reading.survey.hash_size)
    kinds = _tally(free_ends, rate)
    notes = [
        *_own_against_contacts(reading.codes, rate),
        *_by_column(kinds, reading),
        *_by_respondents(kinds, reading),
        *_by_shape(kinds, reading),
    ]
    return min(notes, key=lambda note: note.gravity, default=None)


def _tally(codes: Codes, rate: float) -> _BothKinds:
    named = np.bincount(codes.contact, minlength=len(codes.text))
    has_code = (codes.own != MISSING).astype(float)
    own = _Tally(
        given=has_code,
        found=has_code * (named[codes.own] > 0),
        by_chance=has_code * _chance_among(len(codes.contact), rate),
    )
    weight = 1 / named[codes.contact]
    contacts = _Tally(
        given=np.ones(len(weight)),
        found=weight * (codes.held[codes.contact] > 0),
        by_chance=weight * _chance_among(int(has_code.sum()), rate),
    )
    return _BothKinds(own, contacts, codes, rate)


def _chance_among(others: int, rate: float) -> float:
    """That a code is equal to one of so many other people's."""
    return 1 - (1 - min(rate, 1)) ** others


def _own_against_contacts(codes: Codes, rate: float) -> Iterator[FieldNote]:
    """Respondents should be named about as often as contacts are named a second time.

    They are not, if the own codes are K45969 and the contacts' are 27962.
    """
    span = len(codes.text)
    reports = np.sort(codes.reporter * span + codes.contact)  # quicker than np.unique's hashing
    namers = np.bincount(reports[np.diff(reports, prepend=-1) > 0] % span, minlength=span)
    own = codes.own[codes.own != MISSING]
    by_chance = namers.sum() * rate  # the mean number of lists that hold any one code
    once, twice = at_least(1, by_chance), at_least(2, by_chance)
    contacts, repeated = (namers > 0).sum(), (namers > 1).sum()
    real_repeats = max(repeated - contacts * twice / max(once, 1e-300), 0)
    # A real match shows only on a code that chance has not matched already.
    expected = len(own) * (1 - once) * real_repeats / contacts
    found = (namers[own] > 0).sum()
    evidence = real_repeats**2 / max(repeated, 1)
    parts = Parts(*np.array([[found], [min(len(own) * once, found)], [expected], [evidence]]))
    is_clear = min(expected, evidence) >= _FEWEST_REPEATS
    has_none = is_clear and found - parts.by_chance[0] <= NEVER * expected
    if _share_no_shape(codes) or (has_none and worst_part(chance_of_so_few(parts, NEVER)) == 0):
        yield against_codes(FieldNote("respondents_never_named"))
    elif is_clear and found < _SELDOM_NAMED * expected:
        yield FieldNote("respondents_unnamed")


def _share_no_shape(codes: Codes) -> bool:
    """Then no own code can equal a contact's, however few matches were to be expected."""
    own, contacts = codes.own[codes.own != MISSING][:500], codes.contact[:2000]
    if min(len(own), len(contacts)) < _FEWEST_OF_A_SHAPE:
        return False
    return set(_shapes(codes.compared[own])).isdisjoint(_shapes(codes.compared[contacts]))


def _by_column(kinds: _BothKinds, reading: Reading) -> Iterator[FieldNote]:
    """Each column, and each run of the first or of the last ones, against the other columns.

    Only the same respondents are compared: the last columns hold the lists of a few people alone.
    """
    names = reading.roles.get("contacts", [])
    codes = kinds.codes
    chosen = codes.reporter < _MOST_RESPONDENTS
    if len(names) < 2:
        return
    people = min(len(codes.own), _MOST_RESPONDENTS)
    cell = codes.reporter[chosen] * len(names) + codes.column[chosen]
    table = kinds.contacts.only(chosen).by(cell, people * len(names))
    # For each respondent, the sums of the columns before each place.
    before = [np.pad(each.reshape(people, -1).cumsum(axis=1), [(0, 0), (1, 0)]) for each in table]

    # Of two runs that are as bad, the longer comes first, and is the one that is named.
    runs = [(k, len(names)) for k in range(1, len(names))]
    runs += [(0, k) for k in range(len(names) - 1, 0, -1)]
    runs += [(k, k + 1) for k in range(1, len(names) - 1)]
    starts, ends = np.array(runs).T
    inside = [each[:, ends] - each[:, starts] for each in before]
    outside = [each[:, -1:] - part for each, part in zip(before, inside, strict=True)]
    has_both = (inside[0] > 0) & (outside[0] > 0)
    part, rest = (_Tally(*((x * has_both).sum(axis=0) for x in side)) for side in (inside, outside))
    k = worst_part(chance_of_so_few(part.beside(rest), NEVER))
    if k is not None and _never_recur(
        codes, (codes.column >= starts[k]) & (codes.column < ends[k]), kinds.rate
    ):
        first, last = quoted(names[starts[k]]), quoted(names[ends[k] - 1])
        columns = first if first == last else f"{first} to {last}"
        yield against_codes(FieldNote("columns_never_match", columns=columns))


def _never_recur(codes: Codes, is_inside: Bools, rate: float) -> bool:
    """Whether these contacts' codes are not found in the other columns either.

    People may name their closest friends first, who are respondents more often. But if the last
    contacts are other people's first, all codes were made in one way.
    """
    elsewhere = np.bincount(codes.contact[~is_inside], minlength=len(codes.text)) + codes.held
    by_chance = _chance_among(int(elsewhere.sum()), rate)
    inside, outside = np.unique(codes.contact[is_inside]), np.unique(codes.contact[~is_inside])
    part, rest = (
        _Tally(*np.array([[len(each)], [(elsewhere[each] > own).sum()], [len(each) * by_chance]]))
        for each, own in ((inside, 0), (outside, 1))
    )
    return bool(chance_of_so_few(part.beside(rest), NEVER)[0] < _SECOND_LOOK)


def _by_respondents(kinds: _BothKinds, reading: Reading) -> Iterator[FieldNote]:
    """The own codes of one interviewer, or from one day on; and the same for contacts' codes.

    A group may have few ties to other respondents. But a tie has two ends, so its members are then
    seldom named and also name few. If only one of these is so, the fault is in the codes.
    """
    size = len(kinds.codes.own)
    own, contacts = kinds.own, kinds.contacts.by(kinds.codes.reporter, size)
    for name, value in columns_with_few_values(reading):
        groups = int(value.max()) + 1
        both = own.by(value, groups), contacts.by(value, groups)
        for whose, k in _one_sided(*both, *(each.rest() for each in both)):
            facts = {"whose": whose, "column": name, "rows": _rows(reading, value == k)}
            yield against_codes(FieldNote("group_never_matches", **facts))
            return

    def until_and_from(each: Floats) -> Floats:
        sums = each.cumsum()
        return np.append(sums, sums[-1] - sums)

    periods = [_Tally(*map(until_and_from, side)) for side in (own, contacts)]
    others = [_Tally(*(np.roll(each, size) for each in side)) for side in periods]
    for whose, k in _one_sided(*periods, *others):
        in_period = np.arange(size) <= k if k < size else np.arange(size) > k - size
        rows = _rows(reading, in_period)
        yield against_codes(FieldNote("period_never_matches", whose=whose, rows=rows))


def _rows(reading: Reading, chosen: Bools | Ints) -> tuple[int, ...]:
    return tuple(np.unique(reading.table.rows[chosen]).tolist())


def _one_sided(
    own: _Tally, contacts: _Tally, other_own: _Tally, other_contacts: _Tally
) -> Iterator[tuple[str, int]]:
    """The group whose own codes never match although its contacts' do, or the reverse."""
    for whose, part, rest, mirror in (
        ("own codes", own, other_own, contacts),
        ("contacts' codes", contacts, other_contacts, own),
    ):
        chances = chance_of_so_few(part.beside(rest), NEVER)
        confirmed = chance_of_so_few(part.expecting(mirror.real, mirror), NEVER) < _SECOND_LOOK
        if (k := worst_part(np.where(confirmed, chances, 1.0))) is not None:
            yield whose, k


def _by_shape(kinds: _BothKinds, reading: Reading) -> Iterator[FieldNote]:
    """Codes such as K279?? among those such as K27962."""
    codes = kinds.codes
    shape, shapes = pd.factorize(_shapes(codes.compared))
    if len(shapes) < 2:
        return
    respondents = np.arange(len(codes.own))
    for whose, tally, code, row in (
        ("own codes", kinds.own, codes.own, respondents),
        ("contacts' codes", kinds.contacts, codes.contact, codes.reporter),
    ):
        by_shape = tally.by(shape[code], len(shapes))
        if (k := worst_part(chance_of_so_few(by_shape.beside(by_shape.rest()), NEVER))) is None:
            continue
        rows = _rows(reading, row[(shape[code] == k) & (code != MISSING)])
        share = float(by_shape.given[k] / by_shape.given.sum())
        facts = {"whose": whose, "share": share, "rows": rows}
        if share > _TOO_MANY_TO_WARN:
            yield against_codes(FieldNote("shape_never_matches", **facts, gravity=Gravity.UNUSABLE))
        else:
            yield FieldNote("shape_never_matches", **facts)


def _shapes(codes: Texts) -> Texts:
    """Each code's runs of letters, digits and other signs. Its length is checked in reading.

    >>> _shapes(np.array(["K27962", "K279??", "27962"], object)).tolist()
    ['a9', 'a9?', '9']
    """
    every = "\0".join(codes).translate(_SHAPES).split("\0")
    layout, layouts = pd.factorize(np.array(every, object))
    runs = [re.sub(r"(.)\1+", r"\1", re.sub(r"[^\W\d_]", "a", each)) for each in layouts]
    return np.array(runs, object)[layout]
