"""What a sweep was asked for: checking that it makes sense, running it, and tidying the result."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from rds_core.networks.families import network_bytes
from rds_core.support.display import tell
from rds_core.support.errors import InputError, whole_number
from rds_papers.engine.cells import Cell, CellFunction, cell_tables
from rds_papers.engine.own_code import run_own
from rds_papers.khan2018.cells import parts_of
from rds_papers.khan2018.design import OURS, Design, combinations, design_table
from rds_papers.khan2018.own_steps import OwnSteps
from rds_papers.khan2018.steps import own_column
from rds_papers.khan2018.trials import HASHED, PLAIN, check_scoring, tidy
from rds_papers.own_estimators import Answer, Estimators, check_order, failures
from rds_papers.own_functions import Named, by_name, only_own
from rds_papers.parameters import as_list

SAMPLE_SIZES = (250, 500, 750)
HASH_SIZES = (1_000, 2_000, 32_000, 256_000)
_ABOUT_RECRUITING = ("seeds", "coupons", "recruitment")


class Request:
    """The arguments that the three sweeps share. ``design`` holds those from ``seeds`` on."""

    def __init__(
        self, estimators: Estimators, sample_sizes: Any, hash_sizes: Any, design: Mapping[str, Any]
    ) -> None:
        self.sample_sizes = distinct(sample_sizes)
        self._hash_sizes = [
            whole_number("hash_size", size, 2, 2**48) for size in distinct(hash_sizes, least=0)
        ]
        self._estimators = by_name("estimator", estimators, PLAIN + HASHED)
        self._recruitments = by_name("recruitment", design["recruitment"], [OURS])
        self._codes = by_name("codes", design["codes"], [OURS])
        if self._recruitments.get(OURS) or self._codes.get(OURS):
            raise InputError(f'"{OURS}" names the paper\'s own step. Give yours another name.')
        names = {"recruitment": list(self._recruitments), "codes": list(self._codes)}
        self.designs = [Design(**each) for each in combinations({**design, **names})]
        self._like = self._surveys_like()
        for each in self.designs:
            self._refuse_what_has_no_effect(each)

    @property
    def is_the_papers(self) -> bool:
        """Whether the design and the estimators are all the paper's."""
        return self.designs == [Design()] and not only_own(self._estimators)

    def scoring(self, trials: int, widen: bool) -> dict[str, Any]:
        """What each cell is to score, if so many trials of each design fit in memory.

        With ``widen``, the paper's experiment is scored in full, so that all figures share it.
        """
        in_full = widen and self.is_the_papers
        hash_sizes = widened(self._hash_sizes, HASH_SIZES) if in_full else self._hash_sizes
        compiled = any(design.is_compiled for design in self.designs)
        check_scoring(trials * len(self.designs), hash_sizes, compiled)
        return {"hash_sizes": hash_sizes, "n1": in_full or "n1" in self._used}

    def run(
        self, function: CellFunction, cells: Sequence[Cell], labels: pd.DataFrame, families: Named
    ) -> pd.DataFrame:
        """Run the cells, and keep what was asked for. ``labels`` has a row for each cell."""
        own = OwnSteps(
            families=only_own(families),
            recruitments=only_own(self._recruitments),
            codes=only_own(self._codes),
            estimators=only_own(self._estimators),
            uniform=self._like == "n1",
        )
        wide = _not_stored(function, cells, own) if own else _stored(function, cells)
        wide = wide[wide["sample_size"].isin(self.sample_sizes)].reset_index(drop=True)
        designs = design_table([cell["design"] for cell in cells])
        labels = labels.reset_index(drop=True).join(designs)
        labels = labels.iloc[wide["cell"]].reset_index(drop=True)
        labels = labels.join(wide[["sample_size", "graph", "sample", "degree_sum", "matches"]])
        if own.recruitments:
            _tell_of_short_surveys(labels, wide["respondents"])
        if not own.estimators:
            return tidy(wide, labels, list(self._estimators), self._hash_sizes)
        return self._with_own_estimators(wide, labels)

    def _with_own_estimators(self, wide: pd.DataFrame, labels: pd.DataFrame) -> pd.DataFrame:
        parts = []
        for name, function in self._estimators.items():
            rows = tidy(wide, labels, [self._like if function else name], self._hash_sizes)
            if function:
                for part in Answer._fields:
                    columns = [own_column(name, size, part) for size in self._hash_sizes or [0]]
                    rows[part] = wide[columns].to_numpy().ravel("F")
                check_order(name, rows)
                rows = rows.assign(estimator=name, failure=failures(rows["estimate"]))
            parts.append(rows)
        kinds = {"estimator": pd.CategoricalDtype(list(self._estimators)), "failure": "category"}
        trials = pd.concat(parts, ignore_index=True).astype(kinds)
        return trials if trials["lower"].notna().any() else trials.drop(columns=["lower", "upper"])

    @property
    def _used(self) -> set[str]:
        """The paper's estimators that run, or whose surveys the reader's functions get."""
        return {self._like if function else name for name, function in self._estimators.items()}

    def _surveys_like(self) -> str:
        """The estimator whose surveys the reader's functions get."""
        beside = set(self._estimators) & set(PLAIN + HASHED)
        if not self._hash_sizes:
            if hashed := sorted(beside.intersection(HASHED) - set(only_own(self._estimators))):
                raise InputError(f"{hashed[0]} needs hash_sizes, the numbers of possible codes.")
            return "n1" if beside == {"n1"} else "n3"
        if only_own(self._estimators) and beside and beside.isdisjoint(HASHED):
            raise InputError(
                f"With hash_sizes your function would see codes, but {min(beside)} is for "
                "identities. Leave hash_sizes out, or compare with n2_psi or n3_psi."
            )
        return "n3_psi"

    def _refuse_what_has_no_effect(self, design: Design) -> None:
        """Such a setting would label the results, and so seem to have been tried."""
        about_recruiting = [name for name in _ABOUT_RECRUITING if name in design.changes]
        if about_recruiting and self._used == {"n1"}:
            raise InputError(
                f"{about_recruiting[0]} has no effect on n1, whose samples are uniform. "
                "Leave it out, or add an estimator such as n2."
            )
        if design.recruitment != OURS and len(about_recruiting) > 1:
            raise InputError(
                f"{about_recruiting[0]} has no effect on {design.recruitment}, which recruits in "
                "its own way. Leave it out, and set it inside your function."
            )
        if design.codes != OURS and self._used.isdisjoint(HASHED):
            raise InputError(
                f"No estimator would see the codes of {design.codes}. Give hash_sizes, and use "
                "n2_psi, n3_psi or an estimator of your own."
            )


