"""Fetching the wheels that another computer needs.

pip can download wheels for another system, but it judges a condition such as ``os_name == "nt"``
for the computer that it runs on. A Windows kit that was packed on Linux would lack pywinpty. So
pip is asked only for named packages, and their dependencies are followed here.
"""

import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from packaging.metadata import parse_email
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

from rds_papers.kit.laptop import OLDEST_GLIBC, OLDEST_MACOS

# hatchling asks for editables only while it installs, so no wheel names it. pip is packed because
# the Python of Debian and Ubuntu comes without it.
_INSTALLERS = ("editables~=0.3", "pip")
# A condition can tell Python 3.11.4 from 3.11.5, and a laptop may have any such release.
_RELEASES = range(30, -1, -1)


@dataclass(frozen=True)
class Computer:
    """A system and a processor, as conditions name them, and the tags of the wheels that fit."""

    sys_platform: str
    platform_system: str
    platform_machine: str
    tags: tuple[str, ...]

    def environment(self, python: str, release: int) -> dict[str, str]:
        """Every value that a condition can ask for, so that none comes from this computer."""
        return {
            "implementation_name": "cpython",
            "implementation_version": f"{python}.{release}",
            "os_name": "nt" if self.sys_platform == "win32" else "posix",
            "platform_machine": self.platform_machine,
            "platform_python_implementation": "CPython",
            "platform_release": "0",
            "platform_system": self.platform_system,
            "platform_version": "0",
            "python_full_version": f"{python}.{release}",
            "python_version": python,
            "sys_platform": self.sys_platform,
        }


# pip adds the tags of older versions itself for macOS, and for manylinux2014.
_LINUX_TAGS = (
    *(f"manylinux_2_{minor}_x86_64" for minor in range(OLDEST_GLIBC[1], 4, -1)),
    "manylinux2014_x86_64",
)
COMPUTERS = {
    "windows": [Computer("win32", "Windows", "AMD64", ("win_amd64",))],
    "macos": [
        Computer("darwin", "Darwin", "arm64", (f"macosx_{OLDEST_MACOS}_0_arm64",)),
        Computer("darwin", "Darwin", "x86_64", (f"macosx_{OLDEST_MACOS}_0_x86_64",)),
    ],
    "linux": [Computer("linux", "Linux", "x86_64", _LINUX_TAGS)],
}


def fetch_wheels(project: Path, system: str, python: str, folder: Path) -> None:
    """Put into ``folder`` all that installing ``project`` needs, in its pinned versions."""
    declared = tomllib.loads((project / "pyproject.toml").read_text(encoding="utf-8"))
    lines = [*declared["project"]["dependencies"], *declared["build-system"]["requires"]]
    needs = [Requirement(line) for line in [*lines, *_INSTALLERS]]
    pinned = (project / "requirements.txt").read_text(encoding="utf-8").splitlines()
    pins = [Requirement(line) for line in pinned if line.strip() and not line.startswith("#")]
    folder.mkdir(parents=True, exist_ok=True)
    for computer in COMPUTERS[system]:
        fetcher = _Fetcher(computer, folder)
        for release in _RELEASES:
            fetcher.follow(needs, pins, computer.environment(python, release))


def longest_path(wheels: Iterable[Path]) -> int:
    """The length of the longest path that these wheels make on Windows, from the kit's folder."""
    longest = 0
    for wheel in wheels:
        with ZipFile(wheel) as archive:
            for name in archive.namelist():
                _, is_data, inside = name.partition(".data/data/")
                place = f"/.venv/{inside}" if is_data else f"/.venv/Lib/site-packages/{name}"
                longest = max(longest, len(place))
    return longest


class _Fetcher:
    """Fetches the wheels of one kind of computer, each once."""

    def __init__(self, computer: Computer, folder: Path) -> None:
        self._computer = computer
        self._folder = folder
        self._needs_of: dict[str, list[Requirement]] = {}  # by a request, such as "numpy==2.3.5"

    def follow(
        self, needs: list[Requirement], pins: list[Requirement], environment: dict[str, str]
    ) -> None:
        """Fetch ``needs``, then what those need, and so on until nothing is new."""
        versions = {_name(pin): pin.specifier for pin in pins if _applies(pin, environment)}
        waiting = [need for need in needs if _applies(need, environment)]
        followed: set[tuple[str, str]] = set()
        while waiting:
            requests = {
                _name(need): f"{_name(need)}{versions.get(_name(need), need.specifier)}"
                for need in waiting
            }
            self._download(requests, environment["python_full_version"])
            # "jsonschema[format]" needs what jsonschema needs, and also what that extra does.
            parts = {(_name(need), extra) for need in waiting for extra in ["", *need.extras]}
            waiting = [
                need
                for name, extra in parts - followed
                for need in self._needs_of[requests[name]]
                if _applies(need, environment, extra)
            ]
            followed |= parts

    def _download(self, requests: dict[str, str], python: str) -> None:
        new = sorted(set(requests.values()) - set(self._needs_of))
        if not new:
            return
        command = [sys.executable, "-m", "pip", "download", "-q", "--disable-pip-version-check"]
        command += ["--no-deps", "--only-binary=:all:", "--implementation=cp"]
        command += [f"--python-version={python}"]
        command += [f"--platform={tag}" for tag in self._computer.tags]
        with tempfile.TemporaryDirectory(dir=self._folder) as arrived:
            if subprocess.run([*command, "--dest", arrived, *new]).returncode:
                raise OSError(
                    "The packages could not be downloaded; the lines above say why. Packing needs "
                    "the internet. Check the connection, and run the same command again."
                )
            for wheel in list(Path(arrived).glob("*.whl")):
                name, *_ = parse_wheel_filename(wheel.name)
                self._needs_of[requests[name]] = _read_needs(wheel)
                wheel.replace(self._folder / wheel.name)


def _name(requirement: Requirement) -> str:
    return canonicalize_name(requirement.name)


def _applies(requirement: Requirement, environment: dict[str, str], extra: str = "") -> bool:
    return not requirement.marker or requirement.marker.evaluate(environment | {"extra": extra})


def _read_needs(wheel: Path) -> list[Requirement]:
    """What a wheel says that it depends on."""
    try:
        with ZipFile(wheel) as archive:
            names = [name for name in archive.namelist() if name.endswith(".dist-info/METADATA")]
            own = min(names, key=lambda name: name.count("/"))  # others are of packages inside it
            metadata, _ = parse_email(archive.read(own))
    except BadZipFile:
        raise OSError(f"{wheel.name} arrived damaged. Run the same command again.") from None
    return [Requirement(line) for line in metadata.get("requires_dist", [])]
