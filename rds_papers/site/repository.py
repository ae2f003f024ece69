"""The address of the project's repository, and its links to Binder. Nothing here contacts them."""

import re
from dataclasses import dataclass
from urllib.parse import quote

from rds_core.support.errors import InputError

# None of these characters can end a link, start a tag, or mean something to a shell.
_ADDRESS = re.compile(
    r"https://(?P<host>[a-z0-9][a-z0-9.-]*(:[0-9]+)?)(?P<path>(/[\w~.-]+)+)/?",
    re.ASCII | re.IGNORECASE,
)
_EXAMPLE = "https://github.com/OWNER/rds-core"


@dataclass(frozen=True)
class Repository:
    """A public git repository. ``read_repository`` makes one from a user's text."""

    host: str
    path: str

    @property
    def address(self) -> str:
        """What ``git clone`` takes."""
        return f"https://{self.host}/{self.path}"

    def binder(self, notebook: str) -> str:
        """The link that opens a notebook, such as ``notebooks/index.ipynb``, on Binder.

        The three forms are those of "Repository Providers" in BinderHub's documentation.
        """
        name = self.path.removesuffix(".git")
        if self.host == "github.com":
            source = f"gh/{name}"
        elif self.host == "gitlab.com":
            source = f"gl/{quote(name, safe='')}"
        else:
            source = f"git/{quote(self.address, safe='')}"
        page = quote(f"/doc/tree/{notebook}", safe="")
        return f"https://mybinder.org/v2/{source}/HEAD?urlpath={page}"


def read_repository(address: str) -> Repository:
    """Check an address. No message repeats it, because it may hold a password."""
    address = address.strip()
    if address.lower().startswith("https://") and re.search("[@?#]", address):
        raise InputError(
            'The address after --repository has "@", "?" or "#", so it may hold a password or a '
            f"token, which the site would publish. Give the plain address, such as {_EXAMPLE}"
        )
    parts = _ADDRESS.fullmatch(address)
    if parts is None:
        raise InputError(
            f"Give --repository the https address of a git repository, such as {_EXAMPLE}. "
            "The names in it may have only the letters A to Z, digits and the signs - _ . ~"
        )
    host = parts["host"].lower()
    if host in ("www.github.com", "www.gitlab.com"):
        host = host.removeprefix("www.")
    names = parts["path"].split("/")[1:]
    if not _is_front_page(host, names):
        raise InputError(
            "The address after --repository is not that of a repository's front page. "
            f"It must end with the repository's name, as in {_EXAMPLE}"
        )
    return Repository(host, "/".join(names))


def _is_front_page(host: str, names: list[str]) -> bool:
    """False for the page of an owner, a branch or a file, where the address shows that."""
    if {"-", ".", ".."} & set(names):  # GitLab puts "-" before a page inside a repository
        return False
    if host == "github.com":
        return len(names) == 2
    if host == "gitlab.com":
        return len(names) >= 2  # a group can hold groups
    return True
