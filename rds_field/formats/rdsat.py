"""The RDSAT format, and the variant with codes that the telefunken_PSE tool reads."""

from rds_core.support.errors import InputError
from rds_field.formats.delimited import cells_of, separator_of
from rds_field.formats.grid import Grid, from_rows
from rds_field.formats.limits import check_shape
from rds_field.formats.table import About, File, Table, tidy
from rds_field.formats.text_encoding import decode
from rds_field.support.messages import FieldNote, name_rows


def read(file: File) -> Table:
    """An RDSAT text file, whose lines need not all have the same separator."""
    text, notes = decode(file.content, file.encoding)
    check_shape(len(lines := text.splitlines()) - 2)
    grid = [(n, cells_of(line, separator_of([line.strip()]))) for n, line in enumerate(lines, 1)]
    return from_rdsat([row for row in grid if "".join(row[1]).strip()]).noting(About(notes))


def from_rdsat(grid: Grid) -> Table:
    """An RDSAT file as a table whose columns have fixed roles."""
    (counts_row, counts), body = grid[1], grid[2:]
    counts = [text for cell in counts if (text := tidy(cell))]
    if len(counts) < 3 or not all(count.isdecimal() and len(count) < 10 for count in counts[:2]):
        raise InputError(
            f"row {counts_row}: an RDSAT file needs the number of respondents, the number of "
            "coupons each and the missing-value code here."
        )
    respondents, coupons, missing, extras = int(counts[0]), int(counts[1]), counts[2], counts[3:]
    check_shape(1, coupons)
    roles = {"id": ["id"], "degree": ["degree"], "coupon": ["own coupon"], "recruiter": []}
    roles["issued"] = [f"coupon {k + 1}" for k in range(coupons)]
    fixed = 3 + coupons
    with_codes = not extras and any("".join(cells[fixed:]).strip() for _, cells in body)
    if with_codes:
        body, contacts = _drop_contact_counts(body, fixed)
        roles |= {"code": ["code"], "contacts": [f"contact {k + 1}" for k in range(contacts)]}
    elif odd := [n for n, cells in body if not _has_width(cells, fixed + len(extras))]:
        raise InputError(
            f"{name_rows(odd)}: row {counts_row} calls for {fixed + len(extras)} values (id, "
            f"degree, own coupon, {coupons} coupons and {len(extras)} more). Write {missing} for "
            "one that is missing, and put no space in a name or a value."
        )

    table = from_rows([*(name for names in roles.values() for name in names), *extras], body)
    table.roles = roles
    for position, (name, cells) in enumerate(list(table.columns.items())[1:], 1):
        if position >= fixed and extras and (cells == missing).any():
            table.before_missing[name] = cells.copy()
        cells[cells == missing] = ""
    table.notes += [f"An RDSAT file, in which {missing} means missing in every column but the id."]
    if len(body) != respondents:
        table.warnings.append(FieldNote("rows_lacking", announced=respondents, found=len(body)))
    return table


def _has_width(cells: list[str], width: int) -> bool:
    return len(cells) >= width and not "".join(cells[width:]).strip()


def _drop_contact_counts(body: Grid, fixed: int) -> tuple[Grid, int]:
    """Check each row against its count of contact columns. Return the rows without it."""
    counts = [tidy(cells[fixed]) if len(cells) > fixed else "" for _, cells in body]
    odd = [
        number
        for (number, cells), count in zip(body, counts, strict=True)
        if not (count.isdecimal() and len(count) < 10 and _has_width(cells, fixed + 2 + int(count)))
    ]
    if odd:
        raise InputError(
            f"{name_rows(odd)}: after the coupons must come the number of contact columns, the "
            "own code, and that many contacts' codes or NA. If these are other columns, name "
            "them at the end of the file's second line."
        )
    rows = [(number, cells[:fixed] + cells[fixed + 1 :]) for number, cells in body]
    return rows, max(map(int, counts))
