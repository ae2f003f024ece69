"""The simulated town of the last lesson, and the untidy file that its field team hands in."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from rds_core.sampling.sample import recruit
from rds_core.support.streams import keyed_generator
from rds_core.survey import MISSING, Survey
from rds_field.support import settings
from rds_field.support.files import replacing
from rds_papers.gile2015.two_groups import two_group_network

RESPONDENTS, HASH_SIZE, CONTACT_CAP = 600, 10_000, 5
UNKNOWN_DEGREE, UNKNOWN_CODE = "998", "9999"
_CLINIC_SHARE = 0.2
UNKNOWN_DEGREES = 4
_REPEATED_ROWS, _UNTESTED = 2, 11


@dataclass(frozen=True)
class Mystery:
    """The file, the clinic's count of its ``clients``, and the truth that no team ever learns."""

    path: Path
    population: int = field(repr=False)
    prevalence: float = field(repr=False)
    contacts: int = field(repr=False)
    clients: int


def new_mystery(seed: int) -> Mystery:
    """Survey a simulated town of unknown size, and write an untidy file for the last lesson.

    The file is ``mystery_survey.csv`` in ``output_folder()``. It replaces any earlier one.

    Args:
        seed: A whole number that fixes the town and the survey.

    Returns:
        An object with the ``path`` of the file, and the number of the clinic's ``clients``. It
        also holds the true ``population`` and ``prevalence``, and the number of ``contacts``
        reported. Printing it does not show those.

    >>> from rds_papers.workshop import new_mystery
    >>> mystery = new_mystery(seed=1)
    >>> mystery.path.name, 3000 <= mystery.population < 7000
    ('mystery_survey.csv', True)
    """
    rng = keyed_generator(seed, "mystery")
    population, prevalence = int(rng.integers(3000, 7000)), rng.uniform(0.1, 0.25)
    network = two_group_network(
        population, 8, prevalence=prevalence, homophily=1.5, differential_activity=1.7, rng=rng
    )
    is_client = keyed_generator(seed, "clinic").random(population) < _CLINIC_SHARE
    network = replace(network, attributes={**network.attributes, "client": is_client})
    survey = recruit(network, RESPONDENTS, seed_bias="degree", contact_cap=CONTACT_CAP, rng=rng)
    survey = survey.anonymize(int(UNKNOWN_CODE), rng=rng)  # 0000 to 9998
    table = _as_typed(survey, rng)
    text = "Enquête RDS (simulated data)\r\n"
    text += table.to_csv(sep=";", index=False, lineterminator="\r\n")
    path = settings.output_folder() / "mystery_survey.csv"
    with replacing(path) as partial:
        partial.write_bytes(text.encode("cp1252"))
    share = float(network.attributes["infected"].mean())
    return Mystery(path, population, share, len(survey.contact_codes), int(is_client.sum()))


def _as_typed(survey: Survey, rng: np.random.Generator) -> pd.DataFrame:
    """The survey as a table of text, with codes for no answer, gaps and repeated rows."""
    ids = np.array([f"R{row + 1:03}" for row in range(RESPONDENTS)])
    table = pd.DataFrame(
        {
            "ID": ids,
            "Recruiter": np.where(survey.recruiter == MISSING, "seed", ids[survey.recruiter]),
            "Q7": [f"{degree:.0f}" for degree in survey.degree],
            "HIV": np.where(survey.data["infected"] == 1, "positive", "negative"),
            "Clinic": np.where(survey.data["client"], "yes", "no"),
            "Own code": [f"{code:04}" for code in np.asarray(survey.code)],
        }
    )
    lists = [
        [f"{code:04}" for code in codes]
        for codes in np.split(survey.contact_codes, survey.contact_offsets[1:-1])
    ]
    for codes in lists:
        if 0 < len(codes) < CONTACT_CAP and rng.random() < 0.4:
            codes.append(UNKNOWN_CODE)
    for k in range(CONTACT_CAP):
        table[f"Contact {k + 1}"] = [codes[k] if k < len(codes) else "" for codes in lists]
    for column, count, cell in (("Q7", UNKNOWN_DEGREES, UNKNOWN_DEGREE), ("HIV", _UNTESTED, "")):
        table.loc[rng.choice(RESPONDENTS, count, replace=False), column] = cell
    repeated = table.sample(_REPEATED_ROWS, random_state=rng)
    return pd.concat([table, repeated]).sort_index()
