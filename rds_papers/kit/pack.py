"""Packing a kit: the project, other people's data, the site and the wheels, in one folder."""

import shutil
import sys
import tempfile
from pathlib import Path

from rds_core.support.errors import InputError
from rds_field.support import settings
from rds_papers.kit.data import copy_data
from rds_papers.kit.folder import check_place, put_in_place
from rds_papers.kit.laptop import WHEELS
from rds_papers.kit.options import Order
from rds_papers.kit.project import copy_project
from rds_papers.kit.texts import for_the_teacher, start_here, write_plain
from rds_papers.kit.website import site_of
from rds_papers.kit.wheels import fetch_wheels, longest_path


def pack(order: Order) -> None:
    """Write the kit. It is put together elsewhere first, so a failed download spoils no old one."""
    root = settings.checkout()
    if root is None:
        raise InputError("Packing needs the project's own folder, which holds run_all.py.")
    check_place(order.out)
    with tempfile.TemporaryDirectory(prefix="rds-core-") as scratch:
        kit = Path(scratch, "kit")
        copy_project(root, kit)
        lacking = copy_data(kit / settings.KIT_DATA)

        # The wheels come before the site, so that a missing connection is noticed at once.
        _say(f"Downloading the packages for {order.system} and Python {order.python}.")
        fetch_wheels(kit, order.system, order.python, Path(scratch, WHEELS))
        shutil.copytree(site_of(kit), kit / "site")
        wheels = Path(scratch, WHEELS).rename(kit / WHEELS)
        write_plain(kit / "START-HERE.txt", start_here(order))

        _say(f"Writing {order.out}.")
        facts = {
            "system": order.system,
            "python": order.python,
            "longest_path": longest_path(wheels.iterdir()),
        }
        put_in_place(kit, order.out, facts)
        size = sum(path.stat().st_size for path in kit.rglob("*") if path.is_file())
    print(for_the_teacher(order, size / 1e6, lacking))


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
