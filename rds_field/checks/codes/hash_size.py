"""A stated hash size that the codes themselves contradict."""

import math

from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_field.coding.anonymous_codes import telefunken_digits_of, telefunken_hash_size
from rds_field.reading.assemble import Reading
from rds_field.support.messages import FieldNote

_AS_GOOD_AS_IDENTITIES = 10**6  # above this many codes, their exact number hardly matters
_ROUNDING = 0.1  # so that 3,000 may stand for 3,237


def check_hash_size(reading: Reading) -> None:
    """A telefunken code shows its number of digits, and so the most codes that there can be.

    There are fewer if some of the digits are not random, so any other number is only in doubt.
    """
    stated = reading.survey.hash_size
    if not stated or not reading.codes:
        return
    if not (digits := telefunken_digits_of(reading.codes.text[:1000].tolist())):
        return
    usual = round(telefunken_hash_size(digits))
    if min(stated, usual) >= _AS_GOOD_AS_IDENTITIES:
        return
    if stated > 4**digits:
        raise InputError(
            f"These are telefunken codes of {digits} digits, so the hash size cannot be "
            f"{stated:,.0f}. Give {option('hash_size', usual)}."
        )
    if not math.isclose(stated, usual, rel_tol=_ROUNDING):
        facts = {"digits": digits, "usual": usual, "stated": stated}
        note = FieldNote("hash_size_unlike_digits", **facts, options={"hash_size": usual})
        reading.found.warnings.append(note)
