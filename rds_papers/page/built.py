"""The built page that a clone holds. This needs only Python's own library, and so no set-up."""

import shutil
from pathlib import Path

from rds_field.support.browser import open_file

BUILT_PAGE = Path(__file__).parents[2] / "figures" / "explore.html"


def copy_built_page(folder: Path) -> Path:
    """Copy ``figures/explore.html`` into ``folder``, and return the copy's path."""
    folder.mkdir(parents=True, exist_ok=True)
    return shutil.copyfile(BUILT_PAGE, folder / BUILT_PAGE.name)


def show(path: Path, no_browser: bool) -> None:
    """Say where a page is, and open it."""
    print(f"Open {path} in a browser.", flush=True)
    if not no_browser:
        open_file(path)
