"""``rds-core code``."""

import os
import sys
from functools import partial
from getpass import getpass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rds_core.support.errors import InputError, one_of
from rds_field.coding.anonymous_codes import (
    USUAL_DIGITS,
    hash_size_of_both,
    keyed_code,
    telefunken_code,
    telefunken_digits_of,
    telefunken_hash_size,
)
from rds_field.commands.options import whole_with_commas
from rds_field.support.files import refuse_stray_bytes


def code(
    file: Annotated[Path, Argument(metavar="FILE", help="A table with identifiers in it.")],
    out: Annotated[Path, Option(metavar="FILE", help="The .csv or .xlsx file to write.")],
    columns: Annotated[
        list[str] | None,
        Option(
            metavar="NAMES",
            help='The columns to replace: a,b,c or "phone*". Leave it out only to drop columns.',
        ),
    ] = None,
    method: Annotated[str | None, Option(metavar="M", help="telefunken or keyed.")] = None,
    drop: Annotated[
        list[str] | None,
        Option(metavar="NAMES", help="Columns to leave out of the copy, named as in --columns."),
    ] = None,
    keep: Annotated[
        list[str] | None,
        Option(metavar="NAMES", help="Copy only these columns, beside the coded ones."),
    ] = None,
    digits: Annotated[
        int | None,
        Option(
            metavar="D",
            help="How many last digits of a phone number count. telefunken: 6 unless given. "
            "keyed: give it if the identifiers are phone numbers.",
        ),
    ] = None,
    hash_size: Annotated[
        int | None, Option(metavar="H", parser=whole_with_commas, help="keyed: possible codes.")
    ] = None,
    key_file: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="keyed: a text file with the secret key. Without it, the key is taken from "
            "RDS_CORE_KEY, or asked for.",
        ),
    ] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="That of a text file.")] = None,
) -> None:
    """Copy a table, with anonymous codes in place of phone numbers or other identifiers."""
    from rds_field.coding.replace_identifiers import code_file

    texts = {"columns": columns, "drop": drop, "keep": keep, "sheet": sheet, "encoding": encoding}
    for name, typed in texts.items():
        refuse_stray_bytes(f"--{name}", typed)
    copy = partial(
        code_file, file, out, drop=drop or (), keep=keep or (), sheet=sheet, encoding=encoding
    )
    if drop and all(each is None for each in (columns, method, digits, hash_size, key_file)):
        print(*copy((), str, phones=False).told, sep="\n")
        return
    if not columns or not method:
        raise InputError("Name the columns to replace with --columns, and give --method.")
    if one_of("method", method, ("telefunken", "keyed")) == "telefunken":
        if hash_size is not None or key_file:
            raise InputError("--hash-size and --key-file go with --method keyed. Use --digits.")
        digits = USUAL_DIGITS if digits is None else digits
        encode = partial(telefunken_code, digits=digits)
    elif hash_size is None:
        raise InputError("--method keyed needs --hash-size, the number of possible codes.")
    else:
        encode = partial(keyed_code, key=_key(key_file), hash_size=hash_size, digits=digits)
    encode("1" * 15)  # so that a bad option is reported once, and not for every cell
    told, identifiers = copy(columns, encode, phones=digits is not None)
    size = hash_size or telefunken_hash_size(digits or 0)
    if earlier_digits := telefunken_digits_of(identifiers):
        size = hash_size_of_both(telefunken_hash_size(earlier_digits), size)
        told.append(
            f"These were telefunken codes of {earlier_digits} digits. People who shared one still "
            "share a code, and the hash size allows for that."
        )
    print(*told, f"Estimate with --hash-size {size:.0f}.", sep="\n")


def _key(key_file: Path | None) -> str:
    """The key is never an argument: those stay in the shell's history, and others can list them."""
    from rds_field.formats.text_encoding import decode

    if key_file:
        if not key_file.is_file():
            raise InputError("The key file does not exist. Check its name and its folder.")
        return decode(key_file.read_bytes(), None)[0].strip()
    if key := os.environ.get("RDS_CORE_KEY"):
        refuse_stray_bytes("RDS_CORE_KEY", key)
        return key.strip()
    if not sys.stdin.isatty():
        raise InputError("Give the secret key in a file with --key-file, or in RDS_CORE_KEY.")
    key = getpass("Secret key: ").strip()
    refuse_stray_bytes("The key", key)
    if key != getpass("The key again: ").strip():
        raise InputError("The two keys differ.")
    return key
