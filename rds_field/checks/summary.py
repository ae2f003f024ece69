"""A description of a survey file, and everything that is wrong with it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from rds_core.support.arrays import Ints
from rds_core.support.display import Rows, Summarised, counted
from rds_core.support.notes import as_notes
from rds_core.survey import MISSING, Survey
from rds_field.checks.other_columns import OtherColumn, other_columns
from rds_field.checks.sites import place_of
from rds_field.reading.assemble import Reading
from rds_field.reading.problems import Problem, by_kind
from rds_field.support.messages import quoted

_MOST_SIZES = 25
_IDENTIFYING = ("id", "recruiter", "coupon", "issued", "code", "contacts", "recruiter_code")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SurveyCheck(Summarised):
    """What ``check_survey`` found. While a problem stops an estimate, the counts are provisional.

    Attributes:
        respondents, seeds, max_wave: The numbers of respondents and seeds, and the last wave.
        tree_sizes, wave_sizes: The respondents in each tree, largest first, and in each wave.
        contacts: The contacts reported, other than recruiters and recruits. This and the
            counts of matches are None in a survey without codes.
        matches, cross_tree_matches: The pairs of such a contact and a respondent with equal
            codes: all, and those in different trees.
        chance_matches: How many of ``matches`` the hash size would give by chance, if known.
        columns: The columns used, by role.
        problems: Each has a ``kind``, its ``rows`` in the file and a ``message``, and says
            whether it ``stops`` an estimate. Messages quote ids and codes.
        notes: How the file was read.
        warnings: Doubts about the file as a whole.
        sites: With ``site`` or ``round``, the check of each by itself, as in "North/2026".
        other_columns: The columns without a role. Each has its ``name``, and its ``commonest`` and
            its ``odd`` values. Values that may identify a respondent are left out.

    Example:
        >>> import rds_core as rds
        >>> import pandas as pd
        >>> rows = {"id": ["A", "B", "C"], "recruiter": ["", "A", "B"], "degree": [5, "many", 8]}
        >>> check = rds.check_survey(pd.DataFrame(rows))
        >>> check.usable, check.problems[0].kind, check.problems[0].rows
        (False, 'unreadable_degree', (2,))
    """

    respondents: int
    seeds: int
    max_wave: int
    tree_sizes: list[int]
    wave_sizes: list[int]
    contacts: int | None = None
    matches: int | None = None
    cross_tree_matches: int | None = None
    chance_matches: float | None = None
    columns: dict[str, list[str]]
    problems: tuple[Problem, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    sites: dict[str, "SurveyCheck"] = field(default_factory=dict)
    other_columns: tuple[OtherColumn, ...] = ()

    @property
    def usable(self) -> bool:
        """Whether ``read_survey`` accepts the file."""
        return not any(problem.stops for problem in self.problems)

    def to_dict(self) -> dict[str, Any]:
        """Everything that was found.

        Returns:
            What ``rds-core check --json`` prints.

        Example:
            >>> import rds_core as rds
            >>> import pandas as pd
            >>> rows = {"id": ["A", "B", "C"], "recruiter": ["", "A", "B"], "degree": [5, None, 8]}
            >>> check = rds.check_survey(pd.DataFrame(rows))
            >>> check.to_dict()["problems"][0]["kind"]
            'missing_degree'
        """
        problems = [problem._asdict() | {"stops": problem.stops} for problem in self.problems]
        sites = {name: check.to_dict() for name, check in self.sites.items()}
        texts = {"notes": tuple(map(str, self.notes)), "warnings": tuple(map(str, self.warnings))}
        others = [column._asdict() for column in self.other_columns]
        parts = {"problems": problems, "sites": sites, "other_columns": others}
        return vars(self) | texts | parts | {"usable": self.usable}

    def lines(self, every: bool = False) -> list[str]:
        """The problems in words, errors first.

        Args:
            every: True for a line on each problem, and not one for each kind.

        Returns:
            The lines.

        Example:
            >>> import rds_core as rds
            >>> import pandas as pd
            >>> rows = {"id": ["A", "B", "C"], "recruiter": ["", "A", "B"], "degree": [5, None, 8]}
            >>> check = rds.check_survey(pd.DataFrame(rows))
            >>> check.lines()
            ['Warning, row 2: the degree is missing.']
        """
        return by_kind(self.problems, every)

    def _summary(self, every: bool = False) -> tuple[str, Rows, list[str], bool]:
        rows = [
            ("trees", f"{self.seeds:,}, of sizes {_sizes(self.tree_sizes)}"),
            ("waves", f"0 to {self.max_wave:,}, of sizes {_sizes(self.wave_sizes)}"),
        ]
        if self.matches is not None:
            matches = f"{self.matches:,}, of which {self.cross_tree_matches:,} across trees"
            if self.chance_matches:
                matches += f"; about {self.chance_matches:,.0f} in all are expected by chance"
            rows.append(("contacts", f"{self.contacts:,}, not counting recruiters and recruits"))
            rows.append(("matches", matches))
        rows.append(("problems", self._verdict()))
        for name, site in self.sites.items():
            counts = [counted(site.respondents, "respondent"), counted(site.seeds, "tree")]
            counts.append(f"last wave {site.max_wave:,}")
            if site.matches is not None:
                counts.append(counted(site.matches, "match", "matches"))
            role = "site" if "site" in self.columns else "round"
            summary = f"{', '.join(counts)}; problems: {site._verdict()}"
            rows.append((f"{role} {quoted(name)}", summary))
        lines = self.lines(every)
        if len(lines) < len(self.problems):
            lines.append("To see every problem, run rds-core check with --all.")
        title = f"Check of a survey of {counted(self.respondents, 'respondent')}"
        return title, rows, [*lines, *self.warnings, *self.notes], False

    def _further_tables(self) -> Iterator[tuple[str, Rows]]:
        rows = [(quoted(column.name), str(column)) for column in self.other_columns]
        yield "Other columns", [("column", "values, with their rows"), *rows] if rows else []

    def _verdict(self) -> str:
        errors = sum(problem.stops for problem in self.problems)
        parts = [f"{counted(errors, 'error')} to fix before estimating"] if errors else []
        if warnings := len(self.problems) - errors + len(self.warnings):
            parts.append(counted(warnings, "warning"))
        return ", and ".join(parts) or "none"


def _sizes(sizes: list[int]) -> str:
    return ", ".join(map(str, sizes[:_MOST_SIZES])) + (", ..." if sizes[_MOST_SIZES:] else "")


def summarise(reading: Reading) -> SurveyCheck:
    """Count the trees, waves and matches of the survey, and of each of its sites."""
    survey, table, roles, _, sites, found = reading

    def check(here: Ints, problems: list[Problem], **more: Any) -> SurveyCheck:
        trees = np.unique(survey.tree[here], return_counts=True)[1]
        return SurveyCheck(
            respondents=len(here),
            seeds=len(trees),
            max_wave=int(survey.wave[here].max()),
            tree_sizes=sorted(trees.tolist(), reverse=True),
            wave_sizes=np.bincount(survey.wave[here]).tolist(),
            columns=roles,
            problems=tuple(problems),
            **more,
        )

    everybody = np.arange(survey.sample_size)
    counts = {name: _matches(survey, here) for name, here in (sites or {"": everybody}).items()}
    checks = {}
    for name, here in sites.items():
        rows = set(table.rows[here].tolist())
        problems = [problem for problem in found.problems if not rows.isdisjoint(problem.rows)]
        place = place_of(reading, here)
        own = [x for x in as_notes(found.warnings) if all(getattr(x, k) == place[k] for k in place)]
        checks[name] = check(here, problems, notes=(), warnings=tuple(own), **counts[name])
    parts = list(counts.values())
    total = {key: sum(part[key] for part in parts) for key in parts[0]}
    told = {"notes": survey.notes, "warnings": tuple(found.warnings)}
    identifying = (name for role in _IDENTIFYING for name in roles.get(role, ()))
    identifiers = {cell for name in identifying for cell in table.columns[name]}
    others = tuple(other_columns(survey, identifiers))
    return check(everybody, found.problems, sites=checks, other_columns=others, **told, **total)


def _matches(survey: Survey, here: Ints) -> dict[str, Any]:
    """The counts of contacts and matches among these respondents, who are whole trees."""
    if survey.code is None:
        return {}
    contacts, tree = pd.DataFrame({"code": survey.contact_codes}), survey.tree
    contacts["tree"] = np.repeat(tree, np.diff(survey.contact_offsets))
    contacts = contacts[contacts["tree"].isin(tree[here])]
    own = pd.DataFrame({"code": survey.code, "tree": tree}).iloc[here[survey.code[here] != MISSING]]
    matches, within = (
        int(own.value_counts(by).mul(contacts.value_counts(by)).sum())
        for by in (["code"], ["code", "tree"])
    )
    counts = {"contacts": len(contacts), "matches": matches, "cross_tree_matches": matches - within}
    if survey.hash_size:
        return counts | {"chance_matches": len(own) * len(contacts) / survey.hash_size}
    return counts
