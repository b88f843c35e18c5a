"""The units, levels and colours in which forecasters are used to see each field."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from blinova.verification.scores import Values

CHART_UNITS = {
    "zg": ("dam", 0.1),
    "ps": ("hPa", 0.01),
    "psl": ("hPa", 0.01),
    "hus": ("g/kg", 1000.0),
    "pr": ("mm/day", 86400.0),
}
PALETTES = {
    "height": ("#9488c6", "#82ade0", "#aad6ec", "#dcf1ee", "#fcf9dc", "#fde4ab", "#f7bd8f"),
    "signed": ("#1f4f91", "#5b9bd0", "#bcdbee", "#f8f8f5", "#f8f8f5", "#fbd2b5", "#e5825f", "#a82424"),
    "amount": ("#ffffff", "#d9efc4", "#8fd0bb", "#45a6c6", "#2a64ab", "#33307f"),
}
AMOUNTS = ("pr", "hus", "hur", "clw", "cli", "cl", "clt", "prw")
SIGNED = ("ua", "va", "wap", "vorticity", "divergence")


@dataclass(frozen=True)
class Scale:
    """Values times `factor` are in `unit`, as `levels` are. Maps that share a scale can be compared by eye."""

    factor: float
    unit: str
    levels: Values
    palette: str

    @classmethod
    def of(cls, field: xr.DataArray, values: Values, *, signed: bool | None = None) -> "Scale":
        """A scale for a field of this kind that spans `values`. A signed one is symmetric about a white zero."""
        from matplotlib.ticker import MaxNLocator

        unit, factor = CHART_UNITS.get(str(field.name), (str(field.attrs.get("units", "")), 1.0))
        known = values[np.isfinite(values)] * factor
        known = known if known.size else np.zeros(1)
        if signed or (signed is None and field.name in SIGNED):
            reach = float(np.percentile(np.abs(known), 99.7)) or float(np.abs(known).max()) or 1.0
            half = np.asarray(MaxNLocator(9, steps=[1, 2, 4, 5, 10]).tick_values(0, reach))
            return cls(factor, unit, np.concatenate([-half[:0:-1], half[1:]]), "signed")
        low, high = float(known.min()), float(known.max())
        if high - low <= 1e-9 * abs(high):  # a constant field: rounding must not show as weather
            low, high = low - 1e-3 * (abs(low) or 1), high + 1e-3 * (abs(high) or 1)
        steps = [1, 2, 4, 6, 8, 10] if field.name == "zg" else [1, 2, 4, 5, 10]
        levels = np.asarray(MaxNLocator(22, steps=steps).tick_values(low, high))
        return cls(factor, unit, levels, "amount" if field.name in AMOUNTS else "height")

    @property
    def interval(self) -> float:
        return float(self.levels[1] - self.levels[0])

    @property
    def colours(self) -> Any:
        from matplotlib.colors import LinearSegmentedColormap

        colours = PALETTES[self.palette]
        if self.palette == "signed":
            places = (0, 0.2, 0.38, 0.49, 0.51, 0.62, 0.8, 1)
            return LinearSegmentedColormap.from_list(self.palette, list(zip(places, colours, strict=True)))
        return LinearSegmentedColormap.from_list(self.palette, colours)
