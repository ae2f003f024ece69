"""What a report calls columns, answers, results and methods."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress

from rds_core.answers.meaning import is_only_yes_or_no
from rds_core.prevalence.outcome import column_of, heading_of, level_name
from rds_core.size_estimate import SizeEstimate
from rds_core.support.errors import InputError
from rds_core.support.notes import Note, catalogue
from rds_core.survey import Survey
from rds_field.presenting.estimates import Estimate
from rds_field.presenting.findings import Finding, Gap
from rds_field.study.hiding import is_rare

_RARE = "a rare answer"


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


def size_title(size: SizeEstimate, in_a_sentence: bool = False) -> str:
    """The study's own name for a source of the size, or else its method's."""
    return size.name or (method_name if in_a_sentence else method_title)(size.method)


class Words:
    """Names things by the labels of ``survey``, and never names a rare answer."""

    def __init__(self, survey: Survey | None = None) -> None:
        self._survey = survey
        self._counts: dict[str, Counter[str]] = {}

    def _label(self, column: str, suffix: str = "") -> str | None:
        with suppress(InputError):  # a note may be about a column that holds no answers
            if self._survey:
                return self._survey.labels.get(heading_of(self._survey, column) + suffix)
        return None

    def is_rare(self, column: str, level: object) -> bool:
        """Whether so few gave this answer that its words alone could identify somebody."""
        if self._survey is None or is_only_yes_or_no(level):
            return False
        if column not in self._counts:
            self._counts[column] = Counter()
            with suppress(InputError):
                self._counts[column].update(
                    column_of(self._survey, column, "column").str.casefold()
                )
        return is_rare(self._counts[column][level_name(level).casefold()])

    def column(self, name: str) -> str:
        """A column's label, or else its heading."""
        return self._label(name) or name

    def level(self, column: str, level: object) -> str:
        """An answer's label, or else the answer. A code is called so: "answer 1"."""
        if self.is_rare(column, level):
            return _RARE
        name = level_name(level)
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
        if finding.among:  # a table that was read from a file has only this text of its base
            whom = self.conditions(finding.base) if finding.base else f"“{finding.among}”"
            return f"among those with {whom}"
        if any(row.base_assumed and row.by is None for row in finding.rows):
            return "among those who answered"
        return ""

    def subject(self, finding: Finding) -> str:
        """What a finding estimates: its outcome, with the level if it has only one."""
        if len(finding.levels) == 1:
            return self.answer(finding.outcome, finding.levels[0])
        return self.column(finding.outcome)

    def title(self, finding: Finding) -> str:
        """What a finding estimates, and among whom."""
        return ", ".join(filter(None, [self.subject(finding), self.among(finding)]))

    def place(self, line: Estimate | Gap, finding: Finding) -> str:
        """A row's site and round; empty in a study with neither."""
        has_sites = any(each.place.site for each in finding.lines)
        pooled = has_sites and line.place.site is None
        name = (line.place._replace(site="All sites") if pooled else line.place).name
        if isinstance(line, Estimate) and line.without:
            return f"{name} except {joined(line.without)}"
        return name

    def row(self, line: Estimate | Gap, finding: Finding) -> str:
        """What tells a row, or a gap, from the others of its finding."""
        parts = [self.place(line, finding)]
        if line.by is not None and line.group is not None:
            parts.append(self.answer(line.by, line.group))
        elif line.by is not None:
            parts.append(f"{self.column(line.by)}: the rest")
        if isinstance(line, Estimate):
            if len(finding.levels) > 1 and line.level is not None:
                parts.append(self.level(finding.outcome, line.level))
        elif line.by is None and any(
            row.place == line.place and not row.by for row in finding.rows
        ):
            parts.append("other answers")
        return " · ".join(filter(None, parts)) or "Everyone"

    def fact(self, note: Note, name: str, form: str) -> str:
        """One place in a note's sentence. A figure stays exact."""
        value = note.figures.get(name, name)
        match form:
            case "method":
                return joined(map(method_name, [value] if isinstance(value, str) else value))
            case "column":
                return f"“{self.column(value)}”"
            case "level" | "levels":
                return joined(map(self._quoted, [value] if form == "level" else value))
            case "conditions":
                return self.conditions(value)
        return note.word(note.figures, name, form)

    def _quoted(self, pair: Sequence[str]) -> str:
        return _RARE if self.is_rare(*pair) else f"“{self.level(*pair)}”"
