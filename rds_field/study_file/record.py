"""All that a team states about its study.

The flags, the form, Python and a study file each build this record, and ``study/run.py`` runs it.
A new option is a new field here: it then has its flag, its key and its place in the form.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import MISSING, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rds_core.prevalence import methods as prevalence_methods
from rds_core.size import methods as size_methods
from rds_core.support.errors import InputError
from rds_field.reading.options import Options
from rds_field.support import option_kinds as kinds
from rds_field.support.option_kinds import choice, choices, setting

if TYPE_CHECKING:
    from rds_core.size_estimate import SizeEstimate
    from rds_core.support.streams import Rng

    Size = float | SizeEstimate | str | None

Conditions = str | Sequence[str] | Mapping[str, Any] | None

DEFAULT_SEED = 2018
EVERYBODY = "everybody"
"""As ``among``: the question applies to everybody, whatever its empty cells suggest."""
NO_POPULATION = "none"
"""As ``population``: give only shares, and estimate no size for numbers of people."""


@dataclass(frozen=True, kw_only=True)
class MadeColumn:
    """A column made from others, in one of the ``WAYS``."""

    WAYS = ("cuts", "join", "any", "all", "cross", "first")

    from_: str | None = setting(kinds.COLUMN, "From", "The column to cut or to join.")
    cuts: Sequence[float] | None = setting(
        kinds.CUTS, "Groups of a number", "25 and 35 give: under 25, 25 to 34, 35 or more."
    )
    join: Mapping[str, Sequence[str]] | None = setting(
        kinds.JOINED, "Joined answers", "Each new answer, with the old ones that it replaces."
    )
    any: Sequence[str] | None = setting(
        kinds.CONDITIONS, "Any of some answers", "Gives yes to those who have one or more."
    )
    all: Sequence[str] | None = setting(
        kinds.CONDITIONS, "All of some answers", "Gives yes to those who have every one."
    )
    cross: Sequence[str] | None = setting(
        kinds.COLUMNS, "Crossed columns", "Gives a group for each pair of their answers."
    )
    first: Sequence[str] | None = setting(
        kinds.COLUMNS, "First filled column", "For a question in two versions of a form."
    )

    def __post_init__(self) -> None:
        ways = [way for way in self.WAYS if getattr(self, way)]
        if len(ways) != 1:
            raise InputError(f"A column is made in exactly one way: {', '.join(self.WAYS)}.")
        if bool(self.from_) != (ways[0] in ("cuts", "join")):
            raise InputError('"from" names the column for cuts or join, and goes with those only.')


@dataclass(frozen=True, kw_only=True)
class Asked:
    """One outcome or one cascade, with who was asked it and its groups."""

    column: str | None = setting(kinds.COLUMN, "Outcomes", "The column to estimate.")
    cascade: Conditions = setting(
        kinds.STEPS,
        "Cascade",
        "Outcomes, each among those at the one before: hiv=yes,on_art=yes,suppressed=yes.",
    )
    by: Sequence[str] | None = setting(
        kinds.COLUMNS, "Groups", "Gives each outcome for each group of this column too."
    )
    among: Conditions = setting(
        kinds.CONDITIONS,
        "Only among",
        "Who was asked, such as hiv=1, or everybody. It is usually found from the answers.",
    )
    numeric: bool | None = setting(
        kinds.SWITCH, "Estimate a mean", "A mean, or else the share of each value."
    )

    def __post_init__(self) -> None:
        if (self.column is None) == (not self.cascade):
            raise InputError("An outcome has either a column or a cascade.")


@dataclass(frozen=True, kw_only=True)
class PrevalenceOptions:
    """How the shares are estimated. These are arguments of ``tabulate_prevalence``."""

    population: Size | Mapping[Any, Size] = setting(
        kinds.POPULATION,
        "Known population size",
        "A number, or a size method. For each site: North=3000.",
    )
    method: str | Sequence[str] | None = setting(
        choices("method", prevalence_methods.METHODS),
        "Methods for the shares",
        "By default vh, or ss if the sample is over a tenth of the population.",
    )
    interval: str = setting(
        choice("interval", prevalence_methods.INTERVALS),
        "Kind of interval",
        "trees allows for communities; bootstrap is each method's published interval.",
        "trees",
    )
    bootstrap: int = setting(
        kinds.WHOLE_NUMBER, "Draws for the shares", "Draws behind an interval; 0 for none.", 500
    )
    count_later_yes: bool = setting(
        kinds.SWITCH,
        "Count a later yes",
        "In a cascade, count a later yes as a yes to the earlier steps.",
        False,
    )
    sites_are_places: bool = setting(
        kinds.SWITCH,
        "The sites are places",
        "Pool the sites, even if their names or their dates look like rounds.",
        False,
    )
    round_order: Sequence[str] | None = setting(
        kinds.TEXTS, "Order of the rounds", "Every round's name, the earliest first."
    )
    fill_degrees: bool = setting(
        kinds.SWITCH, "Fill in degrees", "Give the median degree to those without one.", False
    )
    raise_degrees: bool = setting(
        kinds.SWITCH, "Raise degrees", "Raise each degree to the ties seen in the survey.", False
    )
    cap_degree: float | None = setting(
        kinds.DECIMAL, "Cap degrees", "Lower larger degrees to this."
    )
    ties_to: Mapping[Any, str] | None = setting(
        kinds.LEVELS,
        "Contacts by answer",
        "The column that counts each respondent's contacts at a level: 1=infected_contacts.",
    )
    variant: str = setting(
        choice("variant", ("matched_seeds", "random_seeds", "matched_offspring")),
        "Variant of ma",
        "For ma: what its simulated surveys share with this one.",
        "matched_seeds",
    )
    full_bootstrap: bool = setting(
        kinds.SWITCH, "Full bootstrap", "For ma: fit anew on every draw. Slow.", False
    )


@dataclass(frozen=True, kw_only=True)
class SizeOptions:
    """How the size is estimated. ``further`` holds the options that only Python can give."""

    prior_median: float | None = setting(
        kinds.NUMBER, "Your guess of the size", "Your best guess adds sspse, which needs no codes."
    )
    code_error: float | None = setting(
        kinds.NUMBER, "Share of wrong codes", "That of the contacts' codes, if known: 0.05 is 5%."
    )
    outsiders: float | None = setting(
        kinds.NUMBER, "Share of outsiders", "That of named contacts who could not have taken part."
    )
    method: str | Sequence[str] | None = setting(
        choices("method", size_methods.METHODS),
        "Methods for the size",
        "By default, all that suit the survey.",
    )
    bootstrap: int = setting(
        kinds.WHOLE_NUMBER, "Draws for the size", "Draws behind an interval; 0 for none.", 2000
    )
    max_population: int | None = setting(
        kinds.WHOLE_NUMBER, "Largest size", "For sspse: the largest size to consider."
    )
    degree_model: str | None = setting(
        choice("degree_model", ("cmp", "negative_binomial", "poisson_lognormal", "auto")),
        "Model of the degrees",
        "For sspse: by default cmp. auto takes the one that fits the degrees best.",
    )
    max_degree: int | None = setting(
        kinds.WHOLE_NUMBER, "Largest degree", "For sspse: larger degrees are lowered to this."
    )
    further: Mapping[str, Any] = field(default_factory=dict)


_CONFIDENCE = "Above 0 and at most 1. Empty means 1. With less, it counts less in the consensus."


def _check_confidence(confidence: float | None, source: str) -> None:
    if confidence is not None and not 0 < confidence <= 1:
        raise InputError(f'The confidence in "{source}" must be above 0, and at most 1.')


@dataclass(frozen=True, kw_only=True)
class Count:
    """A service's count of its clients, for the multiplier."""

    name: str | None = setting(kinds.TEXT, "Name of the service", "Such as: Clinic.")
    site: str | None = setting(kinds.TEXT, "Site of the count", "If the survey has sites.")
    round: str | None = setting(kinds.TEXT, "Round of the count", "If the survey has rounds.")
    count: int = setting(
        kinds.WHOLE_NUMBER, "Number of clients", "The different people whom it saw.", MISSING
    )
    outcome: str = setting(
        kinds.CONDITION, "Who used the service", "A column of yes and no, or clinic=yes.", MISSING
    )
    confidence: float | None = setting(kinds.DECIMAL, "Your confidence in the count", _CONFIDENCE)

    def __post_init__(self) -> None:
        _check_confidence(self.confidence, self.name or self.outcome)


