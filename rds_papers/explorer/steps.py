"""One recruitment on a small network, a respondent at a time."""

import ipywidgets as widgets
import networkx as nx
import numpy as np
from matplotlib.figure import Figure

from rds_core.networks.families import random_network
from rds_core.sampling.sample import recruit
from rds_core.size.estimate import estimate_size
from rds_core.size.khan2018_formulas import harmonic_mean
from rds_core.support.display import counted
from rds_core.support.errors import whole_number
from rds_core.support.streams import keyed_generator
from rds_papers.explorer.panel import Panel, png
from rds_papers.explorer.plots import plot_step


class Stepper(Panel):
    """Shows the free ends R, the matches M and n2 as half of a small population is recruited.

    To show it in Jupyter, put it on the last line of a cell.

    Args:
        population: The number of people, from 20 to 200.
        seeds: The number of first respondents.
        seed: A whole number that fixes the random numbers.

    Attributes:
        network: The population.
        surveys, results: For each number of respondents, the ``Survey`` and its n2 estimate.
        step: The slider. Its ``value`` is the number of respondents so far.

    >>> from rds_papers.explorer import Stepper
    >>> stepper = Stepper(population=20, seeds=2)
    >>> list(stepper.surveys)
    [2, 3, 4, 5, 6, 7, 8, 9, 10]
    """

    about = (
        "Left: a small population, and the people recruited so far. Right: the estimate after "
        "each respondent. The dashed line is the true size."
    )

    def __init__(self, population: int = 60, *, seeds: int = 2, seed: int = 2018) -> None:
        last = whole_number("population", population, 20, 200) // 2
        seeds = whole_number("seeds", seeds, 1, last - 1)
        self.network = random_network("lognormal", population, 4, rng=keyed_generator(seed, "ties"))
        layout = nx.kamada_kawai_layout(self.network.to_networkx())
        self._points = np.array([layout[person] for person in range(self.network.population)])
        # Equal random numbers give the same recruitment, stopped earlier. Survey.head would not
        # do: a tie is a free end until a coupon passes along it.
        self.surveys = {
            size: recruit(self.network, size, seeds=seeds, rng=keyed_generator(seed, "steps"))
            for size in range(seeds, last + 1)
        }
        self.results = {
            size: estimate_size(survey, "n2", bootstrap=0) for size, survey in self.surveys.items()
        }
        self.step = widgets.IntSlider(
            seeds, seeds, last, description="Respondents so far", continuous_update=False,
            style={"description_width": "initial"}, layout={"width": "32em"},
        )  # fmt: skip
        buttons = [widgets.Button(description=word) for word in ("Back", "Next", "Reset")]
        self.back, self.forward, self.reset = buttons
        super().__init__(widgets.HBox([*buttons, self.step], layout={"flex_flow": "row wrap"}))
        self.reset.on_click(lambda _: setattr(self.step, "value", self.step.min))
        self.back.on_click(lambda _: setattr(self.step, "value", self.step.value - 1))
        self.forward.on_click(lambda _: setattr(self.step, "value", self.step.value + 1))
        self.step.observe(self.refresh, "value")
        self.refresh()

    def draw(self) -> tuple[Figure, str]:
        """Draw the step at which the slider stands.

        Returns:
            The figure, and the counts and the calculation of n2 as HTML.

        >>> from rds_papers.explorer import Stepper
        >>> figure, text = Stepper(population=20, seeds=2).draw()
        >>> "r = 2" in text  # at first, only the seeds have taken part
        True
        """
        size = self.step.value
        self.back.disabled, self.forward.disabled = size == self.step.min, size == self.step.max
        return self._after(size)

    def still(self) -> bytes:
        """The picture of the last step, for where widgets do not run.

        Returns:
            The content of a PNG file.

        >>> from rds_papers.explorer import Stepper
        >>> Stepper(population=20).still()[1:4]
        b'PNG'
        """
        return png(self._after(self.step.max)[0])

    def _after(self, size: int) -> tuple[Figure, str]:
        survey, result = self.surveys[size], self.results[size]
        estimates = {k: each.estimate for k, each in self.results.items() if k <= size}
        free_ends = len(survey.contact_codes)
        text = (
            f"The <b>r = {size}</b> respondents report <b>R = {free_ends}</b> free ends, of which "
            f"<b>M = {result.matches}</b> are respondents too.<br>"
        )
        if result.estimate is None:
            text += f"There is no estimate yet, because {result.failure}."
        else:
            mean, harmonic = survey.degree.mean(), harmonic_mean(survey.degree)
            text += (
                "n2 = (mean degree − 1) / harmonic mean degree × r × R / M = "
                f"{mean - 1:.2f} / {harmonic:.2f} × {size} × {free_ends} / {result.matches} = "
                f"<b>{counted(round(result.estimate), 'person', 'people')}</b>"
            )
        return plot_step(self.network, self._points, survey, estimates, self.step.max), text
