"""Options of the size methods, which ``size`` and ``prevalence`` share."""

from typing import Annotated

from typer import Option

CodeError = Annotated[
    float | None,
    Option(metavar="RATE", help="The share of contacts' codes that are wrong: 0.05 is 5%."),
]
Outsiders = Annotated[
    float | None,
    Option(metavar="SHARE", help="The share of named contacts who could not have taken part."),
]
DegreeModel = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="For sspse: cmp (the default), negative_binomial, poisson_lognormal, or auto for "
        "the one that fits the degrees best.",
    ),
]
MaxDegree = Annotated[
    int | None, Option(metavar="N", help="For sspse: larger degrees are lowered to this.")
]
