"""Random studies with sites, two groupings and a cascade. Each has a group of under five.

Three in ten group by sex at birth and by gender, which differ for a few respondents. The others
group by age and by a sex with a small third level. A quarter have a few missing answers, and
another fifth have one rare answer.
"""

import numpy as np

from auditor.study import BLANK, NO, YES, Study, volz_heckathorn

SITES = ("North", "South", "East", "West")
STEPS = ("hiv", "on_art", "suppressed")
AGES = ("young", "middle", "older")
WIDEST_WEIGHT = 5
"""Nobody stands for more than five times their site's mean, or for less than a fifth of it."""

Columns = dict[str, np.ndarray]


def seeded_study(seed: int) -> Study:
    """The same study for the same seed."""
    rng = np.random.default_rng([2018, seed])
    sites = SITES[: rng.integers(2, 5)]
    nearly_the_same = rng.random() < 0.3
    draw_groupings = _sex_at_birth_and_gender if nearly_the_same else _sex_and_age
    records, populations = [], {}
    for site, minority in zip(sites, _minorities(len(sites), rng), strict=True):
        size = round(np.exp(rng.uniform(np.log(60), np.log(500))))
        populations[site] = round(size * np.exp(rng.uniform(np.log(3), np.log(40))))
        in_minority = rng.permutation(size) < min(minority, size // 5)
        groupings = draw_groupings(in_minority, rng)
        columns = _recruitment(site, size, rng) | groupings | _cascade(in_minority, rng)
        for i in range(size):
            records.append({name: str(values[i]) for name, values in columns.items()})
    fault = rng.random()
    if fault < 0.25:
        _lose_a_few_answers(records, rng)
    elif fault < 0.45:
        _give_one_rare_answer(records, rng)
    return Study(
        records=records,
        site_column="town",
        groupings=tuple(groupings),
        steps=STEPS,
        populations=populations,
        method="vh" if rng.random() < 0.5 else None,
    )


def _minorities(sites: int, rng: np.random.Generator) -> np.ndarray:
    """The minority's size at each site: 1 to 4 at one, and as few, none or more at the others."""
    sizes = [rng.integers(1, 5)]
    for _ in range(sites - 1):
        choices = [0, rng.integers(1, 5), rng.integers(5, 31)]
        sizes.append(rng.choice(choices, p=[0.15, 0.3, 0.55]))
    return rng.permutation(sizes)


def _sex_and_age(in_minority: np.ndarray, rng: np.random.Generator) -> Columns:
    size = len(in_minority)
    sex = np.where(rng.random(size) < rng.uniform(0.15, 0.6), "female", "male")
    return {
        "sex": np.where(in_minority, "transgender", sex),
        "age": rng.choice(AGES, size, p=rng.dirichlet([6, 8, 3])),
    }


def _sex_at_birth_and_gender(in_minority: np.ndarray, rng: np.random.Generator) -> Columns:
    """The minority are trans women, or at some sites trans women and trans men."""
    size = len(in_minority)
    share_of_trans_men = rng.choice([0, 0.3], p=[0.7, 0.3])
    chance_of_female = np.where(in_minority, share_of_trans_men, rng.uniform(0.15, 0.6))
    female = rng.random(size) < chance_of_female
    return {
        "sex_at_birth": np.where(female, "female", "male"),
        "gender": np.where(female != in_minority, "woman", "man"),
    }


def _recruitment(site: str, size: int, rng: np.random.Generator) -> Columns:
    """Four to eight seeds, and three coupons each."""
    ids = [f"{site}-{i + 1:03}" for i in range(size)]
    seeds = rng.integers(4, 9)
    recruiters, coupons = [], []
    for i in range(size):
        recruiters.append(BLANK if i < seeds else coupons.pop(rng.integers(len(coupons))))
        coupons += [ids[i]] * 3
    return {
        "id": np.array(ids),
        "recruiter": np.array(recruiters),
        "degree": _degrees(size, rng),
        "town": np.full(size, site),
    }


def _degrees(size: int, rng: np.random.Generator) -> np.ndarray:
    """Log-normal, and heaped on fives above 12. Those with too wide a weight are drawn again."""
    median = rng.uniform(8, 25)
    spread = rng.uniform(0.5, 0.9)
    degrees = np.empty(size, int)
    to_draw = np.ones(size, bool)
    while to_draw.any():
        drawn = rng.lognormal(np.log(median), spread, to_draw.sum())
        degrees[to_draw] = np.where(drawn > 12, 5 * np.round(drawn / 5), np.ceil(drawn))
        relative = volz_heckathorn(degrees, population=size)
        to_draw = (relative > WIDEST_WEIGHT) | (relative < 1 / WIDEST_WEIGHT)
    return degrees


def _cascade(in_minority: np.ndarray, rng: np.random.Generator) -> Columns:
    """HIV is up to twice as common in the minority."""
    size = len(in_minority)
    prevalence = rng.uniform(0.05, 0.45) * np.where(in_minority, rng.uniform(1, 2), 1)
    chances = (prevalence, rng.uniform(0.4, 0.95), rng.uniform(0.5, 0.95))
    columns, asked = {}, np.ones(size, bool)
    for step, chance in zip(STEPS, chances, strict=True):
        said_yes = rng.random(size) < chance
        columns[step] = np.where(asked, np.where(said_yes, YES, NO), BLANK)
        asked &= said_yes
    return columns


def _lose_a_few_answers(records: list[dict[str, str]], rng: np.random.Generator) -> None:
    """About 2% at each step. Whoever gives no answer is not asked the later questions."""
    for record in records:
        for position in range(len(STEPS)):
            if rng.random() < 0.02:
                record.update(dict.fromkeys(STEPS[position:], BLANK))


def _give_one_rare_answer(records: list[dict[str, str]], rng: np.random.Generator) -> None:
    record = records[rng.integers(len(records))]
    record.update(dict.fromkeys(STEPS, BLANK), hiv="indeterminate")
