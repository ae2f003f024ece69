"""The prevalence estimators, for the help, the report and the form. Imports nothing heavy."""

from typing import NamedTuple


class Method(NamedTuple):
    """``weights`` names a function of ``Observed``, and of the population if it needs that."""

    weights: str
    description: str
    needs_population: bool = False
    needs_levels: bool = False


INTERVALS = ("trees", "bootstrap")
METHODS = {
    "mean": Method(
        "rds_core.prevalence.weights:equal_weights", "the sample as it is, without weights."
    ),
    "sh": Method(
        "rds_core.prevalence.weights:salganik_heckathorn",
        "weights from who recruited whom, and each group's degrees.",
        needs_levels=True,
    ),
    "vh": Method(
        "rds_core.prevalence.weights:volz_heckathorn",
        "gives less weight to people who know many others.",
    ),
    "ss": Method(
        "rds_core.prevalence.weights:successive_sampling",
        "gives less weight to people who know many others, and allows for a sample that is much "
        "of the population.",
        needs_population=True,
    ),
    "ma": Method(
        "rds_core.prevalence.model_assisted:fit_model",
        "as successive sampling, but also allows for the choice of seeds.",
        needs_population=True,
        needs_levels=True,
    ),
}
