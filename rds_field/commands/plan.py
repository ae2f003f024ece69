"""``rds-core plan``."""

import gc
from typing import Annotated

import typer

from rds_field.commands.options import Json, Seed, print_json, whole_with_commas
from rds_field.study_file.record import DEFAULT_SEED


def plan(
    population: Annotated[
        int, typer.Option(metavar="N", parser=whole_with_commas, help="Your guess of the size.")
    ],
    mean_degree: Annotated[
        float, typer.Option(metavar="D", help="Your guess of how many members each one knows.")
    ],
    precision: Annotated[
        float, typer.Option(metavar="P", help="The error you can accept: 0.25 is 25% either way.")
    ] = 0.25,
    hash_size: Annotated[
        int | None,
        typer.Option(
            metavar="H",
            parser=whole_with_commas,
            help="The number of codes. Default: compare several.",
        ),
    ] = None,
    family: Annotated[
        str, typer.Option(metavar="F", help="The family of the simulated networks.")
    ] = "poisson",
    seeds: Annotated[int, typer.Option(metavar="N", help="The number of first respondents.")] = 7,
    coupons: Annotated[
        int | None,
        typer.Option(metavar="N", help="Recruits a respondent. Default: 2, or 1 for one in ten."),
    ] = None,
    contact_cap: Annotated[
        int | None,
        typer.Option(metavar="N", help="The most contacts a respondent reports. Default: all."),
    ] = None,
    seed: Seed = DEFAULT_SEED,
    as_json: Json = False,
) -> None:
    """Find the sample size and hash size for a wanted precision."""
    gc.disable()  # searching the libraries for garbage, as they load and at exit, costs an eighth
    try:
        from rds_field.planner.plan import plan_study

        result = plan_study(
            population,
            mean_degree,
            precision=precision,
            hash_size=hash_size,
            family=family,
            seeds=seeds,
            coupons=coupons,
            contact_cap=contact_cap,
            rng=seed,
        )
    finally:
        gc.freeze()
        gc.enable()
    if as_json:
        print_json(result.to_dict())
    else:
        print(result)
