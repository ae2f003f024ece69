"""What the form estimates, and the commands and the Python that do the same."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rds_core.errors import InputError
from rds_core.options import option
from rds_core.prevalence.outcome import MOST_CODES, level_name
from rds_core.size.methods import DEFAULT, methods_with
from rds_core.size.result import SizeEstimate
from rds_core.survey import Survey
from rds_field.commands.options import DEFAULT_SEED, given
from rds_field.form.fields import SHARES
from rds_field.formats.write import write_table
from rds_field.report.repeat import command_line
from rds_field.report.results import Results, gather
from rds_field.study.analysis import analyse_prevalence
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
        self.table_options = given(**{name: asked.get(name) for name in ("by", "among", "cascade")})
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
        self.results = gather(survey, size, self.shares, self.study, self.labels)

    def _populations(self, size: Any) -> dict[str | None, SizeEstimate]:
        """The recommended estimates that are good enough to count people with."""
        if size is None:
            return {}
        usable: dict[str | None, SizeEstimate] = {}
        for site, each in (size if self.site else {None: size}).items():
            best = each.recommended
            # One command passes the same options to the method of every site.
            alike = all(self._own_options(x) == self._own_options(best) for x in usable.values())
            if alike and best.upper and Results.gives(best):
                usable[site] = best
        return usable

    def _own_options(self, size: SizeEstimate) -> dict[str, Any]:
        names = ["prior_median"] if size.method == "sspse" else SHARES
        return given(**{name: (self.size_options or {}).get(name) for name in names})

    def workbook(self) -> bytes:
        """The table as xlsx, as the command writes it. Empty if there is none."""
        if self.shares is None:
            return b""
        with TemporaryDirectory() as folder:
            write_table(self.shares.table.convert_dtypes(), path := Path(folder, "table.xlsx"))
            return path.read_bytes()

    def command_options(self) -> dict[str, dict[str, Any]]:
        """The options of each command. The last one writes a report."""
        commands = {} if self.size_options is None else {"size": self.size_options}
        if self.shares:
            options = {"outcome": self.outcomes, **self.table_options, "population": self.known}
            for size in self.estimated.values():
                methods = {site: each.method for site, each in self.estimated.items()}
                options |= {"population": methods.get(None, methods), **self._own_options(size)}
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
    usual = (["n1"] if survey.uniform else methods_with(DEFAULT)) if coded else []
    return {"method": [*usual, "sspse"], "prior_median": asked["prior_median"], **options}


def _call(function: str, *arguments: str, **options: Any) -> str:
    named = (f"{name}={_literal(value)}" for name, value in given(**options).items())
    return f"rds.{function}({', '.join([*arguments, *named])})"


def _literal(value: Any) -> str:
    """Text, numbers, lists and dictionaries are written the same in JSON and in Python."""
    return 'float("inf")' if value == float("inf") else json.dumps(value, ensure_ascii=False)
