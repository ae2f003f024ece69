"""How a survey is run, and how that differs from the paper's experiment."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from rds_core.sampling.recruitment import Coupons, simple_rules
from rds_core.support.display import counted
from rds_core.support.errors import InputError, number, whole_number
from rds_papers.parameters import as_list

OURS = "paper"  # the name of the paper's own recruitment, and of its codes
_MOST_FAULTS = 0.9  # nearer to 1, the lists of outsiders grow without limit


@dataclass(frozen=True)
class Design:
    """The arguments of the same names in ``sweep``, with one value each. These are the paper's.

    ``recruitment`` and ``codes`` are the names of the reader's functions, or ``OURS``.
    """

    seeds: int = 7
    coupons: Coupons = None
    contact_cap: int | None = None
    code_error: float = 0
    outsiders: float = 0
    recruitment: str = OURS
    codes: str = OURS

    def __post_init__(self) -> None:
        whole_number("seeds", self.seeds)
        simple_rules(self.coupons)
        if self.contact_cap is not None:
            whole_number("contact_cap", self.contact_cap)
        for name in ("code_error", "outsiders"):
            if number(name, getattr(self, name), 0) > _MOST_FAULTS:
                raise InputError(
                    f"{name} must be a share from 0 to {_MOST_FAULTS}, such as 0.1 for 10%, "
                    f"not {getattr(self, name):g}."
                )

    @property
    def has_faults(self) -> bool:
        """Whether some contacts have a wrong code, or are outsiders."""
        return bool(self.code_error or self.outsiders)

    @property
    def is_compiled(self) -> bool:
        """Whether the kernel of ``trials.py`` can run these surveys from start to end."""
        return not self.has_faults and self.recruitment == self.codes == OURS

    @property
    def changes(self) -> dict[str, Any]:
        """The settings that are not the paper's."""
        return {name: value for name, value in asdict(self).items() if value != PAPER[name]}


PAPER = asdict(Design())
DESIGN_SETTINGS = list(PAPER)
_TYPES = {"seeds": int, "coupons": "Int64", "contact_cap": "Int64"}
_TYPES |= {"code_error": float, "outsiders": float}


def combinations(choices: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Every combination of these settings. Each is given as one value or as a list."""
    lists = []
    for name, given in choices.items():
        values = [given] if isinstance(given, Mapping) else as_list(given)  # chances of coupons
        if not values:
            raise InputError(f"{name} needs one or more values.")
        lists.append([each for k, each in enumerate(values) if each not in values[:k]])
    return [dict(zip(choices, values, strict=True)) for values in itertools.product(*lists)]


def design_table(designs: Sequence[Design]) -> pd.DataFrame:
    """A row for each design, and a column for each setting that is not the paper's in all."""
    columns = {}
    for name in DESIGN_SETTINGS:
        values = [getattr(design, name) for design in designs]
        if all(value == PAPER[name] for value in values):
            continue
        if any(isinstance(value, Mapping) for value in values):  # chances of coupons
            values = [_coupons_in_words(value) for value in values]
        is_text = isinstance(values[0], str)
        kind = pd.CategoricalDtype(list(dict.fromkeys(values))) if is_text else _TYPES[name]
        columns[name] = pd.Series(values, dtype=kind)
    return pd.DataFrame(columns, index=range(len(designs)))


def design_columns(table: pd.DataFrame) -> list[str]:
    """The settings of the design that are columns of this table, and so not the paper's."""
    return [name for name in DESIGN_SETTINGS if name in table]


def varying(table: pd.DataFrame) -> list[str]:
    """The settings of the design that have several values in this table."""
    return [name for name in design_columns(table) if table[name].nunique(dropna=False) > 1]


def never_pooled(table: pd.DataFrame) -> list[str]:
    """The estimator and the design, where they vary. A mean over those would be true of none."""
    several_estimators = "estimator" in table and table["estimator"].nunique() > 1
    return [*varying(table), "estimator"] if several_estimators else varying(table)


def by_design(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows of each design, after the words for how it differs from the paper's, if it does."""
    if not (settings := design_columns(table)):
        yield "", table
        return
    for _, rows in table.groupby(settings, dropna=False, observed=True):
        yield describe_row(rows.iloc[0], settings), rows


# A design in words --------------------------------------------------------------------------------


def in_words(name: str, value: Any) -> str:
    """One setting of a survey as figures and findings name it, such as "20 seeds"."""
    match name:
        case "sample_size":
            return counted(value, "respondent")
        case "hash_size":
            return "identities" if pd.isna(value) else counted(value, "code")
        case "seeds":
            return counted(value, "seed")
        case "coupons":
            return _coupons_in_words(value)
        case "contact_cap" if pd.isna(value):
            return "all contacts named"
        case "contact_cap":
            return f"at most {counted(value, 'contact')}"
        case "code_error":
            return f"{100 * value:g}% wrong codes" if value else "no wrong codes"
        case "outsiders":
            return f"{100 * value:g}% outsiders" if value else "no outsiders"
        case "recruitment" | "codes":
            return f"the usual {name}" if value == OURS else f"{name} by {value}"
    return f"{name.replace('_', ' ')} {value}"


def _coupons_in_words(coupons: Any) -> str:
    if isinstance(coupons, str):
        return coupons
    if isinstance(coupons, Mapping):
        chances = [f"{count} ({100 * chance:g}%)" for count, chance in coupons.items()]
        return f"{' or '.join(chances)} coupons"
    return "1 or 2 coupons" if pd.isna(coupons) else counted(coupons, "coupon")


def is_the_papers(name: str, value: Any) -> bool:
    """Whether a value in a table's column of the design is the paper's own."""
    return name in PAPER and in_words(name, value) == in_words(name, PAPER[name])


def describe_row(row: Mapping[str, Any] | pd.Series, settings: Sequence[str]) -> str:
    """These settings of one row, such as "20 seeds, 10% outsiders"."""
    return ", ".join(in_words(name, row[name]) for name in settings)


def design_sentences(table: pd.DataFrame, held: Mapping[str, Any] | None = None) -> list[str]:
    """What in these results differs from the paper, and what is held fixed. For a title.

    ``held`` are settings of which only one value is shown. The paper's design needs no words.
    """
    changed = design_columns(table)
    fixed = dict(held or {})
    if changed:
        fixed |= {name: PAPER[name] for name in _applying(table) if name not in changed}
    differences = [
        in_words(name, value)
        for name in changed
        for value in table[name].drop_duplicates().sort_values()
        if not is_the_papers(name, value)
    ]
    sentences = []
    if differences:
        sentences.append(f"Changed from the paper: {', '.join(differences)}.")
    if fixed:
        sentences.append(f"Held fixed: {describe_row(fixed, list(fixed))}.")
    return sentences


def _applying(table: pd.DataFrame) -> list[str]:
    """The five parameters, less seeds and coupons where our recruitment does not run."""
    only_uniform = "estimator" in table and (table["estimator"] == "n1").all()
    if only_uniform or "recruitment" in table:
        return ["contact_cap", "code_error", "outsiders"]
    return ["seeds", "coupons", "contact_cap", "code_error", "outsiders"]
