"""The flags that state a study. They are made from the fields of its record, and only build it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from rds_core.support.errors import InputError
from rds_field.formats.known import NAMES
from rds_field.reading.options import Options
from rds_field.study_file.record import Study
from rds_field.support.files import refuse_stray_bytes
from rds_field.support.option_kinds import SWITCH, Setting, build, settings_of

Flags = Mapping[str, Any]
"""What was typed for each flag, by the name of its field."""

File = Annotated[Path, Argument(metavar="FILE", help=f"The survey: {NAMES}.")]
Save = Annotated[
    Path | None, Option(metavar="FILE.toml", help="Also write all of this as a study file.")
]

_OTHER_NAMES = {"title": "study", "labels": "label", "column": "outcome"}


def flag(name: str) -> str:
    """The flag of a field."""
    return "--" + _OTHER_NAMES.get(name, name).replace("_", "-")


def some_settings(record: type[Any], *names: str) -> list[Setting]:
    """These options of a record."""
    return [each for each in settings_of(record) if each.name in names]


def with_flags(*settings: Setting) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these flags and those for reading. It gets them together, as ``flags``."""
    every = [*settings, *settings_of(Options)]

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def run(**arguments: Any) -> None:
            flags = {each.name: arguments.pop(each.name) for each in every}
            for name, typed in flags.items():
                refuse_stray_bytes(flag(name), typed)
            command(**arguments, flags=flags)

        # Typer takes its flags only from a signature.
        own = [each for each in signature(command).parameters.values() if each.name != "flags"]
        vars(run)["__signature__"] = Signature([*own, *map(_parameter, every)])
        return run

    return decorate


def _parameter(setting: Setting) -> Parameter:
    kind, name, text = setting.kind, flag(setting.name), f"{setting.label}. {setting.help}"
    if kind is SWITCH:
        name += "/--categorical" if setting.name == "numeric" else ""
        annotation: Any = Annotated[bool | None, Option(name, help=text)]
    else:
        text += f" One of: {', '.join(kind.choices)}." if kind.choices else ""
        text += " May be repeated." if kind.several else ""
        default = setting.default if isinstance(setting.default, str | int) else ""
        option = Option(name, metavar=kind.metavar, help=text, show_default=str(default) or False)
        annotation = Annotated[(list[str] if kind.several else str) | None, option]
    return Parameter(setting.name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def from_flags(record: type[Any], flags: Flags, names: Sequence[str] | None = None) -> Any:
    """A part of a study, from its flags; or only from those with these ``names``."""
    return build(record, flags if names is None else {x: flags[x] for x in names}, flag)


def study_of(file: Path, flags: Flags) -> Study:
    """The study of this file, with its title and its reading, but nothing yet to estimate."""
    if file.suffix.lower() == ".toml":
        raise InputError(f'That is a study file. Run it with: rds-core report "{file}"')
    study: Study = from_flags(Study, {**flags, "file": str(file)})
    return replace(study, reading=from_flags(Options, flags))
