"""Serving the form with Voilà, to this user on this machine only."""

import json
import os
import tempfile
from contextlib import ExitStack
from functools import partial
from importlib.resources import files
from pathlib import Path

import nbformat
from traitlets.config import Config
from voila.app import Voila

from rds_field.support.browser import announced
from rds_field.support.files import write_text
from rds_field.support.jupyter import ENCRYPTION, KERNEL, private_server
from rds_field.support.precompile import SURVEY, compile_in_background

# A larger upload would only cut the connection. Below this, the form can say that it is too large.
_MESSAGE_BYTES = 2**30
_POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'"


def serve(*, open_browser: bool = True) -> None:
    """Run the form in this process until it is stopped."""
    compile_in_background(SURVEY)
    with (
        tempfile.TemporaryDirectory(prefix="rds-core-") as scratch,
        private_server(TMPDIR=scratch),  # so an upload is removed even if its kernel is killed
    ):
        _write_page(Path(scratch))
        os.environ["JUPYTER_PATH"] += os.pathsep + scratch
        tempfile.tempdir = scratch  # for this process alone: a browser that it starts outlives it
        server = _Server(config=_configuration(scratch))
        server.wants_browser = open_browser
        server.initialize([str(Path(scratch, "form.ipynb"))])
        server.start()


def _write_page(folder: Path) -> None:
    """The notebook that shows the form, and the template around it."""
    start = (
        f"import os, rds_field.form\nos.chdir({str(Path.cwd())!r})\nrds_field.form.survey_form()"
    )
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(start)])
    notebook.metadata.title = "Analyse your survey"
    notebook.metadata.kernelspec = {"name": KERNEL, "display_name": KERNEL, "language": "python"}
    write_text(folder / "form.ipynb", nbformat.writes(notebook))
    template = folder / "voila" / "templates" / "rds-core"
    write_text(template / "conf.json", json.dumps({"base_template": "lab"}))
    page = files("rds_field.form").joinpath("voila.html.j2").read_text(encoding="utf-8")
    write_text(template / "index.html.j2", page)
    script = files("rds_field.form").joinpath("connection.js").read_text(encoding="utf-8")
    write_text(template / "connection.js", script)


def _configuration(scratch: str) -> Config:
    return Config(
        Voila={
            "ip": "127.0.0.1",
            "auto_token": True,
            "open_browser": True,
            "log_level": "ERROR",
            "config_file_paths": [scratch],  # a voila.json elsewhere could open the server
            "connection_dir_root": scratch,
            "tornado_settings": {
                "allow_remote_access": False,
                "websocket_max_message_size": _MESSAGE_BYTES,
                "ws_ping_interval": 0,  # no pings: a connection within one machine needs none
                "headers": {"Content-Security-Policy": _POLICY},
                "log_function": lambda handler: None,
            },
        },
        VoilaConfiguration={"template": "rds-core", "file_allowlist": []},
        # A tab that is lost without being closed loses its connection, and soon its survey.
        MappingKernelManager={
            "cull_idle_timeout": 300,
            "cull_interval": 60,
            "transport_encryption": ENCRYPTION,
        },
    )


class _Server(Voila):
    wants_browser = True

    def listen(self) -> None:
        """Voilà has no option for the size of one frame, which tornado limits to 100 MiB."""
        self.app.listen = partial(self.app.listen, max_buffer_size=_MESSAGE_BYTES)
        with ExitStack() as self._while_serving:
            super().listen()

    def launch_browser(self) -> None:
        """Called once the port is open. Voilà's own version leaves out the token."""
        print("The form is running. Keep this window open. To stop, press Ctrl-C here.")
        self._while_serving.enter_context(announced(self.display_url, self.wants_browser))
