"""Columns that a study makes from others. An answer that is not known stays empty."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from rds_core.answers.meaning import all_say_the_opposite, is_only_yes_or_no
from rds_core.answers.no_answer import marks_of_no_answer
from rds_core.prevalence.base import Condition, condition
from rds_core.prevalence.outcome import as_numbers, column_of, heading_of, level_name, read_outcome
from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.support.errors import InputError
from rds_core.support.notes import Note
from rds_core.support.options import option
from rds_core.survey import MISSING, Survey
from rds_field.study.places import Place, rows_by_place
from rds_field.study.questions import column_and_value
from rds_field.study_file.record import MadeColumn
from rds_field.support.messages import FieldNote


class Made(NamedTuple):
    """A new column, its levels if they have an order, and what to know about it."""

    values: Sequence[str | None]
    order: Sequence[str] = ()
    notes: Sequence[Note] = ()


def with_made_columns(survey: Survey, columns: Mapping[str, MadeColumn]) -> Survey:
    """The survey with these columns. Each may use those before it."""
    needs_places = any(recipe.any or recipe.all for recipe in columns.values())
    places = rows_by_place(survey, survey.site, survey.round) if needs_places else {}
    for name, recipe in columns.items():
        try:
            if name.casefold() in (str(heading).casefold() for heading in survey.data):
                raise InputError("The survey has that column already. Choose another name.")
            made = _make(survey, name, recipe, places)
        except InputError as error:
            raise InputError(f'The column "{name}" cannot be made. {error}') from None
        data = survey.data.copy()
        if data.empty:  # the file has only columns with a role
            data = pd.DataFrame(index=range(survey.sample_size))
        data[name] = pd.Series(made.values, index=data.index, dtype=object)
        if made.order:
            data.attrs["order"] = data.attrs.get("order", {}) | {name: list(made.order)}
        survey = replace(survey, data=data, warnings=(*survey.warnings, *made.notes))
    return survey


def _make(survey: Survey, name: str, recipe: MadeColumn, places: Mapping[Place, Bools]) -> Made:
    if recipe.cuts:
        return _groups(survey, name, str(recipe.from_), recipe.cuts)
    if recipe.join:
        return _joined(survey, str(recipe.from_), recipe.join)
    if recipe.cross:
        return _crossed(survey, recipe.cross)
    if recipe.first:
        return _first_filled(survey, name, recipe.first)
    return _yes_or_no(survey, name, recipe.any or recipe.all or (), places, every=bool(recipe.all))


def _named(group: Ints, names: Sequence[str | None]) -> list[str | None]:
    return [None if k == MISSING else names[k] for k in group]


def _groups(survey: Survey, name: str, source: str, cuts: Sequence[float]) -> Made:
    """The groups of a column of numbers, or of the degree."""
    try:
        heading_of(survey, source)
    except InputError as error:
        if source.casefold() == "degree":  # its odd values were reported when it was read
            return _cut(survey.degree, cuts)
        raise InputError(
            f'{error} For groups of the degree, whatever its heading, write from = "degree".'
        ) from None
    numbers = as_numbers(column_of(survey, source, "column"), source)
    known = numbers[~np.isnan(numbers)]
    notes = [
        FieldNote(
            "odd_number_grouped",
            column=name,
            source=source,
            count=int((known == odd).sum()),
            options={"missing": f"{source}={level_name(odd)}"},
        )
        for odd in marks_of_no_answer(known)
    ]
    return _cut(numbers, cuts)._replace(notes=notes)


def _cut(numbers: Floats, cuts: Sequence[float]) -> Made:
    """Each cut is the first value of a group."""
    known = ~np.isnan(numbers)
    whole = not (np.append(numbers[known], cuts) % 1).any()
    names = list(group_names(cuts, whole))
    group = np.where(known, np.searchsorted(cuts, numbers, side="right"), MISSING)
    return Made(_named(group, names), names)


def group_names(cuts: Sequence[float], whole: bool) -> Iterator[str]:
    """The names of the groups, for ``whole`` numbers or for any.

    >>> list(group_names([25, 26, 35], whole=True))
    ['under 25', '25', '26 to 34', '35 or more']
    """
    yield f"under {level_name(cuts[0])}"
    for low, high in pairwise(cuts):
        if not whole:
            yield f"{level_name(low)} to under {level_name(high)}"
        elif high == low + 1:
            yield level_name(low)
        else:
            yield f"{level_name(low)} to {level_name(high - 1)}"
    yield f"{level_name(cuts[-1])} or more"


def _joined(survey: Survey, source: str, joins: Mapping[str, Sequence[str]]) -> Made:
    """Answers that are not named stay as they are."""
    column = read_outcome(survey, source, numeric=False, role="column")
    new_names: dict[int | None, str] = {}
    for new, answers in joins.items():
        for answer in answers:
            if new_names.setdefault(condition(survey, source, answer).level, new) != new:
                raise InputError(f'"{answer}" is joined into two new answers.')
    names = [new_names.get(k, level) for k, level in enumerate(column.levels)]
    return Made(_named(column.group, names))


def _crossed(survey: Survey, sources: Sequence[str]) -> Made:
    """Such as "female, under 25". A yes, a no or a code has its column's name before it."""
    if len(sources) < 2:
        raise InputError("Name two or more columns to cross.")
    columns = [read_outcome(survey, name, numeric=False, role="column") for name in sources]
    names = [[_in_a_pair(column.name, str(level)) for level in column.levels] for column in columns]
    values = [
        None if min(levels) < 0 else ", ".join(own[k] for own, k in zip(names, levels, strict=True))
        for levels in zip(*(column.group for column in columns), strict=True)
    ]
    return Made(values, [", ".join(parts) for parts in product(*names)])


