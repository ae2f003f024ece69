"""The fits that each leave out one group of the real networks, and so can be scored on it."""

from pathlib import Path

import numpy as np

from rds_core.size.calibrated.estimate import estimate_with
from rds_core.size.calibrated.faults import NOT_KNOWN, Faults
from rds_core.size.calibrated.model import Model, load_model
from rds_core.size_estimate import SizeEstimate
from rds_core.survey import Survey

GROUPS = {
    "messages": ("email_eu", "email_university", "student_messages", "chess"),
    "colleagues": ("coauthors_relativity", "coauthors_particles", "boards", "facebook"),
    "forums": ("slashdot", "digg", "escorts"),
    "trust": ("epinions", "wikipedia_votes", "bitcoin", "pgp"),
    "friends": ("brightkite", "lastfm", "deezer", "twitch", "hamsterster"),
}
"""Networks of one kind are in one group, so that a fit has seen no near kin of those it scores."""

FOLDER = Path(__file__).with_name("fits")


def path_without(group: str, folder: Path = FOLDER) -> Path:
    """The weights file of the fit that left this group out."""
    return folder / f"without_{group}.npz"


def model_without(network: str) -> Model:
    """The fit that saw neither this network, nor its variations, nor the rest of its group."""
    return load_model(path_without(next(g for g, names in GROUPS.items() if network in names)))


def estimate_left_out(
    survey: Survey,
    network: str,
    bootstrap: int,
    rng: np.random.Generator,
    faults: Faults = NOT_KNOWN,
) -> SizeEstimate:
    """``calibrated`` for a survey of one of the real networks, from the fit that left it out."""
    return estimate_with(model_without(network), survey, bootstrap, rng, faults)
