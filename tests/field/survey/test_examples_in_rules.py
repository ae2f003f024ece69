"""The examples that explain the rules of reading and checking are true."""

import doctest
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
FOLDERS = ("rds_field/reading", "rds_field/checks", "rds_core/answers")
FILES = [
    *(file for folder in FOLDERS for file in sorted((ROOT / folder).rglob("*.py"))),
    ROOT / "rds_core/support/counting.py",
    ROOT / "rds_field/support/pasted_path.py",
]


def module_name(file):
    return ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


@pytest.mark.parametrize("folder", FOLDERS)
def test_each_folder_is_still_there(folder):
    assert (ROOT / folder / "__init__.py") in FILES


@pytest.mark.parametrize("name", [module_name(file) for file in FILES])
def test_the_examples_give_what_they_say(name):
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    assert not doctest.testmod(import_module(name), verbose=False, optionflags=flags).failed
