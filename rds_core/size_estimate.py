"""The result of estimating a population's size."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pandas as pd

from rds_core.support.arrays import Floats
from rds_core.support.display import Rows, Summarised
from rds_core.support.notes import Gravity, Note, as_notes

SHARES_SHOWN = (0.0, 0.1, 0.2)
CONSENSUS = "consensus"
SOURCES = "The sources of the consensus"
IF_KNOWN = "The size if these shares of the named contacts were known"


class Source(NamedTuple):
    """One of the estimates behind a consensus.

    Attributes:
        size: The estimate, as it was combined.
        confidence: Above 0, and at most 1.
        weight: Its share of the consensus. A source that is only a lower bound has 0.
        without: The consensus of the other sources; None if those are all lower bounds.
    """

    size: SizeEstimate
    confidence: float = 1.0
    weight: float = 0.0
    without: SizeEstimate | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SizeEstimate(Summarised):
    """A population size with its 95% interval.

    Attributes:
        method: The name of the estimator.
        name: What a study calls this count, or this estimate from elsewhere.
        estimate, failure: The size or, if the estimator failed, the reason. The other is None.
        lower, upper: The interval. ``upper`` alone is None if the data give only a lower
            bound; both are None if no interval was computed.
        matches: The number of matching codes behind the estimate, for methods that use codes.
        warnings: What to know before using the number. Each is a sentence that also has a
            ``kind`` and a ``gravity`` (docs/api.md).
        cautions: Those of the warnings that hold for any survey, and are no fault of this one.
        explanation: Which estimate to report and why, and what it was corrected for.
        details: Further numbers, which depend on the method.
        faults: The shares ``code_error`` and ``outsiders``, as far as the method was given them.
        draws: Plausible sizes, from the bootstrap or the posterior; infinite where unbounded.
        sensitivity: For calibrated, and a consensus with it: the size at 0, 10 and 20% of wrong
            codes and of outsiders, by the pair of shares.
        posterior: The full posterior, for sspse.
        others: The further estimates, when several methods were run. ``result["n2_psi"]``
            picks one by name, and ``list(result)`` gives the names.
        sources: For a consensus: each estimate behind it, with its weight.
        _recommended: The name of ``recommended``, if that is one of the others.
        _fewest: The number of people who are certain to exist: those seen, or those counted.
        _bound_without_guess: For sspse: the lower bound that its data alone give.

    Example:
        >>> import rds_core as rds
        >>> town = rds.random_network("poisson", population=3000, mean_degree=8, rng=1)
        >>> size = rds.estimate_size(rds.recruit(town, 300, rng=1), ["n3", "n2"], rng=1)
        >>> list(size), size["n2"].lower < size["n2"].estimate < size["n2"].upper
        (['n3', 'n2'], True)
    """

    method: str
    estimate: float | None
    lower: float | None = None
    upper: float | None = None
    matches: int | None = None
    failure: str | None = None
    warnings: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    explanation: tuple[str, ...] = ()
    details: Mapping[str, float | str | None] = field(default_factory=dict)
    draws: Floats | None = None
    posterior: Any = None
    others: tuple[SizeEstimate, ...] = ()
    sensitivity: Mapping[tuple[float, float], float] = field(default_factory=dict)
    faults: Mapping[str, float] = field(default_factory=dict)
    name: str | None = None
    sources: tuple[Source, ...] = ()
    _recommended: str | None = None
    _fewest: float = 0.0
    _bound_without_guess: float | None = None

    def __getitem__(self, method: str) -> SizeEstimate:
        # ``list`` and ``in`` ask by position. With ``__iter__``, pandas would take this for a list.
        if isinstance(method, int):
            return (self, *self.others)[method].method
        if method == self.method and self._recommended not in (None, method):
            return replace(self, _recommended=method)  # chosen by name, so it stands for itself
        return {each.method: each for each in reversed((self, *self.others))}[method]

    @property
    def recommended(self) -> SizeEstimate:
        """The estimate to report, of those that were run (docs/choosing.md)."""
        return self[self._recommended or self.method]

    @property
    def ranked(self) -> list[SizeEstimate]:
        """Every estimate in the order to show them: recommended, its sources, n3_psi, the rest."""
        sources = {source.size.method: 1 for source in self.recommended.sources}
        first = {"n3_psi": 2} | sources | {self.recommended.method: 0}
        return sorted((self, *self.others), key=lambda each: first.get(each.method, 3))

    def to_dict(self) -> dict[str, Any]:
        """Every estimate and the warnings.

        Returns:
            What ``rds-core size --json`` prints.

        Example:
            >>> import rds_core as rds
            >>> size = rds.SizeEstimate(method="n3", estimate=900.0, lower=700.0, upper=1200.0)
            >>> size.to_dict()["estimates"][0]["upper"]
            1200.0
        """
        return {
            "estimates": [each._record() for each in (self, *self.others)],
            "recommended": self.recommended.method,
            "explanation": list(map(str, self.explanation)),
            "warnings": list(map(str, self.warnings)),
            "sensitivity": [
                {"code_error": code_error, "outsiders": outsiders, "estimate": size}
                for (code_error, outsiders), size in self.recommended.sensitivity.items()
            ],
        }

    def to_frame(self) -> pd.DataFrame:
        """The estimates as a table.

        Returns:
            A DataFrame with one row a method.

        Example:
            >>> import rds_core as rds
            >>> size = rds.SizeEstimate(method="n3", estimate=900.0, lower=700.0, upper=1200.0)
            >>> size.to_frame()[["method", "estimate"]]
              method  estimate
            0     n3     900.0
        """
        return pd.DataFrame(self.to_dict()["estimates"])

    def _record(self) -> dict[str, Any]:
        names = ("method", "estimate", "lower", "upper", "matches", "failure")
        record = {name: getattr(self, name) for name in names} | dict(self.details)
        if self.name:
            record["name"] = self.name
        if self.sources:
            record["sources"] = [_source_record(source) for source in self.sources]
        return {
            name: None if isinstance(value, float) and not math.isfinite(value) else value
            for name, value in record.items()
        }

    def _summary(self) -> tuple[str, Rows, list[str], bool]:
        rows = [("method", "estimate", "95% interval", "matches")]
        failures: dict[str, list[str]] = {}
        for each in self.ranked:
            matches = "" if each.matches is None else f"{each.matches:,}"
            rows.append((_label(each), estimate_text(each), interval_text(each), matches))
            if each.failure:
                failures.setdefault(each.failure, []).append(_label(each))
        notes = [f"No estimate from {', '.join(names)}: {why}." for why, names in failures.items()]
        first = first_warnings(self)
        faults = [warning for warning in self.warnings if warning not in (*first, *self.cautions)]
        general = [f"For any survey: {caution}" for caution in self.cautions]
        return "Population size", rows, [*first, *self.explanation, *notes, *faults, *general], True

    def _further_tables(self) -> Iterator[tuple[str, Rows]]:
        if sources := sources_of(self.ranked):
            header = ("source", "estimate", "95% interval", "confidence", "weight", "without it")
            yield SOURCES, [header, *([_label(x.size), *source_cells(x)] for x in sources)]
        yield IF_KNOWN, sensitivity_rows(self.recommended)


def first_warnings(size: SizeEstimate) -> tuple[Note, ...]:
    """Those that stand right below the numbers."""
    return tuple(note for note in as_notes(size.warnings) if note.entry.comes_first)


def refusals(size: SizeEstimate) -> list[Note]:
    """The warnings that say not to use this method's number."""
    notes = as_notes(size.warnings)
    return [x for x in notes if x.gravity == Gravity.UNUSABLE and x.holds_for(size.method)]


