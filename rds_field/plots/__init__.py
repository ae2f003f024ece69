"""The pictures of one survey and its estimates, and the look that all figures share."""

from rds_core.support.lazy import front_door

__getattr__, __dir__, __all__ = front_door(__file__)
