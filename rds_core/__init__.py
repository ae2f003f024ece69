"""Size and prevalence of hidden populations from respondent-driven samples.

This package holds the methods. It is also the front door to reading a survey (``rds_field``) and
to the papers' data (``rds_papers``): ``__init__.pyi`` lists every public name.
"""

from rds_core.support import moved
from rds_core.support.lazy import front_door

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = front_door(__file__)
moved.serve()
