"""The data frames in R's .RData and .rds files, with what their classes and attributes say."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from rdata.parser import CharFlags, RObject, RObjectType, parse_data

from rds_core.support.errors import InputError
from rds_field.formats.table import File, Table, as_text, from_frame
from rds_field.formats.text_encoding import decode_stored

# The attributes in which an rds.data.frame names its columns.
_ROLES = {
    "id": "id",
    "recruiter.id": "recruiter",
    "network.size.variable": "degree",
    "time": "time",
}
_MOMENTS = {"Date": "%Y-%m-%d", "POSIXct": "%Y-%m-%dT%H:%M:%SZ", "hms": "%H:%M:%S"}
_DEEPEST = 3  # lists within lists that are searched for data frames


def read(file: File) -> Table:
    """The data frame that is asked for, or the only one that can be meant."""
    with warnings.catch_warnings(action="ignore"):  # about classes, which are handled here
        several = file.content.startswith(b"RD")
        try:
            parsed = parse_data(file.content, extension=".rda" if several else ".rds")
        except (NotImplementedError, RecursionError, ValueError) as error:
            if not isinstance(error, RecursionError) and "RObjectType" not in str(error):
                raise
            raise InputError(
                f"{file.path.name} holds something that cannot be read here, such as a raw "
                "vector, a function of base R, or many hundreds of objects. The file may be sound. "
                'In R, save the data frame by itself: saveRDS(my_survey, "survey.rds").'
            ) from None
        texts, notes = decode_stored(
            _unmarked_texts(parsed.object), file.encoding, parsed.extra.encoding
        )
        reader = _Reader(texts)
        found = dict(reader.frames(parsed.object, ()))
        last = [path[-1] if path else "data" for path in found]
        frames = {
            name if last.count(name) == 1 else "$".join(path): frame
            for name, (path, frame) in zip(last, found.items(), strict=True)
        }
        name, about = file.choose("data frame", {n: reader.names(f) for n, f in frames.items()})
        return reader.table(frames[name]).noting(about._replace(notes=notes + about.notes))


class _Reader:
    """Walks R's objects. rdata's own conversion drops attributes, and columns of one name."""

    def __init__(self, unmarked_texts: dict[bytes, str]) -> None:
        self._unmarked_texts = unmarked_texts

    def _text(self, thing: RObject) -> str | None:
        """One string, or None for NA."""
        if thing.value is None:
            return None
        marked = _marked_text(thing)
        return self._unmarked_texts[thing.value] if marked is None else marked

    def attributes(self, thing: RObject) -> dict[str, RObject]:
        return dict(self._pairs(thing.attributes))

    def _pairs(self, pairs: RObject | None) -> Iterator[tuple[str, RObject]]:
        while pairs is not None and pairs.info.type == RObjectType.LIST and pairs.tag:
            symbol = pairs.tag.referenced_object or pairs.tag
            yield str(self._text(symbol.value)), pairs.value[0]
            pairs = pairs.value[1]

    def values(self, thing: RObject | None) -> list[Any]:
        """A vector's plain values, with None for NA."""
        if thing is None or thing.value is None:
            return []
        if thing.info.type == RObjectType.STR:
            return [self._text(each) for each in thing.value]
        if thing.info.type == RObjectType.VEC:
            return [self.values(each) for each in thing.value]
        return thing.value.tolist() if isinstance(thing.value, np.ndarray) else []

    def get(self, thing: RObject, attribute: str) -> list[Any]:
        return self.values(self.attributes(thing).get(attribute))

    def names(self, thing: RObject) -> list[str]:
        names = self.get(thing, "names") or [None] * len(thing.value)
        return [name or str(position) for position, name in enumerate(names, 1)]

    def frames(
        self, thing: RObject, path: tuple[str, ...]
    ) -> Iterator[tuple[tuple[str, ...], RObject]]:
        """Each data frame, with the names that lead to it."""
        is_list = thing.info.type == RObjectType.VEC
        if is_list and "data.frame" in self.get(thing, "class"):
            yield path, thing
        elif len(path) < _DEEPEST:
            parts = (
                zip(self.names(thing), thing.value, strict=True) if is_list else self._pairs(thing)
            )
            for name, part in parts:
                yield from self.frames(part, (*path, name))

    def table(self, frame: RObject) -> Table:
        names, columns, labels = zip(*self._columns(frame, ""), strict=True)
        cells = pd.DataFrame(
            {k: pd.Series(column, dtype=object) for k, column in enumerate(columns)}
        )
        table = from_frame(cells.set_axis(names, axis=1))
        table.labels = {
            name: each for name, each in zip(table.columns, labels, strict=True) if each
        }
        # haven and Hmisc label each column; foreign lists the labels with the data frame.
        titles = [next(iter(self.get(column, "label")), "") for column in frame.value]
        titles = self.get(frame, "variable.labels") or self.get(frame, "var.labels") or titles
        pairs = zip(self.names(frame), titles, strict=False)
        table.titles = {name: title for name, title in pairs if isinstance(title, str)}
        for attribute, role in _ROLES.items():
            named = self.get(frame, attribute)
            if len(named) == 1 and isinstance(named[0], str) and named[0] in table.columns:
                table.roles[role] = named
        if table.roles:
            table.notes.append("The data frame's own attributes name its columns.")
        return table

    def _columns(
        self, frame: RObject, prefix: str
    ) -> Iterator[tuple[str, list[Any], dict[str, str]]]:
        for name, column in zip(self.names(frame), frame.value, strict=True):
            shape = self.get(column, "dim")
            if "data.frame" in self.get(column, "class"):
                yield from self._columns(column, f"{prefix}{name}/")
            elif len(shape) == 2 and shape[1] > 1:
                values = self._meant(column)
                for k in range(shape[1]):
                    yield f"{prefix}{name}{k + 1}", values[k * shape[0] : (k + 1) * shape[0]], {}
            else:
                yield prefix + name, self._meant(column), self._labels(column)

    def _labels(self, column: RObject) -> dict[str, str]:
        attributes = self.attributes(column)
        labels = attributes.get("labels") or attributes.get("value.labels")
        if labels is None:
            return {}
        pairs = zip(map(as_text, self.values(labels)), self.get(labels, "names"), strict=False)
        return {value: label for value, label in pairs if value and label}

    def _meant(self, column: RObject) -> list[Any]:
        """A column's values as R shows them."""
        values, classes = self.values(column), self.get(column, "class")
        if "factor" in classes:
            levels = self.get(column, "levels")
            return [None if k is None or k < 1 else levels[k - 1] for k in values]
        if "integer64" in classes:  # whole numbers kept in the bits of doubles
            whole = np.asarray(column.value, np.float64).view(np.int64).tolist()
            return [None if k == -(2**63) else k for k in whole]
        if "POSIXlt" in classes:
            second, minute, hour, day, month, year = (np.array(part, float) for part in values[:6])
            parts = {"year": year + 1900, "month": month + 1, "day": day, "hour": hour}
            parts |= {"minute": minute, "second": second}
            return pd.to_datetime(pd.DataFrame(parts), errors="coerce").tolist()
        if kinds := [kind for kind in _MOMENTS if kind in classes]:
            seconds = np.array(values, float) * (86_400 if "Date" in classes else 1)
            moments = pd.to_datetime(
                np.where(np.isfinite(seconds), seconds, np.nan), unit="s", errors="coerce"
            )
            return moments.strftime(_MOMENTS[kinds[0]]).tolist()
        missing, between = self.get(column, "na_values"), self.get(column, "na_range")
        return [
            None if v is None or v in missing or (between and between[0] <= v <= between[1]) else v
            for v in values
        ]


def _marked_text(string: RObject) -> str | None:
    """A string that R marked with its own encoding, if the mark is true. Most have none."""
    if string.value.isascii():
        return string.value.decode()
    if string.info.gp & CharFlags.LATIN1:
        return string.value.decode("latin-1")
    if string.info.gp & CharFlags.UTF8:
        with suppress(UnicodeError):
            return string.value.decode()
    return None


def _unmarked_texts(everything: RObject) -> Iterator[bytes]:
    """The other strings, wherever they are in the file."""
    waiting: list[Any] = [everything]
    while waiting:
        thing = waiting.pop()
        if isinstance(thing, list | tuple):
            waiting += thing
        elif not isinstance(thing, RObject):
            continue
        elif thing.info.type == RObjectType.CHAR:
            if thing.value is not None and _marked_text(thing) is None:
                yield thing.value
        else:
            waiting += [thing.value, thing.attributes, thing.tag]
            # A name is stored once, perhaps within a function, and is referred to from then on.
            symbol = thing.referenced_object
            if symbol is not None and symbol.info.type == RObjectType.SYM:
                waiting.append(symbol)
