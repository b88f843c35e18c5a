"""One map in a figure, and the things that can be drawn on it by latitude and longitude."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from blinova.charts.maps import background
from blinova.charts.maps.view import View
from blinova.charts.style import BLUE, GREY, INK, RED, blank_figure, plain
from blinova.verification.scores import Values

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COAST = "#5d5548"
LABEL_GAP_INCHES = 0.27


class Map:
    """`axes` is matplotlib's, in the coordinates of `view.project`. Titles and labels are taken as plain text."""

    def __init__(self, axes: "Axes", view: View) -> None:
        self.axes, self.view = axes, view
        self._taken: list[tuple[float, float]] = []
        axes.set(xlim=view.extent[:2], ylim=view.extent[2:], aspect="equal", autoscale_on=False)
        self._inches = np.asarray(axes.get_position().size) * axes.figure.bbox.size / axes.figure.dpi
        self._frame = self._draw_frame()
        self._draw_background()

    def title(self, text: str, detail: str = "") -> None:
        """A bold title on the left, and a smaller one on the right."""
        self.axes.text(0, 1.015, plain(text), size=11, weight="bold", color=INK, **self._above("left"))
        self.axes.text(1, 1.015, plain(detail), size=9, color=INK, **self._above("right"))

    def shade(self, values: xr.DataArray | Values, levels: ArrayLike, colours: Any, extend: str = "both") -> Any:
        """Fill between levels of a field, or of its `view.sample`. The result goes to `colour_bar`."""
        filled = self.axes.contourf(
            *self.view.raster, self._sampled(values), levels=levels, cmap=colours, extend=extend, zorder=1
        )
        filled.set_clip_path(self._frame)
        return filled

    def colour_bar(self, shaded: Any, label: str) -> None:
        """A key below the map."""
        from matplotlib.ticker import MaxNLocator

        inch = 1 / self._inches[1]
        slot = self.axes.inset_axes((0.12, -(0.22 if self.view.pole else 0.42) * inch, 0.76, 0.11 * inch))
        bar = self.axes.figure.colorbar(shaded, cax=slot, orientation="horizontal")
        levels = getattr(shaded, "levels", None)
        if levels is None:
            bar.locator = MaxNLocator(6)
        else:
            stride = -(-len(levels) // 7)
            ticks = levels[::stride]
            if np.allclose(levels, -levels[::-1], atol=0):
                ticks = np.unique(np.outer([-1, 1], [0, *levels[levels > 0][stride - 1 :: stride]]))
            bar.set_ticks(ticks, labels=[f"{tick + 0:.6g}" for tick in ticks])
        bar.set_label(plain(label), size=9, color=INK, labelpad=2)
        slot.tick_params(labelsize=8, length=2, color=GREY, labelcolor=INK)
        slot.spines["outline"].set(color=GREY, linewidth=0.5)

    def isolines(self, values: xr.DataArray | Values, levels: ArrayLike, *, labels: bool = True, **style: Any) -> None:
        """Lines at the levels of a field, or of its `view.sample`. `style` is that of a LineCollection."""
        import contourpy

        tracer = contourpy.contour_generator(*self.view.raster, self._sampled(values), line_type="Separate")
        traced: dict[float, Any] = {level: tracer.lines(level) for level in np.atleast_1d(levels).tolist()}
        self.labelled_lines(traced, labels=labels, **style)

    def labelled_lines(self, traced: Mapping[float, Sequence[Values]], *, labels: bool = True, **style: Any) -> None:
        """Lines by their level, each as rows of x and y from `view.project`."""
        from matplotlib.collections import LineCollection

        options: dict[str, Any] = {"colors": INK, "linewidths": 0.7, "zorder": 4} | style
        self._add(LineCollection([line for lines in traced.values() for line in lines], **options))
        for level, lines in traced.items() if labels else ():
            for line in lines:
                self._label(line, f"{level + 0:.6g}")

    def centre(self, lat: float, lon: float, is_high: bool, value: str = "") -> None:
        """An H or an L with its value. Marks that would overlap are left out, so draw the main ones first."""
        x, y = self.view.project([lat], [lon])
        if not self.view.shows(x, y, 0.03).all() or not self._is_free(x, y, 1.2).all():
            return
        place, colour = (float(x[0]), float(y[0])), RED if is_high else BLUE
        self._taken += [place, (place[0], place[1] - 0.1 * self._units_per_inch())]
        common: dict[str, Any] = {"ha": "center", "weight": "bold", "zorder": 7, "path_effects": _halo(2)}
        self.axes.text(*place, "H" if is_high else "L", va="center", size=13, color=colour, **common)
        self.axes.annotate(value, place, (0, -7), textcoords="offset points", va="top", size=7, color=INK, **common)

    def line(self, lat: ArrayLike, lon: ArrayLike, **style: Any) -> None:
        """A line through points, broken where it leaves by one side of the map and returns by the other."""
        x, y = self.view.project(lat, lon)
        jumps = np.flatnonzero(np.abs(np.diff(x)) > 180) + 1
        x, y = np.insert(x, jumps, np.nan), np.insert(y, jumps, np.nan)
        style.setdefault("zorder", 5)
        self.axes.plot(x, y, **style)[0].set_clip_path(self._frame)

    def points(self, lat: ArrayLike, lon: ArrayLike, **style: Any) -> Any:
        """Marks, with the options of `Axes.scatter`."""
        style.setdefault("zorder", 6)
        x, y = self.view.project(lat, lon)
        marks = self.axes.scatter(x, y, **style)
        marks.set_clip_path(self._frame)
        return marks

    def _sampled(self, values: xr.DataArray | Values) -> Any:
        return np.ma.masked_invalid(self.view.sample(values) if isinstance(values, xr.DataArray) else values)

    def _above(self, side: str) -> dict[str, Any]:
        return {"transform": self.axes.transAxes, "ha": side, "va": "bottom"}

    def _units_per_inch(self) -> float:
        return float((self.view.extent[1] - self.view.extent[0]) / self._inches[0])

    def _is_free(self, x: Values, y: Values, room: float = 1.0) -> np.ndarray:
        taken = np.reshape(self._taken, (-1, 2))
        distances = np.hypot(x[:, None] - taken[:, 0], y[:, None] - taken[:, 1])
        return np.asarray((distances > room * LABEL_GAP_INCHES * self._units_per_inch()).all(1))

    def _label(self, line: Values, text: str) -> None:
        """Write on a line where it runs most nearly level, and again every few inches."""
        steps = np.diff(line, axis=0)
        along = np.cumsum(np.hypot(*steps.T)) / self._units_per_inch()
        if not along.size or not along[-1] > 0.9:
            return
        x, y = ((line[1:] + line[:-1]) / 2).T
        angle = (np.degrees(np.arctan2(steps[:, 1], steps[:, 0])) + 90) % 180 - 90
        stretch = (along / along[-1] * 0.999 * max(1, round(along[-1] / 4))).astype(int)
        box = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
        for each in range(stretch[-1] + 1):
            free = np.flatnonzero((stretch == each) & self.view.shows(x, y, 0.03) & self._is_free(x, y))
            if free.size:
                at = free[np.abs(angle[free]).argmin()]
                self._taken.append((x[at], y[at]))
                self.axes.text(
                    x[at], y[at], text, rotation=angle[at], size=6.5, color=INK, ha="center", va="center", bbox=box,
                    zorder=6,
                )  # fmt: skip

    def _add(self, artist: Any) -> None:
        self.axes.add_artist(artist).set_clip_path(self._frame)

    def _draw_frame(self) -> Any:
        from matplotlib.patches import Circle, Rectangle

        left, right, bottom, top = self.view.extent
        frame = Circle((0, 0), right) if self.view.is_disc else Rectangle((left, bottom), right - left, top - bottom)
        frame.set(fill=False, edgecolor=INK, linewidth=0.9, zorder=8, clip_on=False)
        return self.axes.add_artist(frame)

    def _draw_background(self) -> None:
        from matplotlib.collections import LineCollection
        from matplotlib.patches import PathPatch

        land, coast = background.land_and_coast(self.view)
        self._add(PathPatch(land, facecolor=COAST, edgecolor="none", alpha=0.15, zorder=2))
        self._add(PathPatch(coast, fill=False, edgecolor=COAST, linewidth=0.6, zorder=3))
        if self.view.pole:
            self.axes.set_axis_off()
            lines = background.polar_graticule(self.view)
            self._add(LineCollection(lines, colors=GREY, linewidths=0.45, alpha=0.8, zorder=2))
            return
        left, right, bottom, top = self.view.extent
        step = background.spacing(self.view)
        lons, lats = _multiples(left, right, 2 * step), _multiples(bottom, top, step)
        self.axes.set_xticks(lons, [background.degrees_east(lon) for lon in lons])
        self.axes.set_yticks(lats, [background.degrees_north(lat) for lat in lats])
        self.axes.tick_params(labelsize=8, length=2, color=GREY, labelcolor=INK)
        self.axes.grid(color=GREY, linewidth=0.35, alpha=0.7)


def _multiples(low: float, high: float, step: float) -> Sequence[float]:
    return [step * count for count in range(int(np.ceil(low / step)), int(np.floor(high / step)) + 1)]


def _halo(width: float) -> list[Any]:
    from matplotlib.patheffects import withStroke

    return [withStroke(linewidth=width, foreground="white")]


def new_maps(
    view: View | xr.DataArray | xr.Dataset, rows: int = 1, columns: int = 1, *, title: str = "", width: float = 0.0
) -> tuple["Figure", list[Map]]:
    """A figure of maps, row by row, each `width` inches wide and with room for its title and its colour bar."""
    view = view if isinstance(view, View) else View.of(view)
    width = width or min(11.4 / columns - 0.3, 6.0 * view.aspect, 9.0)
    left, right, below, above = (0.15, 0.15, 0.72, 0.38) if view.pole else (0.5, 0.25, 0.92, 0.38)
    left, right = (side + max(0.0, 4.2 - width) / 2 * (columns < 3) for side in (left, right))
    height = width / view.aspect
    across, down = left + width + right, below + height + above
    whole = np.array([columns * across, rows * down + (0.42 if title else 0.0)])
    figure = blank_figure((whole[0], whole[1]))
    figure.text(0.5, 1 - 0.14 / whole[1], plain(title), ha="center", va="top", size=13, weight="bold", color=INK)
    maps = []
    for row, column in np.ndindex(rows, columns):
        box = np.array([[column * across + left, (rows - 1 - row) * down + below], [width, height]]) / whole
        maps.append(Map(figure.add_axes(tuple(box.ravel())), view))
    return figure, maps
