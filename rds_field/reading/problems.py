"""What can be wrong with a survey's rows, and which of it stops an estimate.

Reading finds three kinds of thing. A *problem* belongs to certain rows, and its kind is in
``STOPS`` or in ``WARNINGS``. A *warning* is about the file as a whole, and may affect an estimate.
A *note* only says how the file was read. The wording of most is in ``support/notes.toml``.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, SupportsIndex

import numpy as np

from rds_core.support.arrays import Bools
from rds_field.support.messages import FieldNote, name_rows

# With any of these, who recruited whom or what was answered would be a guess.
STOPS = (
    "missing_id", "repeated_id", "unknown_recruiter", "ambiguous_recruiter", "loop",
    "unreadable_degree", "stray_row", "unknown_respondent", "missing_site", "crossed_site",
    "damaged_id", "not_eligible", "unreadable_outsiders",
)  # fmt: skip

# Each of these is also a kind of note, which names rows and never a code or an id.
WARNINGS = (
    "reused_coupon", "unknown_coupon", "doubtful_seed", "test_row", "coupon_conflict",
    "recruiter_left_out", "wrong_wave",
    "missing_degree", "impossible_degree", "low_degree", "doubtful_degree", "outlying_degree",
    "missing_time", "early_time", "missing_code", "repeated_code", "double_enrolment",
    "placeholder_code", "self_named", "damaged_code", "lost_zeros", "odd_code",
)  # fmt: skip
KINDS = (*STOPS, *WARNINGS)
RECRUITER_LEFT_OUT = "the recruiter was left out, so a tree starts here."


class Problem(NamedTuple):
    """One thing wrong. ``message`` may quote an id or a code, so it is for the data's owner."""

    kind: str
    rows: tuple[int, ...]
    message: str

    @property
    def stops(self) -> bool:
        """Whether nothing can be estimated until this is fixed."""
        return self.kind in STOPS

    def __str__(self) -> str:
        return f"{name_rows(self.rows)}: {self.message}"


@dataclass
class ReadingLog:
    """Collects what comes to light about the respondents in these rows of a file.

    The rules work with positions in a table. ``rows`` turns these into the numbers that the user
    sees in the file. ``replace(log, rows=...)`` gives a log for some rows, with the same lists.
    """

    rows: Sequence[int]
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, kind: str, positions: Iterable[SupportsIndex], message: str) -> None:
        """Record a problem of the respondents at these positions in the table."""
        rows = tuple(sorted({self.rows[int(position)] for position in positions}))
        self.problems.append(Problem(kind, rows, message))

    def each(self, kind: str, faulty: Bools, message: str | Callable[[int], str]) -> None:
        """Record a problem for each faulty respondent. A function is given their position."""
        for at in np.flatnonzero(faulty).tolist():
            self.add(kind, [at], message if isinstance(message, str) else message(at))

    def summaries(self) -> list[FieldNote]:
        """One warning for each kind of problem that does not stop an estimate."""
        rows: dict[str, set[int]] = {}
        for problem in self.problems:
            rows.setdefault(problem.kind, set()).update(problem.rows)
        return [
            FieldNote(kind, rows=tuple(sorted(rows[kind]))) for kind in WARNINGS if kind in rows
        ]


def by_kind(problems: Iterable[Problem], every: bool = False) -> list[str]:
    """One line for each kind of problem, or for ``every`` problem. Errors come first.

    >>> by_kind([Problem("missing_degree", (4,), "no degree."), Problem("loop", (9,), "a loop.")])
    ['ERROR, row 9: a loop.', 'Warning, row 4: no degree.']
    """
    kinds: dict[str, list[Problem]] = {}
    for problem in sorted(problems, key=lambda problem: not problem.stops):
        kinds.setdefault(problem.kind, []).append(problem)
    lines = []
    for first, *others in kinds.values():
        label = "ERROR" if first.stops else "Warning"
        if every or not others:
            lines += [f"{label}, {problem}" for problem in (first, *others)]
        else:
            rows = name_rows({row for problem in (first, *others) for row in problem.rows})
            lines.append(f"{label}, {len(others) + 1:,} times, in {rows}. The first is {first}")
    return lines