@dataclass(frozen=True, kw_only=True)
class OutsideSize:
    """An estimate that was made elsewhere."""

    name: str = setting(kinds.TEXT, "Name of the estimate", "Such as: Mapping, 2025.", MISSING)
    site: str | None = setting(kinds.TEXT, "Site of the estimate", "If the survey has sites.")
    round: str | None = setting(kinds.TEXT, "Round of the estimate", "If the survey has rounds.")
    estimate: float = setting(kinds.WHOLE_NUMBER, "Estimated size", "A number of people.", MISSING)
    lower: float | None = setting(
        kinds.WHOLE_NUMBER, "Lower end", "That of its 95% interval, or of a plausible range."
    )
    upper: float | None = setting(
        kinds.WHOLE_NUMBER, "Upper end", "Without it, the lower end counts only as a lower bound."
    )
    confidence: float | None = setting(kinds.DECIMAL, "Your confidence in it", _CONFIDENCE)

    def __post_init__(self) -> None:
        upper = self.estimate if self.upper is None else self.upper
        if not 0 <= (self.lower or 0) <= self.estimate <= upper:
            raise InputError("An estimate must lie between its lower and its upper end.")
        _check_confidence(self.confidence, self.name)


@dataclass(frozen=True, kw_only=True)
class Study:
    """A survey's file, how to read it, and what to estimate. ``SECTIONS`` lists its parts.

    Attributes:
        folder: The one that ``file`` is relative to, which is that of the study file.
    """

    file: str | None = setting(kinds.TEXT, "File", "The survey's file.")
    title: str | None = setting(kinds.TEXT, "Name of the study", "The title of the report.")
    who: str | None = setting(
        kinds.TEXT, "Who could take part", "The definition of the population, for the first page."
    )
    seed: Rng = setting(
        kinds.WHOLE_NUMBER, "Random seed", "With the same seed, a rerun is equal.", DEFAULT_SEED
    )
    reading: Options = field(default_factory=Options)
    columns: Mapping[str, MadeColumn] = field(default_factory=dict)
    outcomes: Sequence[Asked] = ()
    prevalence: PrevalenceOptions = field(default_factory=PrevalenceOptions)
    size: SizeOptions = field(default_factory=SizeOptions)
    counts: Sequence[Count] = ()
    sizes: Sequence[OutsideSize] = ()
    labels: Mapping[str, str] | None = setting(
        kinds.LABELS,
        "Labels",
        'What the report calls a column or an answer: "hiv: HIV test", "hiv=1: positive".',
    )
    folder: Path = field(default=Path(), compare=False)


SECTIONS: dict[str, type[Any]] = {
    "reading": Options,
    "columns": MadeColumn,
    "outcomes": Asked,
    "prevalence": PrevalenceOptions,
    "size": SizeOptions,
    "counts": Count,
    "sizes": OutsideSize,
}
"""The parts of a study. It has a list of each of the ``LISTS``, and its columns by their names."""
LISTS = ("outcomes", "counts", "sizes")


def listed(names: Conditions) -> list[str]:
    """One name or several, each once."""
    if names is None:
        return []
    return [names] if isinstance(names, str) else list(dict.fromkeys(names))


def asked_alike(
    columns: str | Sequence[str] | None,
    cascade: Conditions = None,
    by: str | Sequence[str] | None = None,
    among: Conditions = None,
    numeric: bool | None = None,
) -> tuple[Asked, ...]:
    """A cascade and some outcomes, all with the same base and the same groups."""
    groups = tuple(listed(by)) or None
    steps = [Asked(cascade=cascade, by=groups, among=among)] if cascade else []
    outcomes = [Asked(column=x, by=groups, among=among, numeric=numeric) for x in listed(columns)]
    return (*steps, *outcomes)
