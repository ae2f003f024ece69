"""From a study file to its record. The file is data: nothing in it is run."""

import os
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from rds_core.support.errors import InputError
from rds_core.support.options import FrontEnd
from rds_field.formats.text_encoding import decode
from rds_field.study_file.record import LISTS, SECTIONS, Study
from rds_field.support.option_kinds import Setting, build, settings_of
from rds_field.support.pasted_path import pasted_path

FORMAT = 1
"""The version of the format. A later release must still open files of every earlier one."""
HIDDEN = "HIDDEN"
"""Stands in a report's copy of a study file for a value that may be private."""

_HOW_TO_WRITE = """\
Write each key once in its section, and each [section] once, as in these examples:
  title = "Riverton"      # text, on one line and in straight quotation marks
  file = "in/export.csv"  # in a path, write / in place of \\
  population = 3000       # a number, without a comma, a space or %
  numeric = true          # true or false, in small letters
  by = ["sex", "age"]     # a list. Without its ], the line after it cannot be read
  "hiv=yes" = "positive"  # a name with a space or a sign needs quotation marks too
  [[outcomes]]            # a section in double brackets may be repeated"""


def heading(section: str) -> str:
    """How a study file begins a section."""
    if section in LISTS:
        return f"[[{section}]]"
    return "[columns.NAME]" if section == "columns" else f"[{section}]"


def _places_of_keys() -> dict[str, list[str]]:
    """For each key, the sections that have it."""
    places: dict[str, list[str]] = {}
    for section, record in SECTIONS.items():
        for each in settings_of(record):
            places.setdefault(each.key, []).append(heading(section))
    return places


def _names_in_messages() -> dict[str, str]:
    """A name may begin a sentence, so none begins with a word."""
    names = {each.key: f'"{each.key}"' for each in settings_of(Study)}
    for key, places in _places_of_keys().items():
        under = "" if key in ("method", "bootstrap") else f" under {places[0]}"
        names[key] = f'"{key}"{under}'
    return names


THE_STUDY_FILE = FrontEnd(_names_in_messages(), "{value} in {name}")


def is_study_file(name: str | os.PathLike[str]) -> bool:
    """Whether this is the name of one, and not of a survey's file."""
    return pasted_path(name).suffix.lower() == ".toml"


def read_study(path: str | os.PathLike[str]) -> Study:
    """The study in this file. The paths in it are relative to the file's folder."""
    path = pasted_path(path)
    if not path.is_file():
        raise InputError(f'The study file "{path}" does not exist. Check its name and its folder.')
    if not is_study_file(path):
        raise InputError(
            f'"{path.name}" is not a study file, whose name ends in .toml. To make one, run: '
            f'rds-core check "{path.name}" --save study.toml'
        )
    return replace(parse_study(path.read_bytes(), path.name), folder=path.parent)


def parse_study(content: bytes, name: str) -> Study:
    """The study that the file ``name`` holds, in whatever encoding an editor saved it."""
    try:
        return _study(_parsed(decode(content, None)[0]))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _parsed(text: str) -> dict[str, Any]:
    """A number with a point stays text, to be read as in a flag. TOML takes 12.000 for twelve."""
    try:
        return tomllib.loads(text, parse_float=str)
    except tomllib.TOMLDecodeError as error:
        lines = text.rstrip().split("\n")
        found = re.search(r"at line (\d+)", str(error))
        number = min(int(found[1]), len(lines)) if found else len(lines)
        line = "".join(filter(str.isprintable, lines[number - 1]))[:100]
        raise InputError(f"Line {number} cannot be read: {line}\n{_HOW_TO_WRITE}") from None


def _study(document: dict[str, Any]) -> Study:
    _check_format(document.pop("format", None))
    if _holds_hidden(document):
        raise InputError(
            f"A value reads {HIDDEN}, so this is the copy in a report, and is not complete. Ask "
            "the study team for the whole file."
        )
    parts = {name: _section(name, document.pop(name)) for name in SECTIONS if name in document}
    study: Study = _record(Study, document, "", also=[*SECTIONS, "format"])
    if study.file is None:
        raise InputError('Name the survey\'s file, as in file = "export.xlsx", above all sections.')
    return replace(study, **parts)


def _check_format(version: object) -> None:
    if type(version) is int and version > FORMAT:
        raise InputError(f"It has format {version}, and needs a later release of rds-core.")
    if type(version) is not int or version != FORMAT:
        raise InputError(f'The key "format" must be {FORMAT}. Begin with format = {FORMAT}.')


def _holds_hidden(value: object) -> bool:
    if isinstance(value, Mapping):
        return HIDDEN in value or any(map(_holds_hidden, value.values()))
    if isinstance(value, list):
        return any(map(_holds_hidden, value))
    return value == HIDDEN


def _section(name: str, content: Any) -> Any:
    record = SECTIONS[name]
    tables = content if isinstance(content, list) else [content]
    if name == "columns" and isinstance(content, dict):
        tables = list(content.values())
    is_tables = all(isinstance(table, dict) for table in tables)
    if not is_tables or isinstance(content, list) != (name in LISTS):
        raise InputError(f'"{name}" is a section. Begin it with the line {heading(name)}.')
    if name in LISTS:
        places = (f"{heading(name)} number {k + 1}" for k in range(len(tables)))
        return tuple(
            _record(record, table, place) for table, place in zip(tables, places, strict=True)
        )
    if name == "columns":
        return {new: _record(record, table, f"[columns.{new}]") for new, table in content.items()}
    return _record(record, content, heading(name))


def _record(
    record: type[Any], table: Mapping[str, Any], place: str, also: Collection[str] = ()
) -> Any:
    """One part of a study, from its table. ``place`` says where that is; empty for the top."""
    settings = {each.key: each for each in settings_of(record)}
    try:
        for key, value in table.items():
            if key not in settings:
                raise InputError(_unknown_key(key, [*settings, *also]))
            _refuse_a_list(record, settings[key], value)
        typed = {settings[key].name: value for key, value in table.items()}
        return build(record, typed, lambda name: f'"{name.rstrip("_")}"')
    except InputError as error:
        raise InputError(f"In {place}: {error}" if place else error) from None


def _refuse_a_list(record: type[Any], setting: Setting, value: object) -> None:
    """Raise for several values where one is needed. A date and a time of day count as one."""
    takes_a_list = setting.kind.several or setting.name == "time_column"
    if isinstance(value, list) and len(value) > 1 and not takes_a_list:
        repeated = [heading(name) for name in LISTS if SECTIONS[name] is record]
        advice = [f"Write one {section} section for each." for section in repeated]
        raise InputError(" ".join([f'"{setting.key}" takes one value, not a list.', *advice]))


def _unknown_key(key: str, known: list[str]) -> str:
    places = _places_of_keys()
    if key == "format" or key in (each.key for each in settings_of(Study)):
        return f'The key "{key}" belongs at the top of the file, above all sections.'
    nearest = get_close_matches(key.lower().replace("-", "_"), known, n=1, cutoff=0.5)
    hints = [f'Did you mean "{name}"?' for name in nearest]
    if key in places and f"{key}s" not in known:  # [[outcome]] is meant as [[outcomes]]
        hints.insert(0, f"It belongs under {' or '.join(places[key])}.")
    return " ".join([f'Unknown key "{key}".', *hints, f"The keys here are: {', '.join(known)}."])
