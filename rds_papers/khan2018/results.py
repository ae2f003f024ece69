"""The table behind one figure: saving it, and saying what it shows."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
from IPython.display import Image, Markdown
from matplotlib.figure import Figure

from rds_core.networks.network import Network
from rds_papers import output
from rds_papers.failed_trials import failures_in_words
from rds_papers.khan2018.columns import choose_columns
from rds_papers.khan2018.design import by_design, design_columns, never_pooled
from rds_papers.khan2018.stand_in import NOTICE, is_stand_in
from rds_papers.khan2018.summary import (
    COUNTS,
    ERRORS,
    QUARTILES,
    STATISTICS,
    accuracy,
    accuracy_in_words,
)
from rds_papers.runner.notebooks import STAND_IN
from rds_papers.text_tables import Typeset


class Results:
    """The table behind one figure of a notebook, with the name under which both are saved.

    Args:
        table: Rows from ``box_statistics``, ``failure_rates`` or ``table1``.
        name: The name of the files, without an ending.
        across: For a box plot, the usual setting of its columns, as in ``box_grid``. The finding
            and the accuracy are then about the boxes that the figure shows.
        network: The result of ``real_network``, if the trials were made on it. The files and the
            finding then say if it is only a stand-in.

    >>> import pandas as pd
    >>> from rds_papers.khan2018 import Results, box_statistics
    >>> trials = pd.DataFrame({"estimator": "n3", "estimate": [900, 1100, None]})
    >>> results = Results(box_statistics(trials), "example_results")
    >>> results.table[["median", "failures"]]
       median  failures
    0  1000.0         1
    """

    def __init__(
        self,
        table: pd.DataFrame,
        name: str,
        across: str | None = None,
        network: Network | None = None,
    ) -> None:
        self.table = self._shown = table
        self._columns: list[str] = []
        self._held: list[str] = []
        if across:
            along = "mean_degree" if "mean_degree" in table else "sample_size"
            self._shown, self._columns, sentences = choose_columns(table, across, along)
            if len(self._shown) < len(table):
                self._held = sentences[-1:]
        self._stand_in = network is not None and is_stand_in(network)
        self._name = name + STAND_IN if self._stand_in else name

    def save_numbers(
        self, statistics: Sequence[str] = tuple(QUARTILES), without: Sequence[str] = ()
    ) -> None:
        """Save the table as a CSV file: its settings, some statistics, and the counts of trials.

        Args:
            statistics: The columns of ``box_statistics`` to keep.
            without: Settings to leave out.

        >>> import pandas as pd
        >>> from rds_papers.khan2018 import Results, box_statistics
        >>> from rds_papers.output import output_folder
        >>> trials = pd.DataFrame({"estimator": "n3", "estimate": [900, 1100, None]})
        >>> Results(box_statistics(trials), "example_results").save_numbers(["median"])
        >>> (output_folder() / "example_results.csv").read_text().splitlines()
        ['estimator,median,trials,failures', 'n3,1000,3,1']
        """
        output.save_numbers(self._numbers(statistics).drop(columns=list(without)), self._name)

    def save_table(self, typeset: Typeset) -> Markdown:
        """Save the medians and interquartile ranges as CSV, Markdown and LaTeX files.

        Args:
            typeset: A result of ``typeset_table1`` or ``typeset_table2``.

        Returns:
            The Markdown table, for the notebook to show.

        >>> from rds_papers.khan2018 import Results, typeset_table2, vary
        >>> start = {"population": 1000, "sample_size": 200, "hash_size": 2000, "mean_degree": 5}
        >>> table = vary(start, sample_size=[100]).assign(median=990, iqr=600, trials=9, failures=0)
        >>> shown = Results(table, "example").save_table(typeset_table2(table, "poisson", start))
        >>> shown.data.splitlines()[-1]
        '| r = 100 | 990 | 600 | 0 |'
        """
        return output.save_table(self._numbers(["median", "iqr"]), self._name, typeset)

    def save_figure(self, figure: Figure) -> Image:
        """Save the figure as PNG and PDF files.

        Args:
            figure: A matplotlib figure.

        Returns:
            The picture, for the notebook to show.

        >>> import pandas as pd
        >>> from rds_field.plots import new_figure
        >>> from rds_papers.khan2018 import Results
        >>> Results(pd.DataFrame(), "example_results").save_figure(new_figure()[0]).format
        'png'
        """
        return output.save_figure(figure, self._name)

    def finding(
        self, describe: Callable[[pd.DataFrame], str] | None = None, failures: bool = True
    ) -> Markdown:
        """State what the results show, and how many trials failed where that is over a tenth.

        Args:
            describe: A function from the rows of one design to some sentences. It is called for
                each design. Without it, the text is that of ``accuracy_in_words``.
            failures: False if the text of ``describe`` gives the failures itself.

        Returns:
            The text, for the notebook to show. The gallery repeats it.

        >>> import pandas as pd
        >>> from rds_papers.khan2018 import Results, box_statistics
        >>> trials = pd.DataFrame({"estimator": "n3", "estimate": [900, 1100, None]})
        >>> results = Results(box_statistics(trials), "example_results")
        >>> results.finding(lambda rows: f"The median is {rows['median'].max():,.0f}.").data
        'The median is 1,000. In 1 of the 1 settings, more than a tenth of the trials failed and
        are left out. At worst, 1 of 3 trials gave no estimate.'
        """
        sentences = [NOTICE] if self._stand_in else []
        if describe is None:
            sentences.append(accuracy_in_words(self._shown, self._columns))
        else:
            what = "boxes" if self._columns else "settings"
            for design, rows in by_design(self._shown):
                sentences += [f"**With {design}:**" if design else "", describe(rows)]
                if failures:
                    sentences.append(failures_in_words(rows, what))
        return output.finding(" ".join(sentences + self._held), self._name)

    def accuracy(self, *by: str) -> pd.DataFrame:
        """The bias and the spread of groups of boxes, as ``accuracy`` gives them.

        Args:
            by: The settings that define a group. Without any, a group is a column of the figure.
                Different estimators and designs are always kept apart.

        Returns:
            A table of text with a row for each group.

        >>> import pandas as pd
        >>> from rds_papers.khan2018 import Results, box_statistics
        >>> trials = pd.DataFrame({"family": "poisson", "population": 1000, "estimate": [1100]})
        >>> Results(box_statistics(trials), "example").accuracy("family")["typical bias"].tolist()
        ['+10.0%']
        """
        groups = [*design_columns(self._shown), *(by or self._columns), *never_pooled(self._shown)]
        return accuracy(self._shown, list(dict.fromkeys(groups)))

    def show_claims(self, variables: Mapping[str, Any]) -> Markdown:
        """State what the paper claims of this figure, as ``rds_papers.output.show_claims`` does.

        Args:
            variables: The notebook's ``globals()``, which hold its parameters.

        Returns:
            The text, for the notebook to show. A stand-in gives no verdict.

        >>> import pandas as pd
        >>> from rds_papers.khan2018 import Results
        >>> print(Results(pd.DataFrame(), "fig2").show_claims({"graphs": 3}).data)
        **This run gives no verdict,** because ...
        **§4.4, Fig 2.** With more respondents, n2 varies less. ...
        """
        from rds_papers.claims.in_notebook import claims_in_words

        name = self._name.removesuffix(STAND_IN)
        return Markdown(claims_in_words(name, variables, real_data=not self._stand_in))

    def _numbers(self, statistics: Sequence[str]) -> pd.DataFrame:
        settings = [name for name in self.table if name not in STATISTICS + ERRORS]
        return self.table[[*settings, *statistics, *COUNTS]]
