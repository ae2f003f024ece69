"""An outcome whose answers stand in two columns, so that each holds only some respondents'."""

from rds_field.reading.assemble import Reading
from rds_field.reading.rows.two_places import versions_among
from rds_field.support.messages import FieldNote, listed


def check_two_versions(reading: Reading) -> None:
    """Warn of columns such as hiv and hiv_001, of which each is empty where the other is filled."""
    for names in versions_among(reading.table, list(reading.survey.data)):
        reading.found.warnings.append(FieldNote("two_versions", columns=listed(names)))
