"""Whether contact lists name the recruiter and the recruits, and taking those out."""

import numpy as np
import pandas as pd
from scipy.special import pdtrc

from rds_core.support.arrays import Bools, Floats, Ints
from rds_core.support.counting import recruitment_ties
from rds_core.survey import MISSING
from rds_field.reading.codes.contacts import Codes
from rds_field.reading.problems import ReadingLog
from rds_field.support.messages import FieldNote

INCLUDED = {
    "both": "include the recruiter and the recruits, whose codes were taken out",
    "recruiter": "include the recruiter, whose code was taken out, but not the recruits",
    "recruits": "include the recruits, whose codes were taken out, but not the recruiter",
    "neither": "leave out the recruiter and the recruits",
}
_BEYOND_CHANCE = 1e-5
_WORTH_SAYING = 0.3  # a higher limit to the share of wrong codes tells nothing


def free_ends(
    codes: Codes,
    recruiter: Ints,
    degree: Floats,
    rate: float,
    stated: str | None,
    found: ReadingLog,
) -> Bools:
    """Which contacts are free ends. ``rate`` is the chance that two codes are equal."""
    recruits = np.flatnonzero(recruiter != MISSING)
    if not len(recruits) or not len(codes.contact):
        return np.ones(len(codes.contact), bool)
    listed, span = codes.listed, len(codes.text)
    reports = codes.reporter * span + codes.contact
    ties = recruitment_ties(recruiter)
    room_for_ties = ((listed + ties != degree) & ~np.isnan(degree)).any()

    sought, seen, clear, counts = {}, [], True, []
    for whom, asker, other in (
        ("recruiter", recruits, recruiter[recruits]),
        ("recruits", recruiter[recruits], recruits),
    ):
        asker, other = asker[codes.own[other] != MISSING], other[codes.own[other] != MISSING]
        sought[whom] = asker * span + codes.own[other]
        hits = int(pd.Index(sought[whom]).isin(reports).sum())
        # A capped list holds a given contact with the chance of its length over the degree.
        by_chance = 1 - (1 - rate) ** listed[asker]
        covered = listed[asker] / np.fmax(degree[asker], np.maximum(listed[asker], 1))
        if_not, if_so = by_chance.sum(), (by_chance + covered * (1 - by_chance)).sum()
        beyond_chance = hits > 0 and pdtrc(hits - 1, if_not) < _BEYOND_CHANCE
        if room_for_ties and (beyond_chance or hits > (if_not + if_so) / 2):
            seen.append(whom)
        if room_for_ties and not beyond_chance:
            clear &= if_so - if_not > 4 * np.sqrt(if_not)
        counts.append(f"{hits:,} of {len(asker):,} {whom.removesuffix('s')}s' codes")
        absent, noticed = len(asker) - hits, float(len(asker) - if_not)
        if whom == "recruiter" and len(asker) >= 30 and absent < _WORTH_SAYING * noticed:
            figures = {"absent": absent, "lists": len(asker), "share": absent / noticed}
            found.notes.append(FieldNote("recruiters_absent", **figures))

    detected = "both" if len(seen) == 2 else seen[0] if seen else "neither"
    evidence = f"{' and '.join(counts)} are in the other's list"
    if stated is None:
        facts = {"detected": detected, "whom": INCLUDED[detected], "evidence": evidence}
        found.notes.append(FieldNote("lists_detected", **facts))
        if not clear:
            found.warnings.append(FieldNote("lists_unclear"))
    else:
        found.notes.append(FieldNote("lists_stated", whom=INCLUDED[stated]))
        if clear and stated != detected:
            facts = {"stated": stated, "detected": detected, "evidence": evidence}
            found.warnings.append(FieldNote("lists_contradict", **facts))
    remove = [sought[whom] for whom in sought if (stated or detected) in (whom, "both")]
    # One copy goes for each tie, as somebody else in the list may have the same code.
    series = pd.Series(reports)
    copies = (
        pd.Series(np.concatenate([[-1], *remove])).value_counts().reindex(reports, fill_value=0)
    )
    return series.groupby(reports).cumcount().to_numpy() >= copies.to_numpy()
