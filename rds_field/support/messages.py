"""How messages name rows and quote what a user wrote."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NoReturn

from rds_core.support.errors import InputError
from rds_core.support.notes import Note


class FieldNote(Note):
    """A note whose words are in this package's ``notes.toml``."""

    package = "rds_field"

    @classmethod
    def word(cls, facts: Mapping[str, Any], name: str, form: str) -> str:
        """As for any note. ``{rows}`` names rows of the file."""
        return name_rows(facts[name]) if name == "rows" else super().word(facts, name, form)


def refuse(opening: str, faults: Sequence[str], rest: str = "", most: int = 10) -> NoReturn:
    """Raise with the first few faults, one a line."""
    more = [f"and {len(faults) - most:,} more{rest}."] if len(faults) > most else []
    raise InputError("\n  ".join([opening, *faults[:most], *more]))


def name_rows(rows: Iterable[int], most: int = 6) -> str:
    """ "row 4", "rows 4 and 9", or "21 rows (4, 9, ...)"."""
    *first, last = sorted(rows)
    if len(first) >= most:
        return f"{len(first) + 1:,} rows ({', '.join(map(str, first[:most]))}, ...)"
    return f"rows {', '.join(map(str, first))} and {last}" if first else f"row {last}"


def quoted(text: str) -> str:
    """A user's text in quotation marks, short and without control characters."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:60])
    return f'"{shown}{"..." if len(text) > 60 else ""}"'


def listed(names: Sequence[str], most: int = 5) -> str:
    """The first few of these headings, each in quotation marks."""
    return ", ".join(map(quoted, names[:most])) + (", ..." if names[most:] else "")
