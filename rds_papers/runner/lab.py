"""Opening the notebooks in JupyterLab, for this user on this machine only."""

import json
import os
import secrets
import shutil
import tempfile
from pathlib import Path

from rds_core.support.errors import InputError
from rds_field.support import settings
from rds_field.support.browser import announced
from rds_field.support.files import replacing, write_text
from rds_field.support.jupyter import KERNEL, private_server
from rds_field.support.precompile import SURVEY, compile_in_background
from rds_papers.runner.precompile import NETWORKS, TRIALS

DEFAULT_FOLDER = Path("rds-core-notebooks")
_NOT_COPIED = {".ipynb_checkpoints", "__pycache__", "output"}
_INTERFACE = {
    "@jupyterlab/apputils-extension:notification": {"checkForUpdates": False, "fetchNews": "false"},
    "@jupyterlab/docmanager-extension:plugin": {"defaultViewers": {"markdown": "Markdown Preview"}},
}


def notebook_folder(chosen: Path | None) -> tuple[Path, int]:
    """The folder to work in, and how many files had to be copied to it.

    A checkout's notebooks are used in place, unless a folder is chosen or they are read-only.
    """
    source = settings.shipped("notebooks")
    if chosen is None and settings.checkout() and os.access(source, os.W_OK):
        return source, 0
    folder = (chosen or DEFAULT_FOLDER).expanduser().resolve()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the notebooks, new or existing.")
    if source.resolve() in folder.parents:
        raise InputError(f"{folder} lies among the notebooks to be copied. Name a folder outside.")
    copied = 0
    for path in sorted(source.rglob("*")):
        name = path.relative_to(source)
        wanted = path.is_file() and _NOT_COPIED.isdisjoint(name.parts)
        if wanted and not os.path.lexists(folder / name):
            with replacing(folder / name) as partial:
                shutil.copyfile(path, partial)  # without a read-only installation's mode
            copied += 1
    return folder, copied


def serve(folder: Path, *, open_browser: bool = True) -> None:
    """Run JupyterLab on the index in ``folder``, in this process, until it is stopped."""
    from jupyterlab.labapp import LabApp  # imported first, it still finds the user's theme

    compile_in_background(NETWORKS, TRIALS, SURVEY)  # the order in which lessons need them
    with private_server() as private, tempfile.TemporaryDirectory(prefix="rds-core-") as scratch:
        write_text(Path(scratch, "overrides.json"), json.dumps(_INTERFACE))
        options = private | {
            "ServerApp.root_dir": folder,
            # The user's other kernels lack rds-core, and the encryption that this server requires.
            "KernelSpecManager.allowed_kernelspecs": KERNEL,
            # Otherwise a kernel that fails to start is left in the server's list, and Ctrl-C fails.
            "MultiKernelManager.use_pending_kernels": True,
            "LabApp.log_level": "ERROR",
            "LabApp.open_browser": False,
            "ServerApp.open_browser": False,
            "IdentityProvider.token": secrets.token_hex(24),  # or Jupyter prints addresses too
            "LabApp.default_url": "/lab/tree/index.ipynb",
            "LabApp.app_settings_dir": scratch,
            "LabApp.workspaces_dir": Path(scratch, "tabs"),  # not those of another project
            "LabApp.extension_manager": "readonly",  # the usual one asks a registry
            "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        }
        server = LabApp.initialize_server([f"--{name}={value}" for name, value in options.items()])
        server.no_browser_open_file = True
        token = server.identity_provider.token
        with announced(f"{server.connection_url}lab/tree/index.ipynb?token={token}", open_browser):
            server.start()
