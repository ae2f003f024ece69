"""All sites together, each counting by its population."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rds_core.prevalence.result import LevelEstimate
from rds_core.support.arrays import Floats
from rds_field.study.differences import difference
from rds_field.study.hiding import hidden_levels
from rds_field.study.rows import NOBODY, Row
from rds_field.study.sites import Site

_UNBOUNDED = 1e15


def pooled_rows(rows: Sequence[Row], sites: Sequence[Site]) -> Iterator[Row]:
    """One outcome's rows for all ``sites`` of a round, from theirs. Each needs a population."""
    alike: dict[tuple[str | None, ...], list[Row]] = {}
    for row in rows:
        if row.method:
            alike.setdefault((row.method, row.by, row.group), []).append(row)
    without_anybody = {row.site for row in rows if row.empty and not row.method}
    population = sum(site.population.size or 0 for site in sites)
    pooled: list[Row] = []
    for parts in alike.values():
        row = parts[0].labels_only(
            site=None,
            population=population,
            base_assumed=any(part.base_assumed for part in parts),
            equal_weights=any(part.equal_weights for part in parts),
        )
        given = [part for part in parts if not part.failure]
        accounted = without_anybody | {
            part.site for part in parts if part.empty or not part.failure
        }
        if lacking := [f'"{x.place.site}"' for x in sites if x.place.site not in accounted]:
            row = replace(row, failure=f"there is no estimate for the site {' or '.join(lacking)}")
        elif not given:
            row = replace(row, failure=NOBODY, empty=True)
        elif not all(part.people for part in given):
            row = replace(row, failure="it is not clear who was asked, so sites cannot be pooled")
        else:
            sizes = np.array([_people(part.people) for part in given])
            levels = [_pooled(each, sizes) for each in zip(*(x.levels for x in given), strict=True)]
            against = [
                (other, list(map(difference, levels, other.levels)))
                for other in pooled
                if (other.method, other.by) == (row.method, row.by) and not other.failure
            ]
            row = replace(row, levels=levels, against=against)
            shares = [part.of_first for part in parts if part.of_first and part.of_first.n]
            if len(shares) == len(sites):
                firsts = np.array([_people(part.people_at_first) for part in parts])
                row = replace(row, of_first=_pooled(shares, firsts))
        pooled.append(row)
        yield row


def _people(level: LevelEstimate | None) -> Floats:
    """A number of people, and the ends of its interval: NaN if it has none."""
    assert level is not None
    ends = np.array([level.affected, level.affected_lower, level.affected_upper], float)
    if level.affected_lower is not None and level.affected_upper is None:
        ends[2] = _UNBOUNDED
    return ends


def _pooled(levels: Sequence[LevelEstimate], sizes: Floats) -> LevelEstimate:
    """The sites are independent, so the margins of their shares and sizes add in squares."""
    share, se, lower, upper, sample_share, n = np.array(
        [[x.estimate, x.se, x.lower, x.upper, x.sample_share, x.n] for x in levels], float
    ).T
    size, total = sizes[:, 0], sizes[:, 0].sum()
    estimate = np.clip(size @ share / total, share.min(), share.max())
    # How far the estimate moves when one site's size goes to an end of its interval.
    change = np.nan_to_num(sizes[:, 1:].T - size)
    moves = change * (share - estimate) / np.maximum(total + change, 1e-9)
    down = np.hypot(_norm(size / total * (share - lower)), _norm(moves.min(axis=0)))
    up = np.hypot(_norm(size / total * (upper - share)), _norm(moves.max(axis=0)))
    numbers = {
        "estimate": estimate,
        "sample_share": n @ sample_share / n.sum(),
        "se": np.hypot(_norm(size / total * se), _norm(np.ptp(moves, axis=0)) / 3.92),
        "lower": np.maximum(estimate - down, lower.min()),
        "upper": np.minimum(estimate + up, upper.max()),
    }
    if levels[0].level is not None:
        if 0 < estimate < 1:
            numbers["design_effect"] = numbers["se"] ** 2 * n.sum() / (estimate * (1 - estimate))
        people, fewest, most = np.array([_people(level) for level in levels]).T
        numbers["affected"] = people.sum()
        numbers["affected_lower"] = people.sum() - _norm(people - fewest)
        if (most < _UNBOUNDED).all():
            numbers["affected_upper"] = people.sum() + _norm(most - people)
    return LevelEstimate(
        level=levels[0].level,
        respondents=sum(level.respondents for level in levels),
        n=int(n.sum()),
        missing=sum(level.missing for level in levels),
        **{name: float(value) for name, value in numbers.items() if np.isfinite(value)},
    )


def _norm(margins: Floats) -> float:
    return float(np.sqrt(margins @ margins))


def partly_pooled(rows: Sequence[Row], sites: Sequence[Site]) -> Iterator[Row]:
    """For each pooled row that a report cannot show whole, that of the sites that it can."""
    for whole in (row for row in rows if row.without and not row.failure):
        others = [
            site
            for site in sites
            if site.place.round == whole.round and site.place.site not in whole.without
        ]
        places = {site.place for site in others}
        parts = [row for row in rows if row.place in places and _is_part_of(row, whole)]
        at_a_site = {level for part in parts for level in part.hidden}
        for row in pooled_rows(parts, others):
            # As in any pooled row, an answer that is rare at one site is hidden only by group.
            hidden = at_a_site if row.is_crossed else hidden_levels(row.levels)
            yield replace(row, without=whole.without, hidden=hidden, leads=whole.leads)


def _is_part_of(row: Row, pooled: Row) -> bool:
    names = ("outcome", "base", "step", "by", "group", "method")
    return all(getattr(row, name) == getattr(pooled, name) for name in names)
