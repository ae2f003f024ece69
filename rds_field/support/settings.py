"""Where files go and how work is spread. None of this changes a result.

``rds-core reproduce`` hands its options to the notebooks through these environment variables.
"""

import os
from pathlib import Path

import platformdirs

from rds_core.support.fingerprint import PACKAGE

KIT_FILE = "kit.json"  # only a kit for a room with no internet has this file
KIT_DATA = "downloads"  # a kit's folder of other people's data


def checkout() -> Path | None:
    """The root of the source tree, or None when running from an installed wheel."""
    return None if (PACKAGE / "shipped").is_dir() else PACKAGE.parent


def kit() -> Path | None:
    """The root of the source tree if that is a kit, as ``run_all.py --pack`` writes it."""
    root = checkout()
    return root if root and (root / KIT_FILE).is_file() else None


def shipped(folder: str) -> Path:
    """Find a folder that comes with the project, in a checkout or in an installed package.

    Args:
        folder: "notebooks" or "data".

    Returns:
        The path of that folder.

    >>> from rds_papers.output import shipped
    >>> (shipped("data") / "examples" / "survey.csv").is_file()
    True
    """
    return (checkout() or PACKAGE / "shipped") / folder


def user_cache() -> Path:
    """The platform's cache folder for this package."""
    return platformdirs.user_cache_path("rds-core", appauthor=False)


def cache_folder() -> Path:
    """Where trials and downloads are kept."""
    if chosen := os.environ.get("RDS_CORE_CACHE"):
        return Path(chosen)
    root = checkout()
    return root / ".cache" if root and os.access(root, os.W_OK) else user_cache()


def data_folder() -> Path | None:
    """The folder searched for third-party data before any download."""
    if chosen := os.environ.get("RDS_CORE_DATA"):
        return Path(chosen)
    root = kit()
    return root / KIT_DATA if root else None


def output_folder() -> Path:
    """Where notebooks write. Run by hand, they leave the committed figures alone.

    Returns:
        The folder named by the environment variable ``RDS_CORE_OUT``, or else ``output`` in the
        working directory. The folder may not exist yet.

    >>> from rds_papers.output import output_folder, save_markdown
    >>> shown = save_markdown("Hello", "example_note")
    >>> (output_folder() / "example_note.md").is_file()
    True
    """
    return Path(os.environ.get("RDS_CORE_OUT") or "output")


def jobs() -> int:
    """How many cores to use."""
    import joblib

    return int(os.environ.get("RDS_CORE_JOBS") or joblib.cpu_count())


def scheduler() -> str | None:
    """The address of a Dask scheduler, if trials are to run there."""
    return os.environ.get("RDS_CORE_SCHEDULER") or None


def offline() -> bool:
    """Whether downloads are forbidden. In a kit they always are."""
    return os.environ.get("RDS_CORE_OFFLINE") == "1" or kit() is not None


def quick() -> bool:
    """Whether this is the small version of a run, which its outputs must then say."""
    return os.environ.get("RDS_CORE_QUICK") == "1"


def unattended() -> bool:
    """Whether a command is running this notebook, and reads its progress from standard error."""
    return os.environ.get("RDS_CORE_UNATTENDED") == "1"
