"""The look that all figures share. Nothing here touches pyplot or matplotlib's global settings."""

import io
from typing import TYPE_CHECKING, Any

import numpy as np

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
    codes = np.frombuffer(pixels, "<u4") & 0xFFFFFF
    present, counts = np.unique(codes, return_counts=True)
    colours = (present[:, None] >> np.array([0, 8, 16]) & 255).astype(np.float32)
    palette, nearest = _palette(colours, counts)
    lookup = np.zeros(1 << 24, np.uint8)
    lookup[present] = nearest
    image, content = Image.frombytes("P", size, lookup[codes].tobytes()), io.BytesIO()
    image.putpalette(palette.astype(np.uint8).tobytes())
    image.save(content, "png")
    return content.getvalue()


def _palette(colours: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Add, each time, the colour whose pixels are served worst. Pillow's palettes tint large pale fills."""
    chosen: list[int] = []
    lengths = np.sum(colours**2, 1)
    errors, nearest = np.full(len(colours), 1e6, np.float32), np.zeros(len(colours), np.uint8)
    while len(chosen) < 256 and errors.any():
        worst = int((errors * counts).argmax())
        distances = lengths - 2 * (colours @ colours[worst]) + lengths[worst]
        nearest[distances < errors] = len(chosen)
        errors = np.minimum(errors, distances)
        chosen.append(worst)
    return colours[chosen], nearest
