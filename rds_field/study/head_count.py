"""Shares of a site's whole population, and the numbers of people that follow from them."""

from dataclasses import dataclass

from rds_core.prevalence.population import Population
from rds_core.prevalence.result import LevelEstimate
from rds_core.prevalence.tree_interval import Means, Weighting, group_means
from rds_core.prevalence.tree_levels import with_interval, with_people
from rds_core.support.arrays import Bools


@dataclass(frozen=True)
class HeadCount:
    """``design`` weights all respondents, and allows for those who gave no answer on the way."""

    design: Weighting
    population: Population
    intervals: bool

    def count(self, level: LevelEstimate, who: Bools) -> LevelEstimate:
        """``level`` with the number of people whom these respondents stand for."""
        if self.population.size is None or level.level is None:
            return level
        share = self._means(who, self.design.weights > 0)
        if who.all() and not level.level:
            share.lower[:] = 1  # everybody's share of the population is certain
        return with_people(level, share, 0, self.population)

    def size(self, who: Bools) -> LevelEstimate:
        """The size of a group, in the ``affected`` numbers."""
        group = LevelEstimate(level="", respondents=0, lower=0 if self.intervals else None)
        return self.count(group, who)

    def share(self, who: Bools, of: Bools) -> LevelEstimate:
        """The share of the people in ``of`` who are also in ``who``."""
        used = of & (self.design.weights > 0)
        means = self._means(who, used)
        level = LevelEstimate(
            level="",
            estimate=float(means.estimate[0, 0]) if used.any() else None,
            respondents=int((who & used).sum()),
            n=int(used.sum()),
        )
        return with_interval(level, means, 0, 0) if self.intervals else level

    def _means(self, who: Bools, of: Bools) -> Means:
        return group_means(self.design, who[:, None].astype(float), of[None], numeric=False)
