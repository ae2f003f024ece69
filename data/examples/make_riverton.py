"""Write riverton.csv: three invented districts, each surveyed in two rounds."""

from pathlib import Path

import numpy as np
import pandas as pd

import rds_core as rds

RESPONDENTS = 250
DISTRICTS = {"East": (3000, 0.3), "North": (5000, 0.2), "West": (2800, 0.25)}
ROUNDS = {2023: (0.55, "2023-03-06"), 2026: (0.85, "2026-04-13")}  # the share treated; first day


def yes_or_no(yes: np.ndarray, asked: np.ndarray | bool = True) -> np.ndarray:
    return np.where(asked, np.where(yes, "yes", "no"), None)


rng, surveys = np.random.default_rng(1), []
for district, (population, prevalence) in DISTRICTS.items():
    network = rds.two_group_network(population, prevalence=prevalence, homophily=1.1, rng=rng)
    for year, (share_treated, first_day) in ROUNDS.items():
        survey = rds.recruit(network, RESPONDENTS, seeds=8, rng=rng)
        hiv = survey.data["infected"].to_numpy() == 1
        sex, refused, treated, suppressed, sold, casual, condom = rng.random((7, RESPONDENTS))
        treated, sold, casual = treated < share_treated, sold < 0.3, casual < 0.5
        days = pd.to_timedelta(np.arange(RESPONDENTS) // 5, "D")
        columns = {
            "district": district,
            "year": year,
            "id": np.arange(1, RESPONDENTS + 1),
            "recruiter": np.where(survey.recruiter < 0, None, survey.recruiter + 1),
            "interview_date": (pd.Timestamp(first_day) + days).strftime("%Y-%m-%d"),
            "degree": survey.degree.astype(int),
            "sex": np.where(sex < 0.35, "female", "male"),
            "age": np.where(refused < 0.02, -88, 18 + rng.gamma(3, 4.5, RESPONDENTS).astype(int)),
            "sold_sex": yes_or_no(sold),
            "casual": yes_or_no(casual),
            "condom": yes_or_no(condom < 0.6, asked=sold | casual),
            "hiv": yes_or_no(hiv),
            "on_art": yes_or_no(treated, asked=hiv),
            "suppressed": yes_or_no(suppressed < 0.8, asked=hiv & treated),
        }
        surveys.append(pd.DataFrame(columns))
pd.concat(surveys).to_csv(
    Path(__file__).with_name("riverton.csv"), index=False, lineterminator="\n"
)
