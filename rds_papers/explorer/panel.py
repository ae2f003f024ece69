"""What the views share: a picture that follows its controls, or a sentence on why it cannot."""

from base64 import b64encode
from html import escape
from io import BytesIO
from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure

from rds_core.support.errors import InputError

WIDTHS: dict[str, Any] = {"layout": {"width": "auto"}, "style": {"description_width": "19em"}}
_BORDER = "border-left: 4px solid #D55E00; padding-left: 0.6em; line-height: 1.6"
_ALERT = f'<p class="mathjax_ignore" role="alert" style="{_BORDER}">{{}}</p>'


class Panel(widgets.VBox):
    """Controls, then a message, a picture and some numbers. A subclass defines ``draw``."""

    about = ""  # what the picture shows

    def __init__(self, *controls: widgets.Widget) -> None:
        self.message, self.numbers = widgets.HTML(), widgets.HTML()
        self.picture = widgets.Image(format="png", layout={"width": "100%", "max_width": "1100px"})
        caption = widgets.HTML(f'<p style="max-width: 1100px; line-height: 1.5">{self.about}</p>')
        super().__init__([*controls, self.message, self.picture, caption, self.numbers])

    def draw(self) -> tuple[Figure, str]:
        """The picture, and the HTML beneath it, for the controls as they stand."""
        raise NotImplementedError

    def refresh(self, _change: object = None) -> None:
        """Redraw. If the settings are impossible, a sentence takes the old picture's place."""
        self.message.value = "Simulating…"
        try:
            figure, numbers = self.draw()
        except InputError as error:
            self.clear(_ALERT.format(escape(str(error))))
            return
        self.picture.value, self.numbers.value = png(figure), numbers
        self.picture.layout.display, self.message.value = "block", "&nbsp;"

    def clear(self, message: str = "") -> None:
        """Take the picture and the numbers away."""
        self.message.value = message
        self.picture.layout.display = "none"
        self.numbers.value = ""

    def still(self) -> bytes:
        """The picture for where widgets do not run, such as the site."""
        return bytes(self.picture.value)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        forms = super()._repr_mimebundle_(**options) | {"text/plain": self.about}
        return forms | ({"image/png": b64encode(image).decode()} if (image := self.still()) else {})


def png(figure: Figure) -> bytes:
    """A figure at the width of a notebook."""
    figure.savefig(image := BytesIO(), format="png", dpi=110)
    return image.getvalue()
