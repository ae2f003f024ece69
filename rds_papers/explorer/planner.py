"""The planner with controls, for those who would rather not edit a cell."""

from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure

from rds_core.support.options import FrontEnd, front_end
from rds_field.planner.plan import plan_study
from rds_field.plots.plan import plot_plan
from rds_papers.explorer.panel import WIDTHS, Panel

_FIELDS = {
    "population": (widgets.IntText, "Population (your guess)", 1000),
    "mean_degree": (widgets.FloatText, "Mean degree (your guess)", 1),
    "precision": (widgets.FloatText, "Precision (0.25 is 25% either way)", 0.05),
    "contact_cap": (widgets.IntText, "Most contacts reported (0 for all)", 1),
    "seeds": (widgets.IntText, "Seeds (first respondents)", 1),
}


class Planner(Panel):
    """Fields for the guesses of ``plan_study``, and a button that shows their plan.

    To show it in Jupyter, put it on the last line of a cell.

    Args:
        population, mean_degree, precision, contact_cap, seeds: The fields' first values.
        options: Other arguments of ``plan_study``, such as ``family`` and ``rng``.

    Attributes:
        controls: The fields, by name.
        button: Makes the plan, which takes a few seconds.

    >>> from rds_papers.explorer import Planner
    >>> planner = Planner(1000, 10, rng=1)
    >>> planner.controls["precision"].value = 0.4
    >>> planner.button.click()
    >>> "40%" in planner.numbers.value
    True
    """

    about = "Change the guesses, and press the button. A plan takes a few seconds."

    def __init__(
        self,
        population: int,
        mean_degree: float,
        *,
        precision: float = 0.25,
        contact_cap: int | None = None,
        seeds: int = 7,
        **options: Any,
    ) -> None:
        self._options = options
        values = (population, mean_degree, precision, contact_cap or 0, seeds)
        self.controls = {
            name: field(value, description=title, step=step, **WIDTHS)
            for (name, (field, title, step)), value in zip(_FIELDS.items(), values, strict=True)
        }
        self.button = widgets.Button(description="Plan", button_style="primary")
        self.button.on_click(self.refresh)
        for control in self.controls.values():  # no plan stays under guesses that are not its own
            control.observe(lambda _: self.clear(), "value")
        fields = widgets.VBox(list(self.controls.values()), layout={"max_width": "30em"})
        super().__init__(fields, self.button)
        self.clear()

    def draw(self) -> tuple[Figure, str]:
        """Make the plan for the fields as they stand.

        Returns:
            The figure of cost and privacy, and the plan as HTML.

        >>> from rds_papers.explorer import Planner
        >>> figure, plan = Planner(1000, 10, hash_size=500, rng=1).draw()
        >>> figure.axes[0].get_title(loc="left")
        'Cost: respondents needed'
        """
        chosen = {name: control.value for name, control in self.controls.items()}
        chosen["contact_cap"] = chosen["contact_cap"] or None
        with front_end(FrontEnd({name: name.replace("_", " ") for name in chosen})):
            plan = plan_study(**chosen, **self._options)
        return plot_plan(plan), f'<div class="jp-RenderedHTMLCommon">{plan._repr_html_()}</div>'
