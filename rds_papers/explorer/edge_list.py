"""Reading a user's network from a text file with one tie a line."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from rds_core.networks.network import Network, from_edges
from rds_core.support.display import counted
from rds_core.support.errors import InputError
from rds_field.formats.delimited import cells_of, separator_of
from rds_field.formats.load import read_bytes
from rds_field.formats.text_encoding import decode

_END = re.compile(
    r"(source|target|from|to|ego|alter|sender|receiver|src|dst|friend|contact)_?(node)?_?(id)?"
    r"|(node|person|vertex|name|id|v|x)[ _.]?[12]|(node|person|vertex|name|id)[ _.][ab]",
    re.IGNORECASE,
)
_FORMAT = "An edge list is a text or CSV file with two names on each line, such as: 17,42"
_Lines = dict[int, list[str]]


def read_edge_list(path: Path, content: bytes | None = None) -> tuple[Network, list[str]]:
    """The network in a file, or in an upload's ``content``, and notes on what was left out."""
    content = read_bytes(path.expanduser()) if content is None else content
    try:
        text, _ = decode(content, None)  # a wrong guess changes names, but no tie
    except InputError:
        raise InputError(f"{path.name} is not a text file. {_FORMAT}") from None
    if text.lstrip().startswith(("%%MatrixMarket", "*", "<", "{")):
        raise InputError(f"{path.name} is in another format for networks. {_FORMAT}")
    names, notes = _ends(_split(text))
    ends, people = pd.factorize(names.ravel())
    ends = np.sort(ends.reshape(-1, 2), axis=1)
    proper = ends[ends[:, 0] != ends[:, 1]]
    ties = np.unique(proper, axis=0)
    if not len(ties):
        raise InputError(f"{path.name} holds no ties. {_FORMAT}")
    if loops := len(ends) - len(proper):
        notes.append(f"Left out: {counted(loops, 'tie')} of a person to themselves.")
    if repeats := len(proper) - len(ties):
        notes.append(f"Counted once: {counted(repeats, 'tie')} listed again, in either direction.")
    return Network(*from_edges(len(people), *ties.T), path.name, labels=list(people)), notes


def _split(text: str) -> _Lines:
    """The cells of each line that is neither blank nor a comment, by line number."""
    lines = {
        number: line
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip(" \t,;") and not line.lstrip().startswith(("#", "%", "sep="))
    }
    # networkx follows a tie with its attributes in braces.
    lines = {number: re.sub(r"\s\{.*\}\s*$", "", line) for number, line in lines.items()}
    separator = separator_of(list(lines.values())[:1])
    cells = {}
    for number, line in lines.items():
        cells[number] = [cell.strip() for cell in cells_of(line, separator)]
        while cells[number] and not cells[number][-1]:
            cells[number].pop()
    return cells


def _ends(lines: _Lines) -> tuple[np.ndarray, list[str]]:
    """The two names of each tie."""
    notes: list[str] = []
    if not lines:
        return np.empty((0, 2), object), notes
    (top, first), *rest = lines.items()
    named = [k for k, cell in enumerate(first) if _END.fullmatch(cell)]
    columns = named if len(named) == 2 else [0, 1]
    below = {cell for _, row in rest for cell in row}
    words_over_numbers = all(map(_is_number, below)) and not any(map(_is_number, first))
    if words_over_numbers or (len(named) == 2 and below.isdisjoint(first)):
        lines = dict(rest)
        notes.append(f"Line {top} was taken for a header.")
    elif below.isdisjoint(first) and not any(map(_is_number, first)):
        notes.append(f"Line {top} was taken for a tie. If it is a header, make it: source,target")
    if len(first) > 2:
        if len(named) != 2:
            raise InputError(
                f"Line {top} has {len(first)} columns. Keep only the two with the people of each "
                "tie, or head those two with the words source and target."
            )
        notes.append(f"Only the columns {first[columns[0]]} and {first[columns[1]]} were used.")
    for number, row in lines.items():
        whole = columns[1] < len(row) <= len(first) and all(row[k] for k in columns)
        if not whole or "NA" in (row[k] for k in columns):
            raise InputError(f"Line {number} does not hold exactly one tie. {_FORMAT}")
    # A spreadsheet or pandas may write one column as 17 and the other as 17.0.
    names = [[re.sub(r"^(\d+)\.0$", r"\1", row[k]) for k in columns] for row in lines.values()]
    return np.array(names, object), notes


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"-?\d+([.,]\d+)?", cell))
