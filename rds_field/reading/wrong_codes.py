"""The share of contacts' codes that are wrong, measured on ties that are known to exist.

A recruit knows their recruiter. If the recruit listed everybody they know, and the recruiter's
code is not in the list, a code is wrong. A shorter list may simply leave the recruiter out.
"""

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from rds_core.compiled import Bools, Floats, Ints
from rds_core.options import option
from rds_core.survey import MISSING
from rds_field.messages import FieldNote
from rds_field.reading.contacts import Codes
from rds_field.reading.findings import Findings

_FEWEST_LISTS = 30
_MOSTLY = 0.8  # of the lists below the cap must be whole, or one that looks whole may be a fluke
_MOST_WRONG = 0.3  # beyond this, a fault in the file is likelier than errors in typing


def measure_code_error(
    codes: Codes, recruiter: Ints, degree: Floats, rate: float, included: str, found: Findings
) -> float | None:
    """The rate, or None if the lists cannot show it. ``rate`` is the chance of two equal codes."""
    if included not in ("recruiter", "both"):
        return None
    listed, span = codes.listed, len(codes.text)
    known = (recruiter != MISSING) & (codes.own[recruiter] != MISSING) & (listed > 0)
    sought = np.arange(len(recruiter)) * span + codes.own[recruiter]
    absent = ~pd.Index(sought).isin(codes.reporter * span + codes.contact)
    noticed = (1 - rate) ** listed  # a wrong code is hidden if any code matches by chance

    def share_absent(lists: Bools) -> float:
        return min(float(absent[lists].sum() / noticed[lists].sum()), 1.0)

    recruits = np.bincount(recruiter[recruiter != MISSING], minlength=len(recruiter))
    # The longest lists may have been cut short, whatever the degree says.
    uncapped = known & (listed < listed.max()) & ~np.isnan(degree)
    whole = uncapped & (listed + recruits * (included == "recruiter") == degree)
    if whole.sum() < max(_FEWEST_LISTS, _MOSTLY * uncapped.sum()):
        if known.sum() >= _FEWEST_LISTS and (most := share_absent(known)) <= _MOST_WRONG:
            found.notes.append(_upper_limit(most))
        return None

    share = share_absent(whole)
    # One wrong code of a recruiter's own is missed by all their recruits, so they count as one.
    worth = noticed[whole].sum() * whole.sum() / (np.bincount(recruiter[whole]) ** 2).sum()
    low, high = betaincinv(share * worth + 0.5, (1 - share) * worth + 0.5, [0.025, 0.975])
    seen = f"{absent[whole].sum():,} of {whole.sum():,} complete lists lack the recruiter's code"
    if share > _MOST_WRONG:
        found.warnings.append(FieldNote("recruiters_absent", seen=seen))
        return None
    found.notes.append(
        f"About {share:.1%} of the contacts' codes are wrong (95% interval {min(low, share):.1%} "
        f"to {high:.1%}): {seen}."
    )
    return share


def _upper_limit(share: float) -> str:
    if not share:
        return "Every recruit's list holds the recruiter's code, so few codes can be wrong."
    return (
        f"{share:.1%} of the recruits' lists lack the recruiter's code. The lists may be "
        "incomplete, so this was not taken as the share of wrong codes. If everybody did name "
        f"their recruiter, give {option('code_error', round(share, 3))}."
    )
