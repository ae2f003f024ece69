"""What the lessons import: their checks, the mystery population, and repeated surveys."""

from rds_core.support.lazy import front_door

__getattr__, __dir__, __all__ = front_door(__file__)
