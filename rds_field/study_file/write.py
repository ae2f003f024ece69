"""From a study's record to its file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from rds_core.support.errors import InputError
from rds_field.study_file.paths import seen_from
from rds_field.study_file.read import FORMAT, is_study_file
from rds_field.study_file.record import LISTS, SECTIONS, Study
from rds_field.support.files import refuse_if_there, write_text
from rds_field.support.option_kinds import LABELS, settings_of

_LONGEST_LIST = 80  # letters. A longer one gets a line for each item


def study_text(study: Study, comments: bool = False) -> str:
    """The file, without the options that have their default. ``comments`` explain each key."""
    document = tomlkit.document()
    document["format"] = FORMAT
    _fill(document, study, comments)
    for name in SECTIONS:
        part = getattr(study, name)
        if name in LISTS:
            section: Any = tomlkit.aot()
            for each in part:
                section.append(_fill(tomlkit.table(), each, comments))
        elif name == "columns":
            section = tomlkit.table(is_super_table=True)
            for new, each in part.items():
                section[new] = _fill(tomlkit.table(), each, comments)
        else:
            section = _fill(tomlkit.table(), part, comments)
        if len(section):
            document[name] = section
    if study.labels:
        document["labels"] = dict(study.labels)
    return tomlkit.dumps(document)


def _fill(table: Any, record: Any, comments: bool) -> Any:
    for each in settings_of(record):
        value = getattr(record, each.name)
        if value != each.default and each.kind is not LABELS:
            if comments:
                table.add(tomlkit.comment(f"{each.label}. {each.help}"))
            table[each.key] = _item(value)
    return table


def _item(value: Any) -> Any:
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({name: list(x) if isinstance(x, tuple) else x for name, x in value.items()})
        return table
    if isinstance(value, list | tuple):
        items = tomlkit.item(list(value))
        return items.multiline(len(items.as_string()) > _LONGEST_LIST)
    return value


def check_new_study_file(path: Path) -> None:
    """Raise unless a study can be saved here."""
    if not is_study_file(path):
        raise InputError(f"A study file's name must end in .toml, which {path.name} does not.")
    refuse_if_there(path)


def save_study(study: Study, path: Path) -> None:
    """Write the file with comments, and with its paths relative to its new place."""
    write_text(path, study_text(seen_from(study, path.parent), comments=True))
