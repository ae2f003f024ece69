"""The result of estimating proportions or a mean."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from rds_core.prevalence.base import base_text
from rds_core.prevalence.outcome import level_name
from rds_core.support.display import Rows, Summarised
from rds_core.support.errors import one_of


@dataclass(frozen=True, kw_only=True)
class LevelEstimate:
    """One method's estimate for one level of the outcome. What was not computed is None.

    Attributes:
        level: The level's name; None for the mean of a numeric outcome.
        estimate: A share from 0 to 1, or a mean.
        se, lower, upper: The standard error and the 95% interval.
        design_effect: se² over that of a simple random sample, drawn with replacement.
        respondents: How many of the respondents that the method used have this level.
        n, missing: How many respondents the method used, and how many it left out.
        sample_share: The share, or the mean, of those it used, without weights.
        affected: The number of people with this level, if the population was given.
        affected_lower, affected_upper: Its 95% interval. ``affected_upper`` alone is None if the
            size estimate has no upper bound.
        homophily: The ties between this level and the rest that chance would give, over those
            estimated. Above 1, people keep to their own kind.
        differential_activity: The mean degree at this level over that of the rest.
    """

    level: str | None
    estimate: float | None = None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    design_effect: float | None = None
    respondents: int
    n: int = 0
    missing: int = 0
    sample_share: float | None = None
    affected: float | None = None
    affected_lower: float | None = None
    affected_upper: float | None = None
    homophily: float | None = None
    differential_activity: float | None = None

    def without_people(self) -> LevelEstimate:
        """The same estimate, for where the number of people would be wrong."""
        return replace(self, affected=None, affected_lower=None, affected_upper=None)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PrevalenceEstimate(Summarised):
    """The share of the population at each level of an outcome, or the outcome's mean.

    Attributes:
        outcome: The name of the column.
        base: Who was asked, as pairs of a column and a level, if the answers show that not
            everybody was.
        method: The name of the estimator.
        levels: One estimate a level. ``result.level("yes")`` picks one by name.
        weights: Each respondent's weight, indexed as ``survey.data``. They sum to 1, and are 0
            for those left out. None if the estimator failed.
        failure: Why there is no estimate, or None.
        population: The population's size, if it was given.
        missing_outcome: The number of respondents without the outcome.
        missing_degree: The number whose degree is missing or 0.
        warnings: What to know before using the numbers.
        others: The further estimates, when several methods were run. ``result["vh"]`` picks
            one by name.

    Example:
        >>> import rds_core as rds
        >>> import pandas as pd
        >>> answers = pd.DataFrame({"hiv": [1, 0, 1, 0]})
        >>> survey = rds.Survey(recruiter=[-1, 0, 1, 2], degree=[4, 2, 4, 2], data=answers)
        >>> result = rds.estimate_prevalence(survey, "hiv")
        >>> result.method, round(result.level(1).estimate, 3), result["mean"].level(1).estimate
        ('vh', 0.333, 0.5)
    """

    outcome: str
    base: tuple[tuple[str, str], ...] = ()
    method: str
    levels: tuple[LevelEstimate, ...]
    weights: pd.Series | None = None
    failure: str | None = None
    population: float | None = None
    missing_outcome: int = 0
    missing_degree: int = 0
    warnings: tuple[str, ...] = ()
    others: tuple[PrevalenceEstimate, ...] = ()

    def __getitem__(self, method: str) -> PrevalenceEstimate:
        return {each.method: each for each in (self, *self.others)}[method]

    @property
    def numeric(self) -> bool:
        """Whether this is a mean, not a set of shares."""
        return self.levels[0].level is None

    def level(self, level: object = None) -> LevelEstimate:
        """The estimate for one level.

        Args:
            level: Such as 1 or "yes". A numeric outcome takes none.

        Returns:
            Its ``estimate``, ``lower`` and ``upper``, and the other numbers of docs/api.md.

        Example:
            >>> import rds_core as rds
            >>> survey = rds.Survey(recruiter=[-1, 0, 1, 2], degree=[5, 5, 5, 5])
            >>> survey.data["hiv"] = [1, 0, 0, 0]
            >>> result = rds.estimate_prevalence(survey, "hiv", "vh")
            >>> result.level(1).estimate
            0.25
        """
        if self.numeric and level is None:
            return self.levels[0]
        by_name = {each.level: each for each in self.levels if each.level is not None}
        return by_name[one_of("level", level_name(level), by_name)]

    def to_dict(self) -> dict[str, Any]:
        """Every estimate and the warnings.

        Returns:
            What ``rds-core prevalence --json`` prints.

        Example:
            >>> import rds_core as rds
            >>> survey = rds.Survey(recruiter=[-1, 0, 1, 2], degree=[5, 5, 5, 5])
            >>> survey.data["hiv"] = [1, 0, 0, 0]
            >>> result = rds.estimate_prevalence(survey, "hiv", "vh")
            >>> [row["estimate"] for row in result.to_dict()["estimates"]]
            [0.75, 0.25]
        """
        whom = {
            "outcome": self.outcome,
            "site": None,
            "among": base_text(self.base),
            "by": None,
            "group": None,
        }
        return {
            "outcome": self.outcome,
            "population": self.population,
            "missing_outcome": self.missing_outcome,
            "missing_degree": self.missing_degree,
            "estimates": [
                {"method": each.method, **vars(level), "failure": each.failure, **whom}
                for each in (self, *self.others)
                for level in each.levels
            ],
            "warnings": list(map(str, self.warnings)),
        }

    def to_frame(self) -> pd.DataFrame:
        """The estimates as a table.

        Returns:
            A DataFrame with one row a method and level.

        Example:
            >>> import rds_core as rds
            >>> survey = rds.Survey(recruiter=[-1, 0, 1, 2], degree=[5, 5, 5, 5])
            >>> survey.data["hiv"] = [1, 0, 0, 0]
            >>> result = rds.estimate_prevalence(survey, "hiv", "vh")
            >>> result.to_frame()["estimate"].tolist()
            [0.75, 0.25]
        """
        return pd.DataFrame(self.to_dict()["estimates"])

    def _summary(self) -> tuple[str, Rows, list[str], bool]:
        results = (self, *self.others)
        failures = [f"No estimate from {r.method}: {r.failure}." for r in results if r.failure]
        rows = [_printed(each.method, level) for each in results for level in each.levels]
        shown = [k for k in rows[0] if k == "estimate" or {row[k] for row in rows} - {"", "none"}]
        title = f"{'Mean' if self.numeric else 'Prevalence'} of {self.outcome}"
        if self.base:
            title += f", among those with {base_text(self.base)}"
        elif self.population is not None:
            title += f", in a population of {self.population:,.0f}"
        table = [shown, *([row[k] for k in shown] for row in rows)]
        return title, table, [*failures, *self.warnings], True


def _printed(method: str, level: LevelEstimate) -> dict[str, str]:
    ratios = {
        "design effect": level.design_effect,
        "homophily": level.homophily,
        "activity": level.differential_activity,
    }
    return {
        "method": method,
        "level": level.level or "",
        "estimate": value_text(level, level.estimate),
        "95% interval": interval_text(level),
        "se": value_text(level, level.se),
        "people": affected_text(level),
    } | {name: "none" if ratio is None else f"{ratio:.2f}" for name, ratio in ratios.items()}


def value_text(level: LevelEstimate, value: float | None) -> str:
    """One of a level's numbers in words: a percentage for a share."""
    if value is None:
        return "none"
    if level.level is None:
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{value:.2%}" if 0 < min(value, 1 - value) < 0.01 else f"{value:.1%}"


def interval_text(level: LevelEstimate) -> str:
    """The interval in words."""
    if level.lower is None:
        return "none"
    return f"{value_text(level, level.lower)} to {value_text(level, level.upper)}"


def affected_text(level: LevelEstimate) -> str:
    """The number of people, with its interval, in words."""
    if level.affected is None:
        return "none"
    if level.affected_lower is None:
        return f"{level.affected:,.0f}"
    if level.affected_upper is None:
        return f"{level.affected:,.0f} (at least {level.affected_lower:,.0f})"
    return f"{level.affected:,.0f} ({level.affected_lower:,.0f} to {level.affected_upper:,.0f})"
