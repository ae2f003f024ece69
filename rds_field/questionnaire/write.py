"""The questionnaire, and beside it the study file that reads its export."""

import re
import unicodedata
from pathlib import Path

from rds_core.support.errors import InputError
from rds_field.questionnaire.design import Design
from rds_field.questionnaire.questions import questions
from rds_field.questionnaire.workbook import xlsform
from rds_field.reading.options import Options
from rds_field.study_file.draft import draft_text
from rds_field.study_file.record import Study
from rds_field.support.files import refuse_if_there, utf8_bytes, write_together


def write_questionnaire(path: Path, design: Design) -> tuple[Path, Path]:
    """Write both files, but never over a file. Return the study file, and the export's place."""
    if path.suffix.lower() != ".xlsx":
        raise InputError("The questionnaire's name must end in .xlsx.")
    study_file = path.with_suffix(".toml")
    refuse_if_there(path)
    refuse_if_there(study_file)
    form_id = _form_id(path.stem)
    export = f"{form_id}.csv"  # the name that ODK Central gives it
    study = Study(file=export, reading=_reading(design))
    write_together(
        {
            path: xlsform(questions(design), form_id),
            study_file: utf8_bytes(draft_text(study, study_file.name), study_file),
        }
    )
    return study_file, path.with_name(export)


def _form_id(name: str) -> str:
    """The name as a server accepts it: a Latin letter, and then letters, digits, _ and -."""
    without_accents = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = "_".join(re.findall(r"[A-Za-z0-9-]+", without_accents))
    return plain if plain[:1].isalpha() else f"form{plain}"


def _reading(design: Design) -> Options:
    """Every role is stated, so that nothing about an export is guessed."""
    return Options(
        id_column="none",
        recruiter_column="none",
        coupon_column="coupon",
        issued_columns=design.coupon_columns,
        degree_column="degree",
        time_column="start",
        code_column="code",
        recruiter_code_column="recruiter_code",
        contact_columns=("contacts",),
        outsiders_column="outsiders",
        # Nobody is left out of a list on purpose, and recruits are not known at the interview.
        contacts_include="both",
        hash_size=design.hash_size,
        leave_out=("took_part=no",),
    )
