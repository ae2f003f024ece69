"""Khan, Lee and Dombrowski (2017): the preprint."""

from rds_core.support.lazy import front_door

__getattr__, __dir__, __all__ = front_door(__file__)
