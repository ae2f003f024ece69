"""What the form estimates, and the commands and the Python that do the same."""

import json
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rds_core.errors import InputError
from rds_core.notes import fill
from rds_core.options import option
from rds_core.prevalence.outcome import MOST_CODES, level_name
from rds_core.size.result import SizeEstimate
from rds_core.survey import Survey
from rds_field.commands.options import DEFAULT_SEED, given
from rds_field.form.fields import SHARES
from rds_field.formats.write import write_table
from rds_field.report.inputs import Inputs, gather
from rds_field.report.publishing import publish
from rds_field.report.repeat import command_line
from rds_field.report.unusable import is_usable
from rds_field.report.wording import Words
from rds_field.study.analysis import analyse_prevalence
from rds_field.study.populations import usual_methods
from rds_field.study.questions import Request
from rds_field.study.result import PrevalenceStudy
from rds_field.study.sizes import analyse_size


def conditions(survey: Survey, columns: Sequence[str]) -> list[str]:
    """Every "column=value" of the columns that have few values."""
    values = {name: survey.data[name].dropna().unique() for name in columns}
    return [
        f"{name}={level}"
        for name, found in values.items()
        if 1 < len(found) <= MOST_CODES
        for level in sorted(map(level_name, found))
    ]


class Analysis:
    """One press of the button. ``reading`` and ``asked`` hold the fields that are filled."""

    def __init__(
        self, file: str, survey: Survey, reading: Mapping[str, Any], asked: Mapping[str, Any]
    ) -> None:
        self.file = file
        self.reading = reading
        self.site = reading.get("site")
        self.study = asked.get("study")
        self.labels = asked.get("labels")
        self.known = asked.get("population")
        self.outcomes = asked.get("outcome")
        names = ("by", "among", "cascade", "count_later_yes")
        self.table_options = given(**{name: asked.get(name) for name in names})
        self.size_options = _size_options(survey, asked) if self.known is None else None
        has_table = self.outcomes or "cascade" in self.table_options
        if not has_table and (self.table_options or self.known is not None):
            raise InputError(
                f"Groups and a known population need an outcome. Choose one in {option('outcome')}."
            )
        if self.size_options is None and not has_table:
            raise InputError(
                f"This survey has no codes. For its size, give a guess in {option('prior_median')}."
                f" For a prevalence table, choose a column in {option('outcome')}."
            )
        size = None
        if self.size_options is not None:
            size = analyse_size(survey, site=self.site, rng=DEFAULT_SEED, **self.size_options)
        self.estimated = self._populations(size)
        self.shares: PrevalenceStudy | None = None
        if has_table:
            request = Request(self.outcomes, site=self.site, **self.table_options)
            population = self.estimated.get(None, self.estimated or self.known)
            self.shares = analyse_prevalence(survey, request, population, rng=DEFAULT_SEED)
        self.results = publish(survey, size, self.shares, self.study, self.labels)
        self.advice = _advice(gather(survey, size, self.shares))

    def _populations(self, size: Any) -> dict[str | None, SizeEstimate]:
        """The recommended estimates that are good enough to count people with."""
        if size is None:
            return {}
        best = {site: x.recommended for site, x in (size if self.site else {None: size}).items()}
        return {site: each for site, each in best.items() if each.upper and is_usable(each)}

    def workbook(self) -> bytes:
        """The table as xlsx, as the command writes it. Empty if there is none."""
        if self.shares is None:
            return b""
        with TemporaryDirectory() as folder:
            write_table(self.shares.table_to_save, path := Path(folder, "table.xlsx"))
            return path.read_bytes()

    def command_options(self) -> dict[str, dict[str, Any]]:
        """The options of each command. Between them, their reports hold all of the form's."""
        commands = {} if self.size_options is None else {"size": dict(self.size_options)}
        if self.shares:
            options = {"outcome": self.outcomes, **self.table_options, "population": self.known}
            if self.estimated:
                methods = {site: each.method for site, each in self.estimated.items()}
                options |= commands["size"] | {"method": None}
                options["population"] = methods.get(None, methods)
            if self.estimated.keys() != self.results.sizes.keys():  # a size that counts no people
                commands["size"] |= {"study": self.study, "report": "size.html"}
            labels = [f"{name}: {label}" for name, label in (self.labels or {}).items()]
            commands["prevalence"] = options | {"label": labels}
        commands = {name: {"file": self.file, **self.reading, **x} for name, x in commands.items()}
        commands[list(commands)[-1]] |= {"study": self.study, "report": "report.html"}
        return commands

    def commands(self) -> str:
        """The ``rds-core`` commands."""
        return "\n\n".join(command_line(*each) for each in self.command_options().items())

    def python(self) -> str:
        """A script that writes the same report."""
        lines = [
            "import rds_core as rds",
            "",
            f"survey = {_call('read_survey', _literal(self.file), **self.reading)}",
        ]
        results, shared = [], {"site": self.site, "rng": DEFAULT_SEED}
        if self.size_options is not None:
            function = "analyse_size" if self.site else "estimate_size"
            lines.append(f"size = {_call(function, 'survey', **self.size_options, **shared)}")
            results.append("size=size")
        if self.shares:
            arguments = ["survey", _literal(self.outcomes)] if self.outcomes else ["survey"]
            if self.estimated:
                each = (f"{_literal(s)}: size[{_literal(s)}].recommended" for s in self.estimated)
                sizes = f"{{{', '.join(each)}}}" if self.site else "size.recommended"
                arguments.append(f"population={sizes}")
            options = {**self.table_options, "population": self.known, **shared}
            lines.append(f"table = {_call('tabulate_prevalence', *arguments, **options)}")
            results.append("prevalence=table")
        wording = {"study": self.study, "labels": self.labels}
        lines.append(_call("write_report", '"report.html"', "survey", *results, **wording))
        return "\n".join(lines)


def _size_options(survey: Survey, asked: Mapping[str, Any]) -> dict[str, Any] | None:
    """None if the size cannot be estimated."""
    coded = survey.code is not None
    options = given(**{name: asked.get(name) for name in SHARES}) if coded else {}
    if "prior_median" not in asked:
        return options if coded else None
    options = {"prior_median": asked["prior_median"], **options}
    return {"method": usual_methods(survey, options), **options}


def _advice(exact: Inputs) -> list[str]:
    """The notes that say more to the analyst than to a report's reader, in full."""
    words = Words()  # it has no survey, so it names rare answers too
    return [
        (f"At {note.site}: " if note.site else "") + fill(note.template, partial(words.fact, note))
        for note in (*exact.notes, *exact.prevalence.choices)
        if note.kind != "not_for_publishing"
        and (note.private or note.template != note.entry.text)
    ]


def _call(function: str, *arguments: str, **options: Any) -> str:
    named = (f"{name}={_literal(value)}" for name, value in given(**options).items())
    return f"rds.{function}({', '.join([*arguments, *named])})"


def _literal(value: Any) -> str:
    """Text, numbers, lists and dictionaries are written the same in JSON and in Python."""
    if isinstance(value, bool):
        return str(value)
    return 'float("inf")' if value == float("inf") else json.dumps(value, ensure_ascii=False)
