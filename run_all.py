"""Set up .venv if need be, then regenerate the figures. Needs only Python 3.11 or newer.

python run_all.py [ARGS]          make the figures and tables, as rds-core reproduce does
python run_all.py --explore       the guided page, at once and with no set-up
python run_all.py --form          the form for your own survey
python run_all.py --lab           JupyterLab, on the notebooks
python run_all.py --slides        the workshop's slides
python run_all.py --site [ARGS]   build the site
python run_all.py --pack SYSTEM   a kit for a room with no internet: windows, macos or linux
python run_all.py --test [ARGS]   the tests

Without a target, it makes the 2018 paper: method, theory, fig1 to fig8, table1, table2,
brightkite and reproduction. The other targets are khan2017, handcock2014, gile2015, compare,
real_networks and all. The target article runs nothing: it writes the verdict on all four papers,
figures/replication.pdf, from the saved results.

  -p NAME VALUE        set a notebook's parameter, as in: fig6 -p seeds 2,7,20
  --quick              few trials, to see that everything works
  --seed N             the seed of all trials
  --jobs N             the number of cores; all by default
  --out DIR            where to write
  --cache DIR          where trials are kept
  --offline            never download
  --scheduler ADDRESS  run the trials on this Dask scheduler
"""

import hashlib
import importlib.util
import json
import os
import platform
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent
KIT = None
if (ROOT / "kit.json").exists():  # --pack wrote this folder, and it installs with no internet
    from rds_papers.kit.laptop import Kit

    KIT = Kit(ROOT)

# An older Python must get as far as this, so the whole file keeps to the syntax of Python 3.6.
if sys.version_info < (3, 11):  # noqa: UP036
    if KIT:
        sys.exit(KIT.run_again())
    sys.exit(f"rds-core needs Python 3.11 or newer, and this is {platform.python_version()}.")

VENV = ROOT / ".venv"
COMMANDS = {
    "--test": ["pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadgroup"],
    "--form": ["rds_core", "form"],
    "--lab": ["rds_core", "lab"],
    "--explore": ["rds_core", "explore"],
    "--slides": ["rds_core", "slides"],
    "--site": ["rds_core", "site"],
    "--pack": ["rds_papers.kit"],
}
EXTRAS = {
    "--test": ["test", "article", "site", "cluster"],
    "--site": ["site"],
    "--pack": ["site"],
    "--scheduler": ["cluster"],
    "article": ["article"],
}


def installed_here() -> bool:
    """Whether this interpreter, say a conda environment's, has this checkout installed."""
    if Path(sys.prefix).resolve() == VENV or importlib.util.find_spec("papermill") is None:
        return False
    return imports_this_checkout(sys.executable)


def imports_this_checkout(python: str) -> bool:
    """The files are compared, not their names: on a Mac, "desktop" and "Desktop" are one folder."""
    ours = str(ROOT / "rds_core" / "__init__.py")
    program = f"import os, rds_core; print(os.path.samefile(rds_core.__file__, {ours!a}))"
    return ask(python, program) == "True"


def ask(python: str, program: str) -> str:
    """What a program prints, or "" if that Python does not start."""
    try:
        answer = subprocess.run([python, "-I", "-c", program], capture_output=True)
    except OSError:
        return ""
    return answer.stdout.decode(errors="replace").strip()


