"""A study's plan, and how it is printed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rds_core.size.calibrated.guard import FEWEST_CODES, FEWEST_RESPONDENTS, MOST_RESPONDENTS
from rds_core.support.display import Rows, Summarised
from rds_field.coding.anonymous_codes import telefunken_hash_size

SURVEYS, MISSES_ALLOWED = 1000, 0.05
_HEADINGS = (
    "code", "telefunken option (its codes)", "respondents", "typical error", "failures",
    "others with your code", "row found",
)  # fmt: skip
_CHANGES = {
    "calibrated": "none",
    "twice_the_respondents": "twice the respondents",
    "twice_the_contacts": "lists twice as long",
    "faults_measured": "wrong codes and outsiders measured",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StudyPlan(Summarised):
    """The design that ``plan_study`` proposes, and the others it weighed.

    Attributes:
        population, mean_degree, precision: As asked for.
        sample_size, hash_size: The proposal; None if no design reaches the precision.
        designs: A row a hash size, the last (``math.inf``) for codes that identify people:
            ``sample_size`` (NaN if none suffices) and, at that size, the median absolute
            ``error`` and median ``bias`` as shares of the truth and the ``failure_rate``; how many
            ``others_with_code`` the population holds for each member, and the share who are
            ``alone_with_code``; the ``telefunken_digits`` or ``plain_digits`` of a phone number
            that give at least this hash size; and ``row_found``, the share of the respondents
            whose row can be told from their phone number, with that telefunken code.
        real_network_error: For n3_psi and calibrated, the typical error of such a survey on real
            networks: 0.4 is a factor of 1.4 either way. Then that of calibrated with
            ``twice_the_respondents``, ``twice_the_contacts`` or ``faults_measured``.
            Empty if there is no proposal.
        warnings: What to know before relying on the plan.

    >>> import rds_core as rds
    >>> plan = rds.plan_study(population=1000, mean_degree=10, hash_size=500, rng=1)
    >>> plan.designs[["hash_size", "others_with_code", "telefunken_digits"]].round(1)
       hash_size  others_with_code  telefunken_digits
    0      500.0               2.0                5.0
    1        inf               0.0                inf
    """

    population: int
    mean_degree: float
    precision: float
    sample_size: int | None
    hash_size: int | None
    designs: pd.DataFrame
    warnings: tuple[str, ...]
    real_network_error: Mapping[str, float] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """The plan as ``rds-core plan --json`` prints it.

        Returns:
            A dict of the plan's attributes. ``designs`` is a list with a dict for each row. There,
            a missing or infinite number is None.

        >>> import rds_core as rds
        >>> plan = rds.plan_study(population=1000, mean_degree=10, hash_size=500, rng=1)
        >>> [design["hash_size"] for design in plan.to_dict()["designs"]]
        [500, None]
        """
        designs = [
            {name: _plain(value) for name, value in design.items()}
            for design in self.designs.to_dict("records")
        ]
        return vars(self) | {"designs": designs, "warnings": list(self.warnings)}

    def _summary(self) -> tuple[str, Rows, tuple[str, ...], bool]:
        rows = [_HEADINGS, *map(self._row, self.designs.itertuples())]
        goal = (
            f"a population of about {self.population:,} to within {100 * self.precision:g}% in "
            f"{1 - MISSES_ALLOWED:.0%} of surveys"
        )
        if self.sample_size is None or self.hash_size is None:
            return f"No design estimates {goal}.", rows, self.warnings, True
        expected = (
            f"to be off by about {self.real_network_error['calibrated']:.0%} in a typical survey "
            "of a real network"
        )
        if not self._gets_an_estimate():
            expected = (
                f"to be only a lower bound: it needs {FEWEST_RESPONDENTS} to {MOST_RESPONDENTS:,} "
                f"respondents and at least {FEWEST_CODES} codes"
            )
        digits = self.designs.set_index("hash_size").telefunken_digits[self.hash_size]
        title = (
            f"With {self.sample_size:,} respondents and {code_name(self.hash_size)}, expect the "
            f"recommended estimate {expected}. For telefunken codes, give --digits {digits:.0f} to "
            "rds-core template --xlsform, or to rds-core code. For keyed codes, give --hash-size "
            f"{self.hash_size}. In the best case, which is a random network and no faults, n3_psi "
            f"estimates {goal}:"
        )
        return title, rows, self.warnings, True

    def _row(self, design: Any) -> tuple[str, ...]:
        name = code_name(design.hash_size)
        if design.hash_size == self.hash_size:
            name += " (proposed)"
        option, others = "", "0"
        if math.isfinite(design.hash_size):
            digits = int(design.telefunken_digits)
            option = f"--digits {digits} ({telefunken_hash_size(digits):,.0f})"
            sharing = design.others_with_code
            others = f"{sharing:,.0f}" if sharing >= 10 else f"{sharing:.2g}"
        if math.isnan(design.sample_size):
            return name, option, "out of reach", "", "", others, ""
        cost = f"{design.sample_size:,.0f}", f"{design.error:.0%}", f"{design.failure_rate:.1%}"
        found = "over 99%" if 0.995 <= design.row_found < 1 else f"{design.row_found:.0%}"
        return name, option, *cost, others, found

    def _gets_an_estimate(self) -> bool:
        respondents, codes = self.sample_size or 0, self.hash_size or 0
        return FEWEST_RESPONDENTS <= respondents <= MOST_RESPONDENTS and codes >= FEWEST_CODES

    def _further_tables(self) -> Iterator[tuple[str, Rows]]:
        errors = self.real_network_error if self._gets_an_estimate() else {}
        rows = [(text, f"{errors[name]:.0%}") for name, text in _CHANGES.items() if name in errors]
        header = [("change to the proposal", "typical error")] if rows else []
        yield "What helps on real networks", [*header, *rows]


def code_name(hash_size: float) -> str:
    """A hash size in words."""
    return "no hashing" if math.isinf(hash_size) else f"{hash_size:,.0f} codes"


def times_in_100(share: float) -> str:
    """A share in words that never say "always" or "never"."""
    times = round(100 * share)
    if times <= 1:
        return "at most about once in 100 times"
    return "over 99 times in 100" if times == 100 else f"about {times} times in 100"


def _plain(value: float) -> float | None:
    """A number as strict JSON can hold it."""
    if not math.isfinite(value):
        return None
    return int(value) if value == int(value) else value
