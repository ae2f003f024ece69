"""The size estimators on twenty real networks, and the training of ``calibrated``."""

from rds_core.support.lazy import front_door

__getattr__, __dir__, __all__ = front_door(__file__)