def _in_a_pair(column: str, level: str) -> str:
    says_nothing_alone = is_only_yes_or_no(level) or level.isdecimal()
    return f"{column} {level}" if says_nothing_alone else level


def _first_filled(survey: Survey, name: str, sources: Sequence[str]) -> Made:
    texts = pd.DataFrame({source: column_of(survey, source, "column") for source in sources})
    values = [next((cell for cell in row if pd.notna(cell)), None) for row in texts.to_numpy()]
    answers = texts.map(str.casefold, na_action="ignore").nunique(axis=1)
    count = int((answers > 1).sum())
    return Made(
        values, notes=[FieldNote("versions_differ", column=name, count=count)] if count else []
    )


def _yes_or_no(
    survey: Survey, name: str, texts: Sequence[str], places: Mapping[Place, Bools], every: bool
) -> Made:
    """One answer can settle it: a yes for "any", and a no for "all". Otherwise all are needed."""
    conditions = []
    for text in texts:
        column, value = column_and_value(survey, text)
        if value is None:
            way = option("all" if every else "any")
            raise InputError(f'{way} takes COLUMN=VALUE, such as casual=yes, not "{text}".')
        conditions.append(_having(survey, column, value))
    _refuse_unclear_answers(conditions)
    met = np.array([each.met for each in conditions])
    answered = np.array([Condition(each.column).met for each in conditions])
    not_met = answered & ~met
    if every:
        yes, no = met.all(axis=0), not_met.any(axis=0)
    else:
        yes, no = met.any(axis=0), not_met.all(axis=0)
    group, notes = np.select([yes, no], [0, 1], MISSING), []
    # Where a question was never asked, only one result is possible, and its share would be 100%.
    for place, rows in places.items():
        for each, known in zip(conditions, answered, strict=True):
            if not known[rows].any() and (group[rows] == MISSING).any():
                group[rows] = MISSING
                facts = {"column": name, "source": each.column.name, **place._asdict()}
                notes.append(FieldNote("source_not_asked", **facts))
    return Made(_named(group, ["yes", "no"]), notes=notes)


def _having(survey: Survey, name: str, value: str) -> Condition:
    """Somebody must have given the answer, unless it is a yes where all said no, or the reverse."""
    column = read_outcome(survey, name, numeric=False, role="column")
    unclear = {answer for _, answer in _unclear_answers(Condition(column))}
    given = [str(level) for level in column.levels if level not in unclear]
    if all_say_the_opposite(given, value):
        return Condition(replace(column, levels=(*column.levels, value)), len(column.levels))
    return condition(survey, name, value)


def _refuse_unclear_answers(conditions: Sequence[Condition]) -> None:
    """A "refused", or a "Y" beside a "yes", would count as a no, and nobody would see that."""
    named = {each.pair for each in conditions}
    for each in conditions:
        for column, answer in _unclear_answers(each):
            if (column, answer) not in named:
                raise InputError(
                    f'In "{column}", "{answer}" would count as a no. If it means no answer, '
                    f"declare it with {option('missing', f'{column}={answer}')}. Otherwise "
                    'first make a column in which "join" puts it with the answer that it means.'
                )


def _unclear_answers(wanted: Condition) -> Iterator[tuple[str, str]]:
    """Those that may mean no answer, or the same as the wanted one; each with its column."""
    for note in wanted.column.warnings:
        if note.kind in ("doubtful_level", "one_sure_answer"):
            yield note.figures["answer"]
        elif note.kind == "same_meaning" and wanted.pair in note.figures["spellings"]:
            yield from note.figures["spellings"]
    numbers = pd.to_numeric(pd.Series(wanted.column.levels), errors="coerce").dropna()
    for odd in marks_of_no_answer(numbers.to_numpy(float)):
        yield wanted.column.name, level_name(odd)
