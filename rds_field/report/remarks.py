"""The notes that may be published, with their figures rounded."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from numbers import Real
from typing import NamedTuple

from rds_core.answers.meaning import is_only_yes_or_no
from rds_core.support.notes import Gravity, Kind, Note, fill, places
from rds_field.presenting.findings import Finding
from rds_field.presenting.wording import Words, joined
from rds_field.report.rounding import (
    count_text,
    percent_text,
    to_fives,
    to_percent,
    to_two_figures,
)
from rds_field.study.places import Place


class Remark(NamedTuple):
    """What is left of a ``Note`` for a report: no advice, and no exact figure.

    Attributes:
        words: What stands in each place of its text and its caveat, by the place's name and form.
        varying: The names of the places in which remarks may differ and still be said together.
    """

    kind: str
    entry: Kind
    gravity: Gravity
    place: Place
    outcome: str | None
    methods: Sequence[str]
    words: Mapping[tuple[str, str], str]
    varying: Collection[str]

    @property
    def text(self) -> str:
        """What was found."""
        return fill(self.entry.text, lambda name, form: self.words[name, form])

    def holds_for(self, method: str | None) -> bool:
        """Whether it is about this method's result."""
        return not self.methods or method in self.methods


def publishable(
    notes: Iterable[Note], found: Sequence[Finding], small_sites: Collection[Place]
) -> Iterator[Note]:
    """The notes that are not for the team alone, and describe nothing that is hidden."""
    for note in notes:
        if not note.private and Place.of(note) not in small_sites and _is_shown(note, found):
            yield note


def _is_shown(note: Note, found: Sequence[Finding]) -> bool:
    """False if it is about an outcome, or one level of it, that is hidden at its site."""
    about = [finding for finding in found if finding.outcome == note.outcome]
    rows = [row for finding in about for row in finding.rows if _is_within(row.place, note)]
    if note.group and about:
        # The table of a yes has no row for the no, which is only its mirror.
        return any(row.level in (note.group[1], None) or _is_mirror(note) for row in rows)
    return bool(rows) or not about


def _is_within(place: Place, note: Note) -> bool:
    return note.site in (None, place.site) and note.round in (None, place.round)


def _is_mirror(note: Note) -> bool:
    return note.group is not None and is_only_yes_or_no(note.group[1])


def remark(note: Note, words: Words) -> Remark:
    """``note`` with each figure rounded, and each column and answer under its label."""
    every_place = places(f"{note.entry.text} {note.entry.caveat}")
    varying = {name for name, value in note.figures.items() if isinstance(value, Real)}
    if note.figures.keys() == {"outcome"}:
        varying = {"outcome"}
    return Remark(
        kind=note.kind,
        entry=note.entry,
        gravity=note.gravity,
        place=Place.of(note),
        outcome=note.outcome,
        methods=note.methods,
        words={(name, form): _word(note, name, form, words) for name, form in every_place},
        varying=varying,
    )


def published_text(sentence: str, words: Words) -> str:
    """A note as a report says it. Plain text stays as it is."""
    return remark(sentence, words).text if isinstance(sentence, Note) else sentence


def _word(note: Note, name: str, form: str, words: Words) -> str:
    """One place of a note's sentence. Its form says what kind of number it holds."""
    value = note.figures.get(name)
    if name == "rows":
        return f"{_about(len(note.rows))} rows"
    if value is None:
        return words.fact(note, name, form)
    if isinstance(value, Note):
        return published_text(value, words)
    if form == "count":
        return _about(value)
    if form.startswith("#"):
        return f"{_about(value)} {form[1:]}s"
    if form == "size":
        return f"{to_two_figures(value):,.0f}"
    if form == "sizes":
        return joined(f"{each} {to_two_figures(size):,.0f}" for each, size in value.items())
    if form.endswith("%"):
        return percent_text(to_percent(value))
    return words.fact(note, name, form)


def _about(respondents: float) -> str:
    return count_text(to_fives(respondents), few="fewer than")
