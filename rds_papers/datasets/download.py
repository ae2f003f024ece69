"""Other people's data files: found on this machine or downloaded, and used only if unchanged."""

import csv
import hashlib
import io
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rds_core.support.errors import DataUnavailable, one_of
from rds_field.support import settings
from rds_field.support.files import replacing
from rds_papers.datasets.missing import record_missing


class Source(NamedTuple):
    """A row of ``sources.csv``. ``kind`` is ties, unfitted ties, trait or survey."""

    name: str
    kind: str
    file: str
    holds: str
    credit: str
    url: str
    sha256: str


@cache
def sources(kind: str) -> dict[str, Source]:
    """The files of one kind, by name."""
    with Path(__file__).with_name("sources.csv").open(encoding="utf-8", newline="") as file:
        return {row["name"]: Source(**row) for row in csv.DictReader(file) if row["kind"] == kind}


def survey_file(name: str) -> Path:
    """Find the file of a published survey. It is downloaded if need be.

    Args:
        name: The name of the survey. "nyjazz" is a survey of 264 jazz musicians in New York.

    Returns:
        The path of the file, for ``read_survey``.

    Raises:
        DataUnavailable: The file is not on this computer and cannot be downloaded.

    >>> from rds_papers.real_networks import survey_file
    >>> survey_file("nyjazz").name
    'nyjazz.rdsat'
    """
    return locate(sources("survey")[one_of("survey", name, sources("survey"))])


def locate(source: Source) -> Path:
    """A copy whose checksum is right: under ``RDS_CORE_DATA``, or else downloaded, once."""
    downloads = settings.cache_folder() / "downloads"
    damaged = ""
    for folder in filter(None, [settings.data_folder(), downloads]):
        if (path := folder / source.file).is_file():
            if hashlib.sha256(path.read_bytes()).hexdigest() == source.sha256:
                return path
            damaged += f"{path} has the wrong checksum and was not used. "
    try:
        content = _download(source)
    except DataUnavailable as cause:
        reason = (
            f"{damaged}The {source.name.capitalize()} data are not available: {cause}. Save "
            f"{source.url} as {path}, or as {source.file} in a folder named by RDS_CORE_DATA."
        )
        record_missing(reason)
        raise DataUnavailable(reason) from None
    with replacing(path) as partial:
        partial.write_bytes(content)
    return path


def _download(source: Source) -> bytes:
    if settings.offline():
        raise DataUnavailable("downloads are switched off")
    import pooch

    received = io.BytesIO()
    try:
        pooch.HTTPDownloader()(source.url, received, None)
    except (OSError, ValueError) as error:
        raise DataUnavailable(_cause(error)) from None
    content = received.getvalue()
    if hashlib.sha256(content).hexdigest() == source.sha256:
        return content
    if content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        raise DataUnavailable(
            "a web page came in place of the file. A proxy or a firewall may block the address, "
            "or the network may want you to sign in with a browser first"
        )
    raise DataUnavailable("the download had the wrong checksum")


def _cause(error: Exception) -> str:
    """Why a request failed, in words."""
    if (answer := getattr(error, "response", None)) is not None:
        who = "the proxy" if answer.status_code == 407 else "the server, or a proxy before it,"
        return f'{who} answered "{answer.status_code} {answer.reason}"'
    kind = type(error).__name__
    if "Proxy" in kind or isinstance(error, ValueError):  # our own addresses are well formed
        return f"the proxy refused or could not be used. Check HTTPS_PROXY ({error})"
    causes = {
        "SSLError": "the server's certificate was not accepted, as happens behind some proxies",
        "ChunkedEncodingError": "the connection broke before the whole file had come",
        "ConnectionError": "the server could not be reached. Check the internet connection",
    }
    return causes.get(kind, f"the download failed ({kind})")
