"""Who recruited whom, from the coupons brought and those handed out."""

import re
from collections import defaultdict
from collections.abc import Sequence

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

_BETWEEN = re.compile(r"""[;,|\s\[\]()'"]+""")


def as_coupons(cells: Texts) -> Texts:
    """Coupons written loosely, with "" for none."""
    return blank(loose(cells), NOBODY)


def split_coupons(cells: Texts) -> tuple[Ints, Texts] | None:
    """The rows and the coupons of a column with several in a cell; None if no cell has."""
    if not _BETWEEN.search("".join(cells.tolist())):
        return None
    lists = each(_BETWEEN.split, cells)
    coupons = as_coupons(np.array([coupon for part in lists for coupon in part], object))
    return np.repeat(np.arange(len(cells)), list(map(len, lists)))[coupons != ""], coupons[
        coupons != ""
    ]


def handed_out(columns: Sequence[Texts], brought: Texts, missing: set[str]) -> tuple[Ints, Texts]:
    """Each coupon that was handed out, after the row of the respondent who was given it."""
    known, parts = set(brought), []
    for cells in columns:
        whole = as_coupons(cells)
        part: tuple[Ints, Texts] = np.flatnonzero(whole != ""), whole[whole != ""]
        # The comma of 1,234 and the space of "A 12" separate nothing.
        numbers = all(map(str.isdecimal, part[1])) and any(
            coupon in known and _BETWEEN.search(cell)
            for cell, coupon in zip(cells, whole, strict=True)
            if coupon
        )
        split = None if numbers else split_coupons(cells)
        if split and len(known & {*split[1]}) > len(known & {*part[1]}):
            part = split
        parts.append(part)
    giver, coupon = map(np.concatenate, zip(*parts, strict=True))
    real = blank(coupon, missing) != ""
    return giver[real], coupon[real]


def from_coupons(
    table: Table, own: str, issued: list[str], missing: set[str], found: ReadingLog
) -> Ints:
    """Each respondent's recruiter, as a position in the table."""
    written = blank(table.columns[own], missing)
    brought = np.where(report_damage(written, "coupon", found), "", as_coupons(written))
    columns = [blank(table.columns[name], missing) for name in issued]
    columns = [np.where(report_damage(cells, "coupon", found), "", cells) for cells in columns]
    giver, coupon = handed_out(columns, brought, missing)
    recruiter = np.append(giver, MISSING)[positions_in(coupon, brought)]
    check_reuse(giver, coupon, brought, found, decides=True)

    unknown = (recruiter == MISSING) & (brought != "")
    orphan = np.zeros_like(unknown)
    if table.left_out:
        theirs = handed_out([table.left_out[name] for name in issued], brought, missing)[1]
        orphan = unknown & (positions_in(theirs, brought) != MISSING)
        found.each("recruiter_left_out", orphan, RECRUITER_LEFT_OUT)
        unknown &= ~orphan
    if flagged := flagged_seeds(table.columns, recruiter == MISSING, brought):
        name, flag = flagged
        found.notes.append(f"{quoted(name)} says who is a seed.")
        what = (
            f"was handed out by nobody, and {quoted(name)} says that this is no seed. Correct it."
        )
        found.each(
            "unknown_recruiter", unknown & ~flag, lambda at: f"coupon {quoted(written[at])} {what}"
        )
        conflict = (flag != (recruiter == MISSING)) & ~unknown & ~orphan
        found.each("doubtful_seed", conflict, f"the coupon and {quoted(name)} disagree on a seed.")
    elif unknown.any():
        _check_unknown(brought, unknown, coupon, table, found)
    return recruiter


def _check_unknown(
    brought: Texts, unknown: Bools, coupons: Texts, table: Table, found: ReadingLog
) -> None:
    """A seed's coupon comes from the staff, but a mistyped coupon looks just the same."""
    without = int((brought == "").sum())
    marks = seed_marks(brought[unknown].tolist(), coupons, without) if len(coupons) else set()
    rest = unknown & ~np.isin(brought, list(marks))
    if not without and not marks and _is_series(brought[unknown].tolist()):
        rest[:] = False
    if (unknown & ~rest).any():
        found.notes.append(
            f"Seeds, whose coupon nobody handed out: {name_rows(table.rows[unknown & ~rest])}."
        )
    if rest.any():
        example = quoted(brought[rest.argmax()])
        message = f"nobody handed out the coupon, such as {example}, so each is taken for a seed."
        found.add("unknown_coupon", np.flatnonzero(rest), message)


def _is_series(coupons: list[str]) -> bool:
    """Whether these are numbered in even steps, such as 1, 2, 3 or A100, A200, A300."""
    parts = [re.fullmatch(r"(\D*)(\d{1,18})(\D*)", coupon) for coupon in coupons]
    if len(coupons) == 1 or not all(parts):
        return len(coupons) == 1
    steps = set(np.diff(sorted(int(part[2]) for part in parts if part)).tolist())
    alike = len({(part[1], part[3]) for part in parts if part}) == 1
    return alike and len(steps) == 1 and (len(coupons) > 2 or steps == {1})


def check_reuse(
    giver: Ints, coupon: Texts, brought: Texts, found: ReadingLog, decides: bool
) -> None:
    """Report coupons that occur twice. Where they decide the recruiter, it may be left open."""
    givers: dict[str, list[int]] = defaultdict(list)
    bringers: dict[str, list[int]] = defaultdict(list)
    repeated = {*coupon[positions_in(coupon, coupon, once=True) == MISSING]}
    repeated |= {*brought[positions_in(brought, brought, once=True) == MISSING]} - {""}
    for holders, rows, cells in ((givers, giver, coupon), (bringers, range(len(brought)), brought)):
        for row, cell in zip(rows, cells, strict=True) if repeated else ():
            if cell in repeated:
                holders[cell].append(row)
    for cell, same in givers.items():
        if decides and len(set(same)) > 1 and cell in bringers:
            message = (
                f"coupon {quoted(cell)} was handed out by several respondents, so the recruiter "
                "of whoever brought it is not known. Correct it."
            )
            if DOUBTFUL.fullmatch(cell) or not any(map(str.isdecimal, cell)):
                message += f" If it means no coupon, give {option('missing', f'coupons={cell}')}."
            found.add("ambiguous_recruiter", same + bringers[cell], message)
            continue
        for verb, holders in (("handed out", givers), ("brought", bringers)):
            if len(holders.get(cell, ())) > 1:
                message = f"coupon {quoted(cell)} is {verb} more than once."
                found.add("reused_coupon", holders[cell], message)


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
