"""Options and printing that several commands share."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from rds_field.support.typed_numbers import WrongValue, read_whole_number


def whole_with_commas(text: str) -> int:
    """A whole number on the command line, in which thousands may be marked: 32,000."""
    try:
        return read_whole_number(text)
    except WrongValue as wrong:
        raise typer.BadParameter(f'It must be {wrong}, not "{text}".') from None


Seed = Annotated[
    int, typer.Option("--seed", metavar="N", help="Seed of the random numbers, for equal reruns.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
Report = Annotated[
    Path | None,
    typer.Option("--report", metavar="FILE.html", help="Also write a self-contained report."),
]


def given(**options: Any) -> dict[str, Any]:
    """The options that the user set."""
    return {name: value for name, value in options.items() if value is not None}


def print_json(result: dict[str, Any]) -> None:
    """Print strict JSON. A NaN or an infinity in ``result`` is a fault, and raises."""
    print(json.dumps(result, indent=2, allow_nan=False))
