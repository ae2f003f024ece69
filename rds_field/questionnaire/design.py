"""What a team chooses about its questionnaire."""

from dataclasses import dataclass

from rds_core.support.errors import whole_number
from rds_field.coding.anonymous_codes import LONGEST_NUMBER, USUAL_DIGITS, telefunken_hash_size


@dataclass(frozen=True, kw_only=True)
class Design:
    """The options of ``rds-core template --xlsform``.

    Attributes:
        digits: How many last digits of a phone number make a code.
        coupons: The most coupons that a respondent is given.
        coupon_digits: The length of a coupon's number.
        contact_cap: The most contacts that a respondent lists.
    """

    digits: int = USUAL_DIGITS
    coupons: int = 3
    coupon_digits: int = 4
    contact_cap: int = 10

    def __post_init__(self) -> None:
        whole_number("digits", self.digits, 1, LONGEST_NUMBER)
        whole_number("coupons", self.coupons, 1, 20)
        whole_number("coupon_digits", self.coupon_digits, 3, 12)
        whole_number("contact_cap", self.contact_cap, 1, 1000)

    @property
    def hash_size(self) -> int:
        """That of the telefunken codes."""
        return round(telefunken_hash_size(self.digits))

    @property
    def coupon_columns(self) -> tuple[str, ...]:
        """The names of the coupons that are handed out."""
        return tuple(f"coupon{number}" for number in range(1, self.coupons + 1))
