"""Which setting makes the columns of a box plot, and which settings are held fixed."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from rds_core.support.errors import InputError
from rds_papers.khan2018.design import DESIGN_SETTINGS, design_columns, design_sentences, varying

_SIZES = ("sample_size", "hash_size")


class Columns(NamedTuple):
    """The ``boxes`` that a figure shows, the ``settings`` of its columns, and its title's end."""

    boxes: pd.DataFrame
    settings: list[str]
    sentences: list[str]


def choose_columns(
    boxes: pd.DataFrame, across: str | Sequence[str], along: str = "mean_degree"
) -> Columns:
    """The columns are ``across``, unless the design has several values: then they are those.

    A list in ``across`` always stays. A sample size or a hash size that has no place in the figure
    is held at the middle one of its values. ``along`` changes within each panel.
    """
    designs = varying(boxes)
    if isinstance(across, str):
        across = [] if designs and across not in DESIGN_SETTINGS else [across]
    settings = list(dict.fromkeys([*across, *designs]))
    if missing := [name for name in settings if name not in boxes]:
        raise InputError(f'The boxes have no column "{missing[0]}" to make columns of.')

    held: dict[str, Any] = {}
    shown = boxes
    for name in _SIZES:
        if name in boxes and name not in (*settings, along):
            values = sorted(boxes[name].dropna().unique())
            if values:
                held[name] = values[len(values) // 2]
                shown = shown[shown[name].isna() | (shown[name] == held[name])]
    as_in_the_paper = len(shown) == len(boxes) and not design_columns(boxes)
    return Columns(shown, settings, [] if as_in_the_paper else design_sentences(shown, held))
