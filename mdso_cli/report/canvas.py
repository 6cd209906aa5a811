"""The look that the page's plots share, and their way into the page."""

from base64 import b64encode
from contextlib import AbstractContextManager
from dataclasses import dataclass
from io import BytesIO

from matplotlib import style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

BLUE = "#2463a8"
PALE_BLUE = "#cfe0f3"
ORANGE = "#d1491f"
GREY = "#b6bcc4"
_INK = "#3d4651"

_WIDTH_INCHES = 10
_DOTS_PER_INCH = 150  # still sharp on a dense screen

_STYLE = {
    "font.size": 9,
    "text.color": _INK,
    "axes.edgecolor": GREY,
    "axes.labelcolor": _INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "xtick.color": _INK,
    "ytick.color": _INK,
    "legend.frameon": False,
}


@dataclass(frozen=True)
class Picture:
    """A plot as pixels, whose size does not grow with the number of reads."""

    description: str
    data_uri: str


def house_style() -> AbstractContextManager[None]:
    """Also shuts out the user's matplotlibrc, so that one layout always gives one page."""
    return style.context(["default", _STYLE])


def new_figure(height_inches: float) -> Figure:
    return Figure(figsize=(_WIDTH_INCHES, height_inches), dpi=_DOTS_PER_INCH, layout="constrained")


def to_picture(figure: Figure, description: str) -> Picture:
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    image = Image.frombytes("RGBA", size, pixels).convert("RGB")
    png = BytesIO()
    # A palette keeps even a cloud of noise small.
    image.quantize(method=Image.Quantize.FASTOCTREE).save(png, "png")
    return Picture(description, "data:image/png;base64," + b64encode(png.getvalue()).decode())


def length_unit(length: int) -> tuple[str, int]:
    """The name and size of the unit that suits an axis of this many bases."""
    return ("Mb", 1_000_000) if length >= 1_000_000 else ("kb", 1000)
