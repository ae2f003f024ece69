"""An outcome whose answers stand in two columns, so that each holds only some respondents'."""

from rds_field.messages import FieldNote, listed
from rds_field.reading.assemble import Reading
from rds_field.reading.two_places import versions_among


def check_two_versions(reading: Reading) -> None:
    """Warn of columns such as hiv and hiv_001, of which each is empty where the other is filled."""
    for names in versions_among(reading.table, list(reading.survey.data)):
        reading.found.warnings.append(FieldNote("two_versions", columns=listed(names)))
