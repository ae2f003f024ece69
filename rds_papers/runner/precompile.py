"""Small simulations that make numba compile what the notebooks will need."""

NETWORKS = "rds_papers.runner.precompile:networks"
TRIALS = "rds_papers.runner.precompile:trials"


def networks() -> None:
    """Networks of both kinds: those whose ties are paired, and those that grow."""
    import rds_core as rds

    for family in ("lognormal", "barabasi_albert"):
        rds.random_network(family, 300, 5, communities=2, rng=1)


def trials() -> None:
    """A simulated survey and its estimates, on the family that needs least compiling."""
    import rds_core as rds
    from rds_papers.khan2018.trials import run_trials

    network = rds.random_network("erdos_renyi", 300, 8, rng=1)
    run_trials(network, 100, 1, hash_sizes=[1000], rng=1)
    survey = rds.recruit(network, 100, rng=1).anonymize(1000, rng=1)
    rds.estimate_size(survey, "n3_psi", rng=1)
