"""The notes as a report says them: ranked, grouped by subject, and once for all sites."""

from collections import Counter
from collections.abc import Iterator, Sequence
from numbers import Real
from typing import Any

from rds_core.notes import Gravity, Note, fill
from rds_field.report.results import Results
from rds_field.report.unusable import ABOUT_SIZE
from rds_field.report.wording import joined

MOST_CAVEATS = 3
_SUBJECTS = {
    "size": "The size of the population",
    "codes": "The anonymous codes",
    "answers": "The answers",
    "recruitment": "Recruitment",
    "degrees": "How many people the respondents know (their degree)",
    "file": "The file",
}


def caveats(results: Results, outcomes: Sequence[str]) -> list[str]:
    """The gravest notes on the size and on these outcomes, by what they may do to the numbers."""
    kinds: dict[tuple[str, str], list[Note]] = {}
    for note in _gravest_first(results.notes):
        if note.gravity != Gravity.RECORD and _bears_on(note, results, outcomes):
            kinds.setdefault((note.entry.caveat, note.figures.get("text", "")), []).append(note)
    gravest = list(kinds.values())[:MOST_CAVEATS]
    return [_said_once(notes, notes[0].entry.caveat, results) for notes in gravest]


def by_subject(results: Results, advice: bool = False) -> Iterator[tuple[str, list[str]]]:
    """Each heading with its notes. The form adds the ``advice``, in the names of its fields."""
    for subject, heading in _SUBJECTS.items():
        notes = [note for note in _gravest_first(results.notes) if note.entry.subject == subject]
        if notes:
            yield heading, sentences(notes, results, advice)


def sentences(notes: Sequence[Note], results: Results, advice: bool = False) -> list[str]:
    """One for all the notes that differ only in their site and their figures."""
    same: dict[tuple[Any, ...], list[Note]] = {}
    seen: Counter[tuple[Any, ...]] = Counter()
    for note in notes:
        template = note.template if advice else note.entry.text
        wording = _without_figures(note, template, results)
        place = wording, note.site, note.outcome
        seen[place] += 1
        same.setdefault((template, wording, seen[place]), []).append(note)
    return list(dict.fromkeys(_said_once(each, key[0], results) for key, each in same.items()))


def _gravest_first(notes: Sequence[Note]) -> list[Note]:
    return sorted(notes, key=lambda note: (note.gravity, note.entry.rank))


def _bears_on(note: Note, results: Results, outcomes: Sequence[str]) -> bool:
    """Whether it is about a number on the first page, or says why one is not there."""
    sizes = [each.recommended for at, each in results.sizes.items() if note.site in (None, at)]
    if note.entry.subject in ABOUT_SIZE:
        if sizes:
            shown = note.gravity == Gravity.UNUSABLE or any(map(results.gives, sizes))
            return shown and any(note.holds_for(size.method) for size in sizes)
        return bool(note.methods and results.findings)  # on the size behind the numbers of people
    if note.outcome is not None and note.gravity != Gravity.UNUSABLE:
        return note.outcome in outcomes
    methods = {row["method"] for finding in results.findings for row in finding.main}
    return not note.methods or any(map(note.holds_for, methods))


def _without_figures(note: Note, template: str, results: Results) -> str:
    """The same for notes that can be said together. One that only names an outcome lists them."""
    varying = {name for name, value in note.figures.items() if isinstance(value, Real)}
    if note.figures.keys() == {"outcome"}:
        varying = {"outcome"}

    def word(name: str, form: str) -> str:
        return "#" if name in varying else results.words.fact(note, name, form)

    return fill(template, word)


def _said_once(notes: Sequence[Note], template: str, results: Results) -> str:
    """Figures that differ are given with their sites: "11 (North) and 10 (South)"."""
    by_site = False

    def word(name: str, form: str) -> str:
        nonlocal by_site
        words = [results.words.fact(note, name, form) for note in notes]
        if len(set(words)) == 1 or form == "column" or notes[0].site is None:
            return joined(words)
        by_site = True
        return joined(f"{each} ({note.site})" for each, note in zip(words, notes, strict=True))

    text = fill(template, word)
    sites = [note.site for note in notes if note.site is not None]
    if by_site or len(sites) < len(notes):
        return text
    outcomes = {note.outcome for note in notes}
    if len({(note.site, note.outcome) for note in notes}) < len(set(sites)) * len(outcomes):
        return f"At some sites: {text}"  # not every outcome at each
    return f"At {'every site' if set(sites) >= results.site_names else joined(sites)}: {text}"
