"""Anonymous codes from identifiers. Messages never repeat an identifier."""

import hmac
import math
import re
import unicodedata
from collections.abc import Collection
from numbers import Real
from statistics import mode

from rds_core.support.errors import InputError, whole_number

SHORTEST_KEY = 16
LONGEST_NUMBER = 15  # ITU-T E.164
USUAL_DIGITS = 6
_EXTENSION = re.compile(r"(?<=\d)[\s,;]*\(?(x|ext|extension|#)[\s.:=]*\d+\)?$")
_TWO_LOCAL_NUMBERS = re.compile(r"[1-9](\W?\d){6}[\s/&]+[1-9](\W?\d){6}")
_TELEFUNKEN = re.compile(r"([EO][LH])+", re.IGNORECASE)
_PREFIX = re.compile(r"^(tel|phone|mobile|mob|cell)[\s.:]*")


def telefunken_code(phone: str | int, *, digits: int = USUAL_DIGITS) -> str:
    """The telefunken code of a phone number (Khan et al. 2018, §1), however that is written.

    Each of the last ``digits`` digits, from last to first, gives two letters: E or O for even or
    odd, then L or H for low (0 to 4) or high (5 to 9). The codes are not equally likely: the
    hash size to estimate with is (1 / 0.26) ** digits, not 4 ** digits.

    Args:
        phone: The phone number, as text or as a number. Spaces and punctuation are ignored.
        digits: How many of the last digits are used, from 1 to 15.

    Returns:
        The code, with two letters for each digit.

    >>> import rds_core as rds
    >>> rds.telefunken_code("555-0127", digits=3)  # 7: odd, high; 2: even, low; 1: odd, low
    'OHELOL'
    >>> rds.telefunken_code("+1 (212) 555 0127") == rds.telefunken_code(2125550127)
    True
    """
    last = map(int, reversed(_last_digits(phone, digits)))
    return "".join("EO"[digit % 2] + "LH"[digit // 5] for digit in last)


def telefunken_hash_size(digits: int) -> float:
    """One over the chance that two random numbers share a code.

    The four letter pairs stand for 3, 2, 2 and 3 of the ten digits: 0.09 + 0.04 + 0.04 + 0.09.
    """
    return 0.26**-digits


def alone_with_telefunken_code(digits: int, people: int) -> float:
    """The share of so many people whose code none of the others has.

    Each digit gives a common pair of letters (for 3 digits in 10) or a rare one (for 2 in 10). A
    code's chance depends only on how many of its pairs are common.
    """
    share = 0.0
    for common in range(digits + 1):
        chance_of_one_code = 0.3**common * 0.2 ** (digits - common)
        such_codes = math.comb(digits, common) * 2**digits
        share += such_codes * chance_of_one_code * (1 - chance_of_one_code) ** (people - 1)
    return share


def telefunken_digits_of(identifiers: Collection[str]) -> int | None:
    """If most of these are telefunken codes already, the usual number of their digits."""
    codes = [text for text in map(str.strip, identifiers) if _TELEFUNKEN.fullmatch(text)]
    if 2 * len(codes) <= len(identifiers):
        return None
    return mode(map(len, codes)) // 2


def hash_size_of_both(first: float, second: float) -> float:
    """That of codes made from codes: two people share one if either step gives them the same."""
    return 1 / (1 / first + (1 - 1 / first) / second)


def keyed_code(
    identifier: str | int, *, key: str | bytes, hash_size: int, digits: int | None = None
) -> str:
    """One of ``hash_size`` equally likely codes, which only a holder of ``key`` can work out.

    Args:
        identifier: What identifies the person, such as a name or a phone number. Capitals, accents,
            spaces and punctuation are ignored.
        key: A secret of at least 16 characters. Use the same key for the whole study.
        hash_size: The number of possible codes.
        digits: Give this for a phone number. Only that many last digits then count, so that
            prefixes do not matter.

    Returns:
        The code, which is "k" and then HMAC-SHA-256(key, identifier) modulo ``hash_size``.

    >>> import rds_core as rds
    >>> key = "an example, not a real secret"
    >>> rds.keyed_code("José García", key=key, hash_size=10_000)
    'k7416'
    >>> rds.keyed_code("jose garcia", key=key, hash_size=10_000)
    'k7416'
    """
    hash_size = whole_number("hash_size", hash_size, 2, 2**48)
    if not isinstance(key, str | bytes) or len(key) < SHORTEST_KEY:
        raise InputError(f"The key must be a secret of at least {SHORTEST_KEY} characters.")
    if digits is None:
        letters = unicodedata.normalize("NFKD", _text(identifier)).casefold()
        plain = re.sub("[\u0300-\u036f]", "", letters)
        text = "".join(c for c in plain if unicodedata.category(c)[0] in "LMN")
        if not text:
            raise InputError("The identifier has no letters or digits.")
    else:
        text = _last_digits(identifier, digits)
    digest = hmac.digest(key.encode() if isinstance(key, str) else key, text.encode(), "sha256")
    return f"k{int.from_bytes(digest) % hash_size:0{len(str(hash_size - 1))}}"


def _text(identifier: object) -> str:
    if not isinstance(identifier, str | Real) or identifier != identifier:
        raise InputError("An identifier must be text or a number, and cannot be missing.")
    text = unicodedata.normalize("NFKC", str(identifier)).strip()
    if re.fullmatch(r"\d([.,]\d+)?[eE]\+\d+", text):
        raise InputError(
            "This number was rounded when it was stored, and its last digits are lost. Restore "
            "it from the original, in a column set to text."
        )
    return re.sub(r"^(\d+)\.0$", r"\1", text)


def phone_text(phone: object) -> str:
    """A phone number as it was written, without "tel:" before it or an extension after it."""
    return _EXTENSION.sub("", _PREFIX.sub("", _text(phone).casefold()))


def _last_digits(phone: object, digits: int) -> str:
    digits = whole_number("digits", digits, 1, LONGEST_NUMBER)
    text = phone_text(phone)
    if any(letter.isalpha() for letter in text):
        raise InputError("The phone number has letters in it. Write it in digits only.")
    number = "".join(str(unicodedata.decimal(c)) for c in text if c.isdecimal())
    if len(number) < digits:
        raise InputError(f"The phone number has {len(number)} digits, and {digits} are needed.")
    if len(number.lstrip("0")) > LONGEST_NUMBER or _TWO_LOCAL_NUMBERS.fullmatch(text):
        raise InputError("This is too long for one phone number. Separate numbers with semicolons.")
    return number[-digits:]
