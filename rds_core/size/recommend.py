"""Which of a survey's estimates to report, and why. These are the rules of docs/choosing.md."""

from collections.abc import Mapping

from rds_core.size.signs_of_bias import LARGE_SHARE
from rds_core.size_estimate import SizeEstimate
from rds_core.support.notes import Note
from rds_core.survey import Survey

_AGREE = 0.1  # two estimates this close need no reason


def recommend(survey: Survey, results: Mapping[str, SizeEstimate]) -> tuple[str, str]:
    """A method and the reason for it. If none of these suits the survey, there is no reason."""
    if "calibrated" in results and not survey.uniform:
        if results["calibrated"].estimate:
            return "calibrated", "it was the most accurate in simulated surveys of real networks"
        # A survey that it declines is no safer for the other methods that use codes.
        counted = "multiplier" in results and results["multiplier"].estimate
        return "multiplier" if counted else "calibrated", ""
    reasons = {}
    paper = results["n3_psi"].estimate if "n3_psi" in results else None
    if paper and survey.sample_size >= LARGE_SHARE * paper:
        reasons["cross_network"] = "it allows for a sample that is much of the population"
    reasons["n3_psi"] = "it is the estimator of Khan et al. (2018) for anonymous codes"
    reasons.setdefault("cross_network", "it also counts contacts who are named twice")
    if survey.seeds == 1:
        reasons = {"n2_psi": "it needs only one recruitment tree"}
    if survey.uniform:
        reasons = {"n1": "this is a uniform sample"}

    suited = [name for name in reasons if name in results]
    found = [name for name, result in results.items() if result.estimate is not None]
    for name in suited:
        if name in found:
            return name, reasons[name]
    # Where the trees never meet, a lower bound is safer than the matches within trees.
    return next(iter(suited or found or results)), ""


def difference(calibrated: SizeEstimate, n3_psi: SizeEstimate) -> Note:
    """Why the two differ in this survey."""
    if calibrated.estimate is None or n3_psi.estimate is None:
        return Note("paper_failed", failure=n3_psi.failure)
    change = calibrated.estimate / n3_psi.estimate - 1
    facts = {"methods": ("calibrated", "n3_psi"), "paper": n3_psi.estimate}
    if abs(change) < _AGREE:
        return Note("agrees_with_paper", limit=_AGREE, **facts)
    reason = calibrated.details.get("raised_by" if change > 0 else "lowered_by")
    side, error = ("above", "low") if change > 0 else ("below", "high")
    words = {"side": side, "error": error, "cause": f", where {reason}" if reason else ""}
    return Note("differs_from_paper", change=abs(change), **facts, **words)
