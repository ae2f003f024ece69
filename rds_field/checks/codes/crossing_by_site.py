"""Which of a file's surveys lose their size because their codes were made in two ways.

``crossing`` has the test. Here it is run on the sites and rounds together, on each alone, and on
the parts that look like sites.
"""

from typing import NamedTuple

import numpy as np

from rds_core.support.arrays import Ints
from rds_core.support.notes import spoils_codes
from rds_field.checks.codes.code_parts import note_on_parts
from rds_field.checks.codes.crossing import Fault, against_codes, find_faults, part_of_reading
from rds_field.checks.sites import never_crossed, place_of
from rds_field.reading.assemble import Reading
from rds_field.support.messages import FieldNote

_FEWEST_IN_A_PART = 100  # with fewer respondents, the test finds little


class _Stated(NamedTuple):
    """One of the file's surveys: the positions of its respondents, and its site and round."""

    here: Ints
    place: dict[str, str]


def check_crossing(reading: Reading) -> None:
    """Test the file's surveys together, and then each alone.

    Together, small surveys show a fault that they share. Alone, a sound one hides no other's.
    """
    surveys = [_Stated(here, place_of(reading, here)) for here in reading.separate_surveys]
    notes, others, shared = _test_together(reading, surveys)
    suspected = list(never_crossed(reading)) if others else []
    for here, place in others:
        alone = find_faults(reading, here) if len(others) > 1 else []
        own = _notes_on(reading, here, alone, shared, suspected)
        notes += [note.about(**place) for note in own]
    reading.found.warnings += notes


def _notes_on(
    reading: Reading, here: Ints, alone: list[Fault], shared: list[Fault], suspected: list[str]
) -> list[FieldNote]:
    """The one reason why this survey has no size from its codes, or else the warnings on them."""
    if fault := _first_to_spoil(alone, here):
        return [fault.note(reading, here)]
    if rows := _rows_of_faulty_parts(reading, here, suspected):
        return [against_codes(FieldNote("codes_changed_in_a_part", rows=rows))]
    on_parts = note_on_parts(part_of_reading(reading, here))
    if on_parts and spoils_codes(on_parts):
        return [on_parts]
    seldom = [fault.note(reading, here) for fault in alone + shared if fault.divides(here)]
    return seldom[:1] + ([on_parts] if on_parts else [])


def _test_together(
    reading: Reading, surveys: list[_Stated]
) -> tuple[list[FieldNote], list[_Stated], list[Fault]]:
    """The notes on spoiled surveys, the other surveys, and the lesser faults that those share.

    After a fault, the rest is tested again.
    """
    together = np.sort(np.concatenate([each.here for each in surveys]))
    faults = [each for each in find_faults(reading, together) if _holds(reading, each, surveys)]
    is_the_whole_file = len(together) == reading.survey.sample_size
    for fault in faults:
        if is_the_whole_file and all(fault.spoils(each.here) for each in surveys):
            return [fault.note(reading, together)], [], []

    notes, others = [], []
    for each in surveys:
        if found := _first_to_spoil(faults, each.here):
            notes.append(found.note(reading, each.here).about(**each.place))
        else:
            others.append(each)
    if notes and others:
        further_notes, others, faults = _test_together(reading, others)
        notes += further_notes
    return notes, others, faults


def _holds(reading: Reading, fault: Fault, surveys: list[_Stated]) -> bool:
    """Whether it is found again in just the surveys that it divides.

    A site with its own interviewers and few matches is not to be judged by a site that has many.
    """
    divided = [each.here for each in surveys if fault.divides(each.here)]
    if len(divided) in (0, len(surveys)):
        return True
    again = find_faults(reading, np.sort(np.concatenate(divided)))
    return any(other.column == fault.column for other in again)


def _first_to_spoil(faults: list[Fault], here: Ints) -> Fault | None:
    return next((fault for fault in faults if fault.spoils(here)), None)


def _rows_of_faulty_parts(reading: Reading, here: Ints, suspected: list[str]) -> tuple[int, ...]:
    """Test each value of the columns that look like sites, and each combination of them all.

    Such a column may be named as the site later, when this test can no longer be made.
    """
    if not suspected:
        return ()
    data = reading.survey.data[suspected].iloc[here]
    parts = {
        part.tobytes(): here[part]
        for columns in [*suspected, suspected]
        for part in data.groupby(columns, dropna=False, sort=False, observed=True).indices.values()
        if _FEWEST_IN_A_PART <= len(part) < len(here)
    }
    rows: set[int] = set()
    for part in parts.values():
        if _first_to_spoil(find_faults(reading, part), part):
            rows.update(reading.table.rows[part].tolist())
    return tuple(sorted(rows))
