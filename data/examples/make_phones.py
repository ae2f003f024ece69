"""Write phones.csv: a simulated survey whose codes are still phone numbers."""

from pathlib import Path

import numpy as np
import pandas as pd

import rds_core as rds

POPULATION = 3000

rng = np.random.default_rng(1)
network = rds.random_network("poisson", POPULATION, 8, rng=rng)
survey = rds.recruit(network, 300, contact_cap=8, rng=rng)
# No country has the code 999, so none of these numbers is anybody's.
phone = [f"+999 {n // 10**4} {n % 10**4:04}" for n in rng.integers(10**8, 10**9, POPULATION)]

rows = []
for row, respondent in survey.to_networkx().nodes(data=True):
    recruiter = survey.recruiter[row]
    rows.append(
        {
            "id": f"R{row + 1}",
            "recruiter": f"R{recruiter + 1}" if recruiter >= 0 else "",
            "order": row + 1,
            "degree": int(respondent["degree"]),
            "code": phone[respondent["code"]],
        }
        | {f"contact{k}": phone[other] for k, other in enumerate(respondent["contacts"], 1)}
    )
pd.DataFrame(rows).to_csv(Path(__file__).with_name("phones.csv"), index=False, lineterminator="\n")
