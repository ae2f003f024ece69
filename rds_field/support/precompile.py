"""Compiling the inner loops ahead of need, so that a first estimate does not keep people waiting.

The work is done by another process, which leaves the machine code in the cache on disk.
"""

import atexit
import subprocess
import sys
from collections.abc import Callable
from pkgutil import resolve_name

from rds_field.support import settings

SURVEY = "rds_field.support.precompile:survey"


def compile_in_background(*parts: str) -> Callable[[], None]:
    """Start compiling, and return a function that stops it.

    Each part names a function to call, as ``SURVEY`` does. The work is also stopped
    when this process exits.
    """
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, *parts],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,  # a fault here shows again where the code is really used
    )

    def stop() -> None:
        process.kill()  # numba writes its files whole or not at all
        process.wait()

    return atexit.register(stop)


def survey() -> None:
    """What a form or a command does with a file."""
    import rds_core as rds

    survey = rds.read_survey(settings.shipped("data") / "examples" / "survey.csv", hash_size=32_000)
    rds.estimate_size(survey)
    rds.estimate_prevalence(survey, "hiv")


if __name__ == "__main__":
    for part in sys.argv[1:]:
        resolve_name(part)()
