"""The notes as a report says them: ranked, grouped by subject, and once for all sites."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from rds_core.support.notes import Gravity, fill, places
from rds_field.presenting.findings import grouped
from rds_field.presenting.wording import joined
from rds_field.report.remarks import Remark
from rds_field.report.results import Results
from rds_field.report.unusable import ABOUT_SIZE
from rds_field.study.places import WHOLE_STUDY, Place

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
    notes = [
        note
        for note in _gravest_first(results.notes)
        if note.gravity != Gravity.RECORD and _bears_on(note, results, outcomes)
    ]
    kinds = grouped(notes, lambda note: (note.entry.caveat, note.words.get(("text", ""))))
    return [_said_once(same, same[0].entry.caveat, results) for same in kinds[:MOST_CAVEATS]]


def by_subject(results: Results) -> Iterator[tuple[str, list[str]]]:
    """Each heading with its notes."""
    for subject, heading in _SUBJECTS.items():
        notes = [note for note in _gravest_first(results.notes) if note.entry.subject == subject]
        if notes:
            yield heading, sentences(notes, results)


def sentences(notes: Sequence[Remark], results: Results) -> list[str]:
    """One for all the notes that differ only in their site and their figures."""
    same: dict[tuple[Any, ...], list[Remark]] = {}
    seen: Counter[tuple[Any, ...]] = Counter()
    for note in notes:
        wording = _without_figures(note)
        place = wording, note.place, note.outcome
        seen[place] += 1
        same.setdefault((wording, seen[place]), []).append(note)
    parts = (part for each in same.values() for part in _easy_to_read(each))
    said = (_said_once(each, each[0].entry.text, results) for each in parts)
    return list(dict.fromkeys(said))


def _easy_to_read(notes: list[Remark]) -> list[list[Remark]]:
    """One sentence can give one figure for each site. Notes that differ in more are said apart."""
    figures = [place for place in places(notes[0].entry.text) if place[1] != "column"]
    differing = {place for place in figures if len({note.words[place] for note in notes}) > 1}
    if len(differing) < 2:
        return [notes]
    return grouped(notes, lambda note: tuple(note.words[place] for place in figures))


def _gravest_first(notes: Sequence[Remark]) -> list[Remark]:
    return sorted(
        notes, key=lambda note: (not note.entry.comes_first, note.gravity, note.entry.rank)
    )


def _bears_on(note: Remark, results: Results, outcomes: Sequence[str]) -> bool:
    """Whether it is about a number on the first page, or says why one is not there."""
    if note.entry.subject in ABOUT_SIZE:
        if sites := [site for site in results.sizes if note.place.overlaps(site)]:
            shown = note.gravity == Gravity.UNUSABLE or results.recommended.keys() & sites
            return bool(shown) and any(note.holds_for(results.sizes[x][0].method) for x in sites)
        return bool(note.methods and results.findings)  # on the size behind the numbers of people
    if note.outcome is not None and note.gravity != Gravity.UNUSABLE:
        return note.outcome in outcomes
    methods = {row.method for finding in results.findings for row in finding.main}
    return not note.methods or any(map(note.holds_for, methods))


def _without_figures(note: Remark) -> str:
    """The same for notes that can be said together."""

    def word(name: str, form: str) -> str:
        return "#" if name in note.varying else note.words[name, form]

    return fill(note.entry.text, word)


def _said_once(notes: Sequence[Remark], template: str, results: Results) -> str:
    """Figures that differ are given with their sites: "15 (North) and 10 (South)"."""
    by_site = False

    def word(name: str, form: str) -> str:
        nonlocal by_site
        words = [note.words[name, form] for note in notes]
        if len(set(words)) == 1 or form == "column" or notes[0].place == WHOLE_STUDY:
            return joined(words)
        by_site = True
        return joined(
            f"{each} ({note.place.name})" for each, note in zip(words, notes, strict=True)
        )

    text = fill(template, word)
    text = text[:1].upper() + text[1:] if template.startswith("{count") else text
    sites = [note.place for note in notes if note.place != WHOLE_STUDY]
    if by_site or len(sites) < len(notes):
        return text
    outcomes = {note.outcome for note in notes}
    if len({(note.place, note.outcome) for note in notes}) < len(set(sites)) * len(outcomes):
        return f"At some sites: {text}"  # not every outcome at each
    return f"{_where(sites, results)}: {text}"


def _where(sites: Sequence[Place], results: Results) -> str:
    """ "At North and South", "At every site" or "In 2026"."""
    names = joined(place.name for place in sites)
    everywhere = set(sites) >= results.places
    if sites[0].site is None:
        return "In every round" if everywhere else f"In {names}"
    return "At every site" if everywhere else f"At {names}"
