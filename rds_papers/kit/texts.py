"""The kit's own words: for the learners, for the teacher, and in credit of the data."""

from collections.abc import Sequence
from pathlib import Path

from rds_papers.datasets.download import Source
from rds_papers.kit.laptop import NEEDS
from rds_papers.kit.options import Order

_INSTALLERS = {
    "windows": "Windows installer (64-bit)",
    "macos": "macOS 64-bit universal2 installer",
}
_INSTALL_PYTHON = {
    "windows": "Run its installer, which your teacher has put beside this folder.",
    "macos": "Run its installer, which your teacher has put beside this folder.",
    "linux": "Ask your teacher. The command python3 --version shows what you have.",
}
_OPEN_A_TERMINAL = {
    "windows": "Open the folder. Click the address bar, type cmd and press Enter.",
    "macos": "Open the app Terminal. Type cd and a space, drag the folder into\n"
    "   the window, and press Return.",
    "linux": 'Right-click in the folder, and choose "Open in Terminal".',
}
_START_HERE = """\
rds-core, for a room with no internet

This kit is for {needs},
with Python {python}. It needs 2 GB of free disk space.

1. Copy this whole folder from the USB drive to your computer.
   Choose a place that OneDrive or iCloud does not copy{example}.

2. If you do not have Python {python}, install it. Another version will not do.
   {install_python}

3. Open a terminal in your copy of the folder.
   {open_a_terminal}

4. Type one of these commands, and press Enter.

   {program} run_all.py --lab my-workshop      the lessons
   {program} run_all.py --form                 from a survey file to a report

   The first start takes a few minutes. Then your browser opens.
   Leave the terminal open while you work.

These need no Python. Double-click them:

   figures{slash}explore.html     the method, as a guided page
   site{slash}index.html          the lessons, the slides and the manual

If the kit has other people's data, downloads{slash}CREDITS.txt says whose they are.
"""


def write_plain(path: Path, text: str) -> None:
    """Write a text with Windows' line ends, which the editors of all systems can read."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="\r\n")


def start_here(order: Order) -> str:
    """What a learner reads first."""
    windows = order.system == "windows"
    return _START_HERE.format(
        needs=NEEDS[order.system],
        python=order.python,
        example=", such as C:\\rds" if windows else "",
        install_python=_INSTALL_PYTHON[order.system],
        open_a_terminal=_OPEN_A_TERMINAL[order.system],
        program="py" if windows else "python3",
        slash="\\" if windows else "/",
    )


def credits_text(sources: Sequence[Source]) -> str:
    """Who made each data file, and where it came from."""
    if not sources:
        return "This kit holds no data of other people.\n"
    heading = (
        "These files are other people's data, unchanged. The licence of rds-core does not\n"
        "cover them. Cite their authors, and see each source for its terms.\n"
    )
    entries = [
        f"{source.file}\n"
        f"  Holds:   {source.holds}\n"
        f"  Credit:  {source.credit}\n"
        f"  Source:  {source.url}\n"
        f"  SHA-256: {source.sha256}\n"
        for source in sources
    ]
    return "\n".join([heading, *entries])


def for_the_teacher(order: Order, megabytes: float, lacking: Sequence[Source]) -> str:
    """What was packed, and what is left to do."""
    lines = [
        f"The kit is in {order.out} ({megabytes:,.0f} MB). Copy that folder to a USB drive.",
        f"It is for {NEEDS[order.system]}, with Python {order.python}.",
    ]
    if installer := _INSTALLERS.get(order.system):
        lines.append(
            f'Python is not in the kit. Download the "{installer}" of Python {order.python} from '
            "https://www.python.org/downloads/ and put it on the drive, beside the folder."
        )
    else:
        lines.append(
            f'Python is not in the kit. If "python3 --version" on the laptops does not show '
            f"{order.python}, pack again with --python and their version."
        )
    if lacking:
        lines.append(
            f"This computer has not downloaded {len(lacking)} of the files of real data, so the "
            "kit lacks them. The lessons and the form need none. For the network of Fig 7, run "
            '"python run_all.py fig7 --quick", and pack again.'
        )
    lines.append("Learners begin with START-HERE.txt. Try a copy on one laptop before the class.")
    return "\n".join(lines)
