"""What the diagnostic charts draw. A chart holds its numbers exactly, so they are rounded too."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from rds_core.prevalence.result import PrevalenceEstimate
from rds_core.size_estimate import SizeEstimate
from rds_core.survey import Survey
from rds_field.presenting.estimates import Quantity
from rds_field.report.growth import size_by_respondents
from rds_field.report.rounding import (
    Rounder,
    like_their_margins,
    rounded_size,
    to_fives,
    to_points,
)
from rds_field.study.places import WHOLE_STUDY, Place
from rds_field.study.populations import is_usable
from rds_field.study.running import Course, course


class Diagnostics:
    """Works each out when it is asked for, as that takes time.

    Args:
        sites: Each site's survey, if the column of the sites is known.
        single: The prevalence for everybody, if its course may be drawn; ``levels`` says of what.
    """

    def __init__(
        self,
        survey: Survey,
        sites: Mapping[Place, Survey],
        sizes: Mapping[Place, SizeEstimate],
        single: PrevalenceEstimate | None = None,
        levels: Sequence[str | None] = (),
    ) -> None:
        self._survey = survey
        self._sites = sites
        self._sizes = sizes
        self._single = single
        self._levels = levels

    @property
    def trees(self) -> Survey:
        """The survey without its answers, since a recruiter could find their recruits in a tree."""
        return replace(self._survey, data=pd.DataFrame(), ids=None, notes=(), warnings=())

    def growth(self, site: Place) -> dict[int, SizeEstimate]:
        """A site's size by its number of respondents. Empty if its end is not fit to use."""
        survey = self._survey if site == WHOLE_STUDY else self._sites.get(site)
        size = self._sizes.get(site)
        curve = size_by_respondents(survey, size) if survey and size else {}
        if not curve or not is_usable(curve[max(curve)]):
            return {}
        return {respondents: rounded_size(size) for respondents, size in curve.items()}

    def course(self, by_tree: bool) -> Course | None:
        """The prevalence as the sample grew, over all respondents or tree by tree."""
        if (single := self._single) is None:
            return None
        exact = course(self._survey, single, by_tree, self._levels)
        rounder: Rounder = to_points
        if single.numeric:
            mean = single.level()
            rounder = like_their_margins([Quantity(mean.estimate or 0, mean.lower, mean.upper)])
        columns = [level or exact.outcome for level in exact.final]
        running = exact.running[columns].map(rounder).rename(index=to_fives, level="respondents")
        final = {level: value and rounder(value) for level, value in exact.final.items()}
        return exact._replace(running=running, final=final)
