"""The explorer: controls for a population and a design, and the estimates that result."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure

from rds_core.networks.families import FAMILIES
from rds_core.networks.network import Network, as_network
from rds_core.support.display import html_summary
from rds_core.support.errors import InputError
from rds_core.support.options import FrontEnd, front_end
from rds_field.plots.style import label
from rds_papers.explorer.edge_list import read_edge_list
from rds_papers.explorer.panel import WIDTHS, Panel
from rds_papers.explorer.plots import plot_outcome
from rds_papers.explorer.scenario import PAPER, Outcome, Scenario, simulate

_OWN = "own"
# Each slider's label and its stops.
_POPULATION: dict[str, tuple[str, Sequence[Any]]] = {
    "population": (
        "Population (people)",
        [100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 40_000, 100_000],
    ),
    "mean_degree": ("Mean degree (contacts per person)", [2, 3, 4, 5, 7, 10, 15, 20, 30]),
    "clustering": ("Clustering (share of ties in circles)", [0, 0.3, 0.4, 0.5, 0.6, 0.8]),
    "communities": ("Communities (all seeds in the first)", [1, 2, 4, 8, 16]),
    "cross_probability": ("Mixing (chance of a tie outside)", [0, 0.01, 0.05, 0.1, 0.2, 0.5, 1]),
}
_DESIGN: dict[str, tuple[str, Sequence[Any]]] = {
    "sample_size": (
        "Sample size (respondents)",
        [5, 10, 25, 50, 100, 150, 250, 500, 750, 1000, 2000],
    ),
    "seeds": ("Seeds (first respondents)", [1, 2, 3, 5, 7, 10, 15, 20, 30, 50]),
    "coupons": ("Coupons (recruits per respondent)", [1, 0, 2, 3, 4, 5]),
    "seed_bias": ("Seed bias (above 0: more contacts)", [-1, -0.4, -0.2, 0, 0.2, 0.4, 1]),
    "hash_size": ("Hash size (possible codes)", [125 * 2**power for power in range(14)]),
    "contact_cap": ("Most contacts reported (people)", [1, 2, 3, 5, 10, 20, 0]),
    "code_error": ("Wrong codes (share of contacts)", [0, 0.05, 0.1, 0.15, 0.2, 0.3]),
    "outsiders": ("Outsiders (share of contacts)", [0, 0.05, 0.1, 0.15, 0.2, 0.3]),
}
# A slider cannot hold None, so these have 0 for it, under another label.
_NONE_LABELS = {"coupons": "1 or 2", "contact_cap": "all"}
_METHODS = {
    "The paper's five": PAPER,
    "n3ψ and calibrated (slower)": ("n3_psi", "calibrated"),
    "All that use codes (slowest)": (
        "n2_psi", "n3_psi", "cross_sample", "cross_alter", "cross_network", "calibrated",
    ),
}  # fmt: skip
# Each scenario shows three controls, and starts them at these values.
_SCENARIOS: dict[str, dict[str, Any]] = {
    "The paper's setting": {"population": 10_000, "sample_size": 500, "hash_size": 32_000},
    "Friends of friends": {"clustering": 0.5, "sample_size": 500, "seeds": 7},
    "Short codes": {"hash_size": 1000, "sample_size": 500, "contact_cap": 0},
    "Seeds from one community": {"communities": 4, "cross_probability": 0.01, "sample_size": 500},
    "Faults of fieldwork": {
        "code_error": 0.1,
        "outsiders": 0.1,
        "methods": ("n3_psi", "calibrated"),
    },
}
_NEED_A_RANDOM_NETWORK = [
    name for name, values in _SCENARIOS.items() if "clustering" in values or "communities" in values
]
_GRID = {  # two columns where there is room for them
    "grid_template_columns": "repeat(auto-fit, minmax(min(34em, 100%), 1fr))",
    "grid_gap": "0 2em",
    "max_width": "1100px",
}


class Explorer(Panel):
    """The estimators' distributions and one survey's trees, redrawn as the controls move.

    To show it in Jupyter, put it on the last line of a cell.

    Args:
        own_network: A ``Network``, a networkx graph or the path of an edge list. With None, it
            starts on a random network.
        surveys: How many surveys are simulated for each picture.
        seed: A whole number that fixes the random numbers.

    Attributes:
        scenario: The list of named scenarios. Each shows three controls, and folds the rest away.
        controls: The sliders and the other lists, by name. Set a ``value`` to move one.

    >>> from rds_papers.explorer import Explorer
    >>> explorer = Explorer(surveys=10)
    >>> explorer.controls["population"].value, explorer.controls["sample_size"].value
    (10000, 500)
    """

    about = (
        "Left: each dot is the estimate from one simulated survey, with a row for each estimator. "
        "A good estimator keeps its dots near the dashed line, which is the true size. Right: who "
        "recruited whom in one such survey. A ring marks a respondent whose code was reported in "
        "another tree."
    )

    def __init__(self, own_network: Any = None, *, surveys: int = 200, seed: int = 2018) -> None:
        self._surveys, self._seed, self._first_seed = surveys, seed, seed
        self._own: Network | InputError | None = None
        self._notes: Sequence[str] = ()
        self._families = [(label(name), name) for name in FAMILIES]
        family = widgets.Dropdown(
            options=self._families,
            value=Scenario.family,
            description="Network (kind of random graph)",
            **WIDTHS,
        )
        methods = widgets.Dropdown(options=_METHODS, description="Methods (rows shown)", **WIDTHS)
        self.scenario = widgets.Dropdown(options=list(_SCENARIOS), description="Scenario", **WIDTHS)
        self.controls = {"methods": methods, "family": family} | {
            name: _slider(name, *about) for name, about in (_POPULATION | _DESIGN).items()
        }
        self.upload = widgets.FileUpload(
            description="Load your own network", layout={"width": "auto"}
        )
        self.again = widgets.Button(description="Simulate again", layout={"width": "auto"})
        self.reset = widgets.Button(description="Reset", layout={"width": "auto"})
        self._defaults = {name: control.value for name, control in self.controls.items()}
        self._shown, self._folded = widgets.GridBox(layout=_GRID), widgets.GridBox(layout=_GRID)
        self._arrange()
        more = widgets.Accordion([self._folded], titles=["More settings"])
        super().__init__(self._shown, more, widgets.HBox([self.upload, self.again, self.reset]))
        self.scenario.observe(self._start_scenario, "value")
        for control in self.controls.values():
            control.observe(self.refresh, "value")
        self.upload.observe(self._uploaded, "value")
        self.again.on_click(self._reseed)
        self.reset.on_click(self._reset)
        if own_network is None:
            self.refresh()
        else:
            self._load(own_network)

    def draw(self) -> tuple[Figure, str]:
        """Simulate the surveys for the controls as they stand.

        Returns:
            The figure, and a table of each estimator's median, bias, error and failures as HTML.

        >>> from rds_papers.explorer import Explorer
        >>> figure, table = Explorer(surveys=10).draw()
        >>> figure.axes[0].get_xlabel()
        'Estimated population (dashed: the truth, 10,000)'
        """
        chosen = {name: control.value for name, control in self.controls.items()}
        chosen |= {name: chosen[name] or None for name in _NONE_LABELS}
        own = self._own if chosen["family"] == _OWN else None
        for name in _POPULATION:
            self.controls[name].layout.display = "flex" if own is None else "none"
        self.controls["cross_probability"].disabled = chosen["communities"] == 1
        if isinstance(own, InputError):
            raise own
        if own is not None and self.scenario.value in _NEED_A_RANDOM_NETWORK:
            raise InputError("This scenario builds its own network. Choose another one for yours.")
        try:
            with front_end(FrontEnd({name: name.replace("_", " ") for name in chosen})):
                outcome = simulate(Scenario(**chosen, surveys=self._surveys, seed=self._seed), own)
        except InputError as error:
            raise InputError(f"These settings cannot be simulated: {error}") from None
        if own is None:
            return plot_outcome(outcome), _table(outcome, "A random network", ())
        return plot_outcome(outcome), _table(outcome, "Your network", self._notes)

    def _reseed(self, _button: object) -> None:
        self._seed += 1
        self.refresh()

    def _reset(self, _button: object) -> None:
        self._seed = self._first_seed
        self._start_scenario()

    def _start_scenario(self, _change: object = None) -> None:
        """Once a user's network is loaded, every scenario that can use it does."""
        values = self._defaults | _SCENARIOS[self.scenario.value]
        if isinstance(self._own, Network) and self.scenario.value not in _NEED_A_RANDOM_NETWORK:
            values |= _for_own_network(self._own, values)
        self._arrange()
        self._set(values)

    def _arrange(self) -> None:
        shown = _SCENARIOS[self.scenario.value]
        self._shown.children = [self.scenario, *(self.controls[name] for name in shown)]
        self._folded.children = [each for name, each in self.controls.items() if name not in shown]

    def _set(self, values: Mapping[str, Any], families: Sequence[Any] = ()) -> None:
        """Move several controls, and draw only once."""
        for name, value in values.items():
            control = self.controls[name]
            control.unobserve(self.refresh, "value")
            if families and name == "family":
                control.options = families
            control.value = value
            control.observe(self.refresh, "value")
        self.refresh()

    def _uploaded(self, change: Mapping[str, Any]) -> None:
        for file in change["new"]:
            self._load(Path(file["name"]), bytes(file["content"]))

    def _load(self, source: Any, content: bytes | None = None) -> None:
        """Offer the user's network in the list, and show it or why it cannot be read."""
        try:
            if isinstance(source, str | Path):
                self._own, self._notes = read_edge_list(Path(source), content)
            else:
                self._own, self._notes = as_network(source), ()
        except InputError as error:
            self._own = error
        values: dict[str, Any] = {"family": _OWN}
        if isinstance(self._own, Network):
            now = {name: control.value for name, control in self.controls.items()}
            values = _for_own_network(self._own, now)
        self._set(values, [*self._families, ("Your own", _OWN)])
        if isinstance(self._own, Network) and self.scenario.value in _NEED_A_RANDOM_NETWORK:
            self.scenario.index = 0


