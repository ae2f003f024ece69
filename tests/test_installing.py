"""What is declared, what is pinned, and how ``run_all.py`` sets it up."""

import ast
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer.core
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from rds_papers.runner.notebooks import read_notebook, select

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
# The only code that may import what an extra installs.
USERS_OF_EXTRAS = {
    "rds_papers/article/": "article",
    "rds_papers/engine/cluster.py": "cluster",
    "rds_papers/kit/": "site",
    "rds_papers/site/": "site",
}


def names(requirements):
    return {canonicalize_name(Requirement(line).name) for line in requirements}


def imported(path):
    code = read_notebook(path).code if path.suffix == ".ipynb" else [path.read_text("utf-8")]
    for node in (node for source in code for node in ast.walk(ast.parse(source))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            modules = [node.module] if hasattr(node, "module") else [n.name for n in node.names]
            yield from (module.partition(".")[0] for module in modules)


def test_every_import_is_declared():
    providers = packages_distributions()
    helpers = {path.stem for path in (ROOT / "tests").iterdir()}
    undeclared = set()
    for pattern in ("rds_*/**/*.py", "notebooks/**/*.ipynb", "tests/**/*.py"):
        for path in ROOT.glob(pattern):
            place = path.relative_to(ROOT).as_posix()
            extras = [extra for start, extra in USERS_OF_EXTRAS.items() if place.startswith(start)]
            if place.startswith("tests/"):
                extras = ["test", "site", "cluster"]
            declared = names(PROJECT["dependencies"]).union(
                *(names(EXTRAS.get(e, ())) for e in extras)
            )
            if place.startswith("tests/odk/"):
                lines = (ROOT / "tests/odk/requirements.txt").read_text("utf-8").splitlines()
                declared |= names(line for line in lines if not line.startswith("#"))
                providers.setdefault("jpype", ["jpype1"])  # also where it is not installed
            for module in set(imported(path)) - sys.stdlib_module_names:
                ours = module.startswith("rds_") or module in helpers
                if not ours and not names(providers.get(module, [module])) & declared:
                    undeclared.add(f"{place}: {module}")
    assert not undeclared


def test_the_pins_satisfy_what_is_declared():
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    declared = [*PROJECT["dependencies"], *EXTRAS["test"], *EXTRAS["cluster"], *EXTRAS["ci"]]
    for system, machine in [("darwin", "x86_64"), ("linux", "aarch64"), ("win32", "AMD64")]:
        here = {"sys_platform": system, "platform_machine": machine}
        pinned = {
            pin.name: str(pin.specifier).removeprefix("==")
            for pin in pins
            if not pin.marker or pin.marker.evaluate(here)
        }
        for each in map(Requirement, declared):
            if each.name != "rds-core" and (not each.marker or each.marker.evaluate(here)):
                assert pinned[canonicalize_name(each.name)] in each.specifier, (each, system)


def test_the_conda_environment_agrees():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    python, pip, *packages, by_pip = listed
    assert (python, pip) == ("python=3.13", "pip")
    assert by_pip == {"pip": ["-e .[test]"]}
    assert set(packages) <= set(PROJECT["dependencies"])
    assert names(packages) >= {"numpy", "numba", "scipy", "pandas", "matplotlib", "seaborn"}


def test_typer_is_told_not_to_expand_stars_on_windows(cli, monkeypatch, tmp_path):
    (tmp_path / "fig4").touch()
    monkeypatch.chdir(tmp_path)
    for module in filter(None, [typer.core, sys.modules.get("click.core")]):
        monkeypatch.setattr(module, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    assert 'Unknown target "fig*"' in cli("reproduce", "fig*").stderr


def test_an_old_python_gets_the_message_about_versions():
    source = (ROOT / "run_all.py").read_text(encoding="utf-8")
    ast.parse(source, feature_version=(3, 6))
    # Python 3.8 cannot evaluate list[str], and neither can this stand-in.
    old = "import sys; sys.version_info = (3, 8, 18); list = set = dict = None\n"
    old += f"__file__ = {str(ROOT / 'run_all.py')!r}\n"
    run = subprocess.run([sys.executable, "-c", old + source], capture_output=True, text=True)
    assert run.stderr.startswith("rds-core needs Python 3.11 or newer")


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """``run_all.py`` in a folder of its own. It makes real environments, but pip only pretends."""
    folder = tmp_path / "clone"
    folder.mkdir()
    for name in ("run_all.py", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    (folder / "rds_core").mkdir()
    (folder / "rds_core" / "__init__.py").touch()
    really_run = subprocess.run

    def run_all(*arguments, folder=folder, pip_status=0):
        commands = []

        def run(command, **options):
            if command[1] != "-m":
                return really_run(command, **options)
            commands.append(" ".join(map(str, command[2:])))
            if command[2] == "venv":
                return really_run([*command, "--without-pip"], **options)
            if command[2] == "pip":
                (libraries,) = folder.glob(".venv/[Ll]ib/**/site-packages")
                (libraries / "_rds_core.pth").write_text(str(folder), encoding="utf-8")
            return subprocess.CompletedProcess(command, pip_status * (command[2] == "pip"))

        spec = importlib.util.spec_from_file_location("run_all", folder / "run_all.py")
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        with monkeypatch.context() as patch:
            patch.setattr(subprocess, "run", run)
            patch.setattr("signal.signal", lambda *_: None)
            patch.setattr(module, "installed_here", lambda: False)
            module.main(list(arguments))
        return commands

    run_all.venv = folder / ".venv"
    return run_all


def test_each_mode_installs_only_what_it_needs(clone):
    def installed(commands):
        return re.findall(r"-c requirements.txt -e (\S+)", "\n".join(commands))

    assert installed(clone()) == ["."]
    assert clone("fig1") == ["rds_core reproduce fig1"]
    assert clone("--form", "my.csv") == ["rds_core form my.csv"]
    with pytest.raises(SystemExit, match="set-up failed"):
        clone("--site", pip_status=1)
    assert clone("--lab") == ["rds_core lab"]
    site = clone("--site", "--quick")
    assert (installed(site), site[-1]) == ([".[site]"], "rds_core site --quick")
    assert installed(clone("--scheduler=tcp://127.0.0.1:1")) == [".[cluster,site]"]
    assert installed(clone("--test")) == [".[article,cluster,site,test]"]


def test_packing_checks_its_options_before_the_set_up_and_takes_the_sites_tools(clone):
    with pytest.raises(SystemExit, match="2"):
        clone("--pack", "android")
    assert not clone.venv.exists()
    commands = clone("--pack", "macos", "--python", "3.12", "--out", "usb")
    assert commands[1].endswith("-e .[site]")
    assert commands[-1] == "rds_papers.kit macos --python 3.12 --out usb"


def test_a_folder_that_cannot_be_written_gives_no_traceback(tmp_path):
    (tmp_path / "output").touch()
    command = [sys.executable, ROOT / "run_all.py", "--explore", "--no-browser"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 1 and run.stderr.startswith("Error: ") and "output" in run.stderr


def test_help_comes_at_once_and_names_every_mode_option_and_target(clone, cli, capsys):
    of_reproduce = set(re.findall(r"--\w+", cli("reproduce", "--help").stdout)) - {"--help"}
    assert clone("--help") == clone("fig6", "-h") == [] and not clone.venv.exists()
    words = set(re.findall(r"[-\w]+", capsys.readouterr().out))
    modes = {"--explore", "--form", "--lab", "--slides", "--site", "--pack", "--test"}
    assert words >= modes | of_reproduce
    targets = {each.target for each in select(["all"])}
    assert targets - words == {f"fig{number}" for number in (2, 3, 4, 5, 7)}  # "fig1 to fig8"


@pytest.mark.parametrize("fault", ["moved", "half made", "its Python is gone"])
def test_a_broken_environment_is_made_again(fault, clone, tmp_path):
    folder = clone.venv.parent
    if fault == "half made":
        with pytest.raises(SystemExit):
            clone(pip_status=1)
    else:
        clone()
    (clone.venv / "old").touch()
    if fault == "moved":
        folder = folder.rename(tmp_path / "elsewhere")
    elif fault == "its Python is gone":
        for python in clone.venv.glob("*/python*"):
            if not python.is_dir():
                python.unlink()
                python.symlink_to(tmp_path / "gone") if os.name != "nt" else python.touch()
    assert [line.split()[0] for line in clone(folder=folder)][:2] == ["venv", "pip"]
    assert not (folder / ".venv" / "old").exists()
    assert json.loads((folder / ".venv" / "installed.json").read_text())["python"]
    assert clone(folder=folder) == ["rds_core reproduce"]


def test_a_letter_in_the_path_does_not_reach_the_pth_file(clone, tmp_path):
    folder = clone.venv.parent.rename(tmp_path / "Ángel é")
    clone(folder=folder)  # it is stamped only if its Python imports the package from there
    (file,) = folder.glob(".venv/[Ll]ib/**/_rds_core.pth")
    assert file.read_bytes().isascii() and (folder / ".venv" / "installed.json").exists()


def test_an_environment_that_cannot_import_the_package_is_not_stamped(clone):
    (clone.venv.parent / "rds_core" / "__init__.py").write_text("raise ImportError")
    with pytest.raises(SystemExit, match="cannot import rds_core"):
        clone()
    assert not (clone.venv / "installed.json").exists()


def test_the_checkout_is_known_under_another_name_but_a_copy_is_not(tmp_path, monkeypatch):
    spec = importlib.util.spec_from_file_location("run_all", ROOT / "run_all.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    monkeypatch.setattr(module, "ROOT", ROOT / "tests" / "..")
    assert module.imports_this_checkout(sys.executable)
    (tmp_path / "rds_core").mkdir()
    shutil.copy(ROOT / "rds_core" / "__init__.py", tmp_path / "rds_core")
    monkeypatch.setattr(module, "ROOT", tmp_path)
    assert not module.imports_this_checkout(sys.executable)


def test_the_floors_exclude_versions_that_are_known_to_fail():
    failing = {
        "seaborn": "0.13.1",  # draws empty figures with pandas 3
        "jupyter-server": "2.19",  # cannot encrypt
        "ipykernel": "7.3",  # these two can hang
        "pyzmq": "25.1.2",
    }
    allowed = {each.name: each.specifier for each in map(Requirement, PROJECT["dependencies"])}
    assert [name for name, version in failing.items() if version in allowed[name]] == []


def test_python_for_arm_on_windows_is_told_to_use_x64(clone, monkeypatch):
    monkeypatch.setattr("sysconfig.get_platform", lambda: "win-arm64")
    with pytest.raises(SystemExit, match="x64"):
        clone()
    assert not clone.venv.exists()


def test_git_ignores_what_the_manuals_commands_write():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    text = "\n".join(page.read_text(encoding="utf-8") for page in pages)
    written = set(re.findall(r"--(?:report|out) (\w+\.\w+)", text))
    ignored = (ROOT / ".gitignore").read_text(encoding="utf-8").split()
    assert {"report.html", "table.xlsx"} <= written <= set(ignored)
    assert {"*.key", "new_survey.xlsx"} <= set(ignored)


def test_the_workflows_actions_are_past_node_20():
    first = {"checkout": 5, "setup-python": 6, "cache": 5}
    first |= {"upload-pages-artifact": 5, "deploy-pages": 5}
    text = "".join(path.read_text("utf-8") for path in ROOT.glob(".github/workflows/*.yml"))
    used = re.findall(r"uses: actions/(\S+)@v(\d+)", text)
    assert used and [name for name, version in used if int(version) < first[name]] == []
