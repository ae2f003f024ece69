"""``rds-core simulate``."""

from pathlib import Path
from typing import Annotated

from typer import Option

from rds_core.support.errors import InputError, one_of
from rds_field.commands.options import Seed, given, whole_with_commas
from rds_field.study_file.record import DEFAULT_SEED


def simulate(
    family: Annotated[
        str,
        Option(
            metavar="F",
            help="lognormal, poisson, exponential, barabasi_albert, erdos_renyi, "
            "uniform_attachment, or two_groups, which adds the outcome hiv.",
        ),
    ],
    population: Annotated[
        int, Option(metavar="N", parser=whole_with_commas, help="People in the network.")
    ],
    mean_degree: Annotated[float, Option(metavar="D", help="Their mean number of contacts.")],
    sample_size: Annotated[int, Option(metavar="R", parser=whole_with_commas, help="Respondents.")],
    out: Annotated[Path, Option(metavar="FILE", help="The .csv or .xlsx file to write.")],
    hash_size: Annotated[
        int | None,
        Option(
            metavar="H",
            parser=whole_with_commas,
            help="Possible codes. Without it, codes identify people.",
        ),
    ] = None,
    seeds: Annotated[int, Option(metavar="S", help="First respondents.")] = 7,
    prevalence: Annotated[
        float | None, Option(metavar="P", help="two_groups: the share with hiv. [default: 0.2]")
    ] = None,
    homophily: Annotated[
        float | None,
        Option(metavar="X", help="two_groups: above 1, the groups keep apart. [default: 1]"),
    ] = None,
    differential_activity: Annotated[
        float | None,
        Option(metavar="X", help="two_groups: mean degree with hiv over without. [default: 1]"),
    ] = None,
    seed: Seed = DEFAULT_SEED,
) -> None:
    """Write a simulated survey of a population whose size is known."""
    from rds_core.networks.families import FAMILIES, random_network
    from rds_core.sampling.sample import recruit
    from rds_core.support.streams import generator
    from rds_field.formats.write import check_destination, survey_table, write_table
    from rds_papers.gile2015.two_groups import two_group_network

    check_destination(out)
    rng = generator(seed)
    groups = given(
        prevalence=prevalence, homophily=homophily, differential_activity=differential_activity
    )
    if one_of("family", family, [*FAMILIES, "two_groups"]) == "two_groups":
        network = two_group_network(population, mean_degree, **groups, rng=rng)
    elif groups:
        raise InputError(f"--{next(iter(groups)).replace('_', '-')} needs --family two_groups.")
    else:
        network = random_network(family, population, mean_degree, rng=rng)
    survey = recruit(network, sample_size, seeds=seeds, rng=rng)
    if hash_size is not None:
        survey = survey.anonymize(hash_size, rng=rng)
    write_table(survey_table(survey).rename(columns={"infected": "hiv"}), out)
    print(f"Wrote {out}: {sample_size:,} simulated respondents from {population:,} people. Next:")
    print(f'  rds-core size "{out}" --hash-size {hash_size or "inf"}')
