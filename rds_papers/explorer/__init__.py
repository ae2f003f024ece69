"""The interactive views of the notebook ``explore``, and the pictures that lessons share."""

from rds_core.support.lazy import front_door

__getattr__, __dir__, __all__ = front_door(__file__)
