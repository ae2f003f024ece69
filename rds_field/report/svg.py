"""A figure as an image whose text the browser draws, so that labels show in any script."""

import base64
import io
import re
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from rds_field.formats.write import NOT_XML

# With a fixed salt, a rerun gives the same file.
_STYLE: dict[Any, str] = {"svg.fonttype": "none", "svg.hashsalt": "rds-core"}
_NO_METADATA = dict.fromkeys(["Creator", "Date", "Format", "Type"])
# Matplotlib lays text out in its own font, which is wide. So a browser's usual one has room.
_FONTS = re.compile(r"font-family: [^;\"]*")


def embedded(figure: Figure) -> str:
    """The figure as SVG, in base 64."""
    image = io.StringIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # it only measures them
        figure.savefig(image, format="svg", dpi=160, metadata=_NO_METADATA)
    svg = _FONTS.sub("font-family: sans-serif", NOT_XML.sub(" ", image.getvalue()))
    return base64.b64encode(svg.encode()).decode()
