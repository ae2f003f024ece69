"""The form for one's own survey. In a notebook, ``survey_form()`` shows it."""

from rds_core.support.lazy import front_door

__getattr__, __dir__, __all__ = front_door(__file__)
