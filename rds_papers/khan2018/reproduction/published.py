"""The paper's numbers. Only code that compares or judges may read them, and no experiment."""

import pandas as pd

from rds_field.support import settings

BRIGHTKITE_POPULATION = 51_406  # §7
VALUES = ["q1", "median", "q3", "iqr", "failure_rate"]


def published(name: str) -> pd.DataFrame:
    """One of boxes, fig7, fig8, table1, table2 and text."""
    path = settings.shipped("data") / "published" / f"khan2018_{name}.csv"
    table = pd.read_csv(path, dtype={"hash_size": "Int64", "section": str})
    return table.assign(iqr=table["q3"] - table["q1"]) if "q1" in table else table


def labels(table: pd.DataFrame) -> pd.DataFrame:
    """The columns of a published table that say what each row is."""
    return table.drop(columns=VALUES, errors="ignore")


def with_published(ours: pd.DataFrame, name: str) -> pd.DataFrame:
    """Our rows, with the paper's values for the same labels as ``published_median`` and so on."""
    theirs = published(name)
    renamed = theirs.rename(columns={value: f"published_{value}" for value in VALUES})
    return ours.merge(renamed, how="left", on=list(labels(theirs).columns))
