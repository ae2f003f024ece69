"""Changes to the reported degrees that analysts often make. None is made unless asked for."""

from dataclasses import dataclass, replace

import numpy as np

from rds_core.support.counting import recruitment_ties
from rds_core.support.errors import InputError, number
from rds_core.survey import Survey
from rds_field.support.messages import FieldNote


@dataclass(frozen=True)
class DegreeTreatment:
    """In this order: fill the missing with the median, raise to the ties seen, cap."""

    fill: bool = False
    raise_to_ties: bool = False
    cap: float | None = None

    def __post_init__(self) -> None:
        if self.cap is not None:
            number("cap_degree", self.cap, 1)

    def __str__(self) -> str:
        """What was asked for; empty if nothing was."""
        steps = {
            "missing filled with the median": self.fill,
            "raised to the ties seen": self.raise_to_ties,
            f"capped at {self.cap or 0:,g}": self.cap is not None,
        }
        return "; ".join(step for step, asked in steps.items() if asked)

    def apply(self, survey: Survey) -> tuple[Survey, list[FieldNote]]:
        """The survey with the new degrees, and a note on each step."""
        degree, notes = survey.degree, []
        if self.fill:
            reported = degree > 0
            if not reported.any():
                raise InputError("Nobody has a degree, so there is no median to fill in.")
            median = np.median(degree[reported])
            degree = np.where(reported, degree, median)
            notes.append(FieldNote("degrees_filled", median=median, count=(~reported).sum()))
        if self.raise_to_ties:
            seen = recruitment_ties(survey.recruiter) + np.diff(survey.contact_offsets)
            notes.append(FieldNote("degrees_raised", count=(degree < seen).sum()))
            degree = np.maximum(degree, seen)
        if self.cap is not None:
            notes.append(FieldNote("degrees_capped", cap=self.cap, count=(degree > self.cap).sum()))
            degree = np.minimum(degree, self.cap)
        return (replace(survey, degree=degree) if notes else survey), notes
