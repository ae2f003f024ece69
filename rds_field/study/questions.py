"""From what the user asked for to the questions of the table: which outcome, among whom."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from rds_core.answers.meaning import is_no, is_yes
from rds_core.prevalence.base import Condition, SkipPattern, base_text, condition
from rds_core.prevalence.outcome import Outcome, read_outcome
from rds_core.support.arrays import Bools
from rds_core.support.errors import InputError
from rds_core.support.notes import Note
from rds_core.support.options import option
from rds_core.survey import MISSING, Survey
from rds_field.study_file.record import EVERYBODY, Asked, Conditions, listed
from rds_field.support.messages import FieldNote


@dataclass(frozen=True)
class Question:
    """An outcome among some people: all of those together, or in the groups of ``by``.

    Attributes:
        base: The conditions that they meet. Each was asked of those who meet the ones before it.
        steps: In a cascade, its steps up to this one, which is the last.
        in_doubt: Whether it is unclear who was asked, so that people cannot be counted.
        unexplained: The columns on the way, of which neither the user nor the file says who was
            asked.
    """

    outcome: Outcome
    base: Sequence[Condition]
    by: Outcome | None = None
    steps: Sequence[Condition] = ()
    in_doubt: bool = False
    unexplained: Collection[str] = ()

    @property
    def among(self) -> list[Condition]:
        """All that the people behind its shares have in common."""
        return [*self.base, *self.steps[:-1]]

    @property
    def labels(self) -> tuple[object, ...]:
        """Its outcome, base, step and groups, as its rows in the table give them."""
        base = tuple(each.pair for each in self.among)
        return self.outcome.name, base, len(self.steps) or None, self.by and self.by.name


class Cascade(NamedTuple):
    """The steps as the user gave them, and the respondents of the base that the user stated."""

    steps: Sequence[Condition]
    base: Bools


class _Whom(NamedTuple):
    """Who was asked, as far as the user says; and the groups.

    ``pattern`` is None if the empty cells are not to be heeded.
    """

    stated: list[Condition]
    pattern: SkipPattern | None
    by: list[Outcome]


@dataclass
class Questionnaire:
    """Works out the base of each question, and keeps the notes on that.

    Attributes:
        everybody_only: True for a method that cannot estimate among some of the people.
        questions: For each outcome: its question for all who were asked, then those by groups.
        common_base: The user's ``among``, if it is the same for every outcome.
        errors: The columns that cannot be used.
    """

    everybody_only: bool
    cascades: list[Cascade] = field(default_factory=list)
    questions: list[list[Question]] = field(default_factory=list)
    common_base: list[tuple[str, str]] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    errors: list[Note] = field(default_factory=list)

    @property
    def steps_alone(self) -> list[list[Question]]:
        """The question on each step of a cascade, without groups."""
        return [questions[:1] for questions in self.questions if questions[0].steps]

    def add_outcome(self, outcome: Outcome, whom: _Whom) -> None:
        """Add the questions on one outcome."""
        base, in_doubt = self._base(whom, whom.stated, outcome)
        self._add(Question(outcome, base, in_doubt=in_doubt), whom)

    def add_cascade(self, steps: Sequence[Condition], whom: _Whom) -> None:
        """Add those on each step. A step that the answers show to be lacking is added."""
        if any(steps[0].column.name == other.steps[0].column.name for other in self.cascades):
            raise InputError(
                f'Two cascades begin with "{steps[0].column.name}". Keep one, and give the later '
                f"steps of the other as outcomes, with {option('among')}."
            )
        everybody = np.ones(len(steps[0].met), bool)
        in_base = np.all([everybody, *(each.met for each in whom.stated)], axis=0)
        self.cascades.append(Cascade(steps, in_base))
        base, in_doubt = self._base(whom, whom.stated, steps[0].column)
        done: list[Condition] = []
        for step in steps:
            if step.pair in [each.pair for each in (*base, *done)]:
                raise InputError(
                    f'The step "{step.column.name}" is already a condition for an earlier step. In '
                    f"{option('cascade')}, give the steps from the widest to the narrowest."
                )
            before, doubt = self._base(whom, [*base, *done], step.column) if done else (base, False)
            in_doubt |= doubt
            for each in (*before[len(base) + len(done) :], step):
                done = [*done, each]
                self._add(Question(each.column, base, steps=done, in_doubt=in_doubt), whom)

    def _add(self, whole: Question, whom: _Whom) -> None:
        """An outcome that is asked for twice among the same people gains only the new groups."""
        questions = [whole]
        for by in whom.by:
            base, in_doubt = self._base(whom, whole.base, by)
            questions.append(replace(whole, base=base, by=by, in_doubt=in_doubt or whole.in_doubt))
        questions = [replace(x, unexplained=_unexplained(x, whom)) for x in questions]
        same = next((x for x in self.questions if x[0].labels == whole.labels), None)
        if same is None:
            self.questions.append(questions)
        else:
            same += [new for new in questions if all(new.labels != old.labels for old in same)]

    def _base(
        self, whom: _Whom, known: Sequence[Condition], column: Outcome
    ) -> tuple[list[Condition], bool]:
        """Who was asked ``column``, of those who meet ``known``; and whether that is in doubt."""
        if whom.pattern is None:
            return list(known), False
        chain, doubts = whom.pattern.complete([*known, Condition(column)])
        pairs, found = [each.pair for each in chain[:-1]], len(chain) > len(known) + 1
        if found and self.everybody_only:
            self.notes.append(Note("asked_of_some", outcome=column.name, base=pairs))
            return list(known), True
        if found:
            advised = {"among": EVERYBODY}
            self.notes.append(
                FieldNote("base_found", outcome=column.name, base=pairs, options=advised)
            )
        self.notes += doubts
        return chain[:-1], bool(doubts)


def _unexplained(question: Question, whom: _Whom) -> set[str]:
    """The user says who was asked with ``among``, and for a later step with the cascade."""
    if whom.pattern is None or whom.stated:
        return set()
    first = question.steps[0].column if question.steps else question.outcome
    columns = [*(each.column for each in question.base), first, question.by]
    return {x.name for x in columns if x and not whom.pattern.shows_who_was_asked(x)}


def read_questions(
    survey: Survey, outcomes: Sequence[Asked], sites: Sequence[Bools], everybody_only: bool
) -> Questionnaire:
    """The questions, with any cascade first. ``sites`` holds each site's rows."""
    found, pattern = Questionnaire(everybody_only), SkipPattern(survey, sites)
    bases = []
    for asked in sorted(outcomes, key=lambda each: not each.cascade):
        if listed(asked.among) == [EVERYBODY] and not isinstance(asked.among, Mapping):
            whom = _Whom([], None, [])
        else:
            whom = _Whom(_read_among(survey, asked.among), pattern, [])
        bases.append([each.pair for each in whom.stated])
        for name in listed(asked.by):
            try:
                whom.by.append(read_outcome(survey, name, False, "column"))
            except InputError as error:
                found.errors.append(FieldNote("not_grouped", column=name, error=str(error)))
        if asked.column is None:
            found.add_cascade(_read_cascade(survey, asked.cascade), whom)
            continue
        try:
            found.add_outcome(read_outcome(survey, asked.column, asked.numeric), whom)
        except InputError as error:
            found.errors.append(FieldNote("not_estimated", outcome=asked.column, error=str(error)))
    found.errors = list(dict.fromkeys(found.errors))
    if not found.questions:
        raise InputError(" ".join(found.errors))
    if all(base == bases[0] for base in bases):
        found.common_base = bases[0]
    return found


