"""Tables of this project's own results as Markdown and LaTeX."""

from dataclasses import dataclass

import pandas as pd

_SYMBOLS = {"n3ψ": r"n_3^\psi", "|Ω|": r"|\Omega|", "ρ": r"\rho", "μ": r"\mu", "λ": r"\lambda"}
_LATEX = {"_": r"\_", "%": r"\%", "−": "$-$"}
_LATEX |= {symbol: f"${formula}$" for symbol, formula in _SYMBOLS.items()}


@dataclass(frozen=True)
class Typeset:
    """A table as a paper prints it. The index of ``rows`` holds the heading of each one's group."""

    caption: str
    rows: pd.DataFrame

    def markdown(self) -> str:
        """The caption, then the table."""
        header, rule, *rows = markdown_table(self.rows).splitlines()
        empty = " |" * (self.rows.shape[1] - 1)
        for position, heading in self._headings():
            rows.insert(position, f"| **{_escaped(heading)}** |{empty}")
        return "\n".join([self.caption, "", header, rule, *rows])

    def latex(self, note: str = "") -> str:
        """A table environment that needs no package."""
        header, *rows = _latex_rows(self.rows)
        columns = self.rows.shape[1]
        for position, heading in self._headings():
            rows.insert(
                position, rf"\hline \multicolumn{{{columns}}}{{l}}{{\emph{{{heading}}}}} \\"
            )
        body = _tabular("l" + "r" * (columns - 1), [header, *rows], note)
        caption = _in_latex(rf"\caption{{{self.caption}}}")
        opening = [
            r"\begin{table}",
            caption,
            r"\smallskip\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        ]
        return "\n".join([*opening, body + r"\end{table}", ""])

    def _headings(self) -> list[tuple[int, str]]:
        """Where each group starts, the last one first."""
        starts = enumerate(self.rows.index)
        return [(k, heading) for k, heading in starts if heading not in self.rows.index[:k]][::-1]


def latex_table(table: pd.DataFrame, note: str = "") -> str:
    """A tabular environment that needs no package."""
    header, *rows = _latex_rows(table)
    return _tabular("r" * table.shape[1], [header, r"\hline", *rows], note)


def _latex_rows(table: pd.DataFrame) -> list[str]:
    return [" & ".join(row) + r" \\" for row in _cells(table)]


def _tabular(alignment: str, rows: list[str], note: str) -> str:
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", *rows]
    if note:
        lines.append(rf"\multicolumn{{{len(alignment)}}}{{l}}{{{note}}} \\")
    return _in_latex("\n".join([*lines, r"\hline", r"\end{tabular}", ""]))


def _in_latex(text: str) -> str:
    for plain, written in _LATEX.items():
        text = text.replace(plain, written)
    return text


def _escaped(text: str) -> str:
    return text.replace("|", r"\|")


def markdown_table(table: pd.DataFrame) -> str:
    """Write a table in Markdown, with its numbers rounded for reading.

    Args:
        table: The table. Its index is left out.

    Returns:
        The text. Numbers from 100 up are whole, and smaller ones have 3 significant digits. A
        missing value is left empty.

    >>> import pandas as pd
    >>> from rds_papers.output import markdown_table
    >>> print(markdown_table(pd.DataFrame({"median": [5012.4], "failure_rate": [0.01234]})))
    | median | failure rate |
    | ---: | ---: |
    | 5,012 | 0.0123 |
    """
    header, *rows = ([_escaped(cell) for cell in row] for row in _cells(table))
    rule = ["---:" if pd.api.types.is_numeric_dtype(kind) else "---" for kind in table.dtypes]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])


def _cells(table: pd.DataFrame) -> list[list[str]]:
    header = [str(column).replace("_", " ") for column in table.columns]
    return [header, *([_cell(value) for value in row] for row in table.itertuples(index=False))]


def _cell(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, str | bool) or not pd.api.types.is_number(value):
        return str(value)
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"  # type: ignore[arg-type]
