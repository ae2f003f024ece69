"""What a report calls columns and answers."""

from collections.abc import Mapping

from rds_core.prevalence.base import condition
from rds_core.prevalence.outcome import heading_of
from rds_core.survey import Survey
from rds_field.study.questions import column_and_value


def checked_labels(survey: Survey, labels: Mapping[str, str]) -> dict[str, str]:
    """The survey's labels and then the user's, each of which must be for a column or an answer."""
    checked = dict(survey.labels)
    for key, label in labels.items():
        name, value = column_and_value(survey, str(key))
        heading = heading_of(survey, name, "column to label:")
        level = None if value is None else condition(survey, heading, value).pair[1]
        checked[heading if level is None else f"{heading}={level}"] = str(label).strip()
    return checked


def with_whole_headings(survey: Survey, labels: Mapping[str, str]) -> dict[str, str]:
    """A flag is split at its first colon, which may be part of a heading, as in "Q5: HIV test"."""
    headings = {str(heading).casefold() for heading in survey.data}
    whole = {}
    for key, label in labels.items():
        parts = [key, *label.split(": ")]
        splits = [(": ".join(parts[:k]), ": ".join(parts[k:])) for k in range(1, len(parts))]
        named = (x for x in splits if column_and_value(survey, x[0])[0].casefold() in headings)
        name, text = next(named, (key, label))
        whole[name] = text
    return whole
