"""The size estimators. The help, the warnings, the report and the form all read this table.

A function takes a Survey and the options that its entry lists, and returns a SizeEstimate.
"""

from typing import NamedTuple

# What may be true of a method: it runs when none is named; it matches codes; it uses degrees; it
# takes every equal code for a real match; it assumes that few of the population were interviewed.
DEFAULT, CODES, DEGREES, IGNORES_CHANCE, SMALL_SHARE = (1 << bit for bit in range(5))
_MATCHING = CODES | DEGREES | SMALL_SHARE

# A method takes both shares of ``faults``, or their joint loss as ``code_error``, or neither.
_FROM_MATCHES = ("method", "bootstrap", "rng", "code_error")
_SSPSE = (
    "rng", "prior_median", "prior_mean", "prior_mode", "prior_quartiles", "prior", "population",
    "max_population", "degree_model", "degree_prior", "max_degree", "algorithm",
)  # fmt: skip


class Method(NamedTuple):
    """Where an estimator lives, what is true of it, a sentence on it, and its options."""

    function: str
    traits: int
    description: str
    options: tuple[str, ...] = ()


METHODS = {
    "n3_psi": Method("rds_core.size.khan2018:estimate_recruited", DEFAULT | _MATCHING,
        "Counts matches between different trees, and allows for chance ones.",
        _FROM_MATCHES),
    "n2_psi": Method("rds_core.size.khan2018:estimate_recruited", DEFAULT | _MATCHING,
        "Counts all matches, and allows for chance ones. Too low where friends cluster.",
        _FROM_MATCHES),
    "cross_network": Method("rds_core.size.cross_tree:estimate_cross", DEFAULT | CODES | DEGREES,
        "Counts both respondents and contacts who were named in another tree.",
        _FROM_MATCHES),
    "cross_sample": Method("rds_core.size.cross_tree:estimate_cross", DEFAULT | _MATCHING,
        "Counts respondents who were named in another tree.",
        _FROM_MATCHES),
    "cross_alter": Method("rds_core.size.cross_tree:estimate_cross", DEFAULT | CODES | DEGREES,
        "Counts contacts who were named in two different trees.",
        _FROM_MATCHES),
    "calibrated": Method("rds_core.size.calibrated.estimate:estimate_calibrated",
        DEFAULT | CODES | DEGREES,
        "Corrects the count of matches by the error that similar simulated surveys had.",
        ("bootstrap", "rng", "faults")),
    "n1": Method("rds_core.size.khan2018:estimate_n1", CODES | IGNORES_CHANCE,
        "Counts how often a random sample's members name each other.",
        ("bootstrap", "rng", "code_error")),
    "n2": Method("rds_core.size.khan2018:estimate_recruited", _MATCHING | IGNORES_CHANCE,
        "Counts how often respondents name each other. Takes every equal code for a real match.",
        _FROM_MATCHES),
    "n3": Method("rds_core.size.khan2018:estimate_recruited", _MATCHING | IGNORES_CHANCE,
        "Counts matches between different trees. Takes every equal code for a real match.",
        _FROM_MATCHES),
    "sspse": Method("rds_core.size.sspse.estimate:estimate_sspse", DEGREES,
        "Updates a prior guess by how fast degrees fall during recruitment. Uses no codes.",
        _SSPSE),
    "multiplier": Method("rds_core.size.multiplier:estimate_multiplier", DEGREES,
        "Divides a service's count of clients by the share who say they use it. Uses no codes.",
        ("bootstrap", "rng", "count", "outcome")),
    "preprint_n1": Method("rds_core.size.preprint:estimate_preprint", CODES | IGNORES_CHANCE,
        "From the 2017 preprint. Counts respondents who were named. Needs unhashed codes.",
        ("method",)),
    "preprint_n2": Method("rds_core.size.preprint:estimate_preprint", CODES | IGNORES_CHANCE,
        "From the 2017 preprint. Counts how often respondents were named.",
        ("method",)),
    "preprint_n3": Method("rds_core.size.preprint:estimate_preprint", CODES,
        "From the 2017 preprint. Counts how often respondents were named, less chance matches.",
        ("method",)),
    "preprint_bootstrap": Method("rds_core.size.preprint:estimate_preprint_bootstrap", CODES,
        "From the 2017 preprint. As its third estimator, but in parts of the sample.",
        ("rng", "subsample_fraction", "subsamples")),
}  # fmt: skip


def methods_with(traits: int) -> list[str]:
    """The names of the methods that have all of these traits."""
    return [name for name, method in METHODS.items() if method.traits & traits == traits]
