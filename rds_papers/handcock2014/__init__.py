"""Handcock, Gile and Mar (2014): population size from successive sampling (SS-PSE)."""

from rds_core.support.lazy import front_door

__getattr__, __dir__, __all__ = front_door(__file__)
