"""Options and printing that several commands share."""

import json
import re
from pathlib import Path
from typing import Annotated, Any

import typer

from rds_core.errors import InputError

DEFAULT_SEED = 2018


def number_with_commas(text: str) -> float:
    """A number on the command line, in which thousands may be marked: 32,000."""
    if re.fullmatch(r"[1-9]\d{0,2}\.\d00", text := str(text).strip()):
        raise typer.BadParameter(f'"{text}" can be read in two ways. Write it without the point.')
    grouped = re.fullmatch(r"[1-9]\d{0,2}([,\s'])\d{3}(\1\d{3})*", text)
    try:
        return float(re.sub(r"\D", "", text) if grouped else text)
    except ValueError:
        raise typer.BadParameter(f'"{text}" is not a number such as 32000 or 32,000.') from None


def whole_with_commas(text: str) -> int:
    """The same, for a whole number."""
    if not (value := number_with_commas(text)).is_integer():
        raise typer.BadParameter(f'"{text}" is not a whole number.')
    return int(value)


Seed = Annotated[
    int, typer.Option("--seed", metavar="N", help="Seed of the random numbers, for equal reruns.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
Bootstrap = Annotated[
    int,
    typer.Option("--bootstrap", metavar="B", help="Draws behind an interval; 0 for none."),
]
Report = Annotated[
    Path | None,
    typer.Option("--report", metavar="FILE.html", help="Also write a self-contained report."),
]
Study = Annotated[
    str | None, typer.Option(metavar="NAME", help="The study's name, for the title of the report.")
]
Label = Annotated[
    list[str] | None,
    typer.Option(
        metavar="'NAME: TEXT'",
        help='What the report calls a column or an answer: "hiv: HIV test", "hiv=1: positive".',
    ),
]
PriorMedian = Annotated[
    float | None, typer.Option(metavar="N", help="For sspse: your best prior guess.")
]
MaxPopulation = Annotated[
    int | None, typer.Option(metavar="N", help="For sspse: the largest size to consider.")
]


def given(**options: Any) -> dict[str, Any]:
    """The options that the user set."""
    return {name: value for name, value in options.items() if value is not None}


def read_labels(texts: list[str] | None) -> dict[str, str]:
    """The labels, as ``write_report`` takes them."""
    parts = [text.partition(": ") for text in texts or ()]
    if not all(label.strip() for *_, label in parts):
        raise InputError('--label needs a colon and a space, as in --label "hiv=1: positive".')
    return {name.strip(): label for name, _, label in parts}


def as_typed(context: typer.Context) -> dict[str, dict[str, Any]]:
    """The running command with the options that were typed, so that a report can give it."""
    sources = {name: context.get_parameter_source(name) for name in context.params}
    typed = [name for name, source in sources.items() if source and source.name == "COMMANDLINE"]
    return {str(context.info_name): {name: context.params[name] for name in typed}}


def print_json(result: dict[str, Any]) -> None:
    """Print strict JSON. A NaN or an infinity in ``result`` is a fault, and raises."""
    print(json.dumps(result, indent=2, allow_nan=False))
