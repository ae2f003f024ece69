"""What a report says of the survey itself. Only its totals and its seeds are counted exactly."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from rds_core.support.counting import recruit_counts
from rds_core.support.notes import Note
from rds_core.survey import MISSING, Survey
from rds_field.report.rounding import to_fives
from rds_field.study.places import Place


class Tree(NamedTuple):
    """The people whom one seed's recruitment reached, and in how many waves."""

    reached: int
    waves: int


class Codes(NamedTuple):
    """The contacts named, the respondents without a code, and the number of possible codes."""

    contacts: int
    missing: int
    hash_size: float | None


@dataclass(frozen=True, kw_only=True)
class Sample:
    """The respondents of a study, or of one site.

    Attributes:
        trees: The largest first.
        recruiters: How many respondents recruited each number of people, by that number.
        degrees: The three quartiles, if anybody has a degree.
    """

    respondents: int
    uniform: bool
    order_known: bool
    seeds: int
    waves: int
    trees: Sequence[Tree]
    recruiters: dict[int, int]
    degrees: Sequence[float]
    without_degree: int
    codes: Codes | None


def describe(survey: Survey) -> Sample:
    """The figures of ``survey`` that may be published."""
    sizes, waves = np.bincount(survey.tree), np.zeros(survey.seeds, int)
    np.maximum.at(waves, survey.tree, survey.wave)
    largest_first = np.argsort(-sizes, kind="stable")
    recruiters = np.bincount(recruit_counts(survey.recruiter))
    degrees = survey.degree[~np.isnan(survey.degree)]
    codes = None
    if survey.code is not None:
        without_code = to_fives(int(np.sum(survey.code == MISSING)))
        codes = Codes(len(survey.contact_codes), without_code, survey.hash_size)
    return Sample(
        respondents=survey.sample_size,
        uniform=survey.uniform,
        order_known=survey.order_known,
        seeds=survey.seeds,
        waves=int(survey.wave.max()),
        trees=[Tree(to_fives(sizes[k] - 1), int(waves[k])) for k in largest_first],
        recruiters={k: to_fives(count) for k, count in enumerate(recruiters) if count},
        degrees=np.percentile(degrees, [25, 50, 75]).tolist() if len(degrees) else [],
        without_degree=to_fives(survey.sample_size - len(degrees)),
        codes=codes,
    )


def fieldwork(notes: Sequence[Note], respondents: int) -> dict[Place, tuple[date, date]]:
    """The first and the last day of the interviews at each site, as the notes of a file give them.

    It is empty unless they are of all these ``respondents``: some sites may have no dates, and a
    part of a survey keeps the notes of the whole.
    """
    dated = [note for note in notes if note.kind == "fieldwork"]
    if sum(note.figures["respondents"] for note in dated) != respondents:
        return {}
    return {Place.of(note): (note.figures["first"], note.figures["last"]) for note in dated}
