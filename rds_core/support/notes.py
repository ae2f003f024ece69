"""What to know about a result, as facts that later steps can rank, group, mask and act on.

The code says which kind of note applies, and gives its figures. The words are in ``notes.toml``.
"""

import tomllib
from collections.abc import Callable, Iterable, Mapping
from enum import IntEnum
from functools import cache
from importlib.resources import files
from string import Formatter
from typing import Any, NamedTuple, Self

from rds_core.support.display import counted
from rds_core.support.errors import InputError
from rds_core.support.options import FRONT_END, option


class Gravity(IntEnum):
    """The number should not be used; it may be biased; or the note is for the record."""

    UNUSABLE, BIASED, RECORD = range(3)


class Kind(NamedTuple):
    """One entry of ``notes.toml``, whose first lines explain the fields."""

    gravity: Gravity
    subject: str
    text: str
    advice: Iterable[str] = ()
    caveat: str = ""
    rank: int = 5
    general: bool = False
    private: bool = False

    @property
    def comes_first(self) -> bool:
        """Whether it is said before all other notes: it is against a number that is given."""
        return self.rank == 0


@cache
def catalogue(package: str) -> dict[str, Any]:
    """The contents of a package's ``notes.toml``."""
    file = files(f"{package}.support").joinpath("notes.toml")
    return tomllib.loads(file.read_text(encoding="utf-8"))


@cache
def kinds(package: str) -> dict[str, Kind]:
    """Every kind of note that a package makes."""
    return {
        name: Kind(gravity, **entry)
        for gravity in Gravity
        for name, entry in catalogue(package)[gravity.name.lower()].items()
    }


def fill(template: str, word: Callable[[str, str], str]) -> str:
    """``template`` with ``word(name, form)`` in the place of each ``{name:form}``."""
    text = ""
    for literal, name, form, _ in Formatter().parse(template):
        text += literal
        filled = word(name, form or "") if name else ""
        opens_sentence = form == "method" and (not text or text.endswith(". "))
        text += f"T{filled[1:]}" if opens_sentence and filled.startswith("the ") else filled
    return text


def place_text(site: str | None, round: str | None) -> str:
    """'Site "North", round "2026"', to begin a message. It is empty if there is neither."""
    if round is None:
        return "" if site is None else f'Site "{site}"'
    return f'Round "{round}"' if site is None else f'Site "{site}", round "{round}"'


class Note(str):
    """A warning or a note. It is a ``str``, which reads as a sentence, and it cannot be changed.

    Attributes:
        kind: Its name in ``notes.toml``. ``entry`` is what stands there.
        gravity: That of the kind, unless the figures call for another.
        private: True if no report may hold it. That is the kind's, unless the figures say so.
        site, round, outcome: What it is about; None for all.
        group: The column and the level whose result it describes, if any.
        methods: The methods whose results it is about; empty for all.
        rows: The rows of the file that it is about.
        figures: The numbers and names in its sentences.
    """

    package = "rds_core"
    kind: str
    entry: Kind
    gravity: Gravity
    private: bool
    site: str | None = None
    round: str | None = None
    outcome: str | None = None
    group: tuple[str, str] | None = None
    methods: tuple[str, ...] = ()
    rows: tuple[int, ...] = ()
    figures: Mapping[str, Any]

    def __new__(cls, kind: str, **facts: Any) -> Self:
        entry = kinds(cls.package)[kind]
        text = fill(_template(entry), lambda name, form: cls.word(facts, name, form))
        if place := place_text(facts.get("site"), facts.get("round")):
            text = f"{place}: {text}"
        note = super().__new__(cls, text)
        fields = {name: value for name, value in facts.items() if name in Note.__annotations__}
        vars(note).update(kind=kind, entry=entry, figures=facts)
        vars(note).update(gravity=entry.gravity, private=entry.private)
        vars(note).update(fields)
        return note

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A note cannot be changed. Make another with about().")

    def __getnewargs_ex__(self) -> tuple[tuple[str], Mapping[str, Any]]:
        return (self.kind,), self.figures

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def about(self, **facts: Any) -> Self:
        """The same note with further facts, such as its site."""
        return type(self)(self.kind, **{**self.figures, **facts})

    @property
    def options(self) -> dict[str, Any]:
        """The options that would settle it, by their names in Python, with any advised value."""
        values = self.figures.get("options", {})
        return {name: values.get(name) for name in _options(" ".join(self.entry.advice))}

    @property
    def template(self) -> str:
        """Its text, and the advice that can be followed in the front end in use."""
        return _template(self.entry)

    def holds_for(self, method: str | None) -> bool:
        """Whether it is about this method's result."""
        return not self.methods or method in self.methods

    @classmethod
    def word(cls, facts: Mapping[str, Any], name: str, form: str) -> str:
        """One place in a sentence, with columns and methods named as in the file and the code."""
        if form == "option":
            home = "" if FRONT_END.get() else f" in {catalogue('rds_core')['options'][name]}"
            return option(name, facts.get("options", {}).get(name)) + home
        if form == "method":
            named = facts.get(name, name)
            return named if isinstance(named, str) else ", ".join(named)
        value = facts[name]
        if form == "column":
            return f'"{value}"'
        if form in ("level", "levels"):
            return " and ".join(
                f'"{level}"' for _, level in ([value] if form == "level" else value)
            )
        if form == "conditions":
            return " and ".join(f"{column}={level}" for column, level in value)
        if form in ("count", "size"):
            return "none" if value is None else f"{value:,.0f}"
        if form == "sizes":
            return "; ".join(f"{name} {size:,.0f}" for name, size in value.items())
        return counted(value, form[1:]) if form.startswith("#") else format(value, form)


def as_notes(sentences: Iterable[str], **facts: Any) -> tuple[Note, ...]:
    """Each of these once, with further ``facts``. Plain text, as users may give, is kept."""
    notes = (each if isinstance(each, Note) else Note("other", text=each) for each in sentences)
    return tuple(dict.fromkeys(note.about(**facts) if facts else note for note in notes))


def spoils_codes(note: Note) -> bool:
    """Whether a note says that no size may be estimated from the survey's codes."""
    return note.gravity == Gravity.UNUSABLE and note.entry.subject == "codes"


def open_questions(warnings: Iterable[str]) -> list[Note]:
    """The questions about a file that were left open, because not every result depends on them."""
    return [note for note in as_notes(warnings) if "needed_by" in note.figures]


def raise_open_questions(warnings: Iterable[str], methods: Iterable[str]) -> None:
    """Ask the first of those on which one of these size methods does depend."""
    for note in open_questions(warnings):
        if set(methods) & set(note.figures["needed_by"]):
            raise InputError(note.figures["question"])


def places(template: str) -> list[tuple[str, str]]:
    """The name and the form of each ``{name:form}``."""
    return [(name, form or "") for _, name, form, _ in Formatter().parse(template) if name]


def _options(template: str) -> list[str]:
    return [name for name, form in places(template) if form == "option"]


def _template(entry: Kind) -> str:
    current = FRONT_END.get()
    advice = [x for x in entry.advice if current is None or {*_options(x)} <= current.names.keys()]
    return " ".join([entry.text, *advice])