def set_up(extras: set[str]) -> str:
    """Bring .venv up to date with the pinned versions, and return its interpreter."""
    python = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
    identify = "import sys; print(ascii(sys.prefix), sys.version_info[:2])"
    sources = [(ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml")]
    if KIT:
        sources.append((ROOT / "kit.json").read_bytes())
    pins = hashlib.sha256(b"".join(sources)).hexdigest()
    stamp = VENV / "installed.json"  # written last, so a half-made environment has none
    try:
        made = json.loads(stamp.read_text())
    except (OSError, ValueError):
        made = {}
    whole = bool(made) and made["python"] == ask(python, identify)  # not moved, its Python there
    if whole and made["pins"] == pins and extras <= set(made["extras"]):
        return python

    variables = None
    if KIT:
        variables = KIT.pip_variables()
        base = KIT.python()
        KIT.prepare()
        say(f"Setting up {VENV} from this kit. This takes a few minutes, once.")
        step([base, "-m", "venv", "--clear", "--without-pip", str(VENV)])
        add_pip = [python, "-m", "pip", "install", "-qq", "--ignore-installed", "pip"]
        step(add_pip, dict(variables, PYTHONPATH=KIT.pip_wheel()))
    elif whole:
        say(f"Updating {VENV}.")
        extras = extras | set(made["extras"])
    else:
        check_platform()
        if VENV.exists():
            say(f"{VENV} is not complete, has been moved, or has lost its Python.")
        say(f"Setting up {VENV}. This takes a few minutes, once.")
        base = getattr(sys, "_base_executable", sys.executable)  # this may be the one in .venv
        step([base, "-m", "venv", "--clear", str(VENV)])
    install = [python, "-m", "pip", "install", "-qq", "--disable-pip-version-check", "--no-compile"]
    project = f".[{','.join(sorted(extras))}]" if extras else "."
    install += ["--only-binary=numba,llvmlite", "-c", "requirements.txt", "-e", project]
    step(install, variables)
    write_path_in_ascii()
    if not imports_this_checkout(python):
        sys.exit(f"The set-up failed: {python} cannot import rds_core from {ROOT}.")
    # pip would do this on one core, and for the libraries' own tests too.
    subprocess.run(
        [python, "-m", "compileall", "-qq", "-j0", "-x", r"\btests\b", VENV], capture_output=True
    )
    made = {"python": ask(python, identify), "pins": pins, "extras": sorted(extras)}
    stamp.write_text(json.dumps(made))
    return python


def write_path_in_ascii() -> None:
    """pip notes this folder in UTF-8, which Python 3.11 on Windows reads in the local code page."""
    for file in VENV.glob("[Ll]ib/**/site-packages/*rds_core.pth"):
        if not file.read_bytes().isascii():
            file.write_text(f"import sys; sys.path.append({str(ROOT)!a})\n", encoding="ascii")


def check_platform() -> None:
    """Stop where the installation is known to fail."""
    if (platform.system(), platform.machine()) == ("Darwin", "x86_64") and sys.version_info[1] > 13:
        sys.exit("On a Mac with an Intel processor, rds-core needs Python 3.11, 3.12 or 3.13.")
    if sysconfig.get_platform() == "win-arm64":
        sys.exit(
            "rds-core cannot be installed in Python for ARM on Windows, which has no pyarrow. "
            'Install the "Windows installer (64-bit)" for x64 from python.org, and use that Python.'
        )


def step(command: list[str], variables: dict[str, str] | None = None) -> None:
    if subprocess.run(command, cwd=ROOT, env=variables).returncode:
        sys.exit("The set-up failed; the lines above say why. Run this again to retry.")


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def main(arguments: list[str]) -> int:
    modes = [flag for flag in COMMANDS if flag in arguments]
    if len(modes) > 1:
        say(f"Choose only one of {' and '.join(modes)}.")
        return 2
    if not modes and {"--help", "-h"} & set(arguments):
        print(__doc__, end="")
        return 0
    if modes == ["--explore"] and set(arguments) <= {"--explore", "--no-browser"}:
        from rds_papers.page.built import copy_built_page, show

        show(copy_built_page(Path("output")), "--no-browser" in arguments)
        return 0
    flags = {word.partition("=")[0] for word in arguments}
    extras = {extra for flag in flags for extra in EXTRAS.get(flag, ())}
    if KIT and extras:
        say(KIT.why_not(next(flag for flag in EXTRAS if flag in flags)))
        return 2
    rest = [word for word in arguments if word not in modes]
    if modes == ["--pack"]:
        from rds_papers.kit.options import read_order

        read_order(rest)  # a mistake is reported now, and not after the set-up
    python = sys.executable if installed_here() else set_up(extras)
    command = COMMANDS[modes[0]] if modes else ["rds_core", "reproduce"]
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the command to handle
    folder = ROOT if "--test" in modes else None
    return subprocess.run([python, "-m", *command, *rest], cwd=folder).returncode


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except OSError as error:  # as on a drive that is full, or can only be read
        sys.exit(f"Error: {error}. Try again in a folder that you may write to, with free space.")
