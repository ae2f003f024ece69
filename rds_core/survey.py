"""The Survey type: what a field team knows, whether collected or simulated."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from rds_core.support.arrays import Floats, Ints
from rds_core.support.compiled import light_kernel
from rds_core.support.display import Rows, Summarised
from rds_core.support.errors import InputError, whole_number
from rds_core.support.streams import Rng, Stream, generator, hash_codes, hash_points, new_stream

if TYPE_CHECKING:
    import networkx as nx

MISSING = -1
"""The ``recruiter`` of a seed, and the ``code`` of a respondent who gave none."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Survey(Summarised):
    """One row a respondent, in order of interview. Get one from ``read_survey`` or ``recruit``.

    Attributes:
        recruiter: The row of each respondent's recruiter, always an earlier one; -1 for a seed.
        degree: The number of people each respondent knows; NaN where it is missing.
        code: Each respondent's own code as a whole number, -1 where it is missing; None in a
            survey without codes. Only equality of codes matters.
        contact_offsets, contact_codes: Respondent ``i`` reported the codes
            ``contact_codes[contact_offsets[i]:contact_offsets[i + 1]]``. These are the paper's
            *free ends*: the recruiter and the recruits are not among them.
        hash_size: The number of equally likely codes; ``math.inf`` if no two people share a
            code; None if it is not known.
        code_error, outsiders: The shares of the named contacts whose code is wrong, and who could
            not have taken part. None if not known. A survey from ``recruit`` has 0 of each.
        data: The other columns, such as outcomes.
        ids: The respondents' ids in the file they were read from.
        uniform: True for a uniform random sample, in which everybody is a seed.
        order_known: False if the order of the rows is only a guess at the order of interview.
        notes: What was recognised and decided in reading the file.
        warnings: What was found in reading the file that may affect an estimate.
        site: The column of ``data`` that tells separate studies apart, if the file has one.
        round: The column that tells surveys of the same people at different times apart.
        labels: What a report calls columns and their values, as in ``write_report``.

    Example:
        >>> import rds_core as rds
        >>> survey = rds.Survey(recruiter=[-1, 0, 1, -1], degree=[4, 2, 7, 3])
        >>> survey.sample_size, survey.seeds, survey.wave.tolist()
        (4, 2, [0, 1, 2, 0])
    """

    recruiter: Ints
    degree: Floats
    code: Ints | None = None
    contact_offsets: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    contact_codes: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    hash_size: float | None = None
    code_error: float | None = None
    data: pd.DataFrame = field(default_factory=pd.DataFrame)
    ids: tuple[str, ...] | None = None
    uniform: bool = False
    order_known: bool = True
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    site: str | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    outsiders: float | None = None
    round: str | None = None

    def __post_init__(self) -> None:
        # Kernels do not check bounds, so everything they index by is checked here.
        size = len(self.recruiter)
        if not len(self.contact_offsets):
            object.__setattr__(self, "contact_offsets", np.zeros(size + 1, np.int64))
        for name in ("recruiter", "degree", "code", "contact_offsets", "contact_codes"):
            if (values := getattr(self, name)) is not None:
                kind = np.float64 if name == "degree" else np.int64
                object.__setattr__(self, name, np.ascontiguousarray(values, kind))
        if not size:
            raise InputError("The survey has no respondents.")
        lengths = {len(self.degree), len(self.contact_offsets) - 1, len(self.data) or size}
        lengths |= {len(values) for values in (self.code, self.ids) if values is not None}
        if lengths != {size}:
            raise InputError("Every column of a survey needs one value for each respondent.")
        if ((self.recruiter < MISSING) | (self.recruiter >= np.arange(size))).any():
            raise InputError("Each recruiter must be an earlier row, or -1 for a seed.")
        ends = self.contact_offsets[[0, -1]].tolist()
        if ends != [0, len(self.contact_codes)] or (np.diff(self.contact_offsets) < 0).any():
            raise InputError("contact_offsets must rise from 0 to the number of contact codes.")
        if (self.contact_codes < 0).any() or (self.degree < 0).any():
            raise InputError("Contact codes and degrees cannot be negative.")
        if not all(0 <= (share or 0) < 1 for share in (self.code_error, self.outsiders)):
            raise InputError("code_error and outsiders must be shares, from 0 to below 1.")

    @property
    def sample_size(self) -> int:
        """The number of respondents."""
        return len(self.recruiter)

    @property
    def seeds(self) -> int:
        """The number of respondents without a recruiter, which is the number of trees."""
        return int((self.recruiter == MISSING).sum())

    @cached_property
    def tree(self) -> Ints:
        """Each respondent's recruitment tree, numbered from 0."""
        return trees_and_waves(self.recruiter)[0]

    @cached_property
    def wave(self) -> Ints:
        """Each respondent's number of steps from their seed."""
        return trees_and_waves(self.recruiter)[1]

    def anonymize(self, hash_size: int, *, rng: Rng = None) -> Survey:
        """Replace identities by a uniformly random hash (§5).

        Args:
            hash_size: The number of possible codes.
            rng: A seed or a NumPy generator.

        Returns:
            A new survey, in which two people may have the same code.

        Example:
            >>> import rds_core as rds
            >>> survey = rds.recruit(rds.random_network("poisson", 500, 8, rng=1), 100, rng=1)
            >>> len(set(survey.code)), len(set(survey.anonymize(10, rng=1).code))
            (100, 10)
        """
        hash_size = whole_number("hash_size", hash_size, 2, 2**48)
        if self.code is None or self.hash_size != math.inf:
            raise InputError(
                "Only a survey whose codes identify people can be anonymized. "
                "This one has no codes, or they are hashed already."
            )
        return hashed(self, new_stream(generator(rng)), hash_size)

    def head(self, sample_size: int) -> Survey:
        """The survey as it was after the first interviews.

        Args:
            sample_size: How many respondents to keep.

        Returns:
            A new survey of them, with the contacts they reported.

        Example:
            >>> import rds_core as rds
            >>> survey = rds.Survey(recruiter=[-1, 0, 0], degree=[4, 2, 1], code=[70, 81, 92])
            >>> survey.head(2).code.tolist()
            [70, 81]
        """
        size = min(whole_number("sample_size", sample_size), self.sample_size)
        return replace(
            self,
            recruiter=self.recruiter[:size],
            degree=self.degree[:size],
            code=None if self.code is None else self.code[:size],
            contact_offsets=self.contact_offsets[: size + 1],
            contact_codes=self.contact_codes[: self.contact_offsets[size]],
            data=self.data.iloc[:size],
            ids=self.ids and self.ids[:size],
        )

    def to_networkx(self) -> nx.DiGraph:
        """The recruitment trees, with an edge from each recruiter to each of their recruits.

        Returns:
            A graph in which a node is a respondent's row, as in ``data`` and ``ids``. It holds
            their ``degree`` (NaN if missing), ``code`` (None if missing) and ``contacts``.

        Example:
            >>> import rds_core as rds
            >>> survey = rds.Survey(recruiter=[-1, 0, 0], degree=[4, 2, 1], code=[70, 81, 92])
            >>> trees = survey.to_networkx()
            >>> list(trees.edges), trees.nodes[1]
            ([(0, 1), (0, 2)], {'degree': 2.0, 'code': 81, 'contacts': []})
        """
        import networkx as nx

        codes = [MISSING] * self.sample_size if self.code is None else self.code.tolist()
        contacts, starts = self.contact_codes.tolist(), self.contact_offsets.tolist()
        trees = nx.DiGraph()
        for row, degree in enumerate(self.degree.tolist()):
            code = None if codes[row] == MISSING else codes[row]
            reported = contacts[starts[row] : starts[row + 1]]
            trees.add_node(row, degree=degree, code=code, contacts=reported)
            if self.recruiter[row] != MISSING:
                trees.add_edge(int(self.recruiter[row]), row)
        return trees

    def _summary(self) -> tuple[str, Rows, tuple[str, ...], bool]:
        rows = [("respondents", f"{self.sample_size:,}")]
        if not self.uniform:
            rows += [("seeds", f"{self.seeds:,}"), ("last wave", f"{self.wave.max():,}")]
        known = self.degree[~np.isnan(self.degree)]
        degree = [f"mean {known.mean():.1f}, largest {known.max():,.0f}"] if len(known) else []
        if len(known) < self.sample_size:
            degree.append(f"{self.sample_size - len(known):,} missing")
        rows.append(("degree", ", ".join(degree)))
        if self.code is None:
            rows.append(("codes", "none"))
        else:
            named = {None: "number of possible codes not given", math.inf: "not hashed"}
            rows.append(("codes", named.get(self.hash_size) or f"{self.hash_size:,.0f} possible"))
            rows.append(("contacts reported", f"{len(self.contact_codes):,}"))
        if len(self.data.columns):
            rows.append(("other columns", ", ".join(map(str, self.data.columns))))
        title = f"Survey: {'uniform' if self.uniform else 'respondent-driven'} sample"
        return title, rows, self.notes + self.warnings, False


def hashed(survey: Survey, key: Stream, hash_size: int) -> Survey:
    """A survey with identities, seen through the hash that ``key`` fixes."""
    people = np.asarray(survey.code)
    code = hash_codes(hash_points(key, people), hash_size)
    code[people == MISSING] = MISSING
    contacts = hash_codes(hash_points(key, survey.contact_codes), hash_size)
    return replace(survey, code=code, contact_codes=contacts, hash_size=hash_size)


@light_kernel
def trees_and_waves(recruiter: Ints) -> tuple[Ints, Ints]:
    """Each respondent's tree and wave, given that recruiters come before their recruits."""
    tree = np.empty(len(recruiter), np.int64)
    wave = np.empty(len(recruiter), np.int64)
    trees = 0
    for i in range(len(recruiter)):
        if recruiter[i] == MISSING:
            tree[i], wave[i] = trees, 0
            trees += 1
        else:
            tree[i], wave[i] = tree[recruiter[i]], wave[recruiter[i]] + 1
    return tree, wave
