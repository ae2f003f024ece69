"""The population of each site, as a user gives it: a number, an estimate or a size method."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rds_core.errors import InputError, one_of
from rds_core.notes import as_notes
from rds_core.options import option
from rds_core.prevalence.outcome import level_name
from rds_core.size.estimate import estimate_size
from rds_core.size.methods import DEFAULT, METHODS, methods_with
from rds_core.size.result import SizeEstimate
from rds_core.streams import Rng
from rds_core.survey import Survey

Size = float | SizeEstimate | None
Given = Size | str | Mapping[Any, Size | str]


def site_populations(
    surveys: Mapping[str | None, Survey],
    given: Given,
    options: Mapping[str, Any],
    rng: Rng,
    others: bool = False,
) -> dict[str | None, Size]:
    """``surveys`` has the one key None if there are no sites.

    ``options`` go to a size method. With ``others``, the usual methods are run beside it.
    """
    by_site: dict[str | None, Size | str]
    if isinstance(given, Mapping):
        if None in surveys:
            raise InputError(f"A population for each site needs {option('site')}.")
        names = {str(name).casefold(): name for name in surveys}
        by_site = {
            names.get(level_name(key).casefold())
            or one_of("site", str(key), list(map(str, surveys))): value
            for key, value in given.items()
        }
    elif len(surveys) == 1 or given is None or _is_method(given):
        by_site = dict.fromkeys(surveys, given)
    else:
        example = option("population", f"{next(iter(surveys))}=1200")
        raise InputError(
            f"Each site has its own population. Give one for each, as in {example}, or name a "
            "size method."
        )
    if options and not any(map(_is_method, by_site.values())):
        named, needed = " and ".join(map(option, options)), option("population", "sspse")
        raise InputError(f"{named}: such options go with {needed} or another size method.")
    return {
        name: _size(survey, by_site.get(name), options, rng, others)
        for name, survey in surveys.items()
    }


def usual_methods(survey: Survey, options: Mapping[str, Any]) -> list[str]:
    """The size methods that a report lists: those from codes, and sspse if there is a guess."""
    methods = []
    if survey.code is not None:
        methods = ["n1"] if survey.uniform else methods_with(DEFAULT)
    return [*methods, "sspse"] if "prior_median" in options else methods


def _is_method(given: object) -> bool:
    return isinstance(given, str) and given.strip()[:1].isalpha()


def _size(
    survey: Survey, given: Size | str, options: Mapping[str, Any], rng: Rng, others: bool
) -> Size:
    if not isinstance(given, str):
        return given
    text = given.strip()
    if _is_method(text):
        method = one_of("size method", text, METHODS)
        methods = [method, *usual_methods(survey, options)] if others else [method]
        return _chosen(estimate_size(survey, methods, rng=rng, **options))
    if not re.fullmatch(r"\d+|\d{1,3}([, _]\d{3})+|\d+(\.\d+)?[eE]\d+", text):
        raise InputError(
            f"{option('population')} must be a whole number such as 12000, or a size method, not "
            f'"{text}".'
        )
    return float(re.sub("[, _]", "", text))


def _chosen(size: SizeEstimate) -> SizeEstimate:
    """``size`` with its first method as the one to report, whichever would be recommended."""
    if size.recommended.method == size.method:
        return size
    explanation = [note for note in as_notes(size.explanation) if note.kind != "recommended"]
    return replace(size[size.method], explanation=tuple(explanation))
