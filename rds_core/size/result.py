"""The result of estimating a population's size."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from rds_core.compiled import Floats
from rds_core.display import Rows, Summarised

SHARES_SHOWN = (0.0, 0.1, 0.2)
IF_KNOWN = "The size if these shares of the named contacts were known"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SizeEstimate(Summarised):
    """A population size with its 95% interval.

    Attributes:
        method: The name of the estimator.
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
        sensitivity: For calibrated: the size at 0, 10 and 20% of wrong codes and of outsiders, by
            the pair of shares.
        posterior: The full posterior, for sspse.
        others: The further estimates, when several methods were run. ``result["n2_psi"]``
            picks one by name, and ``list(result)`` gives the names.
        _recommended: The name of ``recommended``, if that is one of the others.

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
    _recommended: str | None = None

    def __getitem__(self, method: str) -> SizeEstimate:
        # ``list`` and ``in`` ask by position. With ``__iter__``, pandas would take this for a list.
        if isinstance(method, int):
            return (self, *self.others)[method].method
        if method == self.method and self._recommended not in (None, method):
            return replace(self, _recommended=method)  # chosen by name, so it stands for itself
        return {each.method: each for each in (self, *self.others)}[method]

    @property
    def recommended(self) -> SizeEstimate:
        """The estimate to report, of those that were run (docs/choosing.md)."""
        return self[self._recommended or self.method]

    @property
    def ranked(self) -> list[SizeEstimate]:
        """Every estimate in the order to show them: the recommended one, n3_psi, the rest."""
        first = {"n3_psi": 1} | {self.recommended.method: 0}
        return sorted((self, *self.others), key=lambda each: first.get(each.method, 2))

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
        return {
            name: None if isinstance(value, float) and not math.isfinite(value) else value
            for name, value in record.items()
        }

    def _summary(self) -> tuple[str, Rows, list[str], bool]:
        rows = [("method", "estimate", "95% interval", "matches")]
        failures: dict[str, list[str]] = {}
        for each in self.ranked:
            matches = "" if each.matches is None else f"{each.matches:,}"
            rows.append((each.method, estimate_text(each), interval_text(each), matches))
            if each.failure:
                failures.setdefault(each.failure, []).append(each.method)
        notes = [f"No estimate from {', '.join(names)}: {why}." for why, names in failures.items()]
        faults = [warning for warning in self.warnings if warning not in self.cautions]
        general = [f"For any survey: {caution}" for caution in self.cautions]
        return "Population size", rows, [*self.explanation, *notes, *faults, *general], True

    def _second_table(self) -> tuple[str, Rows]:
        return IF_KNOWN, sensitivity_rows(self.recommended)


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
