"""The variables that blinova knows: their CMIP names, their units, and what other producers call them."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Known:
    units: str
    standard_name: str
    long_name: str
    aliases: str = ""
    """Other names, in lower case, between blanks."""
    bounds: tuple[float, float] = (-math.inf, math.inf)
    """What interpolation must not overshoot."""


_POSITIVE, _FRACTION = (0.0, math.inf), (0.0, 1.0)

ON_LEVELS = {
    "zg": Known(
        "m", "geopotential_height", "Geopotential height", "z gh hgt h z3 geopotential geopot geopoth gph ght height"
    ),
    "ta": Known("K", "air_temperature", "Air temperature", "t air tmp temp temperature"),
    "ua": Known("m s-1", "eastward_wind", "Eastward wind", "u uwnd ugrd u_grd ucomp u_component_of_wind u_wind"),
    "va": Known("m s-1", "northward_wind", "Northward wind", "v vwnd vgrd v_grd vcomp v_component_of_wind v_wind"),
    "hus": Known("kg kg-1", "specific_humidity", "Specific humidity", "q shum spfh spf_h qv sphum", _POSITIVE),
    "hur": Known("%", "relative_humidity", "Relative humidity", "r rh r_h rhum relhum", _POSITIVE),
    "wap": Known(
        "Pa s-1", "lagrangian_tendency_of_air_pressure", "Vertical velocity", "w omega vvel v_vel vertical_velocity"
    ),
    "clw": Known(
        "kg kg-1",
        "mass_fraction_of_cloud_liquid_water_in_air",
        "Cloud water",
        "clwc clwmr specific_cloud_liquid_water_content",
        _POSITIVE,
    ),
    "cli": Known(
        "kg kg-1",
        "mass_fraction_of_cloud_ice_in_air",
        "Cloud ice",
        "ciwc icmr specific_cloud_ice_water_content",
        _POSITIVE,
    ),
    "vorticity": Known("s-1", "atmosphere_relative_vorticity", "Relative vorticity", "vo"),
    "divergence": Known("s-1", "divergence_of_wind", "Divergence"),
    "streamfunction": Known("m2 s-1", "atmosphere_horizontal_streamfunction", "Stream function", "strf"),
}
AT_SURFACE = {
    "ps": Known("Pa", "surface_air_pressure", "Surface pressure", "sp psfc aps surface_pressure"),
    "psl": Known(
        "Pa",
        "air_pressure_at_mean_sea_level",
        "Sea-level pressure",
        "msl slp prmsl mslp prmslmsl mean_sea_level_pressure air_pressure_at_sea_level",
    ),
    "orog": Known(
        "m",
        "surface_altitude",
        "Surface height",
        "orography topo topography elevation relief rose zs zsfc phis surface_geopotential geopotential_at_surface",
    ),
    "pr": Known("kg m-2 s-1", "precipitation_flux", "Precipitation", "prate", _POSITIVE),
    "ts": Known("K", "surface_temperature", "Surface temperature", "skt tsfc skin_temperature"),
    "tas": Known("K", "air_temperature", "Air temperature near the surface", "t2m 2t tmp2m 2m_temperature"),
    "tos": Known("K", "sea_surface_temperature", "Sea surface temperature", "sst"),
    "siconc": Known("1", "sea_ice_area_fraction", "Sea ice cover", "ci icec sea_ice_cover", _FRACTION),
    "sftlf": Known("1", "land_area_fraction", "Land fraction", "lsm land land_sea_mask land_binary_mask", _FRACTION),
    "clt": Known("1", "cloud_area_fraction", "Cloud cover", "tcc cld total_cloud_cover", _FRACTION),
}
KNOWN = ON_LEVELS | AT_SURFACE
WINDS = ("ua", "va")
UNCHANGING = ("orog", "sftlf")
