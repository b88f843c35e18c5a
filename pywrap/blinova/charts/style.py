"""The look that all figures share. Nothing here touches pyplot or matplotlib's global settings."""

import io
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INK, GREY = "#1d2733", "#7b8794"
BLUE, RED = "#1f63a8", "#c8402f"
COLOURS = (BLUE, RED, "#2e8b6a", "#e09a1b", "#7a52a3", "#4aa8cf", "#8a5a36", "#d06fa5", GREY)
DOTS_PER_INCH = 100


def blank_figure(size: tuple[float, float], layout: Any = None) -> "Figure":
    """A white figure of `size` inches, with no axes."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, dpi=DOTS_PER_INCH, layout=layout, facecolor="white")
    FigureCanvasAgg(figure)
    return figure


def new_figure(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] | None = None, **options: Any
) -> tuple["Figure", Any]:
    """A figure and its axes, as `Figure.subplots(rows, columns, **options)` gives them. `size` is in inches."""
    figure = blank_figure(size or (min(3.0 + 4.0 * columns, 12.0), 1.2 + 3.0 * rows), "constrained")
    axes = figure.subplots(rows, columns, **options)
    for each in figure.axes:
        each.set_prop_cycle(color=COLOURS)
        each.set_axisbelow(True)
        each.grid(color="#e3e7eb", linewidth=0.7)
        each.tick_params(color=GREY, labelcolor=INK, labelsize=9)
        for side, spine in each.spines.items():
            spine.set(color=GREY, visible=side not in ("top", "right"))
    return figure, axes


def plain(text: object) -> str:
    """A user's text as a label that matplotlib prints as it stands, with no formulas read into it."""
    return str(text).replace("$", r"\$")


def png_bytes(figure: "Figure") -> bytes:
    """The figure as a PNG of 256 colours, which is a third of the size of one in full colour."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    image = Image.frombuffer("RGBA", size, pixels).convert("RGB")
    content = io.BytesIO()
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(content, "png")
    return content.getvalue()
