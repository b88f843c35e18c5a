"""Which known variable a stored one is, judged by its name and attributes."""

import re
from collections.abc import Mapping
from typing import Any

from blinova.formats import units
from blinova.formats.variables import KNOWN, ON_LEVELS

_BY_STANDARD_NAME = {known.standard_name: name for name, known in reversed(KNOWN.items())} | {
    "geopotential": "zg",
    "surface_geopotential": "orog",
    "air_pressure_at_sea_level": "psl",
}
STATION_NAMES = ("station_id", "wmo", "wmo_id", "id", "stn", "name", "site", "станция")
GRID_WINDS = {"x_wind": "ua", "grid_eastward_wind": "ua", "y_wind": "va", "grid_northward_wind": "va"}
_BY_ALIAS = _BY_STANDARD_NAME | {
    alias: name for name, known in KNOWN.items() for alias in (name, *known.aliases.split())
}
_DOUBTFUL = {"w", "r", "h", "q", "height", "land", "ci", "cld", "vo", "pr", "vertical_velocity"}
"""Names that also mean other things, and count only if the unit does not speak against it."""
_AT_SURFACE = {"zg": "orog", "ta": "ts", "pres": "ps", "pressure": "ps"}

# The endings that NCL, wgrib2, THREDDS and GrADS servers give to GRIB variables.
_ON_PRESSURE = re.compile(r"(.+?)(_gds\d+_isbl.*|_\d+_isbl.*|_p\d+_l100_.*|_isobaric|prs)")
_ON_SURFACE = re.compile(r"(.+?)(_gds\d+_sfc.*|_\d+_sfc.*|_p\d+_l1_.*|_surface|sfc)")
_NEAR_GROUND = re.compile(r"[uv](10|100|as)|hu[sr]s|(2|10|100)[a-z]+")
_AT_SEA_LEVEL = re.compile(r"(prmsl|pressure_reduced_to_msl)_.*")
_WITH_LEVEL = re.compile(r"(.+?)_?(1000|925|850|700|600|500|400|300|250|200|150)_?(mb|hpa)?|(.+?)_(\d+)_?(mb|hpa)")
_LEVEL_IN_WORDS = re.compile(r"(?<![\d.-])(\d+) ?-?(hpa|mb|millibar)", re.IGNORECASE)
_DEPARTURE = re.compile(r"anomal|differen|deviation|spread|error|tendency of|bias", re.IGNORECASE)


def recognise(stored: str, attrs: Mapping[Any, Any], *, layered: bool) -> tuple[str | None, float | None]:
    """The CMIP name, and the pressure level in hPa if only the name or an attribute gives it.

    `layered` says that the variable has a vertical coordinate.
    """
    if stored not in KNOWN and _DEPARTURE.search(str(attrs.get("long_name", ""))):
        return None, None
    word, level, at_surface = _split(stored.lower().replace("-", "_"))
    standard_name = str(attrs.get("standard_name", ""))
    name = _BY_ALIAS.get(word) or _BY_STANDARD_NAME.get(standard_name) or GRID_WINDS.get(standard_name)
    if not layered and (at_surface or _says_surface(attrs)):
        if name == "ta" and word == "air":
            return "tas", None
        name = _AT_SURFACE.get(name or word, None if name in ON_LEVELS else name)
    if name is None or (word in _DOUBTFUL and not units.may_measure(attrs.get("units"), name)):
        return None, None
    if name not in ON_LEVELS:
        return (name if level is None else None), None
    is_elsewhere = not str(attrs.get("GRIB_typeOfLevel", "isobaric")).startswith(("isobaric", "hybrid"))
    if is_elsewhere or _NEAR_GROUND.fullmatch(word):
        return None, None
    return name, None if layered else level or _level_in(attrs)


def _split(word: str) -> tuple[str, float | None, bool]:
    """The stem of a name, the level in its ending, and whether that ending means the surface."""
    if word in _BY_ALIAS:
        return word, None, False
    if _AT_SEA_LEVEL.fullmatch(word):
        return "psl", None, False
    if match := _ON_PRESSURE.fullmatch(word):
        return match[1], None, False
    if match := _ON_SURFACE.fullmatch(word):
        return match[1], None, True
    if match := _WITH_LEVEL.fullmatch(word):
        return match[1] or match[4], float(match[2] or match[5]), False
    return word, None, False


def _says_surface(attrs: Mapping[Any, Any]) -> bool:
    kinds = [str(attrs.get(key, "")).strip().lower() for key in ("GRIB_typeOfLevel", "level_desc", "level")]
    return any(kind in ("surface", "2 m", "10 m") for kind in kinds)


def _level_in(attrs: Mapping[Any, Any]) -> float | None:
    for key in ("level", "lev", "plev", "long_name"):
        text = str(attrs.get(key, ""))
        if match := _LEVEL_IN_WORDS.search(text):
            return float(match[1])
        if re.fullmatch(r"\d+\.?\d*", text) and 10 <= float(text) <= 1100:
            return float(text)
    return None
