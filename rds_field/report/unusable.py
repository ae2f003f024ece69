"""Taking the numbers that are known to be wrong, or are only a guess, out of a report."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from rds_core.size_estimate import SizeEstimate
from rds_core.support.notes import Gravity, Note, places, spoils_codes
from rds_field.presenting.estimates import Estimate
from rds_field.study.places import Place
from rds_field.study.populations import is_usable
from rds_field.support.messages import FieldNote

ABOUT_SIZE = ("size", "codes")
"""The subjects of the notes that do not touch the shares."""
UNUSABLE = "it should not be used, as the notes explain"


def without_refused_sizes(notes: Sequence[Note]) -> Iterator[Note]:
    """The notes, but for those that quote a size that is not given, or only qualify such sizes."""
    refusals = [x for x in notes if x.gravity == Gravity.UNUSABLE and x.entry.subject in ABOUT_SIZE]
    for note in notes:
        here = [x for x in refusals if Place.of(x).overlaps(Place.of(note))]
        refused = [any(x.holds_for(method) for x in here) for method in note.methods]
        if any(form in ("size", "sizes") for _, form in places(note.entry.text)):
            unwanted = any(refused) if note.methods else bool(here)
        else:
            unwanted = bool(refused) and all(refused)
        if note.gravity == Gravity.UNUSABLE or not unwanted:
            yield note


def without_wrong_numbers(
    rows: Sequence[Estimate], notes: Sequence[Note], sizes: Mapping[Place, SizeEstimate]
) -> tuple[list[Estimate], list[Note]]:
    """The rows without what a note says not to use, or what rests on it; and the notes on that.

    A number of people rests on the population, and on the share of each condition and group. A
    pooled row rests on every site's numbers of people.
    """
    unusable = [note for note in notes if note.gravity == Gravity.UNUSABLE]
    other_populations = _other_populations(rows, sizes)
    kept, said = [], []
    for row in rows:
        here = [note for note in unusable if row.place.overlaps(Place.of(note))]
        if row.value and _spoil_the_share(here, row):
            row = replace(
                row, value=None, untreated=None, of_first=None, people=None, failure=UNUSABLE
            )
        elif row.base_assumed:  # its own note says why
            row = replace(row, people=None)
        elif row.people and (reason := _against_people(row, here, other_populations)):
            row = replace(row, people=None)
            said.append(reason)
        kept.append(row)
    return kept, said


def _columns_on_the_way(row: Estimate) -> set[str | None]:
    return {row.by, *(column for column, _ in row.base)}


def _spoil_the_share(unusable: Sequence[Note], row: Estimate) -> bool:
    on_shares = [note for note in unusable if note.entry.subject not in ABOUT_SIZE]
    columns: set[str | None] = {None, row.outcome}
    if row.site is None and any(note.site for note in on_shares):
        columns |= _columns_on_the_way(row)  # the sites count by the sizes of these groups
    return any(note.outcome in columns for note in on_shares)


def _against_people(
    row: Estimate, unusable: Sequence[Note], other_populations: Collection[Place]
) -> Note | None:
    on_the_way = _columns_on_the_way(row)
    # Codes that cannot be used give no size at all, so no population rests on them.
    against = [note for note in unusable if not spoils_codes(note)]
    if any(note.entry.subject in ABOUT_SIZE or note.outcome in on_the_way for note in against):
        return FieldNote("unusable_population")
    if any(map(row.place.overlaps, other_populations)):
        return FieldNote("other_population")
    return None


def _other_populations(rows: Sequence[Estimate], sizes: Mapping[Place, SizeEstimate]) -> set[Place]:
    """The sites whose people were counted in another population than the size that is given."""
    given = {at: size.recommended for at, size in sizes.items() if is_usable(size.recommended)}
    return {
        row.place
        for row in rows
        if row.place in given
        and row.people
        and abs((given[row.place].estimate or 0) - (row.population or 0)) > 1
    }
