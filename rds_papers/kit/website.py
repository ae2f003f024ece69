"""The kit's site.

A site shows every notebook that lies in ``notebooks``, with its results. So one that the teacher
has built may show a real survey, and is never packed. This one is built from the kit's own files.
"""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from rds_field.support import settings
from rds_papers.kit.folder import checksums


def site_of(project: Path) -> Path:
    """The folder of the site of this copy of the project, with the data that lie in it.

    Building takes minutes. So the site is kept, and serves the kits of all three systems.
    """
    store = (settings.cache_folder() / "kit").resolve()
    content = hashlib.sha256(json.dumps(checksums(project)).encode()).hexdigest()
    site = store / f"site-{content[:16]}"
    if not site.is_dir():
        print("Building the site. This takes some minutes, once.", file=sys.stderr, flush=True)
        for older in store.glob("site-*"):
            shutil.rmtree(older)
        store.mkdir(parents=True, exist_ok=True)
        unfinished = store / "site-unfinished"
        _build(project, unfinished)
        unfinished.rename(site)
    return site


def _build(project: Path, out: Path) -> None:
    """Run ``rds-core site`` in a second copy, because running leaves files behind."""
    with tempfile.TemporaryDirectory(prefix="rds-core-") as scratch:
        copy = shutil.copytree(project, Path(scratch, "project"))
        variables = os.environ | {
            "PYTHONPATH": str(copy),  # the notebooks' kernels must import this copy too
            "RDS_CORE_DATA": str(copy / settings.KIT_DATA),
            "RDS_CORE_CACHE": str(settings.cache_folder().resolve()),
        }
        command = [sys.executable, "-m", "rds_core", "site", "--quick", "--offline", "--out", out]
        # What it says of data that are not there would only mislead: the kit's last lines tell it.
        run = subprocess.run(list(map(str, command)), cwd=copy, env=variables, capture_output=True)
    if run.returncode:
        raise OSError(f"The site could not be built:\n{run.stderr.decode(errors='replace')}")