def distinct(values: Any, least: int = 1) -> list[Any]:
    """One value or several as a list, without repeats."""
    found = list(dict.fromkeys(as_list(values)))
    if len(found) < least:
        raise InputError(f"Expected a list of one or more values, not {values!r}.")
    return found


def widened(wanted: Sequence[int], usual: Sequence[int]) -> Sequence[int]:
    """All the ``usual`` values if they include those ``wanted``, so that figures share trials."""
    return usual if set(wanted) <= set(usual) else wanted


def _tell_of_short_surveys(labels: pd.DataFrame, respondents: pd.Series) -> None:
    """The trials keep the ``sample_size`` that was asked for, so the reader must hear of others."""
    shares = respondents / labels["sample_size"]
    for name, reached in shares.groupby(labels["recruitment"], observed=True):
        if (short := reached[reached < 1]).any():
            tell(
                f"{name} ended early in {len(short):,} of {len(reached):,} surveys. Those have on "
                f"average {short.mean():.0%} of the respondents that sample_size says."
            )


def _stored(function: CellFunction, cells: Sequence[Cell]) -> pd.DataFrame:
    """The wide scores of all cells, each row with the number of its ``cell``."""
    sizes = [network_bytes(cell.get("population", 1), cell.get("mean_degree", 1)) for cell in cells]
    mostly_python = any(cell["design"].has_faults for cell in cells)
    tables = cell_tables(function, cells, processes=mostly_python, size=max(sizes))
    wide = pa.concat_tables(tables).to_pandas(use_threads=False)
    wide["cell"] = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    return wide


def _not_stored(function: CellFunction, cells: Sequence[Cell], own: OwnSteps) -> pd.DataFrame:
    """The same with the reader's functions. The rows come in the order of a stored cell's."""
    parts = [(number, part) for number, cell in enumerate(cells) for part in parts_of(cell)]
    tables = run_own(function, [part for _, part in parts], own)
    wide = pd.concat(tables, ignore_index=True)
    wide["cell"] = np.repeat([number for number, _ in parts], [len(table) for table in tables])
    wide["size_number"] = pd.factorize(wide["sample_size"])[0]
    return wide.sort_values(["cell", "graph", "size_number", "sample"], ignore_index=True)
