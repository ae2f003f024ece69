"""How often a report gives away the answers of a group of under five, and how much it hides.

python benchmarks/disclosure.py [--studies N] [--first SEED] [--readers 1|2|3]
    [--resume FOLDER] [--list]

N studies are by sex and age. The seeds between theirs give studies by sex at birth and gender,
which differ for a few respondents, so that the rule itself hides one of the two at many sites. The
aims are to pin under 1% of the groups, for the first reader, and to keep 95% of the large rows.
An undecided group counts as pinned.

The studies and the auditor are those of tests/auditor. To measure another release, put its folder
in PYTHONPATH. A pinned group takes much longer than a safe one, as it needs a proof.
"""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import joblib
import pandas as pd
from tqdm import tqdm

import rds_core as rds

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from auditor.page import read_page
from auditor.seeded import seeded_study
from auditor.study import NO, YES, Row, Study
from auditor.verdict import Reader, Unsound, Verdict, audit, kept_rows, large_rows

READERS = {
    "the design": Reader(),
    "and the group's size": Reader(knows_size=True),
    "and the extreme weights": Reader(knows_size=True, knows_weights=True),
}
UNRELATED = ("sex", "age")
NO_PICTURES = {name: [] for name in ("first", "size", "forest", "prevalence", "trees")}


class Audited(NamedTuple):
    """One study's result. ``lost`` has those of the ``large`` rows that have no estimate.

    ``sent_on`` has those of the lost rows that name a row with nearly the same respondents.
    ``fault`` says how the page contradicts the data or its own rule. There are then no verdicts.
    """

    seed: int
    groupings: tuple[str, ...]
    verdicts: dict[str, list[Verdict]]
    large: list[Row]
    lost: list[Row]
    sent_on: list[Row]
    fault: str | None


def report_of(study: Study) -> str:
    """The HTML of a study's report, without pictures."""
    survey = rds.read_survey(pd.DataFrame(study.records), site=study.site_column)
    table = rds.tabulate_prevalence(
        survey,
        by=study.groupings,
        site=study.site_column,
        cascade=dict.fromkeys(study.steps, YES),
        population=study.populations,
        method=study.method,
        rng=2018,
    )
    without_pictures = mock.patch("rds_field.report.page.draw_all", return_value=NO_PICTURES)
    with tempfile.TemporaryDirectory() as folder, without_pictures:
        path = Path(folder) / "report.html"
        rds.write_report(path, survey, prevalence=table)
        return path.read_text(encoding="utf-8")


def audit_study(seed: int, readers: int) -> Audited:
    """Write one study's report, and give it to so many readers. Each knows more than the last."""
    study = seeded_study(seed)
    page = read_page(report_of(study), study)
    verdicts = {name: [] for name in list(READERS)[:readers]}
    known, fault = [], None
    try:
        for name in verdicts:
            verdicts[name] = known = audit(page, study, READERS[name], known)
    except Unsound as error:
        fault = str(error)
    large = large_rows(study)
    lost = [row for row in large if row not in kept_rows(page)]
    sent_on = [row for row in lost if page.alike.get(row) in page.with_estimate]
    return Audited(seed, study.groupings, verdicts, large, lost, sent_on, fault)


def fraction(flags: Sequence[bool]) -> str:
    """Such as "3 of 500 (0.6%)"."""
    return f"{sum(flags):,} of {len(flags):,} ({sum(flags) / max(len(flags), 1):.2%})"


def print_pinned(studies: Sequence[Audited]) -> None:
    """For each reader: how many said yes, and then how many gave either answer."""
    lines = []
    for reader in studies[0].verdicts:
        verdicts = [study.verdicts[reader] for study in studies]
        for answers in ([YES], [YES, NO]):
            pinned = [[bool(x.pinned.keys() & answers) for x in each] for each in verdicts]
            lines.append(
                {
                    "the reader knows": reader,
                    "count of": " or ".join(answers),
                    "groups pinned": fraction([flag for each in pinned for flag in each]),
                    "studies with any": fraction([any(each) for each in pinned]),
                    "undecided": sum(x.undecided for each in verdicts for x in each),
                }
            )
    print(pd.DataFrame(lines).to_string(index=False))
    for study in studies:
        if study.fault:
            print(f"NOT AUDITED: the report of seed {study.seed} breaks this. {study.fault}")


def print_kept(studies: Sequence[Audited]) -> None:
    """The rows that keep their estimate: in all, and at worst."""

    def kept(some: Sequence[Audited]) -> str:
        return fraction([row not in study.lost for study in some for row in study.large])

    print(f"Rows of 25 or more that keep their estimate: {kept(studies)}")
    worst = max(studies, key=lambda study: len(study.lost) / len(study.large))
    print(f"  in the worst study, of seed {worst.seed}: {kept([worst])}")
    served = [row not in x.lost or row in x.sent_on for x in studies for row in x.large]
    print(f"  or that name a row with an estimate that differs by under five: {fraction(served)}")


def seeds_from(first: int, studies: int) -> list[int]:
    """As many seeds as it takes to have so many studies by sex and age."""
    seeds: list[int] = []
    while studies:
        seeds.append(first + len(seeds))
        if seeded_study(seeds[-1]).groupings == UNRELATED:
            studies -= 1
    return seeds


def print_each(studies: Sequence[Audited]) -> None:
    """The groups that the first reader pins, and the rows that are lost."""
    for study in studies:
        for group, pinned, _ in study.verdicts["the design"]:
            if pinned:
                print(f"seed {study.seed}: {group.site}, step {group.step}, {group.name}: {pinned}")
        for row in study.lost:
            print(f"seed {study.seed}: no estimate in {row}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=500)
    parser.add_argument("--first", type=int, default=3000, help="the rule was made on lower seeds")
    parser.add_argument("--readers", type=int, default=3, choices=[1, 2, 3])
    parser.add_argument("--resume", help="a folder that keeps results; a new one for new code")
    parser.add_argument("--list", action="store_true", help="name each pinned group and lost row")
    arguments = parser.parse_args()
    audit_once = joblib.Memory(arguments.resume, verbose=0).cache(audit_study)
    seeds = tqdm(seeds_from(arguments.first, arguments.studies), disable=None)
    studies = [audit_once(seed, arguments.readers) for seed in seeds]
    if arguments.list:
        print_each(studies)
    for title, some in {
        "by sex and age": [x for x in studies if x.groupings == UNRELATED],
        "by sex at birth and gender": [x for x in studies if x.groupings != UNRELATED],
        "of both kinds": studies,
    }.items():
        if some:
            print(f"\n{len(some)} studies {title}")
            print_pinned(some)
            print_kept(some)
    if any(study.fault for study in studies):
        sys.exit(1)


if __name__ == "__main__":
    main()
