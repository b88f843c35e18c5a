"""The many small words on a map: labels of lines, centres and ticks.

They are drawn from outlines that are made once, at a tenth of the cost of a matplotlib Text each.
"""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D, Bbox

from blinova.charts.style import INK, plain

CAPITAL_HEIGHT = 0.729
"""That of the font's capitals and digits, as a share of its size."""


@dataclass(frozen=True)
class Word:
    """Sizes are in points. The `anchor` of the word, in shares of its width and height, lies at `shift` from x, y."""

    text: str
    x: float
    y: float
    size: float = 8.0
    colour: str = INK
    angle: float = 0.0
    anchor: tuple[float, float] = (0.5, 0.5)
    shift: tuple[float, float] = (0.0, 0.0)
    bold: bool = False
    """A bold word has a white halo."""
    boxed: bool = False
    """On a white box, which hides the line that it labels."""


@functools.lru_cache(maxsize=1024)
def _outline(text: str, bold: bool) -> tuple[Path, float]:
    """Of size 1, with its width."""
    font = FontProperties(family="DejaVu Sans", weight="bold" if bold else "normal")
    path = TextPath((0, 0), plain(text), size=1, prop=font)
    points = np.asarray(path.vertices)[np.asarray(path.codes) != Path.CLOSEPOLY, 0]
    return path, float(points.min() + points.max())


class Lettering(Artist):
    """Words at places in the data coordinates of the axes that it is added to. They are not clipped."""

    zorder = 7

    def __init__(self) -> None:
        super().__init__()
        self.words: list[Word] = []
        self.set_clip_on(False)

    def add(self, text: str, x: float, y: float, **style: Any) -> None:
        """`style` is that of a Word."""
        if text.strip():
            self.words.append(Word(text, float(x), float(y), **style))

    def _placed(self, word: Word) -> tuple[Path, Affine2D, Affine2D]:
        """Its outline, and the transforms to pixels of that and of the unit square round it."""
        path, width = _outline(word.text, word.bold)
        pixels = self.get_figure(root=True).dpi / 72  # type: ignore[union-attr]
        corner = np.multiply(word.anchor, (-width, -CAPITAL_HEIGHT)) * word.size * pixels
        place = self.get_transform().transform((word.x, word.y)) + np.multiply(word.shift, pixels)
        turned = Affine2D().scale(word.size * pixels).translate(*corner).rotate_deg(word.angle).translate(*place)
        origin = turned.get_matrix()[:2, 2]
        turned.translate(*(origin.round() - origin))  # a baseline between two rows of pixels would blur
        box = Affine2D().scale(width + 0.1, CAPITAL_HEIGHT + 0.3).translate(-0.05, -0.15).get_matrix()
        return path, turned, Affine2D(turned.get_matrix() @ box)

    def draw(self, renderer: Any) -> None:
        pen = renderer.new_gc()
        pen.set_snap(False)
        pen.set_joinstyle("round")
        pen.set_foreground("white")
        for word in self.words:
            path, to_pixels, box = self._placed(word)
            if word.bold:
                pen.set_linewidth(2)
                renderer.draw_path(pen, path, to_pixels)
            pen.set_linewidth(0)
            if word.boxed:
                renderer.draw_path(pen, Path.unit_rectangle(), box, (1, 1, 1, 0.85))
            renderer.draw_path(pen, path, to_pixels, to_rgba(word.colour))
        pen.restore()

    def get_window_extent(self, renderer: Any = None) -> Bbox:
        """So that a layout leaves room for the ticks."""
        boxes = [Bbox.unit().transformed(self._placed(word)[2]) for word in self.words]
        return Bbox.union(boxes) if boxes else super().get_window_extent(renderer)
