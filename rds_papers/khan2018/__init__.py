"""Khan, Lee, Fellows and Dombrowski (2018): one-step estimation of population size."""

from rds_core.support.lazy import front_door

__getattr__, __dir__, __all__ = front_door(__file__)
