"""What a report calls columns, answers, results and methods."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from rds_core.errors import InputError
from rds_core.notes import Note, catalogue, fill
from rds_core.prevalence.base import condition
from rds_core.prevalence.outcome import column_of, heading_of, level_name
from rds_core.survey import Survey
from rds_field.report.findings import Finding
from rds_field.report.masking import may_be_named
from rds_field.study.questions import column_and_value
from rds_field.study.text import Record


def checked_labels(survey: Survey, labels: Mapping[str, str]) -> dict[str, str]:
    """The survey's labels and then the user's, each of which must be for a column or an answer."""
    checked = dict(survey.labels)
    for key, label in labels.items():
        name, value = column_and_value(survey, str(key))
        heading = heading_of(survey, name, "column to label:")
        level = None if value is None else condition(survey, heading, value).pair[1]
        checked[heading if level is None else f"{heading}={level}"] = str(label).strip()
    return checked


def joined(words: Iterable[str]) -> str:
    """ "a", "a and b", or "a, b and c"; each once."""
    *first, last = dict.fromkeys(words)
    return f"{', '.join(first)} and {last}" if first else last


def method_name(name: str) -> str:
    """ "the calibrated estimator". A user's own method keeps its name."""
    return catalogue("rds_core")["methods"].get(name, name)


def method_title(name: str) -> str:
    """ "Calibrated estimator"."""
    words = method_name(name).removeprefix("the ")
    return words[:1].upper() + words[1:]


class Words:
    """Names things by the labels of ``survey``, and never names a rare answer."""

    def __init__(self, survey: Survey | None = None) -> None:
        self.survey = survey

    def _label(self, column: str, suffix: str = "") -> str | None:
        with suppress(InputError):  # a note may be about a column that holds no answers
            if self.survey:
                return self.survey.labels.get(heading_of(self.survey, column) + suffix)
        return None

    def column(self, name: str) -> str:
        """A column's label, or else its heading."""
        return self._label(name) or name

    def level(self, column: str, level: object) -> str:
        """An answer's label, or else the answer. A code is called so: "answer 1"."""
        name = level_name(level)
        with suppress(InputError):
            if self.survey:
                answers = column_of(self.survey, column, "column").str.casefold()
                if not may_be_named(name, (answers == name.casefold()).sum()):
                    return "(masked)"
        is_code = re.fullmatch(r"-?\d{1,2}", name)
        return self._label(column, f"={name}") or (f"answer {name}" if is_code else name)

    def answer(self, column: str, level: object) -> str:
        """ "HIV status: positive", or "Age: mean" where there is no level."""
        return f"{self.column(column)}: {'mean' if level is None else self.level(column, level)}"

    def conditions(self, pairs: Iterable[Sequence[str]]) -> str:
        """Several answers, each in quotation marks."""
        return joined(f"“{self.answer(column, level)}”" for column, level in pairs)

    def among(self, finding: Finding) -> str:
        """Whom a finding is about; empty for everybody."""
        return f"among those with {self.conditions(finding.base)}" if finding.base else ""

    def title(self, finding: Finding) -> str:
        """What a finding estimates, and among whom."""
        name = self.column(finding.outcome)
        if len(finding.levels) == 1:
            name = self.answer(finding.outcome, finding.levels[0])
        return f"{name}, {self.among(finding)}" if finding.base else name

    def row(self, row: Record, finding: Finding) -> str:
        """What tells ``row`` from the others of its finding."""
        parts = []
        if any(each["site"] is not None for each in finding.rows):
            parts.append("All sites" if row["site"] is None else str(row["site"]))
        if row["group"] is not None:
            parts.append(self.answer(row["by"], row["group"]))
        if len(finding.levels) > 1 and row["level"] is not None:
            parts.append(self.level(finding.outcome, row["level"]))
        return " · ".join(parts) or "Everyone"

    def fact(self, note: Note, name: str, form: str) -> str:
        """One place in a note's sentence."""
        value = note.figures.get(name, name)
        match form:
            case "method":
                return joined(map(method_name, [value] if isinstance(value, str) else value))
            case "column":
                return f"“{self.column(value)}”"
            case "level" | "levels":
                pairs = [value] if form == "level" else value
                return joined(f"“{self.level(column, level)}”" for column, level in pairs)
            case "conditions":
                return self.conditions(value)
        return note.word(note.figures, name, form)

    def text(self, sentence: str) -> str:
        """What a note found, without its advice. Plain text stays as it is."""
        if not isinstance(sentence, Note):
            return sentence
        return fill(sentence.entry.text, lambda name, form: self.fact(sentence, name, form))