def _read_among(survey: Survey, among: Conditions) -> list[Condition]:
    """The conditions in a questionnaire's order: the one that most people answered is first."""
    conditions = []
    for name, value in _pairs(survey, among):
        if value is None:
            raise InputError(f'{option("among")} takes COLUMN=VALUE, such as hiv=1, not "{name}".')
        conditions.append(condition(survey, name, value))
    conditions.sort(key=lambda each: (each.column.group == MISSING).sum())
    if not np.all([each.met for each in conditions], axis=0).any():
        named = base_text([each.pair for each in conditions])
        raise InputError(f"Nobody has {named}, so the group is empty.")
    return conditions


def _read_cascade(survey: Survey, cascade: Conditions) -> list[Condition]:
    """The steps, in the order given. In one text, commas separate them."""
    if not isinstance(cascade, Mapping):
        cascade = [step for text in listed(cascade) for step in steps_of(survey, text)]
    steps = []
    for name, value in _pairs(survey, cascade):
        steps.append(condition(survey, name, _yes(survey, name) if value is None else value))
    if len(steps) == 1 or len({each.column.name for each in steps}) < len(steps):
        raise InputError(
            f"{option('cascade')} needs two or more steps, each from its own column, such as "
            "hiv=yes,on_art=yes."
        )
    return steps


def steps_of(survey: Survey, text: str) -> list[str]:
    """Split at commas, unless the whole text is one column or one of its values."""
    name, value = column_and_value(survey, text)
    whole = name in survey.data and (value is None or (survey.data[name] == value).any())
    return [text] if whole else [step.strip() for step in text.split(",") if step.strip()]


def _yes(survey: Survey, name: str) -> str:
    levels = [str(level) for level in read_outcome(survey, name, False, "column").levels]
    others = [level for level in levels if not is_no(level)]
    if len(others) != 1 or not is_yes(others[0]):
        raise InputError(
            f'The answers in "{name}" are not plainly one yes and one no. In '
            f"{option('cascade')}, say which one counts, as in {name}={levels[-1]}."
        )
    return others[0]


def _pairs(survey: Survey, conditions: Conditions) -> list[tuple[str, Any]]:
    if isinstance(conditions, Mapping):
        return list(conditions.items())
    return [column_and_value(survey, text) for text in listed(conditions)]


def column_and_value(survey: Survey, text: str) -> tuple[str, str | None]:
    """Split "hiv=1". A heading or a value may itself hold "=", so a known heading decides."""
    headings = [name for name in map(str, survey.data.columns) if f"{text}=".startswith(f"{name}=")]
    name = max(headings, key=len, default=text.partition("=")[0])
    return name.strip(), text[len(name) + 1 :].strip() or None
