"""Starting and stopping a notebook's kernel, and telling why one died."""

import os
import signal
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner

from rds_core.support.display import MESSAGE, PROGRESS
from rds_papers.runner.fork_server import ForkedKernel, ForkServer

ARGUMENTS = (
    # Importing and compiling make many lasting objects, which Python's collector keeps rescanning.
    "--IPKernelApp.exec_lines=import gc; gc.set_threshold(100_000)",
    # Standard error goes straight to the log, so that a crash loses none of it.
    "--IPKernelApp.capture_fd_output=False",
    "--IPKernelApp.quiet=False",
)
_LINES_SHOWN = 20


@dataclass
class Kernel:
    """One notebook's kernel: forked from ``server`` if there is one, or else a new Python."""

    server: ForkServer | None
    cwd: Path
    variables: Mapping[str, str]
    log: Path
    status: int | None = None

    def manager_class(self) -> type[AsyncKernelManager]:
        """What papermill needs to start this kernel."""
        kernel = self

        class Manager(AsyncKernelManager):
            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                self.provisioner = _Provisioner(kernel, kernel_spec=self.kernel_spec, parent=self)
                await super().start_kernel(**options)

        return Manager

    def cause_of_death(self) -> str:
        """How the process ended, and the last lines of its error output."""
        if self.status is None:
            cause = "Python stopped answering."
        elif self.status == -9:
            cause = "Python was killed. The system does that when memory runs out."
        elif self.status < 0:
            cause = f"Python was ended by signal {-self.status} ({signal.strsignal(-self.status)})."
        else:
            cause = f"Python ended with exit status {self.status}."
        lines = self.log.read_text(encoding="utf-8", errors="replace").splitlines()
        lines = [line for line in lines if line and not line.startswith((MESSAGE, PROGRESS))]
        heading = f"{cause} Its error output:" if lines else cause
        return "\n    ".join([heading, *lines[-_LINES_SHOWN:]])


class _Provisioner(LocalProvisioner):
    process: Any

    def __init__(self, kernel: Kernel, **traits: Any) -> None:
        super().__init__(**traits)
        self._kernel, self._stopping = kernel, False

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        kernel = self._kernel
        with kernel.log.open("ab") as log:
            if kernel.server:
                with suppress(OSError):
                    self.process = ForkedKernel(
                        kernel.server,
                        arguments=cmd[cmd.index("-f") :],
                        cwd=str(kernel.cwd),
                        variables=dict(kernel.variables),
                        log=str(kernel.log),
                    )
                    self.pid = self.pgid = self.process.pid
                    return self.connection_info
            options |= {"cwd": str(kernel.cwd), "env": {**os.environ, **kernel.variables}}
            options |= {"stdout": subprocess.DEVNULL, "stderr": log}
            return await super().launch_kernel(cmd, **options)

    async def poll(self) -> int | None:
        status = await super().poll()
        if self.process and not self._stopping:
            self._kernel.status = status
        return status

    async def kill(self, restart: bool = False) -> None:
        """End the kernel and its workers with SIGTERM.

        joblib's tracker outlives that signal, unlike SIGKILL, and then clears shared memory.
        """
        self._stopping = True
        await self.send_signal(signal.SIGTERM)

    async def cleanup(self, restart: bool = False) -> None:
        if self.pgid:  # a kernel that crashed has left its workers behind
            with suppress(OSError):
                os.killpg(self.pgid, signal.SIGTERM)
        await super().cleanup(restart)
