"""A questionnaire for ODK and KoboToolbox that makes the codes on the tablet."""
