"""The files of SPSS, Stata and SAS."""

import pyreadstat

from rds_field.formats import limits
from rds_field.formats.table import File, Table, as_text, from_frame


def read(file: File) -> Table:
    """The file's table. Values that it declares missing become empty."""
    path, kind = file.path, file.path.suffix.lower()[1:]
    read = getattr(pyreadstat, "read_" + {"zsav": "sav", "xpt": "xport"}.get(kind, kind))
    options = {"encoding": file.encoding} if file.encoding and kind != "por" else {}
    about = read(str(path), metadataonly=True, **options)[1]
    limits.check_shape(about.number_rows or 1, about.number_columns)
    most = min(limits.MOST_ROWS, limits.MOST_CELLS // max(about.number_columns, 1))
    frame, about = read(str(path), row_limit=0 if about.number_rows else most + 1, **options)
    for name, stored_as in about.readstat_variable_types.items():
        if frame[name].dtype.kind != "f":
            continue
        width = about.variable_storage_width.get(name, 8)
        if stored_as == "float":  # Stata's default, which holds only seven digits
            frame[name] = frame[name].astype("float32")
        elif kind in ("sas7bdat", "xpt") and 2 < width < 8:
            exact = frame[name].isna() | (frame[name].abs() <= 2 ** (8 * width - 11))
            frame[name] = frame[name].astype(object).where(exact, frame[name].map("{:.15e}".format))
    table = from_frame(frame)
    table.labels = {
        name: {as_text(value): str(label) for value, label in labels.items()}
        for name, labels in about.variable_value_labels.items()
    }
    table.titles = dict(zip(table.columns, about.column_labels, strict=False))
    return table
