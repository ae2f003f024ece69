"""What every notebook needs: saving figures and tables, and stating what they show."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from IPython.display import Image, Markdown
from matplotlib.figure import Figure

from rds_core.display import tell
from rds_field import settings
from rds_field.files import replacing, write_text
from rds_field.plots.style import RED
from rds_field.settings import output_folder, shipped
from rds_papers.parameters import as_list, check_numbers, name_list, number_list
from rds_papers.text_tables import Typeset, latex_table, markdown_table

__all__ = [
    "as_list",
    "check_numbers",
    "finding",
    "markdown_table",
    "name_list",
    "number_list",
    "output_folder",
    "save_figure",
    "save_markdown",
    "save_numbers",
    "save_table",
    "shipped",
    "tell",
]

QUICK_LABEL = "Quick run: too few trials to quote"


def save_figure(figure: Figure, name: str, formats: Sequence[str] = ("png", "pdf")) -> Image:
    """Write ``name.png`` and ``name.pdf``, and return the picture for the notebook to show."""
    if settings.quick():
        across: dict[str, Any] = {"ha": "center", "va": "center", "rotation": 25, "fontsize": 24}
        figure.text(0.5, 0.5, QUICK_LABEL, color=RED, alpha=0.45, **across)
    for kind in formats:
        with replacing(settings.output_folder() / f"{name}.{kind}") as partial:
            metadata = {"CreationDate": None} if kind == "pdf" else {"Software": None}
            figure.savefig(partial, format=kind, dpi=120, metadata=metadata)
        figure.set_layout_engine("none")  # laid out once is enough
    return Image((settings.output_folder() / f"{name}.png").read_bytes())


def finding(text: str, name: str) -> Markdown:
    """State in short sentences what the figure or table ``name`` shows. The gallery repeats it."""
    return Markdown(" ".join(text.split()), metadata={"finding": name})


def save_numbers(table: pd.DataFrame, name: str) -> None:
    """Write ``name.csv``."""
    text = table.to_csv(index=False, float_format="%.8g", lineterminator="\n")
    write_text(settings.output_folder() / f"{name}.csv", text)


def save_markdown(text: str, name: str) -> Markdown:
    """Write ``name.md``, and return the text for the notebook to show."""
    if settings.quick():
        text = f"**{QUICK_LABEL}.**\n\n{text}"
    write_text(settings.output_folder() / f"{name}.md", text.rstrip() + "\n")
    return Markdown(text)


def save_table(table: pd.DataFrame, name: str, typeset: Typeset | None = None) -> Markdown:
    """Write ``name.csv``, ``name.md`` and ``name.tex``, and return the table to show.

    The CSV file holds ``table``. The others show ``typeset`` in its place, if that is given.
    """
    save_numbers(table, name)
    note = QUICK_LABEL if settings.quick() else ""
    latex = latex_table(table, note) if typeset is None else typeset.latex(note)
    write_text(settings.output_folder() / f"{name}.tex", latex)
    return save_markdown(markdown_table(table) if typeset is None else typeset.markdown(), name)
