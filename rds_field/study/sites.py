"""Separate studies in one file."""

from dataclasses import dataclass, replace

import numpy as np

from rds_core.compiled import Bools
from rds_core.display import counted
from rds_core.errors import InputError
from rds_core.notes import Note, as_notes, spoils_codes
from rds_core.options import option
from rds_core.prevalence.outcome import read_outcome
from rds_core.prevalence.population import Population, as_population
from rds_core.size.result import SizeEstimate
from rds_core.survey import MISSING, Survey


@dataclass(frozen=True)
class Site:
    """One of a file's studies. ``name`` is None in a file without sites.

    Attributes:
        rows: Its respondents among those of the whole file.
        size: Its population, as that was given or estimated.
    """

    name: str | None
    survey: Survey
    rows: Bools
    size: float | SizeEstimate | None
    population: Population

    @property
    def sampled_share(self) -> float:
        """The share of its population that took part; 0 if the population is not known."""
        return self.survey.sample_size / self.population.size if self.population.size else 0


def new_site(
    name: str | None, survey: Survey, rows: Bools, size: float | SizeEstimate | None, draws: int
) -> Site:
    """A site whose population has been checked. ``draws`` is the argument ``bootstrap``."""
    try:
        return Site(name, survey, rows, size, as_population(size, survey.sample_size, draws))
    except InputError as error:
        raise InputError(f'Site "{name}": {error}' if name else error) from None


def warnings_by_site(survey: Survey) -> list[Note]:
    """The survey's warnings that still hold when each site is estimated by itself."""
    return [note for note in as_notes(survey.warnings) if note.kind != "mixed_sites"]


def split_sites(survey: Survey, column: str) -> dict[str, Survey]:
    """Each site's own survey, with only those of the file's warnings that rule out a size."""
    return {name: part_of(survey, rows) for name, rows in site_rows(survey, column).items()}


def site_rows(survey: Survey, column: str) -> dict[str, Bools]:
    """Who belongs to each site. Raises unless every tree lies within one site."""
    sites = read_outcome(survey, column, numeric=False, role="site column")
    if nowhere := (sites.group == MISSING).sum():
        raise InputError(
            f'The column "{column}" is empty for {counted(nowhere, "respondent")}. '
            "Give every respondent a site."
        )
    recruited = survey.recruiter != MISSING
    if crossing := (sites.group != sites.group[survey.recruiter])[recruited].sum():
        raise InputError(
            f'The recruiter has another "{column}" for {counted(crossing, "respondent")}, so these '
            f"are not separate studies. To compare them as groups, use {option('by', column)}."
        )
    return {str(name): sites.group == k for k, name in enumerate(sites.levels)}


def part_of(survey: Survey, rows: Bools) -> Survey:
    """The survey of some whole trees."""
    recruiter, contacts = survey.recruiter[rows], np.diff(survey.contact_offsets)
    return replace(
        survey,
        recruiter=np.where(recruiter == MISSING, MISSING, np.cumsum(rows)[recruiter] - 1),
        degree=survey.degree[rows],
        code=None if survey.code is None else survey.code[rows],
        contact_offsets=np.concatenate([[0], np.cumsum(contacts[rows])]),
        contact_codes=survey.contact_codes[np.repeat(rows, contacts)],
        data=survey.data[rows].reset_index(drop=True),
        ids=survey.ids and tuple(survey.ids[i] for i in np.flatnonzero(rows)),
        notes=(),
        warnings=tuple(note for note in as_notes(survey.warnings) if spoils_codes(note)),
    )
