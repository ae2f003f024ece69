"""Gile and Handcock (2015): model-assisted estimation of prevalence."""

from rds_core.support.lazy import front_door

__getattr__, __dir__, __all__ = front_door(__file__)
