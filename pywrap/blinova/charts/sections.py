"""Zonal means against latitude and pressure."""

from typing import TYPE_CHECKING

import xarray as xr

from blinova.charts.style import INK, new_row, panel_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def section_figure(zonal: xr.Dataset, when: str) -> "Figure":
    """Wind, vertical motion and temperature, from `ua`, `wap` and `ta` on (plev, lat)."""
    from matplotlib.ticker import MaxNLocator

    figure, axes = new_row(3, (12, 3.8), f"Zonal means, {when}", sharey=True)
    panels = {
        "Zonal wind, m/s": (zonal["ua"], True),
        "Omega, hPa/day (red sinks)": (zonal["wap"] * 864, True),
        "Temperature, °C": (zonal["ta"] - 273.15, False),
    }
    for panel, (title, (field, is_signed)) in zip(axes, panels.items(), strict=True):
        reach = max(float(abs(field).max()), 1e-3)
        span = (-reach, reach) if is_signed else (float(field.min()) - 1, float(field.max()) + 1)
        levels = MaxNLocator(16 if is_signed else 12, steps=[1, 2, 5, 10]).tick_values(*span)
        points = field["lat"], field["plev"], field
        panel.contourf(*points, levels, cmap="RdBu_r" if is_signed else "RdYlBu_r", alpha=0.75)
        panel.clabel(panel.contour(*points, levels, colors=INK, linewidths=0.6), fontsize=8, fmt="%g")
        panel.set_xlabel("Latitude, °N")
        panel_title(panel, title)
    axes[0].set(ylabel="Pressure, hPa")
    axes[0].invert_yaxis()
    return figure
