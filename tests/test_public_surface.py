"""What is promised for all later releases. Add lines to the two *_surface.txt; change none."""

import dataclasses
import inspect
import re
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import typer.main

import rds_core as rds
from rds_core.networks.families import FAMILIES
from rds_core.prevalence import estimate as prevalence
from rds_core.size import methods as size
from rds_papers.commands.app import app
from rds_papers.runner.notebooks import ARTICLE, DEFAULT_TARGETS, RELATED_TARGETS

ROOT = Path(__file__).parents[1]


def arguments(name, function, skip=()):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        place = f"{position}: " * (each.kind == each.POSITIONAL_OR_KEYWORD)
        default = "" if each.default is each.empty else f"={each.default!r}"
        if each.name not in ("self", *skip):
            yield f"{name}({place}{each.name}{default})"


def surface():
    for name in rds.__all__:
        thing = getattr(rds, name)
        yield name
        if not inspect.isclass(thing):
            yield from arguments(name, thing)
        elif dataclasses.is_dataclass(thing):
            members = {field.name for field in dataclasses.fields(thing)} | set(vars(thing))
            for member in (member for member in members if not member.startswith("_")):
                yield f"{name}.{member}"
                if inspect.isfunction(value := getattr(thing, member, None)) or inspect.ismethod(
                    value
                ):
                    yield from arguments(f"{name}.{member}", value)
    for method, entry in size.METHODS.items():
        yield f"size method {method}"
        shared = ("survey", "method", "bootstrap", "rng", "code_error", "faults")
        yield from arguments(f"size method {method}", resolve_name(entry.function), shared)
    yield from (f"prevalence method {method}" for method in prevalence.METHODS)
    yield from (f"family {family}" for family in FAMILIES)
    yield from (f"target {target}" for target in (*DEFAULT_TARGETS, *RELATED_TARGETS, ARTICLE))
    main = typer.main.get_command(app)
    yield from (f"rds-core {name}" for name in main.commands)
    for name, command in {"": main, **main.commands}.items():
        flags = [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]
        yield from (
            f"rds-core {name} {flag}".replace("  ", " ") for flag in flags if flag[0] == "-"
        )


def test_the_public_surface_is_the_pinned_one():
    pinned = (ROOT / "tests" / "public_surface.txt").read_text(encoding="utf-8").splitlines()
    assert sorted(surface()) == pinned


def notebook_surface():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for module in map(import_module, re.findall(r"^\| `(rds_\w+\.\w+)` \|", page, re.M)):
        for name in module.__all__:
            yield f"{module.__name__}.{name}"
            if inspect.isfunction(thing := getattr(module, name)):
                names = inspect.signature(thing).parameters
                yield from (
                    f"{module.__name__}.{name}({i}: {each})" for i, each in enumerate(names)
                )


def test_what_notebooks_may_import_is_pinned_too():
    pinned = (ROOT / "tests" / "notebook_surface.txt").read_text(encoding="utf-8").splitlines()
    assert sorted(notebook_surface()) == pinned


def test_every_public_name_is_documented():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in rds.__all__ if f"`{name}`" not in page] == []
    assert all(getattr(rds, name).__doc__ for name in rds.__all__)


def test_the_version_is_the_packages():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert rds.__version__ == project["version"]


def test_importing_and_asking_for_help_load_nothing_heavy():
    heavy = {"numpy", "numba", "pandas"}
    program = f"import sys, rds_papers.commands.app; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"
