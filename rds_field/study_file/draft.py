"""The first draft of a study file: how the survey's file was read, and examples of what to add."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from rds_core.support.notes import as_notes
from rds_field.checks.summary import SurveyCheck
from rds_field.reading.headings.meanings import MEANINGS, NEVER_GUESSED, SEVERAL, argument_name
from rds_field.reading.options import Options
from rds_field.reading.outline import outline
from rds_field.reading.roles.decide import CODE_ROLES
from rds_field.study_file.paths import seen_from
from rds_field.study_file.record import Study
from rds_field.study_file.write import study_text
from rds_field.support.files import write_text

_OPENING = """# A study file of rds-core. What it states is never guessed again.
# To name the study and its population, remove the # before these two lines.
# title = "Riverton, 2026"
# who = "People aged 18 or more who injected drugs in the last six months"
"""
_EXAMPLES = """
# To use an example, remove the # at the start of its lines, and put in your own columns.
# Then run: rds-core report THIS_FILE

# [columns.age_group]            # a column made from others: cuts, join, any, all, cross or first
# from = "age"
# cuts = [25, 35]                # under 25, 25 to 34, 35 or more

# [[outcomes]]                   # one such section for each outcome
# column = "condom"
# among = ["had_a_partner=yes"]  # who was asked, or "everybody"
# by = ["sex", "age_group"]

# [[outcomes]]
# cascade = ["hiv=yes", "on_art=yes", "suppressed=yes"]

# [prevalence]
# population = 3000              # or { North = 3000, South = 9000 }. Without it, it is estimated

# [[counts]]                     # a service's count of its clients; one section for each count
# name = "Clinic"
# count = 900
# outcome = "clinic=yes"

# [[sizes]]                      # an estimate made elsewhere, which is combined with the survey's
# name = "Mapping, 2025"
# estimate = 2600
# lower = 1800
# upper = 3900
# confidence = 0.5               # above 0, and at most 1

# [labels]                       # what the report calls columns and answers
# hiv = "HIV test"
# "hiv=yes" = "positive"
"""


def save_draft(study: Study, check: SurveyCheck, path: Path) -> None:
    """Write the study with every role stated, and with examples after it."""
    reading = as_it_was_read(study.reading, check)
    if len((found := outline(str(study.file), **vars(study.reading))).sheets) > 1:
        reading = replace(reading, sheet=found.sheet)
    stated = seen_from(replace(study, reading=reading), path.parent)
    write_text(path, draft_text(stated, path.name))


def draft_text(study: Study, name: str) -> str:
    """The study file of this name, with comments and with examples of what to add."""
    return _OPENING + study_text(study, comments=True) + _EXAMPLES.replace("THIS_FILE", name)


def as_it_was_read(given: Options, check: SurveyCheck) -> Options:
    """The options that state every role, so that none is guessed again. "none" is not used."""
    stated: dict[str, Any] = {}
    for role in MEANINGS:
        if names := check.columns.get(role):
            stated[argument_name(role)] = tuple(names) if role in SEVERAL else ",".join(names)
        elif role not in NEVER_GUESSED:
            stated[argument_name(role)] = ("none",) if role in SEVERAL else "none"
    if given.contacts_table is not None:  # then this option names a column of that table
        stated["contact_columns"] = given.contact_columns
    notes = {note.kind: note for note in as_notes([*check.notes, *check.warnings])}
    # What is still in doubt must not be written down as "none", or it would never be asked.
    for kind, roles in {"codes_in_doubt": CODE_ROLES, "order_in_doubt": ["time"]}.items():
        for name in map(argument_name, roles if kind in notes else ()):
            stated[name] = getattr(given, name)
    if "lists_detected" in notes and "lists_unclear" not in notes:
        stated["contacts_include"] = notes["lists_detected"].figures["detected"]
    return replace(given, **stated)
