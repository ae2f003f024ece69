"""The shared page's address as a QR code: in the terminal, and on a page for the projector."""

import sys
from collections.abc import Mapping
from pathlib import Path

import segno

from rds_field.support.files import write_text
from rds_papers.languages.language import ENGLISH, Language, notice_of
from rds_papers.site.templating import render

_SQUARES = "▀▄█"  # with which the code is drawn in a terminal


def print_code(address: str) -> None:
    """Print the code, unless the terminal has no characters to draw it."""
    try:
        _SQUARES.encode(sys.stdout.encoding or "ascii")
    except UnicodeEncodeError:
        return
    segno.make_qr(address).terminal(compact=True, border=2)


def write_invitation(path: Path, addresses: Mapping[str, str], language: str | None) -> Path:
    """Write the page for the projector. ``addresses`` has the name of each one's connection."""
    words = Language(language or ENGLISH)
    page = render(
        "invitation.html",
        language=words,
        title=words.say("How to count a hidden population"),
        advice=words.say("Join this computer's Wi-Fi. Then scan the QR code, or type the address."),
        notice=notice_of(words),
        addresses=addresses,
        codes={address: _picture_of(address) for address in addresses},
    )
    write_text(path, page)
    return path


def _picture_of(address: str) -> str:
    return str(segno.make_qr(address).svg_data_uri(light="#fff", scale=10))
