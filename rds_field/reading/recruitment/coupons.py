"""Who recruited whom, from the coupons brought and those handed out.

A respondent's recruiter is whoever was given the coupon that they brought. If nobody was, the
respondent is a seed or the coupon is mistyped, and most rules here tell those two apart.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from rds_core.answers.words import DOUBTFUL
from rds_core.support.arrays import Bools, Ints
from rds_core.support.options import option
from rds_core.survey import MISSING
from rds_field.formats.table import Table, Texts, each
from rds_field.reading.cells.identifiers import loose, positions_in, report_damage
from rds_field.reading.cells.numbers import blank
from rds_field.reading.problems import RECRUITER_LEFT_OUT, ReadingLog
from rds_field.reading.recruitment.seeds import NOBODY, flagged_seeds, seed_marks
from rds_field.support.messages import name_rows, quoted

_BETWEEN = re.compile(r"""[;,|\s\[\]()'"]+""")  # the coupons of one cell
_NUMBERED = re.compile(r"(\D*)(\d{1,18})(\D*)")  # 18 digits always fit in 64 bits


def as_coupons(cells: Texts) -> Texts:
    """Coupons written loosely, with "" for none."""
    return blank(loose(cells), NOBODY)


def split_coupons(cells: Texts) -> tuple[Ints, Texts] | None:
    """The rows and the coupons of a column with several in a cell; None if no cell has.

    >>> [part.tolist() for part in split_coupons(np.array(["", "[11, 12]", "13"], object))]
    [[1, 1, 2], ['11', '12', '13']]
    """
    if not _BETWEEN.search("".join(cells.tolist())):
        return None
    lists = each(_BETWEEN.split, cells)
    coupons = as_coupons(np.array([coupon for part in lists for coupon in part], object))
    rows = np.repeat(np.arange(len(cells)), list(map(len, lists)))
    given = coupons != ""
    return rows[given], coupons[given]


def handed_out(columns: Sequence[Texts], brought: Texts, missing: set[str]) -> tuple[Ints, Texts]:
    """Each coupon that was handed out, after the row of the respondent who was given it.

    >>> issued = np.array(["A1; A2", "", "B1"], object)
    >>> giver, coupon = handed_out([issued], np.array(["", "a1", "a2"], object), set())
    >>> giver.tolist(), coupon.tolist()
    ([0, 0, 2], ['a1', 'a2', 'b1'])
    """
    known = set(brought)
    parts = [_coupons_in(cells, known) for cells in columns]
    giver, coupon = map(np.concatenate, zip(*parts, strict=True))
    real = blank(coupon, missing) != ""
    return giver[real], coupon[real]


def _coupons_in(cells: Texts, brought: set[str]) -> tuple[Ints, Texts]:
    """A column's rows and coupons. Its cells are split only if more coupons then come back.

    So the space of "A 12" separates nothing where people brought "A 12".
    """
    whole = as_coupons(cells)
    rows = np.flatnonzero(whole != "")
    coupons = whole[rows]
    if _are_formatted_numbers(cells[rows], coupons, brought):
        return rows, coupons
    split = split_coupons(cells)
    if split and len(brought.intersection(split[1])) > len(brought.intersection(coupons)):
        return split
    return rows, coupons


def _are_formatted_numbers(cells: Texts, coupons: Texts, brought: set[str]) -> bool:
    """Whether all are numbers, and one such as 1,234 came back as 1234. It is no list, then."""
    return all(map(str.isdecimal, coupons)) and any(
        coupon in brought and _BETWEEN.search(cell)
        for cell, coupon in zip(cells, coupons, strict=True)
    )


def from_coupons(
    table: Table, own: str, issued: list[str], missing: set[str], found: ReadingLog
) -> Ints:
    """Each respondent's recruiter, as a position in the table.

    ``own`` is the column of the coupon brought, and ``issued`` are those of the coupons handed out.
    """
    written = blank(table.columns[own], missing)
    brought = np.where(report_damage(written, "coupon", found), "", as_coupons(written))
    columns = [_undamaged(blank(table.columns[name], missing), found) for name in issued]
    giver, coupon = handed_out(columns, brought, missing)
    recruiter = np.append(giver, MISSING)[positions_in(coupon, brought)]  # -1 picks the MISSING
    check_reuse(giver, coupon, brought, found, decides=True)

    rootless = recruiter == MISSING
    orphan = rootless & _from_rows_left_out(table, issued, brought, missing)
    found.each("recruiter_left_out", orphan, RECRUITER_LEFT_OUT)
    unknown = rootless & (brought != "") & ~orphan
    if flagged := flagged_seeds(table.columns, rootless, brought):
        name, flag = flagged
        found.notes.append(f"{quoted(name)} says who is a seed.")
        what = (
            f"was handed out by nobody, and {quoted(name)} says that this is no seed. Correct it."
        )
        found.each(
            "unknown_recruiter", unknown & ~flag, lambda at: f"coupon {quoted(written[at])} {what}"
        )
        conflict = (flag != rootless) & ~unknown & ~orphan
        found.each("doubtful_seed", conflict, f"the coupon and {quoted(name)} disagree on a seed.")
    elif unknown.any():
        _check_unknown(brought, unknown, coupon, table, found)
    return recruiter


def _undamaged(cells: Texts, found: ReadingLog) -> Texts:
    """Report and empty the coupons that a spreadsheet has rounded, as they would match wrongly."""
    return np.where(report_damage(cells, "coupon", found), "", cells)


def _from_rows_left_out(
    table: Table, issued: list[str], brought: Texts, missing: set[str]
) -> Bools:
    """Who brought a coupon that was given to somebody whom the user left out."""
    if not table.left_out:
        return np.zeros(len(brought), bool)
    _, theirs = handed_out([table.left_out[name] for name in issued], brought, missing)
    return np.asarray(positions_in(theirs, brought) != MISSING)


def _check_unknown(
    brought: Texts, unknown: Bools, coupons: Texts, table: Table, found: ReadingLog
) -> None:
    """All who brought an unknown coupon become seeds: with a note if that is plain, or a warning.

    A seed's coupon comes from the staff, but a mistyped coupon looks just the same.
    """
    plain = _plainly_seeds(brought, unknown, coupons)
    if plain.any():
        found.notes.append(
            f"Seeds, whose coupon nobody handed out: {name_rows(table.rows[plain])}."
        )
    if (doubtful := unknown & ~plain).any():
        example = quoted(brought[doubtful.argmax()])
        message = f"nobody handed out the coupon, such as {example}, so each is taken for a seed."
        found.add("unknown_coupon", np.flatnonzero(doubtful), message)


def _plainly_seeds(brought: Texts, unknown: Bools, coupons: Texts) -> Bools:
    """Those whose coupon is a mark; or all, if they form a series and there is no other seed."""
    strangers = brought[unknown].tolist()
    without_coupon = int((brought == "").sum())
    marks = seed_marks(strangers, coupons, without_coupon) if len(coupons) else set()
    if not without_coupon and not marks and _is_series(strangers):
        return unknown
    return unknown & np.isin(brought, list(marks))


def _is_series(coupons: list[str]) -> bool:
    """Whether these are numbered in even steps, which slips would hardly be.

    Any two numbers have an even step, so two must be neighbours. One alone is the only seed.

    >>> _is_series(["a100", "a200", "a300"]), _is_series(["1", "2"]), _is_series(["1", "7"])
    (True, True, False)
    """
    if len(coupons) == 1:
        return True
    parts = list(filter(None, map(_NUMBERED.fullmatch, coupons)))
    around_the_number = {(part[1], part[3]) for part in parts}
    if len(parts) < len(coupons) or len(around_the_number) != 1:
        return False
    steps = set(np.diff(sorted(int(part[2]) for part in parts)).tolist())
    return len(steps) == 1 if len(coupons) > 2 else steps == {1}


def check_reuse(
    giver: Ints, coupon: Texts, brought: Texts, found: ReadingLog, decides: bool
) -> None:
    """Report coupons that occur twice.

    That is a warning, unless the coupon ``decides`` the recruiter and several people were given it.
    """
    repeated = _repeated(coupon) | _repeated(brought)
    if not repeated:
        return
    bringers = _rows_with(repeated, range(len(brought)), brought)
    for cell, givers in _rows_with(repeated, giver, coupon).items():
        if decides and len(set(givers)) > 1 and cell in bringers:
            found.add("ambiguous_recruiter", givers + bringers[cell], _given_to_several(cell))
            continue
        for verb, rows in (("handed out", givers), ("brought", bringers.get(cell, []))):
            if len(rows) > 1:
                found.add("reused_coupon", rows, f"coupon {quoted(cell)} is {verb} more than once.")


def _repeated(coupons: Texts) -> set[str]:
    return set(coupons[positions_in(coupons, coupons, once=True) == MISSING]) - {""}


def _rows_with(wanted: set[str], rows: Iterable[int], coupons: Texts) -> dict[str, list[int]]:
    """For each wanted coupon that is among these, the rows in which it stands."""
    rows_of = defaultdict(list)
    for row, coupon in zip(rows, coupons, strict=True):
        if coupon in wanted:
            rows_of[coupon].append(row)
    return dict(rows_of)


def _given_to_several(coupon: str) -> str:
    """The message. A word, or a number such as 999, may only mean that there was no coupon."""
    message = (
        f"coupon {quoted(coupon)} was handed out by several respondents, so the recruiter "
        "of whoever brought it is not known. Correct it."
    )
    if DOUBTFUL.fullmatch(coupon) or not any(map(str.isdecimal, coupon)):
        message += f" If it means no coupon, give {option('missing', f'coupons={coupon}')}."
    return message


def check_against_coupons(
    recruiter: Ints, table: Table, own: str, issued: list[str], missing: set[str], found: ReadingLog
) -> None:
    """Where the recruiter is stated, report coupons that point to somebody else."""
    brought = as_coupons(blank(table.columns[own], missing))
    giver, coupon = handed_out([table.columns[name] for name in issued], brought, missing)
    check_reuse(giver, coupon, brought, found, decides=False)
    pairs = set(zip(giver.tolist(), coupon, strict=True))
    agrees = np.array([pair in pairs for pair in zip(recruiter.tolist(), brought, strict=True)])
    found.each(
        "coupon_conflict",
        (positions_in(coupon, brought) != MISSING) & ~agrees,
        lambda at: f"the recruiter did not hand out coupon {quoted(table.columns[own][at])}.",
    )
