"""Signs that a file holds several studies, which must not be estimated as one."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rds_core.answers.words import pattern
from rds_core.prevalence.outcome import level_name
from rds_core.support.arrays import Ints
from rds_core.survey import MISSING
from rds_field.reading.assemble import Reading
from rds_field.reading.cells.sites import LIKE_SITE, looks_like_rounds, site_names
from rds_field.reading.recruitment.fieldwork_dates import years_apart
from rds_field.support.messages import FieldNote

_MOST_SITES = 60
_BY_CHANCE = 1e-5


def check_sites(reading: Reading, date_order: str | None) -> Reading:
    """Warn of a column that tells surveys apart and has no role.

    The survey that is returned also has a note on each column whose surveys lie years apart.
    """
    survey = reading.survey
    unstated = list(never_crossed(reading))
    apart = []
    if survey.round is None:
        columns = reading.table.columns
        dates = [columns[name] for name in reading.roles.get("time", ())]
        surveys = {name: site_names(columns[name]) for name in [survey.site, *unstated] if name}
        apart = years_apart(dates, surveys, date_order)
    for name in unstated:
        levels = list(map(level_name, survey.data[name].dropna().unique()))
        facts = {"count": len(levels), "column": name}
        if survey.round is None and looks_like_rounds(name, levels, name in apart):
            note = FieldNote("like_rounds", **facts, options={"round": name})
        elif survey.site is None:
            note = FieldNote("like_sites", **facts, options={"site": name})
        else:
            continue
        reading.found.warnings.append(note)
        break
    if not apart:
        return reading
    notes = [FieldNote("years_apart", column=name) for name in apart]
    return reading._replace(survey=replace(survey, notes=(*survey.notes, *notes)))


def place_of(reading: Reading, here: Ints) -> dict[str, str]:
    """The stated site and round of one survey's respondents, as a note names them."""
    return {
        role: level_name(reading.survey.data[name].iloc[here[0]])
        for role in ("site", "round")
        for name in reading.roles.get(role, ())
    }


def never_crossed(reading: Reading) -> Iterator[str]:
    """The columns without a role that have few values, which no recruitment crosses."""
    survey = reading.survey
    recruits = np.flatnonzero(survey.recruiter != MISSING)
    some = list(zip(recruits[:40].tolist(), survey.recruiter[recruits[:40]].tolist(), strict=True))
    for name in survey.data:
        if name in (survey.site, survey.round):
            continue
        cells = reading.table.columns[name]
        if sum("" != cells[i].casefold() != cells[j].casefold() != "" for i, j in some) > 8:
            continue  # as nearly all columns are, which is quick to see
        value, levels = pd.factorize(survey.data[name])
        own, theirs = value[recruits], value[survey.recruiter[recruits]]
        known = (own >= 0) & (theirs >= 0)
        if not 1 < len(levels) <= _MOST_SITES or (own != theirs)[known].any():
            continue
        ties = np.bincount(own[known], minlength=len(levels))
        heading = str(name).casefold()
        if (ties > 0).sum() < 2 or known.mean() < 0.9 or pattern("of_the_seed").search(heading):
            continue
        # A number for each tree is never crossed either, and nor is a rare trait, by chance.
        numbers_trees = len(levels) == survey.seeds and re.search(r"\d", str(levels[0]))
        by_chance = ((ties / ties.sum()) ** 2).sum() ** ties.sum() > _BY_CHANCE
        if LIKE_SITE.search(heading) or not (numbers_trees or by_chance):
            yield str(name)


def possible_sites(reading: Reading) -> list[str]:
    """The columns that could tell repeated ids and coupons apart, the likeliest first."""
    data = reading.survey.data
    most = min(_MOST_SITES, len(data) / 3)
    names = [
        str(name)
        for name, cells in data.items()
        if 1 < cells.nunique() <= most and cells.notna().all()
        if name not in (reading.survey.site, reading.survey.round)
    ]
    return sorted(names, key=lambda name: not LIKE_SITE.search(name.casefold()))