def sources_of(sizes: Sequence[SizeEstimate]) -> tuple[Source, ...]:
    """Those of the consensus among a survey's estimates, if there is one."""
    return next((size.sources for size in sizes if size.sources), ())


def source_cells(source: Source) -> list[str]:
    """A source's estimate, interval, confidence and weight, and the consensus without it."""
    size, rest = source.size, source.without
    without = "none" if rest is None else f"{estimate_text(rest)} ({interval_text(rest)})"
    return [
        estimate_text(size),
        interval_text(size),
        f"{source.confidence:g}",
        weight_text(source),
        without,
    ]


def weight_text(source: Source) -> str:
    """A source's weight in words."""
    return "a bound" if source.size.upper is None else f"{source.weight:.0%}"


def _source_record(source: Source) -> dict[str, Any]:
    def numbers(size: SizeEstimate) -> dict[str, float | None]:
        return {"estimate": size.estimate, "lower": size.lower, "upper": size.upper}

    return {
        "method": source.size.method,
        "name": source.size.name,
        **numbers(source.size),
        "confidence": source.confidence,
        "weight": source.weight,
        "without": None if source.without is None else numbers(source.without),
    }


def _label(size: SizeEstimate) -> str:
    return f"{size.name} ({size.method})" if size.name else size.method


def sensitivity_rows(result: SizeEstimate) -> Rows:
    """A header, and a row for each share of wrong codes. Empty if the result has no such table."""
    if not result.sensitivity:
        return []
    rows = [
        [f"{wrong:.0%}", *(f"{result.sensitivity[wrong, x]:,.0f}" for x in SHARES_SHOWN)]
        for wrong in SHARES_SHOWN
    ]
    return [["wrong codes", *(f"{share:.0%} outsiders" for share in SHARES_SHOWN)], *rows]


def estimate_text(result: SizeEstimate) -> str:
    """The estimate in words."""
    return "none" if result.estimate is None else f"{result.estimate:,.0f}"


def interval_text(result: SizeEstimate) -> str:
    """The interval in words."""
    if result.lower is None:
        return "none"
    if result.upper is None:
        return f"at least {result.lower:,.0f}"
    return f"{result.lower:,.0f} to {result.upper:,.0f}"
