"""``rds-core template``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rds_core.support.errors import InputError
from rds_core.support.options import option
from rds_field.questionnaire.design import Design


def _for_the_questionnaire(meaning: str, default: int) -> object:
    return Option(metavar="N", help=f"With --xlsform: {meaning}. Default: {default}.")


def template(
    file: Annotated[Path, Argument(metavar="FILE", help="The .xlsx file to write.")],
    xlsform: Annotated[
        bool,
        Option(
            "--xlsform",
            help="Write a questionnaire for ODK or KoboToolbox that makes the codes on the tablet, "
            "and the study file that reads its export.",
        ),
    ] = False,
    digits: Annotated[
        int | None, _for_the_questionnaire("how many last digits make a code", Design.digits)
    ] = None,
    coupons: Annotated[
        int | None, _for_the_questionnaire("the most coupons for a respondent", Design.coupons)
    ] = None,
    coupon_digits: Annotated[
        int | None, _for_the_questionnaire("the digits of a coupon's number", Design.coupon_digits)
    ] = None,
    contact_cap: Annotated[
        int | None, _for_the_questionnaire("the most contacts in a list", Design.contact_cap)
    ] = None,
) -> None:
    """Write an empty workbook to type a survey into, or a questionnaire for tablets."""
    options = {
        "digits": digits,
        "coupons": coupons,
        "coupon_digits": coupon_digits,
        "contact_cap": contact_cap,
    }
    given = {name: value for name, value in options.items() if value is not None}
    if xlsform:
        _questionnaire(file, Design(**given))
    elif given:
        raise InputError(f"{option(next(iter(given)))} goes with --xlsform.")
    else:
        _workbook(file)


def _workbook(file: Path) -> None:
    from rds_field.questionnaire.empty_workbook import write_template

    write_template(file)
    print(f"Wrote {file}. Replace its two example rows with your respondents. Next:")
    print(f'  rds-core check "{file}"')


def _questionnaire(file: Path, design: Design) -> None:
    from rds_core.size.calibrated.guard import FEWEST_CODES
    from rds_field.questionnaire.write import write_questionnaire

    study_file, export = write_questionnaire(file, design)
    print(f"Wrote the questionnaire {file}, and the study file {study_file}.")
    print(f"A code is made from {design.digits} digits. The hash size is {design.hash_size:,}.")
    if design.hash_size < FEWEST_CODES:
        print(
            f"Warning: the recommended estimate of size needs at least {FEWEST_CODES} codes. Use "
            "more digits. rds-core plan says how many."
        )
    first_coupon = 10 ** (design.coupon_digits - 1)
    print(
        f"Number your coupons from {first_coupon} to {10 * first_coupon - 1}, and use each once.",
        "Next:",
        "  1. Put your own words in the yellow rows, and your questions between the green rows.",
        "  2. Upload the questionnaire to ODK Central or KoboToolbox, and try it on a tablet.",
        f"  3. After the survey, export the answers as CSV, and save them as {export}",
        f'  4. rds-core report "{study_file}"',
        sep="\n",
    )
