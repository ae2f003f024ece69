"""Every size estimator on the same simulated surveys."""

from rds_core.support.lazy import front_door

__getattr__, __dir__, __all__ = front_door(__file__)
