"""The size estimators. The help, the warnings, the report and the form all read this table.

A function takes a Survey and returns a SizeEstimate. Of ``method``, ``bootstrap``, ``rng``,
``code_error`` and the user's options, it is passed those that it names.
"""

from typing import NamedTuple

# What may be true of a method: it runs when none is named; it matches codes; it uses degrees; it
# takes every equal code for a real match; it assumes that few of the population were interviewed.
DEFAULT, CODES, DEGREES, IGNORES_CHANCE, SMALL_SHARE = (1 << bit for bit in range(5))
_MATCHING = CODES | DEGREES | SMALL_SHARE


class Method(NamedTuple):
    """Where an estimator lives, what is true of it, and a sentence for those new to it."""

    function: str
    traits: int
    description: str


METHODS = {
    "n3_psi": Method("rds_core.size.khan2018:estimate_recruited", DEFAULT | _MATCHING,
        "Counts matches between different trees, and allows for chance ones."),
    "n2_psi": Method("rds_core.size.khan2018:estimate_recruited", DEFAULT | _MATCHING,
        "Counts all matches, and allows for chance ones. Too low where friends cluster."),
    "cross_network": Method("rds_core.size.cross_tree:estimate_cross", DEFAULT | CODES | DEGREES,
        "Counts both respondents and contacts who were named in another tree."),
    "cross_sample": Method("rds_core.size.cross_tree:estimate_cross", DEFAULT | _MATCHING,
        "Counts respondents who were named in another tree."),
    "cross_alter": Method("rds_core.size.cross_tree:estimate_cross", DEFAULT | CODES | DEGREES,
        "Counts contacts who were named in two different trees."),
    "calibrated": Method("rds_core.size.calibrated.estimate:estimate_calibrated",
        DEFAULT | CODES | DEGREES,
        "Corrects the count of matches by the error that similar simulated surveys had."),
    "n1": Method("rds_core.size.khan2018:estimate_n1", CODES | IGNORES_CHANCE,
        "Counts how often a random sample's members name each other."),
    "n2": Method("rds_core.size.khan2018:estimate_recruited", _MATCHING | IGNORES_CHANCE,
        "Counts how often respondents name each other. Takes every equal code for a real match."),
    "n3": Method("rds_core.size.khan2018:estimate_recruited", _MATCHING | IGNORES_CHANCE,
        "Counts matches between different trees. Takes every equal code for a real match."),
    "sspse": Method("rds_core.size.sspse.estimate:estimate_sspse", DEGREES,
        "Updates a prior guess by how fast degrees fall during recruitment. Uses no codes."),
    "multiplier": Method("rds_core.size.multiplier:estimate_multiplier", DEGREES,
        "Divides a service's count of clients by the share who say they use it. Uses no codes."),
    "preprint_n1": Method("rds_core.size.preprint:estimate_preprint", CODES | IGNORES_CHANCE,
        "From the 2017 preprint. Counts respondents who were named. Needs unhashed codes."),
    "preprint_n2": Method("rds_core.size.preprint:estimate_preprint", CODES | IGNORES_CHANCE,
        "From the 2017 preprint. Counts how often respondents were named."),
    "preprint_n3": Method("rds_core.size.preprint:estimate_preprint", CODES,
        "From the 2017 preprint. Counts how often respondents were named, less chance matches."),
    "preprint_bootstrap": Method("rds_core.size.preprint:estimate_preprint_bootstrap", CODES,
        "From the 2017 preprint. As its third estimator, but in parts of the sample."),
}  # fmt: skip


def methods_with(traits: int) -> list[str]:
    """The names of the methods that have all of these traits."""
    return [name for name, method in METHODS.items() if method.traits & traits == traits]
