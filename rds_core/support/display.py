"""Small summaries as text and as HTML, for the terminal and for Jupyter."""

import sys
from collections.abc import Callable, Iterable, Sequence
from html import escape

Rows = Sequence[Sequence[str]]

# How lines on standard error begin that ``rds-core reproduce`` passes on from a notebook.
MESSAGE, PROGRESS = "rds-core: ", "Simulating"


def tell(message: str) -> None:
    """Say something that the user should see, even if a notebook is being run for them.

    Args:
        message: The text. It is printed on standard error, after "rds-core: ".

    >>> import contextlib, sys
    >>> from rds_papers.output import tell
    >>> with contextlib.redirect_stderr(sys.stdout):
    ...     tell("One network was skipped.")
    rds-core: One network was skipped.
    """
    print(MESSAGE + message, file=sys.stderr)


def text_summary(title: str, rows: Rows, notes: Iterable[str] = (), header: bool = False) -> str:
    """A title, aligned columns, then one line a note."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    if header:
        lines.insert(1, "  ".join("-" * width for width in widths))
    return "\n".join([title, *(f"  {line}" for line in lines), *(f"- {note}" for note in notes)])


def html_summary(title: str, rows: Rows, notes: Iterable[str] = (), header: bool = False) -> str:
    """The same as ``text_summary``, with all text escaped."""
    table = ""
    for position, row in enumerate(rows):
        tag = "th" if header and position == 0 else "td"
        cells = "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in row)
        table += f"<tr>{cells}</tr>"
    items = "".join(f"<li>{escape(note)}</li>" for note in notes)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>'
        f'<table style="margin-left:0">{table}</table>{items and f"<ul>{items}</ul>"}</div>'
    )


class Summarised:
    """Gives a class that defines ``_summary`` a readable form in the terminal and in Jupyter."""

    def _summary(self) -> tuple[str, Rows, Iterable[str], bool]:
        """The title, the rows, the notes, and whether the first row is a header."""
        raise NotImplementedError

    def _further_tables(self) -> Iterable[tuple[str, Rows]]:
        """The title and the rows, with a header, of each table that follows the notes."""
        return ()

    def _further_parts(self, write: Callable[..., str]) -> list[str]:
        return [write(title, rows, header=True) for title, rows in self._further_tables() if rows]

    def __repr__(self) -> str:
        return "\n\n".join([text_summary(*self._summary()), *self._further_parts(text_summary)])

    def _repr_html_(self) -> str:
        return "".join([html_summary(*self._summary()), *self._further_parts(html_summary)])


def counted(count: float, noun: str, plural: str = "") -> str:
    """``counted(1, "tree")`` is "1 tree"; ``counted(1200, "tree")`` is "1,200 trees"."""
    return f"{count:,.0f} {noun if count == 1 else plural or noun + 's'}"
