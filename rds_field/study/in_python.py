"""``tabulate_prevalence`` and ``analyse_size``: a study of a survey that Python already holds."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from rds_core.prevalence.outcome import level_name
from rds_core.size_estimate import SizeEstimate
from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_core.support.streams import Rng
from rds_core.survey import Survey
from rds_field.reading.options import Options
from rds_field.study.places import WHOLE_STUDY
from rds_field.study.run import run_study
from rds_field.study_file.record import (
    NO_POPULATION,
    Conditions,
    Count,
    PrevalenceOptions,
    SizeOptions,
    Study,
    asked_alike,
)


class SiteSizes(dict[str, SizeEstimate]):
    """Each site's size. ``columns`` holds those of the sites and of the rounds."""

    columns: tuple[str | None, str | None] = (None, None)


def tabulate_prevalence(
    survey: Survey,
    outcomes: str | Sequence[str] | None = None,
    by: str | Sequence[str] | None = None,
    among: Conditions = None,
    site: str | None = None,
    *,
    cascade: Conditions = None,
    method: str | Sequence[str] | None = None,
    population: Any = None,
    interval: str = "trees",
    bootstrap: int = 500,
    numeric: bool | None = None,
    fill_degrees: bool = False,
    raise_degrees: bool = False,
    cap_degree: float | None = None,
    count_later_yes: bool = False,
    round: str | None = None,
    round_order: Sequence[str] | None = None,
    sites_are_places: bool = False,
    rng: Rng = None,
) -> pd.DataFrame:
    """A study's prevalence table: one row for each site, outcome, group and level.

    Args:
        survey: From ``read_survey`` or ``recruit``.
        outcomes: A column of ``survey.data``, or several.
        by: A column whose values are subgroups, or several.
        among: Who was asked these questions: ``"hiv=1"``, a list of such, or ``{"hiv": 1}``. An
            outcome that is answered at only one level of another column is taken among those
            people in any case, unless this is "everybody".
        site: A column whose values are separate studies.
        round: A column whose values are surveys at different times; by default the survey's own.
        round_order: Every round's name, the earliest first. By default it is found.
        sites_are_places: Pool the sites, even if their names or their dates look like rounds.
        cascade: Outcomes, each among the people at the step before:
            ``"hiv=yes,on_art=yes,suppressed=yes"``, a list or a dictionary. The level may be left
            out where the answers are yes and no, or 1 and 0.
        population: A number, a result of ``estimate_size``, or the name of a size method. With
            ``site``, the name of a method or one of these for each site, as in
            ``{"North": 1200, "South": 800}``. The sites are then also pooled. One round of a
            site is ``"North/2026"``.
        method, interval, bootstrap, numeric, rng: As in ``estimate_prevalence``. The table has
            only the leading method, unless you name some.
        fill_degrees: Give the median degree to those without one.
        raise_degrees: Raise each degree to the number of ties that the survey itself shows.
        cap_degree: Lower larger degrees to this.
        count_later_yes: In a cascade, count a yes at a later step as a yes to the earlier ones.

    Returns:
        A DataFrame, whose columns docs/api.md describes. Its numbers are exact, and not for
        publishing: ``write_report`` is for that. A group of fewer than five respondents has none.
        ``table.attrs`` holds the "differences" between groups, the "site_differences", the
        "changes" between rounds, the "warnings" and the "notes".

    Example:
        Half of 1,000 people have HIV, and 6 in 10 of those are on treatment.

        >>> import rds_core as rds
        >>> import pandas as pd
        >>> answers = pd.DataFrame({"hiv": [1] * 10 + [0] * 10, "on_art": [1] * 6 + [0] * 14})
        >>> survey = rds.Survey(recruiter=range(-1, 19), degree=[5] * 20, data=answers)
        >>> table = rds.tabulate_prevalence(survey, cascade="hiv,on_art", population=1000)
        >>> table[["step", "outcome", "among", "estimate", "affected"]].round(3)
          step outcome  among  estimate  affected
        0    1     hiv   None       0.5     500.0
        1    2  on_art  hiv=1       0.6     300.0
    """
    _check_survey(survey, "tabulate_prevalence")
    if not (asked := asked_alike(outcomes, cascade, by, among, numeric)):
        raise InputError(f"Name at least one outcome, or give {option('cascade')}.")
    options = PrevalenceOptions(
        population=NO_POPULATION if population is None else population,
        method=method,
        interval=interval,
        bootstrap=bootstrap,
        count_later_yes=bool(count_later_yes),
        sites_are_places=bool(sites_are_places),
        round_order=round_order,
        fill_degrees=bool(fill_degrees),
        raise_degrees=bool(raise_degrees),
        cap_degree=cap_degree,
    )
    reading = Options(site=site, round=round)
    study = Study(reading=reading, outcomes=asked, prevalence=options, seed=rng)
    found = run_study(study, survey, other_methods=False).prevalence
    assert found is not None
    return found.table


def analyse_size(
    survey: Survey,
    method: str | Sequence[str] | None = None,
    *,
    site: str | None = None,
    round: str | None = None,
    rng: int = 2018,
    **options: Any,
) -> SizeEstimate | dict[str, SizeEstimate]:
    """``estimate_size`` of the survey or, if ``site`` names a column, of each site by itself.

    Args:
        survey, method, rng, options: As in ``estimate_size``. With sites, ``count`` maps each site
            to its own count of clients.
        site: The column whose values are separate studies.
        round: That of surveys at different times. One round of a site is ``"North/2026"``.

    Returns:
        A ``SizeEstimate`` or, with sites, a dictionary of them. A site without an estimate says
        why in ``failure``, and ``survey.warnings`` are not repeated for each site.

    Example:
        >>> import rds_core as rds
        >>> import pandas as pd
        >>> answers = pd.DataFrame({"town": list("AAAABBBB"), "client": [1, 0, 1, 0, 1, 0, 0, 0]})
        >>> survey = rds.Survey(recruiter=[-1, 0, 1, 2, -1, 4, 5, 6], degree=[5] * 8, data=answers)
        >>> clients = {"A": 50, "B": 50}
        >>> sizes = rds.analyse_size(survey, site="town", outcome="client", count=clients)
        >>> round(sizes["A"].estimate), round(sizes["B"].estimate)
        (100, 200)
    """
    _check_survey(survey, "analyse_size")
    counts = []
    if options.get("count") is not None:
        count, outcome = options.pop("count"), options.pop("outcome", None)
        by_site = count if isinstance(count, Mapping) else {None: count}
        counts = [
            Count(site=None if name is None else level_name(name), count=clients, outcome=outcome)
            for name, clients in by_site.items()
        ]
    draws = options.pop("bootstrap", SizeOptions.bootstrap)
    size = SizeOptions(method=method, bootstrap=draws, further=options)
    study = Study(reading=Options(site=site, round=round), size=size, counts=counts, seed=rng)
    estimates = run_study(study, survey).sizes.estimates
    if WHOLE_STUDY in estimates:
        return estimates[WHOLE_STUDY]
    sizes = SiteSizes({str(place.key): each for place, each in estimates.items()})
    sizes.columns = site, round
    return sizes


def _check_survey(survey: object, function: str) -> None:
    if not isinstance(survey, Survey):
        raise InputError(f"{function} needs a Survey. Get one from a file with read_survey.")