def _for_own_network(network: Network, values: Mapping[str, Any]) -> dict[str, Any]:
    """The controls that choose this network, with a sample of at most half of its people."""
    sample_size = _largest_stop("sample_size", min(values["sample_size"], network.population / 2))
    seeds = _largest_stop("seeds", min(values["seeds"], sample_size / 2))
    return {"family": _OWN, "sample_size": sample_size, "seeds": seeds}


def _largest_stop(name: str, most: float) -> int:
    """The slider's largest stop up to ``most``, or else its smallest."""
    _, stops = _DESIGN[name]
    return int(max((stop for stop in stops if stop <= most), default=min(stops)))


def _slider(name: str, title: str, stops: Sequence[Any]) -> widgets.Widget:
    return widgets.SelectionSlider(
        options=[(f"{stop:,}" if stop else _NONE_LABELS.get(name, "0"), stop) for stop in stops],
        value=getattr(Scenario, name) or 0,
        description=title,
        continuous_update=False,
        **WIDTHS,
    )


def _table(outcome: Outcome, whose: str, notes: Sequence[str]) -> str:
    network = outcome.network
    rows = [("estimator", "median", "bias", "typical error", "failed")]
    for name, values in outcome.estimates.items():
        error = values.dropna() / network.population - 1
        numbers = ("none", "", "")
        if len(error):
            numbers = (
                f"{values.median():,.0f}",
                f"{round(100 * error.median()):+}%",
                f"{error.abs().median():.0%}",
            )
        rows.append((label(str(name)), *numbers, f"{values.isna().sum():,} of {len(values):,}"))
    title = f"{whose}: {network.population:,} people, mean degree {network.degree.mean():.1f}"
    table = html_summary(title, rows, [*notes, *outcome.notes], header=True)
    return f'<div class="jp-RenderedHTMLCommon" style="line-height: 1.3">{table}</div>'
