"""What may enter a consensus, and in which form."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from numbers import Real
from typing import Any, TypeAlias

import pandas as pd

from rds_core.size.consensus.model import Z_95, Evidence
from rds_core.size.methods import CODES, methods_with
from rds_core.size_estimate import CONSENSUS, SizeEstimate, Source, refusals
from rds_core.support.errors import InputError, number
from rds_core.support.notes import Note

OUTSIDE, PRIOR = "outside", "prior"
"""The methods of an estimate that was made elsewhere, and of a guess."""

Given: TypeAlias = SizeEstimate | Sequence[float | None]
_THREE_NUMBERS = "(estimate, lower, upper), such as (2600, 1800, 3900)"


def read_sources(
    sizes: Sequence[Given] | Mapping[str, Given],
    confidence: Sequence[float] | Mapping[str, float] | None,
) -> list[Source]:
    """Check the first two arguments of ``combine_sizes``."""
    if (named := _by_name(sizes)) is not None:
        read = [_read_size(size, name, named=True) for name, size in named.items()]
    elif _is_a_list(sizes):
        read = [_read_size(size, f"source {k}") for k, size in enumerate(sizes, 1)]
    else:
        read = []
    if not read:
        raise InputError("combine_sizes needs a list of sizes, or a dictionary of them by name.")
    return [Source(*pair) for pair in zip(read, _confidences(confidence, read), strict=True)]


def read_prior(prior: Sequence[float]) -> Source:
    """Check the argument of that name."""
    size = _three_numbers(prior, "prior")
    if not has_interval(size):
        raise InputError(f"prior needs a guess and a range around it: {_THREE_NUMBERS}.")
    return Source(replace(size, method=PRIOR, name=None))


def read_number(given: Any, name: str) -> float | None:
    """None, NaN and infinity all stand for a number that is not there."""
    if given is None or given is pd.NA:
        return None
    if isinstance(given, Real) and (math.isnan(given) or given == math.inf):
        return None
    return number(name, given, 0)


def _by_name(given: Any) -> dict[str, Any] | None:
    """A dictionary, or a pandas Series, whose index is never ignored. None for anything else."""
    if not isinstance(given, Mapping | pd.Series):
        return None
    named = {str(name): value for name, value in given.items()}
    if len(named) < len(given):
        raise InputError("Two sources have the same name. Give each a name of its own.")
    return named


def _is_a_list(given: Any) -> bool:
    return hasattr(given, "__len__") and not isinstance(given, str | Mapping)


def _read_size(given: Any, name: str, named: bool = False) -> SizeEstimate:
    if not isinstance(given, SizeEstimate):
        return _three_numbers(given, name)
    size = given.recommended
    if size.method == CONSENSUS:
        raise InputError(
            f'"{name}" is a consensus already. Give its sources one by one, such as '
            'result["calibrated"] and result["multiplier"].'
        )
    checked = _three_numbers((size.estimate, size.lower, size.upper), name)
    return replace(size, upper=checked.upper, name=name if named else size.name)


def _three_numbers(given: Any, name: str) -> SizeEstimate:
    if not _is_a_list(given) or len(given) != 3:
        raise InputError(f'"{name}" must be a result of estimate_size, or {_THREE_NUMBERS}.')
    estimate, lower, upper = (read_number(x, f'A size in "{name}"') for x in given)
    rising = [x for x in (lower, estimate, upper) if x is not None]
    if rising != sorted(rising):
        raise InputError(
            f'The estimate of "{name}" must lie between its lower and its upper end. The order is '
            f"{_THREE_NUMBERS}."
        )
    return SizeEstimate(method=OUTSIDE, name=name, estimate=estimate, lower=lower, upper=upper)


def _confidences(given: Any, sizes: Sequence[SizeEstimate]) -> list[float]:
    names = [size.name or size.method for size in sizes]
    if (named := _by_name({} if given is None else given)) is not None:
        if unknown := [name for name in named if name not in names]:
            raise InputError(f'confidence names "{unknown[0]}", but the sources are {names}.')
        given = [named.get(name, 1) for name in names]
    if not _is_a_list(given) or len(given) != len(sizes):
        raise InputError(f"confidence needs one number for each of the {len(sizes)} sizes.")
    if not all(0 < number("confidence", each) <= 1 for each in given):
        raise InputError("A confidence must be above 0, and at most 1: write 0.5 for 50%.")
    return [float(each) for each in given]


def check_independent(sources: Sequence[Source]) -> None:
    """Raise if the same data would count twice."""
    for first, second in combinations((source.size for source in sources), 2):
        if (shared := _rests_on(first)) and shared == _rests_on(second):
            raise InputError(
                f"{called(first)} and {called(second)} both rest on {shared}, which would count "
                "twice in a consensus. Give only one of them."
            )


def _rests_on(size: SizeEstimate) -> str | None:
    if size.method in methods_with(CODES):
        return "the matches between the codes"
    if size.method == "sspse":
        return "the order of the degrees"
    if size.method == "multiplier" and "outcome" in size.details:
        return f'the share with "{size.details["outcome"]}"'
    return None


def without_guess(source: Source) -> Source:
    """SS-PSE as the lower bound that its data alone give.

    Teams often take its guess from the other sources, which would then count twice. Where its data
    give an upper end too, that is often far too low on real networks.
    """
    if (bound := source.size._bound_without_guess) is None:
        return source
    return source._replace(size=replace(source.size, estimate=None, lower=bound, upper=None))


def why_left_out(size: SizeEstimate) -> str | None:
    """None if it can enter a consensus: with its interval, or as a lower bound."""
    if refusals(size):
        return Note("not_to_be_used")
    if has_interval(size) or (size.lower and size.upper is None):
        return None
    return size.failure or Note("no_interval")


def has_interval(size: SizeEstimate) -> bool:
    """Whether it has an estimate, and two different ends above 0."""
    return bool(size.estimate and size.lower and size.upper and size.lower < size.upper)


def evidence_of(source: Source) -> Evidence:
    """A source that is not left out, as the model takes it."""
    size = source.size
    assert size.lower
    if not (size.estimate and size.upper):
        return Evidence(math.log(size.lower), None, source.confidence)
    spread = math.log(size.upper / size.lower) / (2 * Z_95)
    return Evidence(math.log(size.estimate), spread, source.confidence, size.method != PRIOR)


def called(size: SizeEstimate) -> str:
    """How a note names it. A report puts its own words in the place of a method's name."""
    return f"“{size.name}”" if size.name else size.method
