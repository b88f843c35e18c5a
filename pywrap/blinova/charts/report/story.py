"""The one field that a report follows through a forecast, with its outcome where there is one."""

from dataclasses import dataclass

import xarray as xr

from blinova.charts.maps import View
from blinova.verification import times
from blinova.verification.pairing import Pairing, at_level, levels_of, map_variables
from blinova.verification.summary import main_field


def region_shown(view: View) -> str:
    """The scoring region that is most like a view."""
    return {1: "nh", -1: "sh"}[view.pole] if view.is_disc else "global"


@dataclass(frozen=True)
class Story:
    """Times are the indices of the forecast's. Each field is read when it is asked for."""

    field: xr.DataArray
    leads: list[float]
    verified: list[int]
    pairing: Pairing | None
    analysis: xr.DataArray | None

    @classmethod
    def of(cls, result: xr.Dataset, analysis: xr.Dataset | None) -> "Story":
        """Follow 500 hPa height, or the field most like it that both have."""
        pairing = None if analysis is None or "station" in analysis.dims else Pairing(result, analysis)
        shared = pairing.shared_fields() if pairing else []
        own = [(name, level) for name in map_variables(result) for level in levels_of(result, name)]
        chosen = main_field(shared or own)
        field = at_level(result, *chosen)
        assert field is not None
        leads = times.lead_hours(result)
        if pairing and shared:
            return cls(field, leads, pairing.matched, pairing, at_level(pairing.analysis, *chosen))
        return cls(field, leads, [], None, None)

    def forecast(self, index: int) -> xr.DataArray:
        """That of an ensemble is its mean."""
        field = self.field.isel(time=index).astype(float).compute()
        return field.mean("member", keep_attrs=True) if "member" in field.dims else field

    def outcome(self, index: int) -> xr.DataArray:
        """The analysis, on the forecast's grid."""
        assert self.pairing is not None
        assert self.analysis is not None
        return self.forecast(index).copy(data=self.pairing.observed(self.analysis, self.pairing.stamps[index]))

    def start(self) -> xr.DataArray:
        return self.outcome(0) if 0 in self.verified else self.forecast(0)

    def covered(self) -> xr.DataArray:
        """The start at the latitudes that the analysis covers, which for an extended one are fewer than the model's."""
        start = self.start()
        return start.dropna("lat", how="all") if "lat" in start.dims and start.notnull().any() else start
