"""A digest of the code behind a module, so that nothing made by older code is reused."""

import hashlib
import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(r"^\s*from (rds_[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_BY_NAME = re.compile(r'"(rds_[\w.]*):(\w+)"')  # for pkgutil.resolve_name
_DATA_FILE = re.compile(r'Path\(__file__\)\.with_name\("([^"]+)"\)')  # such as fitted weights


@cache
def fingerprint(module: str) -> str:
    """Digest the source of ``module`` and of every module of this project that it imports."""
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources:
            sources[name], imports = _read(name)
            waiting.extend(imports)
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


def _path(module: str) -> Path:
    return PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _read(module: str) -> tuple[str, list[str]]:
    """A digest of one module's source and data files, and the modules it imports."""
    source = _path(module).read_text(encoding="utf-8")
    imports = []
    for origin, names in _IMPORT.findall(source) + _BY_NAME.findall(source):
        candidates = [origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))]
        imports += [name for name in candidates if _path(name).is_file()]
    files = [_path(module).with_name(name) for name in _DATA_FILE.findall(source)]
    data = [file.read_bytes() for file in files if file.is_file()]
    return hashlib.sha256(b"".join([source.encode(), *data])).hexdigest(), imports
