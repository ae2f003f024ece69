"""The study file as a report may hold it: without folders, codes, row numbers and rare answers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from rds_core.prevalence.outcome import level_name
from rds_core.survey import Survey
from rds_field.checks.other_columns import is_usual_answer
from rds_field.presenting.wording import Words
from rds_field.study.questions import column_and_value, steps_of
from rds_field.study_file.paths import without_folders
from rds_field.study_file.read import HIDDEN
from rds_field.study_file.record import Asked, MadeColumn, Study, listed
from rds_field.study_file.write import study_text


class StudyFile(NamedTuple):
    """``complete`` is False if a value that the results depend on reads HIDDEN."""

    text: str
    complete: bool


def publishable_copy(study: Study, survey: Survey, words: Words) -> StudyFile:
    """``survey`` is the study's own, with the columns that it makes."""
    hide = _Hiding(survey, words)
    reading, prevalence = study.reading, study.prevalence
    ties_to = {
        HIDDEN if hide.is_rare_outcome(level, study.outcomes) else level: column
        for level, column in (prevalence.ties_to or {}).items()
    }
    copy = replace(
        study,
        reading=replace(
            reading, missing=hide.cells(reading.missing), leave_out=hide.cells(reading.leave_out)
        ),
        columns={name: hide.made_column(name, each) for name, each in study.columns.items()},
        outcomes=tuple(
            replace(each, among=hide.answers(each.among), cascade=hide.steps(each.cascade))
            for each in study.outcomes
        ),
        prevalence=replace(prevalence, ties_to=ties_to or None),
        counts=tuple(replace(x, outcome=hide.answer(x.outcome)) for x in study.counts),
    )
    # The label of a rare answer names it too, and no number depends on it.
    labels = {key: text for key, text in (study.labels or {}).items() if hide.answer(key) == key}
    text = study_text(without_folders(replace(copy, labels=labels)))
    return StudyFile(text, complete=study_text(copy) == study_text(study))


class _Hiding:
    """Puts HIDDEN in the place of each kind of value that may be private."""

    def __init__(self, survey: Survey, words: Words) -> None:
        self.survey = survey
        self.words = words

    def answer(self, text: str) -> str:
        """A condition such as "gender=trans", unless few gave that answer."""
        column, value = column_and_value(self.survey, text)
        return HIDDEN if value is not None and self.words.is_rare(column, value) else text

    def answers(self, texts: Any) -> tuple[str, ...] | None:
        """Several such."""
        return tuple(map(self.answer, [texts] if isinstance(texts, str) else texts or ())) or None

    def steps(self, texts: Any) -> tuple[str, ...] | None:
        """Those of a cascade, of which one text may hold several."""
        return (
            tuple(
                HIDDEN if HIDDEN in map(self.answer, steps_of(self.survey, text)) else text
                for text in listed(texts)
            )
            or None
        )

    def cells(self, texts: Any) -> tuple[str, ...] | None:
        """Values that were taken out of the survey, so that nobody knows how rare they were."""
        return tuple(text if self._is_harmless(text) else HIDDEN for text in texts or ()) or None

    def _is_harmless(self, text: str) -> bool:
        """Only a yes, a no or a mark of no answer is, and not in a column of ids or codes."""
        column, value = column_and_value(self.survey, text)
        if value is None:
            return column == "none" or is_usual_answer(column)
        holds_answers = column.casefold() in (str(name).casefold() for name in self.survey.data)
        return holds_answers and is_usual_answer(value)

    def made_column(self, name: str, recipe: MadeColumn) -> MadeColumn:
        """Answers are often joined because they are rare."""
        join = {
            HIDDEN if self.words.is_rare(name, new) else new: tuple(
                HIDDEN if self.words.is_rare(str(recipe.from_), each) else each for each in old
            )
            for new, old in (recipe.join or {}).items()
        }
        return replace(
            recipe, join=join or None, any=self.answers(recipe.any), all=self.answers(recipe.all)
        )

    def is_rare_outcome(self, level: object, outcomes: Sequence[Asked]) -> bool:
        """Whether a level, named without its column, is rare in one of the outcomes."""
        return any(x.column and self.words.is_rare(x.column, level_name(level)) for x in outcomes)
