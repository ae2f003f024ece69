"""The example study from its file, against the same analyses by flags in an earlier release.

python benchmarks/study_file.py FOLDER

FOLDER holds release b45b53f, which has no study file. Its made columns are prepared beforehand,
and that is not timed. It has no rounds either, so it gets them in two ways: a file for each round,
and each round of a site as a site of its own. Every command writes a report and a table.
"""

import argparse
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from commands import processor_time

import rds_core as rds
from rds_field.support import settings

STUDY = settings.shipped("data") / "examples" / "riverton.toml"
POPULATIONS = {"East": 3000, "North": 5000, "West": 2800}
ANALYSES = (
    ("--cascade", "hiv=yes,on_art=yes,suppressed=yes"),
    ("--outcome", "condom", "--among", "had_a_partner=yes", "--by", "age_group"),
)
REPEATS = 5

Command = Sequence[object]


def by_flags(folder: Path) -> dict[str, list[Command]]:
    """Write the files that the earlier release needs, and return each way's commands."""
    survey = rds.analyse_study(STUDY).survey
    ids = [f"r{position}" for position in range(survey.sample_size)]
    recruiters = [ids[position] if position >= 0 else "" for position in survey.recruiter]
    frame = survey.data.assign(id=ids, recruiter=recruiters, degree=survey.degree)
    frame["survey"] = frame["district"] + " " + frame["year"].astype(str)

    def commands(name: str, rows, site: str) -> list[Command]:
        rows.to_csv(folder / name, index=False)
        sizes = dict(zip(rows[site], rows["district"].map(POPULATIONS), strict=True))
        flags = ["--site", site, "--method", "vh", "--report", "r.html", "--out", "t.xlsx"]
        for place, size in sizes.items():
            flags += ["--population", f"{place}={size}"]
        return [("prevalence", name, *flags, *analysis) for analysis in ANALYSES]

    return {
        "a file for each round": [
            command
            for year, rows in frame.groupby("year")
            for command in commands(f"{year}.csv", rows, "district")
        ],
        "rounds as sites": commands("all.csv", frame, "survey"),
    }


def seconds_of(commands: Sequence[Command], release: Path) -> float:
    """The processor's time for all of them."""
    return sum(
        processor_time("-m", "rds_core", *each, PYTHONPATH=str(release)) for each in commands
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path)
    earlier = parser.parse_args().release.resolve()
    today = Path(__file__).resolve().parents[1]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for way, commands in by_flags(Path(folder)).items():
            ratios = [
                seconds_of([("report", STUDY, "--out", "results")], today)
                / seconds_of(commands, earlier)
                for _ in range(REPEATS + 1)
            ][1:]  # the first run may have to compile
            print(f"Over {way}: {median(ratios):.2f} (at worst {max(ratios):.2f}; target 1.2)")
        os.chdir(today)


if __name__ == "__main__":
    main()
