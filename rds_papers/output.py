"""What every notebook needs: saving figures and tables, and stating what they show."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from IPython.display import Image, Markdown
from matplotlib.figure import Figure

from rds_core.support.display import tell
from rds_field.plots.style import RED
from rds_field.support import settings
from rds_field.support.files import replacing, write_text
from rds_field.support.settings import output_folder, shipped
from rds_papers.parameters import as_list, check_numbers, name_list, number_list, read_parameters
from rds_papers.text_tables import Typeset, latex_table, markdown_table

__all__ = [
    "as_list",
    "check_numbers",
    "finding",
    "markdown_table",
    "name_list",
    "number_list",
    "output_folder",
    "read_parameters",
    "save_figure",
    "save_markdown",
    "save_numbers",
    "save_table",
    "shipped",
    "show_claims",
    "tell",
]

QUICK_LABEL = "Quick run: too few trials to quote"


def save_figure(figure: Figure, name: str, formats: Sequence[str] = ("png", "pdf")) -> Image:
    """Save a figure in ``output_folder()``. In a quick run, a label across it says so.

    Args:
        figure: A matplotlib figure.
        name: The name of the files, without an ending.
        formats: The endings of the files to write. "png" must be among them.

    Returns:
        The PNG picture, for the notebook to show.

    >>> from rds_field.plots import new_figure
    >>> from rds_papers.output import output_folder, save_figure
    >>> figure, axes = new_figure()
    >>> picture = save_figure(figure, "example_figure")
    >>> sorted(path.name for path in output_folder().glob("example_figure.*"))
    ['example_figure.pdf', 'example_figure.png']
    """
    if settings.quick():
        across: dict[str, Any] = {"ha": "center", "va": "center", "rotation": 25, "fontsize": 24}
        figure.text(0.5, 0.5, QUICK_LABEL, color=RED, alpha=0.45, **across)
    for kind in formats:
        with replacing(settings.output_folder() / f"{name}.{kind}") as partial:
            metadata = {"CreationDate": None} if kind == "pdf" else {"Software": None}
            figure.savefig(partial, format=kind, dpi=120, metadata=metadata)
        figure.set_layout_engine("none")  # laid out once is enough
    return Image((settings.output_folder() / f"{name}.png").read_bytes(), metadata={"saved": name})


def finding(text: str, name: str) -> Markdown:
    """State in short sentences what a figure or a table shows. The gallery repeats it.

    Args:
        text: The sentences, in Markdown. Line breaks and runs of spaces become one space.
        name: The name under which the figure or table was saved.

    Returns:
        The text, for the notebook to show.

    >>> from rds_papers.output import finding
    >>> finding(f"The median is {0.031:.0%} too high.", "fig1").data
    'The median is 3% too high.'
    """
    return Markdown(" ".join(text.split()), metadata={"finding": name})


def show_claims(notebook: str, variables: Mapping[str, Any]) -> Markdown:
    """State what a paper claims of this notebook's experiment, with each rule and its verdict.

    The rules read the tables that the notebook has saved. A quick run gives no verdict, and
    neither does one in which a parameter other than ``seed`` was changed.

    Args:
        notebook: The name of one of the project's notebooks, such as "theory".
        variables: The notebook's ``globals()``, which hold its parameters.

    Returns:
        The text, for the notebook to show.

    >>> from rds_papers.output import show_claims
    >>> print(show_claims("fig1_n1", {"graphs": 3}).data)
    **This run gives no verdict,** because ...
    **§4.3, Fig 1.** With more respondents, n1 comes closer to the truth, ...
    """
    from rds_papers.claims.in_notebook import claims_in_words

    return Markdown(claims_in_words(notebook, variables))


def save_numbers(table: pd.DataFrame, name: str) -> None:
    """Save a table as a CSV file in ``output_folder()``.

    Args:
        table: The numbers. The index is left out, and decimals keep 8 significant digits.
        name: The name of the file, without ".csv".

    >>> import pandas as pd
    >>> from rds_papers.output import output_folder, save_numbers
    >>> save_numbers(pd.DataFrame({"method": ["n3"], "bias": [1 / 3]}), "example_numbers")
    >>> (output_folder() / "example_numbers.csv").read_text().splitlines()
    ['method,bias', 'n3,0.33333333']
    """
    text = table.to_csv(index=False, float_format="%.8g", lineterminator="\n")
    write_text(settings.output_folder() / f"{name}.csv", text)


def save_markdown(text: str, name: str) -> Markdown:
    """Save a text in ``output_folder()``. In a quick run, a first line says so.

    Args:
        text: The text, in Markdown.
        name: The name of the file, without ".md".

    Returns:
        The text, for the notebook to show.

    >>> from rds_papers.output import output_folder, save_markdown
    >>> shown = save_markdown("# Results", "example_text")
    >>> (output_folder() / "example_text.md").read_text().splitlines()
    ['# Results']
    """
    if settings.quick():
        text = f"**{QUICK_LABEL}.**\n\n{text}"
    write_text(settings.output_folder() / f"{name}.md", text.rstrip() + "\n")
    return Markdown(text, metadata={"saved": name})


def save_table(table: pd.DataFrame, name: str, typeset: Typeset | None = None) -> Markdown:
    """Save a table as CSV, Markdown and LaTeX files in ``output_folder()``.

    Args:
        table: The numbers. The CSV file always holds these.
        name: The name of the files, without an ending.
        typeset: A result of ``typeset_table1`` or ``typeset_table2``. If it is given, the Markdown
            and LaTeX files show it in place of ``table``.

    Returns:
        The Markdown table, for the notebook to show.

    >>> import pandas as pd
    >>> from rds_papers.output import output_folder, save_table
    >>> shown = save_table(pd.DataFrame({"method": ["n3"], "median": [5012.4]}), "example_table")
    >>> sorted(path.name for path in output_folder().glob("example_table.*"))
    ['example_table.csv', 'example_table.md', 'example_table.tex']
    """
    save_numbers(table, name)
    note = QUICK_LABEL if settings.quick() else ""
    latex = latex_table(table, note) if typeset is None else typeset.latex(note)
    write_text(settings.output_folder() / f"{name}.tex", latex)
    return save_markdown(markdown_table(table) if typeset is None else typeset.markdown(), name)
