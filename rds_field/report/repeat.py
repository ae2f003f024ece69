"""The ``rds-core`` command that repeats an analysis."""

import os
import re
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rds_core.prevalence.outcome import level_name

Commands = Mapping[str, Mapping[str, Any]]
"""The options of each command that was run, by their names in Python, with its "file"."""


def command_line(name: str, options: Mapping[str, Any]) -> str:
    """One command, quoted for this system's shell."""
    file = str(options["file"])
    words = ["rds-core", name, f"./{file}" if file.startswith("-") else file]
    for option, value in options.items():
        flag = f"--{option.replace('_', '-')}"
        if isinstance(value, bool):
            words.append(flag if value else "--categorical")  # the only flag that sets False
        elif value is not None and option != "file":
            for each in _values(value):
                words += [flag, each if isinstance(each, str) else level_name(each)]
    return " ".join(map(_for_shell, words))


def for_a_report(commands: Commands, names_a_rare_answer: bool) -> list[str]:
    """The commands without folders, and without values that may be a code or a rare answer."""
    private = {"missing", "leave_out", "ties_to"}
    if names_a_rare_answer:
        private |= {"among", "cascade"}
    no_number = {"label", "study", "report", "out", "weights", "as_json"}
    lines = []
    for name, options in commands.items():
        shown = {
            key: value
            for key, value in options.items()
            if value is not None and key not in no_number
        }
        shown |= {key: Path(shown[key]).name for key in ("file", "contacts_table") if key in shown}
        lines.append(command_line(name, shown | dict.fromkeys(private & shown.keys(), "HIDDEN")))
    return lines


def _values(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return [f"{key}={each}" for key, each in value.items()]
    return list(value) if isinstance(value, list | tuple) else [value]


def _for_shell(word: str) -> str:
    if os.name != "nt":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.:\\-]+", word) else '"' + word.replace('"', '""') + '"'
