"""Separate surveys in one file: each site, in each round."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rds_core.prevalence.outcome import level_name
from rds_core.prevalence.population import Population, as_population
from rds_core.size_estimate import SizeEstimate
from rds_core.support.arrays import Bools
from rds_core.support.errors import InputError
from rds_core.support.notes import Note, as_notes, open_questions, spoils_codes
from rds_core.survey import MISSING, Survey
from rds_field.reading.codes.outsiders import OUTSIDERS, share_of_outsiders
from rds_field.study.places import WHOLE_STUDY, Place, at_place


@dataclass(frozen=True)
class Site:
    """One of a file's surveys.

    Attributes:
        rows: Its respondents among those of the whole file.
        size: Its population, as that was given or estimated.
    """

    place: Place
    survey: Survey
    rows: Bools
    size: float | SizeEstimate | None
    population: Population

    @property
    def sampled_share(self) -> float:
        """The share of its population that took part; 0 if the population is not known."""
        return self.survey.sample_size / self.population.size if self.population.size else 0


def new_site(
    place: Place, survey: Survey, rows: Bools, size: float | SizeEstimate | None, draws: int
) -> Site:
    """A site whose population has been checked. ``draws`` is the argument ``bootstrap``."""
    try:
        return Site(place, survey, rows, size, as_population(size, survey.sample_size, draws))
    except InputError as error:
        raise at_place(place, error) from None


def by_round(sites: Sequence[Site]) -> list[list[Site]]:
    """The sites of each round that has several. Only those can be pooled."""
    rounds = dict.fromkeys(site.place.round for site in sites)
    together = ([site for site in sites if site.place.round == each] for each in rounds)
    return [each for each in together if len(each) > 1]


def warnings_by_place(survey: Survey, places: Collection[Place]) -> list[Note]:
    """The survey's warnings that still hold when each of these places is estimated by itself."""
    apart = {
        "mixed_sites": any(place.site for place in places),
        "mixed_rounds": any(place.round for place in places),
    }
    return [note for note in as_notes(survey.warnings) if not apart.get(note.kind)]


def split_survey(survey: Survey, rows: Mapping[Place, Bools]) -> dict[Place, Survey]:
    """Each place's own survey, with only those of the file's warnings that rule out its size."""
    return {
        place: survey if place == WHOLE_STUDY else part_of(survey, here)
        for place, here in rows.items()
    }


def _touches(note: Note, survey: Survey, rows: Bools) -> bool:
    """Whether a note of the reader is about any of these respondents, however they were chosen."""
    about = np.ones(survey.sample_size, bool)
    for column, name in ((survey.site, note.site), (survey.round, note.round)):
        if name is not None and column in survey.data:
            about &= (survey.data[column].map(level_name) == name).to_numpy()
    return bool(about[rows].any() or not about.any())  # if its place is gone, it holds for all


def part_of(survey: Survey, rows: Bools) -> Survey:
    """The survey of some whole trees. A measured share of outsiders is measured again on them."""
    recruiter, contacts = survey.recruiter[rows], np.diff(survey.contact_offsets)
    data = survey.data[rows].reset_index(drop=True)
    outsiders = survey.outsiders
    if survey.data.attrs.get(OUTSIDERS) in data.columns:
        outsiders = share_of_outsiders(data, contacts[rows])
    on_sizes = [*filter(spoils_codes, as_notes(survey.warnings)), *open_questions(survey.warnings)]
    return replace(
        survey,
        recruiter=np.where(recruiter == MISSING, MISSING, np.cumsum(rows)[recruiter] - 1),
        degree=survey.degree[rows],
        code=None if survey.code is None else survey.code[rows],
        contact_offsets=np.concatenate([[0], np.cumsum(contacts[rows])]),
        contact_codes=survey.contact_codes[np.repeat(rows, contacts)],
        outsiders=outsiders,
        data=data,
        ids=survey.ids and tuple(survey.ids[i] for i in np.flatnonzero(rows)),
        notes=(),
        warnings=tuple(note for note in on_sizes if _touches(note, survey, rows)),
    )
